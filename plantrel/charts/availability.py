"""Availability over time, and the Pareto charts of downtime."""

import plotly.graph_objects as go

from plantrel.charts.style import (
    AXIS,
    INK,
    LINE,
    POINTS,
    Chart,
    Json,
    amount_axis,
    axis,
    chart,
    line,
    literal,
    share_axis,
)

MOST_BARS = 12


def availability_charts(result: Json) -> list[Chart]:
    periods = result["periods"]
    labels = [period["period"] for period in periods]

    def over_time(key: str, title: str, caption: str, indices: tuple[str, str], vertical: Json) -> Chart:
        traces = [
            line(
                labels,
                [period[name] for period in periods],
                name.upper(),
                "%{x}: %{y:.2%}",
                series,
                mode="lines+markers",
            )
            for series, name in enumerate(indices)
        ]
        return chart(key, title, caption, traces, axis("", type="category", showgrid=False, nticks=13), vertical)

    charts = [_pareto(by, result["pareto"][by]) for by in ("component", "cause") if result["pareto"][by]]
    if len(periods) > 1:
        caption = "The share of the time that the units could run (AF), and could run at full output (EAF)."
        charts.append(
            over_time("availability", "Availability", caption, ("af", "eaf"), share_axis("", rangemode="normal"))
        )
    if len(periods) > 1 and result["total"]["for"] is not None:
        caption = "The share of the hours wanted that were lost to forced outages (FOR), and to derates too (EFOR)."
        charts.append(over_time("rates", "Forced outage rate", caption, ("for", "efor"), share_axis("")))
    return charts


def _pareto(by: str, rows: list[Json]) -> Chart:
    if len(rows) > MOST_BARS:
        rest = rows[MOST_BARS - 1 :]
        sums = {key: sum(row[key] for row in rest) for key in ("forced", "scheduled")}
        rows = [*rows[: MOST_BARS - 1], {"name": f"{len(rest):,} others", "cumulative_share": 1} | sums]
    places, names = list(range(len(rows))), [literal(row["name"]) for row in rows]
    bars = [
        go.Bar(
            x=places,
            y=[row[key] for row in rows],
            name=key.capitalize(),
            customdata=names,
            marker={"color": colour, "pattern": {"shape": pattern, "solidity": 0.6}},
            hovertemplate="%{customdata}: %{y:,.1f} hours",
        )
        for key, colour, pattern in (("forced", POINTS, ""), ("scheduled", LINE, "/"))
    ]
    shares = [row["cumulative_share"] for row in rows]
    running = line(
        places, shares, "Running share", "%{y:.1%}", mode="lines+markers", yaxis="y2", line={"color": INK, "width": 1.4}
    )
    return chart(
        f"pareto_{by}",
        f"Downtime by {by}",
        "Outage hours, and derated hours weighted by the output lost. No hour is counted twice.",
        [*bars, running],
        axis("", tickvals=places, ticktext=[literal(row["name"], 22) for row in rows], showgrid=False),
        amount_axis("Equivalent hours"),
        barmode="stack",
        yaxis2=AXIS
        | share_axis("", overlaying="y", side="right", range=[0, 1.05], showgrid=False, tickmode="linear", dtick=0.25),
    )
