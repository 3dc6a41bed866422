"""Does the fitted distribution describe the sample? Each test gives its figures, or why it does not apply."""

import math
from contextlib import suppress

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.errors import DataError
from plantrel.engine.life.distributions import Distribution, log_complement, quietly
from plantrel.engine.life.figures import Json
from plantrel.engine.life.fitting import Fit
from plantrel.engine.life.options import in_a_sentence
from plantrel.engine.life.points import observed_points, product_limit
from plantrel.engine.life.sample import Floats, Sample
from plantrel.engine.life.uncertainty.bounds import Progress
from plantrel.engine.numbers import counted, finite_or_none, rounded

SIGNIFICANCE = 0.05
MOST_BINS, FEWEST_EXPECTED = 200, 5
FEWEST_FAILURES, MOST_ROWS = 3, 50_000
MOST_REFITS, FEWEST_REFITS, ENOUGH_EXCEEDING, REFITTED_ROWS_BUDGET = 999, 99, 100, 2_000_000
THRESHOLD_REFITS = 199  # each is a search over some sixty fits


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


def anderson_darling(fit: Fit, progress: Progress = lambda _: None) -> Json:
    """The p-value refits simulated samples, since tables hold only for parameters that were not estimated.

    It stops early once many have come out worse than the real one (Besag and Clifford's sequential test).
    """
    sample, rows = fit.sample, fit.sample.failures + int(fit.sample.suspended.sum())
    if sample.bracketed.any():
        return {
            "obstacle": "The Anderson-Darling test needs the age of every failure, and some are known only roughly."
        }
    if sample.failures < FEWEST_FAILURES:
        return {"obstacle": f"The Anderson-Darling test needs at least {FEWEST_FAILURES} failures."}
    if rows > MOST_ROWS:
        return {"obstacle": f"The Anderson-Darling p-value is not simulated for more than {MOST_ROWS:,} ages."}

    statistic, simulator = distance(fit.model, sample), _Simulator(fit)
    planned = int(np.clip(REFITTED_ROWS_BUDGET // rows, FEWEST_REFITS, MOST_REFITS))
    planned = min(planned, THRESHOLD_REFITS) if fit.model.key == "weibull3" else planned
    refits = exceeding = 0
    for attempt in range(2 * planned):
        # The real sample had a fit, so it is compared with those that have one too.
        with suppress(DataError):
            simulated = simulator.sample()
            exceeding += not distance(fit.refit(simulated), simulated) < statistic
            refits += 1
        if refits == planned or exceeding == ENOUGH_EXCEEDING:
            break
        if attempt % 20 == 0:
            progress(refits / planned)
    else:
        return {"obstacle": "Most samples like this one have no fit, so no Anderson-Darling p-value can be simulated."}

    p_value = exceeding / refits if exceeding == ENOUGH_EXCEEDING else (exceeding + 1) / (refits + 1)
    coarse = np.unique(sample.lower[sample.exact]).size < 0.7 * sample.failures
    return {
        "statistic": finite_or_none(statistic),
        "p_value": p_value,
        "refits": refits,
        "rejected": p_value <= SIGNIFICANCE,
        "warning": "Many failures share an age. If the ages were rounded, that alone lowers the Anderson-Darling "
        "p-value; give them as intervals instead."
        if coarse
        else None,
    }


@quietly
def distance(model: Distribution, sample: Sample) -> float:
    """A² = n·∫(Fₙ - u)²/(u·(1 - u)) du, which for complete lives is the textbook statistic.

    Under the model the hazard that each item has met since entry is a standard exponential, whatever
    the truncation. Fₙ is the Kaplan-Meier estimate of those, and with suspensions the integral ends
    at the largest.
    """
    met = _hazard_met(model, sample)[1]
    steps, survival, _, _ = product_limit(_always(met), met, sample.exact, sample.count)
    edges = np.concatenate([[0], steps, [met.max() if sample.suspensions else np.inf]])
    working = np.append(1, survival)
    by_failed = np.where(working < 1, (1 - working) ** 2 * np.diff(log_complement(-edges)), 0)
    by_working = np.where(working > 0, working**2 * np.diff(edges), 0)
    return float(sample.count.sum() * ((by_failed + by_working).sum() + np.expm1(-edges[-1])))


@quietly
def _hazard_met(model: Distribution, sample: Sample) -> tuple[Floats, Floats]:
    """The cumulative hazard at entry, and what was added while watched."""
    at_entry = np.where(sample.entry > 0, -model.log_reliability(sample.entry), 0)
    watched = model.hazard_gain(sample.entry, sample.lower - sample.entry)
    return at_entry, np.where(sample.entry > 0, watched, -model.log_reliability(sample.lower))


class _Simulator:
    """Samples from the fitted model, with the real entries and suspensions.

    An item that failed would have been suspended at some later age, which is drawn from those of the others.
    """

    def __init__(self, fit: Fit) -> None:
        self.model, self.real, self.rng = fit.model, fit.sample, np.random.default_rng(fit.options.seed)
        sample = fit.sample
        self.at_entry, self.met = _hazard_met(fit.model, sample)
        stops, self.unstopped, _, _ = product_limit(_always(self.met), self.met, sample.suspended, sample.count)
        self.stops = np.append(stops, np.inf)
        self.failed = np.flatnonzero(sample.exact).repeat(sample.count[sample.exact].astype(int))
        self.reached = np.append(1, self.unstopped)[np.searchsorted(stops, self.met[self.failed])]
        self.entry = sample.entry if fit.model.logarithmic else np.where(sample.entry > 0, sample.entry, -np.inf)

    def sample(self) -> Sample:
        """The items of a suspended row that survive again stay one row."""
        real, rng, running = self.real, self.rng, np.flatnonzero(self.real.suspended)
        limits = self.stops[np.searchsorted(-self.unstopped, -self.reached * rng.random(self.failed.size))]
        lives = rng.standard_exponential(self.failed.size)
        fallen = rng.binomial(real.count[running].astype(int), -np.expm1(-self.met[running]))
        if fallen.sum() > 2 * MOST_ROWS:
            raise DataError("The model is nothing like the sample.")
        newly_failed = running.repeat(fallen)
        early_lives = -np.log1p(rng.random(newly_failed.size) * np.expm1(-self.met[newly_failed]))

        rows, met = np.append(self.failed, newly_failed), np.append(np.minimum(lives, limits), early_lives)
        ages = self.model.age(self.model.position_at(-self.at_entry[rows] - met))
        failed = np.append(lives <= limits, np.ones(newly_failed.size, dtype=bool))
        if not (np.isfinite(ages) & (ages >= self.entry[rows])).all() or not ages[failed].all():
            raise DataError("A simulated age is beyond the range of numbers.")
        return Sample(
            self.entry[np.append(rows, running)],
            np.append(ages, real.lower[running]),
            np.append(np.where(failed, ages, np.inf), real.upper[running]),
            np.append(np.ones(rows.size), real.count[running] - fallen),
        ).informative()


def _always(rows: Floats) -> Floats:
    """Entries that keep every row at risk from the start."""
    return np.full(rows.size, -np.inf)
