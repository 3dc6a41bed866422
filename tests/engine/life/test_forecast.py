import numpy as np
import pytest
from scipy import integrate, stats

from plantrel.engine.life.calculator import Questions, calculate
from plantrel.engine.life.distributions import distribution
from plantrel.engine.life.fitting import Estimate, fit
from plantrel.engine.life.forecast import Part, forecast, shares
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.sample import Sample
from tests.references import EXAMPLES, SCIPY

AGES = dict(zip(EXAMPLES, [40, 10, 500, 60, 0, 25], strict=True))
PARTS = [Part(Estimate(distribution(key, EXAMPLES[key]), None), age, 12) for key, age in AGES.items()]
LIVES = [(SCIPY[key](**EXAMPLES[key]), age) for key, age in AGES.items()]


def surviving(years):
    return np.prod([life.sf(age + 12 * years) / life.sf(age) for life, age in LIVES], axis=0)


def test_each_component_counts_from_its_own_age():
    found = forecast(PARTS, np.arange(1.0, 5), 0.9, 1)
    assert found.failed[0] == pytest.approx(1 - surviving(np.arange(1, 5)))
    assert found.in_period[0] == pytest.approx(1 - surviving(np.arange(1, 5)) / surviving(np.arange(4)))
    assert np.isnan(found.failed[1:]).all()


def test_a_share_is_the_chance_of_failing_first():
    def first(life, age):
        return integrate.quad(lambda t: 12 * life.pdf(age + 12 * t) / life.sf(age + 12 * t) * surviving(t), 0, 4)[0]

    assert shares(PARTS, 4) == pytest.approx([first(*each) / (1 - surviving(4)) for each in LIVES], rel=1e-4)


def test_shares_hold_for_a_new_part_whose_hazard_starts_at_infinity():
    """Weibulls of one shape have proportional hazards, so their shares are as scale^-shape."""
    parts = [Part(Estimate(distribution("weibull", {"shape": 0.3, "scale": scale}), None), 0, 1) for scale in (1, 10)]
    assert shares(parts, 5)[0] == pytest.approx(1 / (1 + 10**-0.3))


def test_components_of_one_type_share_its_error():
    """Ten failures in 1,000 years: the rate has the likelihood-ratio bounds x/100 where 20·(x - 1 - ln x) = 2.706."""
    sample = Sample.of_times(np.full(10, 100.0))
    one, *others = (fit(sample, FitOptions(distribution="exponential")) for _ in range(4))
    shared = forecast([Part(one, 0, 1)] * 3, np.array([1.0]), 0.9, 1).failed[:, 0]
    apart = forecast([Part(each, 0, 1) for each in others], np.array([1.0]), 0.9, 1).failed[:, 0]
    assert shared == pytest.approx(1 - np.exp(-3 * np.array([1, 0.5659, 1.6139]) / 100), rel=0.03)
    assert shared[1] < apart[1] < apart[2] < shared[2]


def test_the_band_covers_the_true_risk_about_as_often_as_stated():
    rng, truths, hits = (
        np.random.default_rng(3),
        [stats.weibull_min(2.2, scale=10), stats.weibull_min(0.9, scale=30)],
        0,
    )
    risk = 1 - np.prod([truth.sf(7) / truth.sf(6) for truth in truths])
    for seed in range(200):
        samples = (truth.rvs(25, random_state=rng) for truth in truths)
        parts = [
            Part(fit(Sample.of_times(t[t < 14], np.full((t >= 14).sum(), 14)), FitOptions()), 6, 1) for t in samples
        ]
        _, low, high = forecast(parts, np.array([1.0]), 0.9, seed).failed[:, 0]
        hits += low < risk < high
    assert hits / 200 == pytest.approx(0.9, abs=0.064)


@pytest.mark.parametrize("key", EXAMPLES)
def test_the_calculator_answers_as_scipy_does(key):
    life, asked = SCIPY[key](**EXAMPLES[key]), Questions(age=60, reliability=0.95, present_age=70, mission=15)
    (answer,) = calculate([Estimate(distribution(key, EXAMPLES[key]), None)], asked)
    found = [answer[name] for name in ("reliability", "life", "conditional_reliability", "mttf")]
    assert found == pytest.approx([life.sf(60), life.isf(0.95), life.sf(85) / life.sf(70), life.mean()])
    assert (answer["reliability_bounds"], answer["bounds_method"]) == (None, None)


def test_the_calculators_bounds_are_those_of_the_rate():
    fitted = fit(Sample.of_times([10, 30, 40, 120]), FitOptions(distribution="exponential"))
    rates = np.exp(np.array([1, -1]) * 1.959964 / 2) / 50
    (answer,) = calculate([fitted], Questions(age=20, reliability=0.5, present_age=500, mission=20))
    assert answer["reliability_bounds"] == pytest.approx(np.exp(-20 * rates))
    assert answer["conditional_reliability_bounds"] == pytest.approx(np.exp(-20 * rates))
    assert (answer["life_bounds"], answer["extrapolated"]) == (pytest.approx(np.log(2) / rates), True)
