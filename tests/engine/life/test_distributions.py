import numpy as np
import pytest
from scipy import integrate, optimize

from plantrel.engine.life import DataError
from plantrel.engine.life.distributions import distribution
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.report import report
from plantrel.engine.life.sample import Observation as Row
from plantrel.engine.life.sample import Sample
from plantrel.engine.life.solvers import newton
from tests.references import EXAMPLES, SCIPY, mixed_rows, shared_sample, textbook_loglik

every_distribution = pytest.mark.parametrize("key", EXAMPLES)


@every_distribution
def test_the_functions_are_scipys(key):
    ours, theirs, ages = distribution(key, EXAMPLES[key]), SCIPY[key](**EXAMPLES[key]), np.array([5, 31, 80, 150, 400])
    for mine, reference in (
        (ours.reliability(ages), theirs.sf(ages)),
        (ours.failed(ages), theirs.cdf(ages)),
        (ours.density(ages), theirs.pdf(ages)),
        (ours.hazard(ages), theirs.pdf(ages) / theirs.sf(ages)),
        (ours.life([1e-12, 0.1, 0.5, 0.999]), theirs.isf([1e-12, 0.1, 0.5, 0.999])),
        (ours.uptime(ages), [integrate.quad(theirs.sf, 0, age, points=[30])[0] for age in ages]),
        (ours.mttf, theirs.mean()),
    ):
        assert mine == pytest.approx(reference, rel=1e-8, abs=1e-300)


def test_an_old_survivor_keeps_its_conditional_risk_where_reliability_underflows():
    assert distribution("weibull", {"shape": 2, "scale": 1}).hazard_gain(100, 0.001) == pytest.approx(0.200001)
    # With shape 2, R(t) = (1 + t)·exp(-t).
    gamma = distribution("gamma", {"shape": 2, "scale": 1})
    assert gamma.hazard_gain(2000.0, 1.0) == pytest.approx(1 - np.log(2002 / 2001), rel=1e-6)


@every_distribution
@pytest.mark.parametrize("seed", range(2))
def test_all_kinds_of_censoring_with_truncation_reach_the_textbook_maximum(key, seed):
    rows = mixed_rows(seed, SCIPY[key](**EXAMPLES[key]).rvs(60, random_state=seed))
    fitted = fit(Sample.of(rows), FitOptions(distribution=key))
    best = optimize.minimize(
        lambda values: -textbook_loglik(rows, SCIPY[key](*values)),
        list(EXAMPLES[key].values()),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10, "maxfev": 3000},
    )
    assert list(fitted.model.parameters.values()) == pytest.approx(best.x, rel=1e-4)
    assert fitted.loglik == pytest.approx(-best.fun, rel=1e-9)


@pytest.mark.parametrize("key", ["normal", "gamma"])
def test_wald_bounds_follow_the_curvature_of_the_textbook_likelihood(key):
    rows = mixed_rows(7, SCIPY[key](**EXAMPLES[key]).rvs(60, random_state=7))
    fitted = fit(Sample.of(rows), FitOptions(distribution=key))
    centre = np.array(list(fitted.model.parameters.values()))
    steps = 1e-4 * np.diag(centre)
    hessian = [
        [
            sum(i * j * textbook_loglik(rows, SCIPY[key](*centre + i * a + j * b)) for i in (1, -1) for j in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    margins = 1.959964 * np.sqrt(np.diag(np.linalg.inv(-np.array(hessian) / 4e-8)))[:, None] * [-1, 1]
    wanted = centre[:, None] * np.exp(margins)
    if key == "normal":
        wanted[0] = centre[0] * (1 + margins[0])
    assert np.array(list(report(fitted)["bounds"].values())) == pytest.approx(wanted, rel=1e-5)


def test_the_three_parameter_fit_of_the_ball_bearings_is_scipys_local_maximum(shared):
    sample = shared_sample(shared, "ball_bearing")
    shape, threshold, scale = SCIPY["weibull"](1, 1).dist.fit(sample.lower, 1.6, loc=15, scale=64)
    fitted = fit(sample, FitOptions(distribution="weibull3"))
    assert fitted.model.parameters == pytest.approx({"shape": shape, "scale": scale, "threshold": threshold}, rel=1e-4)
    assert report(fitted)["bounds_method"] == "Likelihood ratio"


@pytest.mark.parametrize(
    ("times", "cause"),
    [(SCIPY["weibull"](0.7, 10).ppf(np.linspace(0.02, 0.98, 30)) + 5, "keeps rising"), ([3, 3, 9], "three or more")],
)
def test_a_threshold_that_runs_onto_the_first_failure_is_no_estimate(times, cause):
    with pytest.raises(DataError, match=cause):
        fit(Sample.of_times(times), FitOptions(distribution="weibull3"))


def test_a_threshold_is_never_negative():
    sample = Sample.of_times(SCIPY["weibull3"](8, 200, -100).ppf(np.linspace(0.02, 0.98, 40)))
    result = report(fit(sample, FitOptions(distribution="weibull3")))
    assert result["parameters"] == pytest.approx(fit(sample, FitOptions()).model.parameters | {"threshold": 0})
    assert "this is the two-parameter Weibull" in result["warnings"][0]


@pytest.mark.parametrize("key", ["normal", "lognormal", "gamma"])
@pytest.mark.parametrize(
    "rows",
    [
        [Row(100), Row(99, "suspension")],
        [Row(10, "interval", 20)],
        [Row(5, "left"), Row(9, "left")],
        [
            Row(1, "left", count=8),
            Row(1, "suspension", count=2),
            Row(9, "left", count=2),
            Row(9, "suspension", count=8),
        ],
    ],
)
def test_data_without_a_maximum_are_refused(key, rows):
    with pytest.raises(DataError, match="no finite maximum"):
        fit(Sample.of(rows), FitOptions(distribution=key))


@pytest.mark.parametrize("key", ["weibull", "weibull3", "normal", "lognormal", "gamma"])
def test_a_search_that_is_cut_short_is_an_error_and_not_a_result(key, monkeypatch):
    monkeypatch.setattr(newton, "MAX_STEPS", 1)
    with pytest.raises(DataError, match=r"not converge|no finite maximum"):
        fit(Sample.of(mixed_rows(1)), FitOptions(distribution=key))


@pytest.mark.parametrize("spread", [1e-5, 1e-3])
@pytest.mark.parametrize("key", ["normal", "lognormal", "gamma"])
def test_ages_that_hardly_differ_still_give_their_mean(key, spread):
    times = 1000 * (1 + spread * np.array([-2, -1, 0, 0.5, 2.5]))
    model = fit(Sample.of_times(times), FitOptions(distribution=key)).model
    assert (model.mttf - 1000, model.life(0.158655) - 1000) == pytest.approx((0, times.std()), abs=0.01 * times.std())


@pytest.mark.parametrize("key", ["normal", "lognormal"])
def test_rank_regression_on_normal_paper(key):
    times = np.array([410.0, 530, 690, 720, 980])
    slope, intercept = np.polyfit(
        SCIPY["normal"](0, 1).ppf((np.arange(1, 6) - 0.3) / 5.4), np.log(times) if key == "lognormal" else times, 1
    )
    fitted = fit(Sample.of_times(times), FitOptions("rrx", distribution=key))
    assert fitted.model.parameters == pytest.approx({"mu": intercept, "sigma": slope})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"distribution": "gamma", "method": "rry"}, "not offered for the gamma"),
        ({"distribution": "lognormal", "fixed_shape": 2}, "only for the two-parameter Weibull"),
        ({"method": "rrx", "bounds": "likelihood_ratio"}, "go with maximum likelihood"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    with pytest.raises(DataError, match=cause):
        FitOptions(**options)


def test_a_normal_that_reaches_below_zero_says_so():
    result = report(fit(Sample.of_times([1, 2, 3, 5, 9, 20, 30, 41, 80, 200]), FitOptions(distribution="normal")))
    assert "of the lives below zero" in result["warnings"][0]
