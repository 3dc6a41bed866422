import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from plantrel.engine.life import DataError, fit_weibull
from plantrel.engine.life.curves import curves
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.report import report
from plantrel.engine.life.sample import Observation as Row
from plantrel.engine.life.sample import Sample
from tests.references import expected, mixed_rows, shared_sample, textbook_loglik

MLE = FitOptions()


def weibull_loglik(rows, shape, scale):
    return textbook_loglik(rows, stats.weibull_min(shape, scale=scale))


@pytest.mark.parametrize("key", ["weibull", "lognormal", "exponential"])
def test_every_reference_set_matches_with_its_bounds(shared, key):
    sets = expected(shared)["life_data"]
    assert len(sets) >= 10
    for name, reference in sets.items():
        result, wanted = report(fit(shared_sample(shared, name), FitOptions(distribution=key))), reference[key]
        b10 = next(life for life in result["b_lives"] if life["percent"] == 10)
        ours, theirs = (
            [result["loglik"], b10["life"], *b10["bounds"]],
            [wanted["loglik"], wanted["b10"], *wanted["b10_95"]],
        )
        for parameter, value in result["parameters"].items():
            ours += [value, *result["bounds"][parameter]]
            theirs += [wanted[parameter], *wanted[f"{parameter}_95"]]
        assert ours == pytest.approx(theirs, rel=1e-7), name


@pytest.mark.parametrize("size", [3, 50, 5000])
def test_the_python_function_solves_the_textbook_equation(size):
    lives = 1000 * np.random.default_rng(size).weibull(1.8, size)
    failures, suspensions, kept = lives[lives < 1500], np.minimum(lives[lives >= 1500], 1600), lives.copy()
    ages = np.append(failures, suspensions)
    shape = optimize.brentq(
        lambda b: 1 / b + np.log(failures).mean() - np.average(np.log(ages), weights=ages**b), 0.1, 30
    )
    fitted = fit_weibull(failures, [*suspensions, 0])
    assert (fitted.shape, fitted.scale) == pytest.approx(
        (shape, ((ages**shape).sum() / failures.size) ** (1 / shape)), rel=1e-10
    )
    assert failures.tolist() == kept[kept < 1500].tolist()


@pytest.mark.parametrize("seed", range(8))
def test_all_kinds_of_censoring_with_truncation_reach_the_textbook_maximum(seed):
    rows = mixed_rows(seed)
    sample = Sample.of(rows)
    fitted = fit(sample, MLE)
    best = optimize.minimize(
        lambda logs: -weibull_loglik(rows, *np.exp(logs)), [0.3, 5], method="Nelder-Mead", options={"xatol": 1e-8}
    )
    assert (fitted.model.shape, fitted.model.scale) == pytest.approx(np.exp(best.x), rel=1e-5)
    assert report(fitted)["loglik"] == pytest.approx(-best.fun, rel=1e-10)


def test_wald_bounds_follow_the_curvature_of_the_textbook_likelihood():
    rows = mixed_rows(99)
    fitted = fit(Sample.of(rows), MLE)
    centre, steps = np.log([fitted.model.shape, fitted.model.scale]), 1e-4 * np.eye(2)
    hessian = [
        [
            sum(i * j * weibull_loglik(rows, *np.exp(centre + i * a + j * b)) for i in (1, -1) for j in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(hessian) / 4e-8)))
    wanted = np.exp(centre[:, None] + 1.959964 * errors[:, None] * [-1, 1])
    assert np.array([fitted.parameter("shape")[1:], fitted.parameter("scale")[1:]]) == pytest.approx(wanted, rel=1e-5)


def test_the_highest_of_two_peaks_is_found():
    """From shape 1 this likelihood climbs towards shape 0, away from a far higher peak."""
    rows = [
        Row(95.3, "interval", 95.4, entry=77),
        Row(90.6, "interval", 136, entry=33),
        Row(97.7, "interval", 977, entry=43),
    ]
    rows += [Row(103.5, "interval", 155, entry=8.6), Row(107.4, "left", count=1000, entry=0.25)]
    best = optimize.minimize(
        lambda logs: -weibull_loglik(rows, *np.exp(logs)), [3.5, 4.6], method="Nelder-Mead", options={"xatol": 1e-8}
    )
    fitted = fit(Sample.of(rows), MLE)
    assert (fitted.model.shape, fitted.model.scale) == pytest.approx(np.exp(best.x), rel=1e-5)


@pytest.mark.parametrize("factor", [1e-12, 1 / 8760, 3600, 1e15])
def test_order_and_unit_do_not_matter(factor):
    rows = mixed_rows(3)
    rescaled = [
        Row(r.time * factor, r.status, r.time_upper and r.time_upper * factor, r.count, r.entry * factor) for r in rows
    ]
    first, second = fit(Sample.of(rows), MLE), fit(Sample.of(rescaled[::-1]), MLE)
    assert (second.model.shape, second.model.scale) == pytest.approx(
        (first.model.shape, first.model.scale * factor), rel=1e-9
    )


@pytest.mark.parametrize("gap", [1e-9, 1e-3, 1, 1e6])
def test_two_failures_have_a_closed_form(gap):
    root = optimize.brentq(lambda x: x * math.tanh(x / 2) - 2, 1, 5, xtol=1e-14)
    assert fit_weibull([1, 1 + gap]).shape == pytest.approx(root / math.log(1 + gap), rel=1e-6)


def test_a_very_narrow_interval_acts_as_an_exact_failure():
    times = [12, 30, 41, 77, 90]
    narrow = fit(Sample.of(Row(t, "interval", t * (1 + 1e-12)) for t in times), MLE)
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    assert (narrow.model.shape, narrow.model.scale) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize(
    "rows",
    [
        [Row(100), Row(50, "suspension"), Row(99, "suspension")],
        [Row(100), Row(100, "suspension")],
        [Row(5, count=7)],
        [Row(10, "interval", 20)],
        [Row(10, "interval", 20, 3), Row(20, "interval", 30, 4)],
        [Row(5, "left", count=3), Row(5, "suspension", count=9)],
        [Row(5, "left"), Row(9, "left")],
        # Fewer have failed at the later inspection.
        [
            Row(1, "left", count=8),
            Row(1, "suspension", count=2),
            Row(9, "left", count=2),
            Row(9, "suspension", count=8),
        ],
        # The hazard falls faster than 1/t.
        [Row(1.01, entry=1, count=5), Row(1000, "suspension", entry=1)],
    ],
)
def test_data_without_a_maximum_are_refused(rows):
    with pytest.raises(DataError, match="no finite maximum"):
        fit(Sample.of(rows), MLE)


@pytest.mark.parametrize(("failures", "suspensions"), [([100], [50, 100]), ([5, 5, 5], [])])
def test_the_python_function_refuses_them_too(failures, suspensions):
    with pytest.raises(DataError, match="no finite maximum"):
        fit_weibull(failures, suspensions)


@pytest.mark.parametrize(
    ("failures", "suspensions", "cause"),
    [
        ([], [5], "no failures"),
        ([3, -1], [], "Failure 2: time is negative"),
        ([3, 0], [], "time zero"),
        ([3, 4], [math.nan], "Suspension 1: time is nan"),
        ([3, math.inf], [], "not a finite number"),
        (["soon"], [], "sequence of numbers"),
        ([[1, 2], [3, 4]], [], "flat sequence"),
    ],
)
def test_bad_ages_are_named(failures, suspensions, cause):
    with pytest.raises(ValueError, match=cause):
        fit_weibull(failures, suspensions)


@st.composite
def any_row(draw):
    time = draw(st.sampled_from([1e-6, 0.5, 1, 2, 3, 7, 100, 1e9]) | st.floats(0.01, 1e4))
    status = draw(st.sampled_from(["failure", "suspension", "left", "interval"]))
    upper = time * draw(st.sampled_from([1.0001, 2, 1e3])) if status == "interval" else None
    return Row(
        time, status, upper, draw(st.sampled_from([1, 1, 3, 500])), time * draw(st.sampled_from([0, 0, 0.5, 0.999]))
    )


@given(st.lists(any_row(), min_size=1, max_size=7), st.sampled_from([None, None, 0.3, 4]))
def test_any_sample_gives_a_true_maximum_and_sound_curves_or_a_refusal(rows, fixed_shape):
    sample = Sample.of(rows)
    try:
        fitted = fit(sample, FitOptions(fixed_shape=fixed_shape))
    except DataError:
        return
    result = report(fitted) | curves(fitted)
    json.dumps(result, allow_nan=False)
    line = result["curves"]
    assert all(
        0 <= a <= b <= c <= 1 for a, b, c in zip(line["failed_low"], line["failed"], line["failed_high"], strict=True)
    )
    if not sample.failures:  # Weibayes, which is a bound and no maximum
        return
    for shape_step, scale_step in [(1, 0.99), (1, 1.01), *([] if fixed_shape else [(0.99, 1), (1.01, 1)])]:
        nearby = weibull_loglik(rows, fitted.model.shape * shape_step, fitted.model.scale * scale_step)
        assert not nearby > result["loglik"] + 1e-3
