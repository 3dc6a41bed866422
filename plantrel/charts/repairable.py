"""The charts of repairable systems."""

from typing import Any

from plantrel.charts.life_traces import AGE, age_axis
from plantrel.charts.style import INK, Chart, Json, amount_axis, band, bounds_name, chart, line, literal, marker_line

COUNT = f"{AGE}%{{y:,.4~r}}"


def repairable_charts(result: Json, time_unit: str) -> list[Chart]:
    unit, bounds, (first, last) = literal(time_unit), bounds_name(result["confidence"]), result["ages"]
    mcf, curves, several = result["mcf"], result["crow_amsaa"].get("curves"), result["systems"] > 1
    ages, count_axis = [first, *mcf["age"], last], amount_axis("Failures per system" if several else "Failures")

    def staircase(key: str) -> list[float]:
        return [0, *mcf[key], *(mcf[key][-1:] or [0])]

    observed = line(ages, staircase("failures"), "Observed", COUNT, line={"color": INK, "width": 1.4, "shape": "hv"})
    spread: list[Any] = []
    if "failures_low" in mcf:
        spread = band(ages, staircase("failures_low"), staircase("failures_high"), bounds, COUNT, line={"shape": "hv"})
    caption = "The data alone. A straight climb is a steady rate; one that steepens means failures come faster."
    charts = [chart("mcf", "Mean cumulative function", caption, [*spread, observed], age_axis(unit), count_axis)]
    if not curves:
        return charts

    today = [marker_line(last, "End of record", "right")] if curves["age"][-1] > last else []

    def model(key: str) -> list[Any]:
        limits = band(curves["age"], curves[f"{key}_low"], curves[f"{key}_high"], bounds, COUNT)
        return [*limits, line(curves["age"], curves[key], "Crow-AMSAA", COUNT)]

    # An MTBF that falls with age starts from infinity, which would flatten the rest.
    highest = max(value or 0 for value in curves["mtbf_high"][len(curves["age"]) // 8 :])
    return [
        chart(
            "crow",
            "Crow-AMSAA and its forecast",
            "The failures expected by each age, beside those that happened.",
            [*model("failures"), observed],
            age_axis(unit),
            count_axis,
            shapes=today,
        ),
        chart(
            "mtbf",
            "MTBF at each age",
            "The inverse of the fitted failure rate. The dashed line is the average of the whole record.",
            [*model("mtbf"), line([first, last], [result["mtbf"]] * 2, "Whole record", COUNT, 1)],
            age_axis(unit),
            amount_axis(f"MTBF ({unit})") | {"range": [0, 1.1 * min(max(highest, result["mtbf"]), 6 * result["mtbf"])]},
            shapes=today,
        ),
        *charts,
    ]
