"""Values from the studies, as recomputed; where a study has a misprint, both are recorded."""

import math

import numpy as np
import pytest

from plantrel.engine.life import fit_weibull
from plantrel.engine.life.distributions import distribution
from plantrel.engine.life.fitting import Estimate, fit
from plantrel.engine.life.forecast import Part, forecast
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.sample import Sample
from plantrel.formats.life_data import read_life_data
from tests.building import PUBLISHED

# n, slope, intercept, scale, MTTF, B1, median, a reliability and the life at it
HYDRO = {
    "Shihmen 1": (60, 1.6373, -14.24, 5986, 5356, 360.5, 4785, 0.9245, 1265),
    "Shihmen 2": (64, 2.3732, -20.535, 5727, 5076, 824.3, 4907, 0.9331, 1859),
    "Yixing": (33, 4.8848, -41.716, 5115, 4690, 1994.6, 4745, 0.9570, 2698),
}
COMBINED_CYCLE = {
    "control_equipment": (1.5359, 10.654),
    "generator_relay": (1.7508, 6.727),
    "gas_turbine_compressor": (1.4244, 6.940),
    "exhaust_duct": (1.3685, 7.897),
    "cooling_water_pump": (1.5147, 4.035),
}
PRINTED_CONTROL_EQUIPMENT = (1.5252, 10.7598)


def weibull(shape, scale):
    return distribution("weibull", {"shape": shape, "scale": scale})


def published(name):
    return Sample.of(read_life_data((PUBLISHED / f"{name}.csv").read_bytes()).observations)


@pytest.mark.parametrize("name", HYDRO)
def test_hydro_lines_give_the_published_lives(name):
    """The raw times are not published, so the sample is the published line at Benard's positions."""
    n, slope, intercept, scale, mttf, b1, median, reliability, life = HYDRO[name]
    times = [math.exp((math.log(-math.log(1 - (i - 0.3) / (n + 0.4))) - intercept) / slope) for i in range(1, n + 1)]
    fitted = fit(Sample.of_times(times), FitOptions("rry", "benard"))
    assert fitted.model.shape == pytest.approx(slope, abs=1e-9)
    assert round(fitted.model.scale) == scale
    printed = weibull(fitted.model.shape, round(fitted.model.scale))  # the study works on from its rounded scale
    assert [round(age) for age in (printed.mttf, printed.life(0.5), printed.life(reliability))] == [mttf, median, life]
    assert round(printed.life(0.99), 1) == b1


def test_the_printed_mttf_of_shihmen_2_is_a_misprint():
    assert round(weibull(2.3732, 5727).mttf) == 5076 != 5248


@pytest.mark.parametrize("name", COMBINED_CYCLE)
def test_combined_cycle_components(name):
    fitted = fit(published(name), FitOptions("rry", "hazen"))
    assert (round(fitted.model.shape, 4), round(fitted.model.scale, 3)) == COMBINED_CYCLE[name]
    assert (round(fitted.model.shape, 4), round(fitted.model.scale, 4)) != PRINTED_CONTROL_EQUIPMENT


def test_the_printed_series_forecast_is_the_one_without_the_pump():
    printed = [weibull(*p) for p in (COMBINED_CYCLE | {"control_equipment": PRINTED_CONTROL_EQUIPMENT}).values()]

    def failed_by_year(models, years):
        parts = [Part(Estimate(model, None), age=0, per_year=1) for model in models]
        return forecast(parts, np.arange(1.0, years + 1), 0.95, 0).failed[0]

    assert failed_by_year(printed, 6) == pytest.approx([0.2633, 0.5787, 0.7966, 0.9146, 0.9683, 0.9895], abs=1e-4)
    assert failed_by_year(printed[:-1], 12) == pytest.approx(
        [0.169, 0.405, 0.615, 0.771, 0.873, 0.935, 0.968, 0.985, 0.994, 0.997, 0.999, 1], abs=6e-4
    )


def test_gt41_by_moments():
    fitted = fit(published("gt41_intervals"), FitOptions("moments"))
    assert (round(fitted.model.shape, 5), round(fitted.model.scale, 2)) == (4.49399, 8032.86)
    assert fitted.model.mttf == pytest.approx(7330, abs=1e-6)


def test_gt41_by_maximum_likelihood():
    fitted = fit_weibull([8948, 6718, 4602, 3991, 7859, 8732, 8802, 8057, 8261])
    assert (round(fitted.shape, 4), round(fitted.scale, 1)) == (5.7440, 7978.4)


def test_the_gt41_study_reaches_its_interval_by_dividing_by_n_minus_1():
    """Its scale is the fixed-shape estimate with one failure too few."""
    sample = published("gt41_intervals")
    assert (round(sample.lower.std(), 3), round(sample.lower.std() / 7330, 3)) == (1744.544, 0.238)
    fitted = fit(sample, FitOptions(fixed_shape=4.55))
    printed_scale = fitted.model.scale * (9 / 8) ** (1 / 4.55)
    assert (round(printed_scale, 2), round(printed_scale * 0.906, 2)) == (8083.19, 7323.37)
