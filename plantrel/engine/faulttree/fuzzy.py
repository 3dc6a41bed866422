"""Each probability as a triangular fuzzy number, evaluated by α-cuts."""

from typing import Any

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.status import Floats, Status

ALPHAS = np.arange(11) / 10


def spreads(analysis: Analysis, usual: float) -> Floats:
    own = (getattr(basic.source, "spread", None) for basic in analysis.encoding.basics)
    return np.array([usual if each is None else each for each in own])


def fuzzy(analysis: Analysis, spread: float) -> dict[str, Any]:
    """The top's cuts, and each event's FIM and FUIM. The top is linear in each event, so Birnbaum gives both."""
    if not analysis.coherent:
        raise DataError("A fuzzy evaluation needs a coherent tree, and here some event's occurring can clear the top.")
    if analysis.options.method == "mcub":
        raise DataError("A fuzzy evaluation takes the exact method or the rare-event approximation.")
    crisp, widths = analysis.status, spreads(analysis, spread)[:, None] * analysis.status.down
    tops, (fim, fuim) = np.zeros((len(ALPHAS), 2)), np.zeros((2, len(analysis.names)))
    for row, alpha in enumerate(ALPHAS):
        shifts = [-(1 - alpha) * widths, np.minimum((1 - alpha) * widths, crisp.up)]
        low, high = (analysis.top.conditionals(Status(crisp.down + by, crisp.up - by, crisp.rate)) for by in shifts)
        tops[row] = low.top, high.top
        fim += np.hypot(low.birnbaum, high.birnbaum)
        fuim += np.hypot(low.birnbaum * shifts[0][:, 0], high.birnbaum * shifts[1][:, 0])
    return {
        "spread": spread,
        "alpha": ALPHAS.tolist(),
        "low": tops[:, 0].clip(0, 1).tolist(),
        "high": tops[:, 1].clip(0, 1).tolist(),
        "importance": {
            analysis.names[row]: {"fim": float(fim[row]), "fuim": float(fuim[row])}
            for row in np.argsort(-fuim, kind="stable")
        },
    }
