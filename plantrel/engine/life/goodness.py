"""Does the fitted distribution describe the sample? Each test gives its figures, or why it does not apply."""

import math

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.life.anderson_darling import SIGNIFICANCE, anderson_darling
from plantrel.engine.life.arithmetic import quietly
from plantrel.engine.life.figures import Json
from plantrel.engine.life.fitting import Fit
from plantrel.engine.life.options import in_a_sentence
from plantrel.engine.life.points import observed_points
from plantrel.engine.life.uncertainty.bounds import Progress
from plantrel.engine.numbers import counted, finite_or_none, rounded

MOST_BINS, FEWEST_EXPECTED = 200, 5


def goodness_of_fit(fit: Fit, bin_width: float | None = None, progress: Progress = lambda _: None) -> Json:
    test = anderson_darling(fit, progress)
    return {"r_squared": r_squared(fit), "chi_square": chi_square(fit, bin_width), "anderson_darling": test}


def doubts(fit: Fit, goodness: Json) -> list[str]:
    """A warning, if a test rejects the distribution."""
    names = {"anderson_darling": "Anderson-Darling", "chi_square": "chi-square"}
    rejecting = {name: goodness[key] for key, name in names.items() if goodness[key].get("rejected")}
    if not rejecting:
        return []
    verb = "may" if all(test["warning"] for test in rejecting.values()) else "does"
    return [
        f"The {in_a_sentence(fit.model.key)} distribution {verb} not describe these data ({' and '.join(rejecting)} "
        "test, 5% level). Compare other distributions, or fit each failure mode."
    ]


@quietly
def r_squared(fit: Fit) -> float | None:
    """The share of the plotted points' spread that the fitted line explains, along the axis that was regressed."""
    model = fit.model
    ages, failed = observed_points(fit.sample, model, fit.options.positions)
    if np.unique(ages).size < 3:
        return None
    if fit.options.method == "rrx":
        seen, fitted = model.position(ages), model.position_at(np.log1p(-failed))
    else:
        seen, fitted = model.paper.height_of_failed(failed), model.height(ages)
    return finite_or_none(1 - ((seen - fitted) ** 2).sum() / ((seen - seen.mean()) ** 2).sum())


def chi_square(fit: Fit, bin_width: float | None = None) -> Json:
    """Pearson's test. A bin holds its upper edge; the first reaches down to zero, and the last is open."""
    sample = fit.sample
    if not sample.exact.all() or sample.truncated:
        return {"obstacle": "The chi-square test needs complete lives, and the sample is censored or truncated."}
    youngest, oldest, items = sample.lower.min(), sample.lower.max(), sample.failures
    if bin_width is None:
        edges = np.unique(np.linspace(youngest, oldest, math.ceil(1 + 3.3 * math.log10(items)) + 1))[1:-1]
    elif oldest > MOST_BINS * bin_width:
        return {"obstacle": f"A width of {bin_width:g} gives more than {MOST_BINS} bins. Choose a wider one."}
    else:
        edges = bin_width * np.arange(1, math.ceil(oldest / bin_width - 1e-9))
    freedom = edges.size - fit.free_parameters
    if freedom < 1:
        bins, fitted = counted(edges.size + 1, "bin"), counted(fit.free_parameters, "fitted parameter")
        return {"obstacle": f"With {bins} and {fitted}, the chi-square test has no degree of freedom."}

    # An age on an edge must stay in its bin, though 3 × 0.7 is not quite 2.1.
    observed = np.bincount(np.searchsorted(edges * (1 + 1e-12), sample.lower), sample.count, edges.size + 1)
    failed, working = fit.model.failed(edges), fit.model.reliability(edges)
    from_below, from_above = np.diff([0, *failed, 1]), -np.diff([1, *working, 0])
    expected = items * np.where(np.append(failed, 1) < 0.5, from_below, from_above)
    with np.errstate(all="ignore"):
        terms = np.where(observed == expected, 0, (observed - expected) ** 2 / expected)
    p_value, sparse = float(scipy.special.chdtrc(freedom, terms.sum())), int((expected < FEWEST_EXPECTED).sum())
    columns = [0.0, *edges.tolist()], [*edges.tolist(), None], observed.tolist(), expected.tolist(), terms.tolist()
    return {
        "statistic": finite_or_none(terms.sum()),
        "degrees_of_freedom": freedom,
        "critical_value": float(scipy.special.chdtri(freedom, SIGNIFICANCE)),
        "p_value": p_value,
        "rejected": p_value < SIGNIFICANCE,
        "bins": [
            {"from": low, "to": high, "observed": int(seen), "expected": due, "contribution": finite_or_none(term)}
            for low, high, seen, due, term in zip(*columns, strict=True)
        ],
        "warning": f"Fewer than {FEWEST_EXPECTED} failures are expected in {sparse} of the {expected.size} bins "
        f"(the least is {rounded(expected.min(), 2)}), so the chi-square p-value is rough."
        if sparse
        else None,
    }
