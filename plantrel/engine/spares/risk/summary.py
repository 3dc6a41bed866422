"""The fleet's risk, from the futures of its parts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from plantrel.engine.numbers import counted, exact, in_words, percent
from plantrel.engine.spares.money import Money, in_whole, money, total
from plantrel.engine.spares.options import FAILURE_EOH, USUAL_EARLY_FAILURE, Uncertainty
from plantrel.engine.spares.problem import Problem
from plantrel.engine.spares.risk.draws import interval_spread
from plantrel.engine.spares.risk.layout import Table
from plantrel.engine.spares.risk.model import cents
from plantrel.engine.spares.risk.simulation import PartRisk
from plantrel.engine.spares.scenario import Json

LEVELS = (10, 50, 90)


def summarise(problem: Problem, plan: Json, given: Uncertainty, parts: Iterable[PartRisk]) -> Json:
    columns = {(row["unit"], row["overhaul"]): place for place, row in enumerate(plan["overhauls"])}
    short = np.zeros((2, given.futures, len(columns)), bool)
    spent = np.array([*(cents(year["committed"]) for year in plan["budget"]), 0])
    tables: dict[str, list[Json]] = defaultdict(list)
    for figures, futures in parts:
        short[:, :, [columns[row["unit"], row["overhaul"]] for row in figures["installs"]]] |= futures.short
        spent = spent + futures.spent
        for name, rows in (
            ("installs", figures["installs"]),
            ("orders", figures["orders"]),
            ("parts", [figures["part"]]),
        ):
            tables[name] += rows
    chances, counts = short.mean(axis=1).T.tolist(), short.sum(axis=2).mean(axis=1).tolist()
    result = {
        "as_of": plan["as_of"],
        "currency": plan["currency"],
        "futures": given.futures,
        "service_level": given.service_level,
        "largest_error": 0.5 / math.sqrt(given.futures),
        "short_overhauls": counts[0],
        "short_overhauls_if_advised": counts[1],
        "overhauls": [
            {key: row[key] for key in ("unit", "overhaul", "date", "scope")}
            | {"short": chance, "short_if_advised": advised}
            for row, (chance, advised) in zip(plan["overhauls"], chances, strict=True)
        ],
        "installs": sorted(tables["installs"], key=lambda row: row["date"]),
        "orders": sorted(tables["orders"], key=lambda row: row["advised"]),
        "parts": tables["parts"],
        "budget": [
            {"year": year["year"], "plan": money(year["total"])} | _spread(spent[:, :, place])
            for place, year in enumerate(plan["budget"])
        ],
        "total": {"plan": total(year["total"] for year in plan["budget"])} | _spread(spent.sum(axis=2)),
        "assumptions": list(assumptions(problem, given)),
    }
    return result | {"summary": _summary(result), "warnings": list(_warnings(result))}


def _spread(spent: Table) -> Json:
    planned, advised = (
        {
            f"p{level}": _money(value)
            for level, value in zip(LEVELS, np.percentile(each, LEVELS, method="inverted_cdf"), strict=True)
        }
        for each in spent
    )
    return planned | {"if_advised": advised}


def _money(in_cents: int) -> Money:
    return money(Decimal(int(in_cents)) / 100)


def assumptions(problem: Problem, given: Uncertainty) -> Iterator[str]:
    yield (
        "Orders are placed on the plan's dates, and the plan is never made again. Planning anew each year "
        "makes the later years safer than shown."
    )
    yield (
        "The planned set goes in if it is there and lasts the run, and otherwise any that does, a spare last. "
        "An overhaul with none is short: it takes the set that comes soonest, or an extra one is bought."
    )
    spreads = defaultdict(list)
    for name, calendar in problem.calendars.items():
        spreads[percent(interval_spread(given, calendar))].append(name)
    intervals = in_words(
        f"{spread} for {in_words(names)}" if len(spreads) > 1 else spread for spread, names in spreads.items()
    )
    yield (
        f"Standard deviations: duty {percent(given.duty_spread)}, each overhaul interval {intervals}, repair time "
        f"{percent(given.repair_spread)}. Deliveries are {exact(given.delay_days)} days late on average."
    )
    modelled = [part.name for part in problem.scenario.parts if part.hazard and given.early_failure is None]
    if modelled:
        yield f"Early failures of {in_words(modelled)} follow the life model."
    if len(modelled) < len(problem.scenario.parts):
        chance = percent(USUAL_EARLY_FAILURE if given.early_failure is None else given.early_failure)
        which = "Any other" if modelled else "An installed"
        yield f"{which} set fails early with a chance of {chance} in {FAILURE_EOH:,} EOH."
    yield "A set that fails is lost, and another is ordered that day. A shortage moves no overhaul."


def _summary(result: Json) -> str:
    low, high = (in_whole(result["total"][key], result["currency"]) for key in ("p10", "p90"))
    extra = sum(len(part["extra_orders"]) for part in result["parts"])
    advice = f"the dates for {percent(result['service_level'])} service"
    if extra:
        advice += f" and {counted(extra, 'extra set')}"
    text = (
        f"With the plan's orders, {result['short_overhauls']:.1f} of {counted(len(result['overhauls']), 'overhaul')} "
        f"lack a set on average; with {advice}, {result['short_overhauls_if_advised']:.1f} do."
    )
    if Decimal(result["total"]["p90"]):
        text += f" The plan costs from {low} to {high} in eight futures out of ten."
    return text


def _warnings(result: Json) -> Iterator[str]:
    level, names = result["service_level"], {row["part"]: row["name"] for row in result["parts"]}
    if late := [row for row in result["orders"] if row["advised"] < result["as_of"] and row["unit"]]:
        yield f"{counted(len(late), 'order')} would miss the service level even if placed today."
    allowance = 1 - level + 3 * math.sqrt(level * (1 - level) / result["futures"])
    if exposed := dict.fromkeys(
        names[row["part"]] for row in result["installs"] if row["short_if_advised"] > allowance
    ):
        yield (
            f"The advice does not by itself give {percent(level)} service for {in_words(exposed)}. What is left "
            "comes from late repairs, lost pieces and failures: try a spare set."
        )
    if result["futures"] * (1 - level) < 20:
        yield "Few futures lie beyond this service level, so the advised dates are rough. Simulate more."
