"""Why a result may deserve less trust than its digits suggest."""

import math
from collections.abc import Iterator, Sequence

from plantrel.engine.condition.clock import Clock
from plantrel.engine.condition.model import PARAMETERS, Model
from plantrel.engine.condition.outlook import Learned
from plantrel.engine.condition.timeline import Floats

WIDE_RATIO, SURPRISE, FEW_EFFECTIVE = 3, 1e-3, 150
EDGE, CROWDED = 0.1, 0.4  # a share of a prior's range, and of the posterior within it


def about_the_fit(
    learned: Learned, model: Model, clock: Clock, likelihoods: Floats, bounds: Sequence[float]
) -> Iterator[str]:
    """`likelihoods` are of the timeline's rows, and `bounds` of the damage per month."""
    posterior, timeline = learned.posterior, learned.timeline
    if bounds[1] > WIDE_RATIO * bounds[0]:
        yield f"The data say little: the bounds of the wear differ by a factor of {bounds[1] / bounds[0]:,.0f}."
    rows = zip(timeline.times.tolist(), timeline.marks.tolist(), likelihoods, strict=True)
    if odd := [time for time, (good, failed, _), chance in rows if chance < SURPRISE * _best_fit(good, failed)]:
        yield (
            f"What was reported {clock.during(odd)} hardly fits the rest of the record, and it bends the result. Check "
            "the report and look for a missing repair, or give its source less weight."
        )
    for (name, parameter), values in zip(PARAMETERS.items(), posterior.parameters.T, strict=True):
        low, high = model.priors[name]
        # A size lies near the low end of any wide prior, so that end is measured by ratio.
        lowest = low * (high / low) ** EDGE if name == "size" else low + EDGE * (high - low)
        edges = {"low": values < lowest, "high": values > high - EDGE * (high - low)}
        for (side, near), end, limit in zip(edges.items(), (low, high), parameter.limits, strict=True):
            if low < high and not math.isclose(end, limit, abs_tol=1e-3) and posterior.weights @ near > CROWDED:
                yield f"The {parameter.label.lower()} presses against the {side} end of its prior. Widen the prior."
    if posterior.effective < FEW_EFFECTIVE:
        yield f"The effective sample size is only {posterior.effective:,.0f}. Run it again with more draws."


def _best_fit(*weights: float) -> float:
    """The most likely that good and failed reports of these weights can be together."""
    return math.prod(float((weight / sum(weights)) ** weight) for weight in weights if weight)
