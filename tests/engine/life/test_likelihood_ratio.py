import math

import numpy as np
import pytest
from scipy import optimize, stats

from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.report import report
from plantrel.engine.life.sample import Observation as Row
from plantrel.engine.life.sample import Sample
from tests.references import EXAMPLES, SCIPY, mixed_rows, textbook_loglik

FALL = stats.chi2.ppf(0.9, 1) / 2


def fitted(sample, **options):
    return fit(sample, FitOptions(confidence=0.9, bounds="likelihood_ratio", **options))


def highest(loglik, start):
    return -optimize.minimize(lambda x: -loglik(*x), start, method="Nelder-Mead", options={"fatol": 1e-7}).fun


@pytest.mark.parametrize("key", ["weibull", "normal", "lognormal", "gamma"])
def test_at_each_bound_on_a_parameter_the_profile_has_fallen_by_the_critical_amount(key):
    rows = mixed_rows(4, SCIPY[key](**EXAMPLES[key]).rvs(15, random_state=4))
    found = fitted(Sample.of(rows), distribution=key)
    for name, other in (found.model.names, found.model.names[::-1]):
        for bound in found.parameter(name)[1:]:
            profile = highest(
                lambda value, fixed={name: bound}, free=other: textbook_loglik(
                    rows, SCIPY[key](**fixed, **{free: value})
                ),
                [found.model.parameters[other]],
            )
            assert found.loglik - profile == pytest.approx(FALL, abs=1e-4), (name, bound)


def test_so_it_has_at_the_bounds_on_a_life_and_on_a_reliability():
    rows = [Row(310), Row(720), Row(1150), Row(400, "suspension", count=30), Row(1300, "suspension", count=6)]
    found = fitted(Sample.of(rows))
    points = [(age, 0.9) for age in found.life(0.9)[1:]] + [(2000, share) for share in found.reliability(2000)[1:]]
    for age, share in points:

        def through_the_point(log_shape, age=age, share=share):
            shape = math.exp(log_shape)
            return textbook_loglik(rows, SCIPY["weibull"](shape, age / (-math.log(share)) ** (1 / shape)))

        assert found.loglik - highest(through_the_point, [0.5]) == pytest.approx(FALL, abs=1e-4)


def test_and_at_the_bounds_on_a_threshold():
    rows = [Row(time) for time in SCIPY["weibull3"](3, 50, 100).rvs(120, random_state=2)]
    found = fitted(Sample.of(rows), distribution="weibull3")
    for bound in found.parameter("threshold")[1:]:
        start = [3, 150 - bound]
        profile = highest(lambda *free, at=bound: textbook_loglik(rows, SCIPY["weibull3"](*free, at)), start)
        assert found.loglik - profile == pytest.approx(FALL, abs=1e-3)
    for bound in found.parameter("shape")[1:]:
        profile = highest(lambda *free, at=bound: textbook_loglik(rows, SCIPY["weibull3"](at, *free)), [50, 99])
        assert found.loglik - profile == pytest.approx(FALL, abs=0.03)


def test_the_exponential_has_a_closed_form():
    """With r failures the fall at x = estimate/mean is r·(x - 1 - ln x)."""
    found = fitted(Sample.of_times([10, 20, 60], [110]), distribution="exponential")
    ratios = [optimize.brentq(lambda x: 3 * (x - 1 - math.log(x)) - FALL, *span) for span in ((1, 9), (0.01, 1))]
    assert found.parameter("mean") == pytest.approx(200 / 3 / np.array([1, *ratios]))


def test_a_side_on_which_the_data_set_no_bound_is_left_open():
    rows = [
        Row(1, "left", count=2),
        Row(1, "suspension", count=8),
        Row(9, "left", count=3),
        Row(9, "suspension", count=7),
    ]
    result = report(fitted(Sample.of(rows)))
    assert (result["bounds"]["shape"][0], result["bounds"]["scale"][1]) == (0, None)


def test_ninety_percent_bounds_cover_the_truth_about_ninety_percent_of_the_time():
    """Simulated: 50 items, each withdrawn at a random age, are watched until the twentieth failure."""
    truth, rng, trials = SCIPY["weibull"](2.5, 100), np.random.default_rng(20), 3000
    true_values = np.array([2.5, 100, truth.ppf(0.1), truth.sf(70)])
    hits = np.zeros(4)
    for lives in truth.rvs((trials, 50), random_state=rng):
        limits = rng.uniform(40, 400, 50)
        limits = np.minimum(limits, np.sort(lives[lives <= limits])[19])
        sample = Sample.of_times(lives[lives <= limits], limits[lives > limits])
        found = fitted(sample)
        _, low, high = np.transpose([*map(found.parameter, found.model.names), found.life(0.9), found.reliability(70)])
        hits += (low < true_values) & (true_values < high)
        assert (sample.failures, sample.suspensions) == (20, 30)
    print("coverage of shape, scale, B10 and R(70):", hits / trials)
    assert hits / trials == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("options", [{}, {"distribution": "gamma"}, {"fixed_shape": 2}, {"distribution": "weibull3"}])
def test_draws_spread_as_the_bounds_do(options):
    lives = SCIPY["weibull3"](3, 60, 40).rvs(80, random_state=1)
    found = fitted(Sample.of_times(lives[lives < 100], np.full((lives >= 100).sum(), 100)), **options)
    estimate, low, high = found.life(0.5)
    drawn = np.quantile(found.uncertainty.draw(4000, np.random.default_rng(1)).life(0.5), [0.05, 0.95])
    assert drawn - estimate == pytest.approx([low - estimate, high - estimate], rel=0.15)
