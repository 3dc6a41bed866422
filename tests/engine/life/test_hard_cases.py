"""Inputs on which other tools have been reported to go wrong."""

import math

import numpy as np
import pytest
from scipy import stats

from plantrel.engine.life import DataError
from plantrel.engine.life.comparison import compare
from plantrel.engine.life.curves import curves
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import DISTRIBUTIONS, FitOptions
from plantrel.engine.life.report import report
from plantrel.engine.life.sample import Observation as Row
from plantrel.engine.life.sample import Sample
from tests.references import EXAMPLES, SCIPY, mixed_rows, shared_sample

MLE = FitOptions()


@pytest.mark.parametrize("rows", [[Row(100), Row(50, "suspension"), Row(80, "suspension")], [Row(10, "interval", 20)]])
def test_one_late_failure_or_a_single_interval_has_no_maximum_and_a_fixed_shape_is_offered(rows):
    with pytest.raises(DataError, match=r"no finite maximum.*Fix the shape"):
        fit(Sample.of(rows), MLE)


def test_weibayes():
    fitted = fit(Sample.of_times([100], [50, 80]), FitOptions(fixed_shape=2))
    scale = math.sqrt(100**2 + 50**2 + 80**2)
    assert fitted.parameter("scale") == pytest.approx(scale * np.exp(np.array([0, -1, 1]) * 1.959964 / 2))


def test_weibayes_without_a_failure_gives_lower_bounds_and_says_so():
    result = report(fit(Sample.of_times([], [300, 400]), FitOptions(fixed_shape=2, confidence=0.9)))
    assert result["parameters"]["scale"] == pytest.approx(500)
    assert result["bounds"]["scale"] == [pytest.approx(500 * math.sqrt(2 / stats.chi2.ppf(0.95, 2))), None]
    assert "only a lower bound" in result["summary"]


def test_electronics(shared):
    assert fit(shared_sample(shared, "electronics"), MLE).model.shape == pytest.approx(0.153745, abs=5e-7)


def test_only_left_and_right_censored_rows_give_a_proper_fit(shared):
    assert fit(shared_sample(shared, "rocket_motor"), MLE).model.shape == pytest.approx(8.126236, abs=5e-7)


@pytest.mark.parametrize("bounds", ["wald", "likelihood_ratio"])
@pytest.mark.parametrize("key", ["weibull", "exponential", "normal", "lognormal", "gamma"])
def test_with_few_failures_and_many_suspensions_bounds_on_reliability_stay_within_0_and_1(key, bounds):
    sample = Sample.of([Row(230), Row(990), Row(400, "suspension", count=900), Row(1500, "suspension", count=50)])
    fitted = fit(sample, FitOptions(distribution=key, bounds=bounds))
    for estimate, low, high in (
        fitted.reliability(np.geomspace(1, 1e7, 30)),
        fitted.conditional_reliability(900, 5000),
    ):
        assert ((low >= 0) & (low <= estimate) & (estimate <= high) & (high <= 1)).all()
    assert 0 <= min(curves(fitted)["curves"]["failed_low"]) < max(curves(fitted)["curves"]["failed_high"]) <= 1


def test_rank_regression_with_a_fixed_shape():
    model = fit(Sample.of_times([3600, 4000, 2500, 4800, 5500]), FitOptions("rrx", fixed_shape=3)).model
    assert (model.shape, round(model.scale, 3)) == (3, 4641.351)


@pytest.mark.parametrize("key", DISTRIBUTIONS)
def test_a_left_censored_row_with_an_entry_age(key):
    times = SCIPY[key](**EXAMPLES[key]).ppf(np.linspace(0.03, 0.97, 25))
    fitted = fit(Sample.of([*map(Row, times), Row(90, "left", entry=60)]), FitOptions(distribution=key))
    life = SCIPY[key](**fitted.model.parameters)
    assert fitted.loglik == pytest.approx(
        life.logpdf(times).sum() + math.log((life.cdf(90) - life.cdf(60)) / life.sf(60))
    )
    from_zero, plain = (
        Sample.of_rows([*({"time": t} for t in times), {"time": 90, "status": "left"} | entry])
        for entry in ({"entry": 0}, {})
    )
    assert fit(from_zero, FitOptions(distribution=key)).model == fit(plain, FitOptions(distribution=key)).model


def test_that_row_is_worked_out_in_logs():
    """At this entry R is exp(-900), which is zero to a computer."""
    fitted = fit(Sample.of([Row(1, count=10**6), Row(901, "left", entry=900)]), FitOptions(distribution="exponential"))
    assert fitted.loglik == pytest.approx(-(10**6) + math.log(1 - math.exp(-1)), abs=1e-3)


def test_and_so_is_a_failure_after_a_very_late_entry():
    """Its density and R(entry) are both near exp(-10^16), and their ratio is an ordinary number."""
    sample = Sample.of([Row(1, count=10**12), Row(1e4 + 2**-30, entry=1e4)])
    fitted, gained = fit(sample, FitOptions(fixed_shape=4)), 4e12 * 2**-30
    rate = (10**12 + 1) / (10**12 + gained)
    assert fitted.loglik == pytest.approx((10**12 + 1) * (math.log(4 * rate) - 1) + math.log(1e12), abs=0.01)


@pytest.mark.parametrize("factor", [1e-9, 1 / 8760, 1e12])
@pytest.mark.parametrize("key", DISTRIBUTIONS)
def test_rows_shuffled_or_in_another_unit_give_the_same_result_rescaled(key, factor):
    rows = [
        row
        for row in mixed_rows(3, SCIPY[key](**EXAMPLES[key]).rvs(60, random_state=3))
        if key != "weibull3" or not row.entry
    ]
    rescaled = [
        Row(r.time * factor, r.status, r.time_upper and r.time_upper * factor, r.count, r.entry * factor) for r in rows
    ]
    first, second = (fit(Sample.of(each), FitOptions(distribution=key)) for each in (rows, rescaled[::-1]))
    assert second.life([0.9, 0.1]) == pytest.approx(first.life([0.9, 0.1]) * factor, rel=1e-6, abs=0)


def test_one_distribution_that_fails_in_a_comparison_hides_no_other():
    result = compare(Sample.of_times([0.1, 0.2, 0.5, 2, 9, 40, 170, 900]))
    assert [each["distribution"] for each in result["unfitted"]] == ["weibull3"]
    assert {each["distribution"] for each in result["ranking"]} == DISTRIBUTIONS.keys() - {"weibull3"}
    alone = compare(Sample.of_times([100], [50, 80]))
    assert ([each["distribution"] for each in alone["ranking"]], len(alone["unfitted"])) == (["exponential"], 5)
