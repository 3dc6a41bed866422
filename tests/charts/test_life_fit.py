import numpy as np
import pytest
from scipy import stats

from plantrel.charts.life_fit import fit_charts
from plantrel.engine.life.curves import curves
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.report import report
from plantrel.engine.life.sample import Sample

SAMPLE = Sample.of_times([120, 340, 410, 560, 900], [300, 1000])
FIT = fit(SAMPLE, FitOptions())
LIFE = stats.weibull_min(FIT.model.shape, scale=FIT.model.scale)


def figures(unit="hours"):
    return {chart["key"]: chart["figure"] for chart in fit_charts(report(FIT) | curves(FIT), unit)}


@pytest.mark.parametrize(
    ("key", "function"),
    [
        ("probability", lambda age: np.log(-LIFE.logsf(age))),
        ("reliability", LIFE.sf),
        ("cumulative_failure", LIFE.cdf),
        ("hazard", lambda age: LIFE.pdf(age) / LIFE.sf(age)),
        ("density", LIFE.pdf),
    ],
)
def test_each_chart_draws_its_function(key, function):
    (line,) = (trace for trace in figures()[key]["data"] if trace.get("name", "Weibull fit") == "Weibull fit")
    assert line["y"] == pytest.approx(function(np.array(line["x"])), abs=1e-9)


def test_user_text_in_a_label_stays_text():
    assert (
        figures("<a href='x'>h</a>")["hazard"]["layout"]["xaxis"]["title"]["text"]
        == "Age (&lt;a href='x'&gt;h&lt;/a&gt;)"
    )
