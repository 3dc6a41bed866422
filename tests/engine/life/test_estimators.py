import math

import numpy as np
import pytest
from scipy import special, stats

from plantrel.engine.life import DataError
from plantrel.engine.life.distributions import distribution
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.points import observed_points
from plantrel.engine.life.ranks import rank
from plantrel.engine.life.report import report
from plantrel.engine.life.sample import Observation as Row
from plantrel.engine.life.sample import Sample
from plantrel.engine.life.uncertainty import bounds

# F S F S F: by Johnson's recursion the ranks are 1, 1 + 5/4 and 2.25 + 3.75/2.
SUSPENDED = Sample.of_times([5100, 15000, 40000], [9500, 22000])
JOHNSON = np.array([1, 2.25, 4.125])


def test_suspensions_adjust_the_ranks():
    assert rank(SUSPENDED, "benard").probabilities == pytest.approx((JOHNSON - 0.3) / 5.4)
    assert rank(SUSPENDED, "hazen").probabilities == pytest.approx((JOHNSON - 0.5) / 5)


def test_ties_take_consecutive_ranks_and_come_before_a_suspension():
    sample = Sample.of([Row(4, "suspension"), Row(4, count=2), Row(9)])
    assert rank(sample, "hazen").probabilities == pytest.approx((np.array([1, 2, 3.5]) - 0.5) / 4)


def test_the_two_regressions_differ_in_direction():
    x, y = np.log([5100, 15000, 40000]), np.log(-np.log(1 - (JOHNSON - 0.3) / 5.4))
    on_y, on_x = stats.linregress(x, y), stats.linregress(y, x)
    rry, rrx = fit(SUSPENDED, FitOptions("rry")), fit(SUSPENDED, FitOptions("rrx"))
    assert (rry.model.shape, rry.model.scale) == pytest.approx((on_y.slope, math.exp(-on_y.intercept / on_y.slope)))
    assert (rrx.model.shape, rrx.model.scale) == pytest.approx((1 / on_x.slope, math.exp(on_x.intercept)))


def test_rank_regression_with_late_entries_recovers_the_truth(monkeypatch):
    monkeypatch.setattr(bounds, "MOST_DRAWS", 20)
    rng, fits = np.random.default_rng(5), []
    for _ in range(30):
        lives, entries = 100 * rng.weibull(2, 2000), rng.uniform(0, 120, 2000) * (rng.random(2000) < 0.6)
        rows = (Row(life, entry=entry) for life, entry in zip(lives, entries, strict=True) if life > entry)
        fits.append(fit(Sample.of(rows), FitOptions("rrx")))
    assert np.mean([(fitted.model.shape, fitted.model.scale) for fitted in fits], axis=0) == pytest.approx(
        (2, 100), rel=0.02
    )


@pytest.mark.parametrize("times", [[1, 2, 300], [100, 100.01, 100.03], [1e-9, 1, 1e9]])
def test_moments_match_mean_and_deviation(times):
    fitted = fit(Sample.of_times(times), FitOptions("moments"))
    logs = special.gammaln(1 + np.array([1, 2]) / fitted.model.shape)
    assert fitted.model.mttf == pytest.approx(np.mean(times))
    assert fitted.model.mttf * math.sqrt(math.expm1(logs[1] - 2 * logs[0])) == pytest.approx(
        np.std(times, ddof=1), rel=1e-6
    )


@pytest.mark.parametrize(
    ("method", "rows", "cause"),
    [
        ("moments", [Row(1), Row(2), Row(3, "suspension")], "needs complete lives"),
        ("moments", [Row(1), Row(2, entry=1)], "needs complete lives"),
        ("moments", [Row(2, count=3)], "different ages"),
        ("rry", [Row(1), Row(2), Row(3, "left")], "interval-censored"),
        ("rry", [Row(5, entry=2), Row(9, entry=3)], "between the ages 0 and 2"),
        ("rrx", [Row(5), Row(9, "suspension")], "different ages"),
    ],
)
def test_a_method_refuses_data_that_it_would_misread(method, rows, cause):
    with pytest.raises(DataError, match=cause):
        fit(Sample.of(rows), FitOptions(method))


@pytest.mark.parametrize(("method", "censored"), [("rry", True), ("rrx", False), ("moments", False)])
def test_simulated_bounds_cover_the_truth_as_often_as_stated(method, censored, monkeypatch):
    monkeypatch.setattr(bounds, "MOST_DRAWS", 400)
    monkeypatch.setattr(bounds, "CHUNKS", 1)
    rng, trials, hits = np.random.default_rng(1), 400, np.zeros(3)
    for seed in range(trials):
        lives, limits = 50 * rng.weibull(1.8, 20), rng.uniform(20, 120, 20) if censored else np.full(20, np.inf)
        sample = Sample.of_times(lives[lives <= limits], limits[lives > limits])
        fitted = fit(sample, FitOptions(method, confidence=0.9, seed=seed))
        found = [fitted.parameter("shape"), fitted.parameter("scale"), fitted.life(0.9)]
        truths = [1.8, 50, stats.weibull_min(1.8, scale=50).ppf(0.1)]
        hits += [low < truth < high for (_, low, high), truth in zip(found, truths, strict=True)]
    assert hits / trials == pytest.approx(0.9, abs=0.045)  # three standard errors


def test_the_seed_fixes_the_simulated_bounds():
    first, again, other = (
        fit(SUSPENDED, FitOptions("rry", seed=seed)).parameter("shape").tolist() for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("shape", "count", "pattern"), [(3, 40, "wear_out"), (0.5, 40, "early"), (1.3, 5, "undecided")]
)
def test_a_phase_of_life_is_claimed_only_when_the_bounds_support_it(shape, count, pattern):
    sample = Sample.of_times(stats.weibull_min(shape).ppf((np.arange(count) + 0.5) / count))
    assert report(fit(sample, FitOptions()))["pattern"] == pattern


def test_inspection_data_are_plotted_at_the_share_found_failed():
    rows = [Row(1, "left", count=10), Row(1, "interval", 2, 30), Row(2, "suspension", count=60)]
    ages, failed = observed_points(Sample.of(rows), distribution("exponential", {"mean": 1}), "benard")
    assert (ages.tolist(), failed.tolist()) == ([1, 2], pytest.approx([0.1, 0.4]))


def test_late_entries_count_only_in_the_intervals_that_they_were_watched():
    rows = [Row(1, "left", count=10), Row(1, "suspension", count=90)]
    rows += [Row(2, "left", count=5, entry=1), Row(2, "suspension", count=5, entry=1)]
    _, failed = observed_points(Sample.of(rows), distribution("exponential", {"mean": 1}), "benard")
    assert failed == pytest.approx([0.1, 1 - 0.9 * 0.5], abs=1e-5)
