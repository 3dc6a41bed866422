"""What moved between two plans, and why."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from plantrel.engine.numbers import counted
from plantrel.engine.spares.causes import Causes
from plantrel.engine.spares.money import in_full, money
from plantrel.engine.spares.purchases import identity, serves, what
from plantrel.engine.spares.scenario import Json, Scenario

CAUSES_PER_LINE = 2


class Planned(NamedTuple):
    scenario: Scenario
    plan: Json


def changes(old: Planned, new: Planned, ordered: Collection[int] = ()) -> Json:
    """`ordered` are the numbers of the old plan's lines that have been placed as orders since."""
    causes = Causes(old.scenario, new.scenario)
    general = [*_method(old.plan, new.plan), *causes.general]
    lines = [
        _change(line, None, "ordered", ["It has been ordered."])
        for line in old.plan["purchases"]
        if line["line"] in ordered
    ]
    unchanged = 0
    for before, after in _pairs(
        [each for each in old.plan["purchases"] if each["line"] not in ordered], new.plan["purchases"]
    ):
        line = after or before
        assert line
        direct = list(_direct_reasons(before, after, old.plan, new.plan))
        if before and after and not direct:
            unchanged += 1
            continue
        rotated = (
            not (before and after)
            or _overhaul(before) != _overhaul(after)
            or any(before[k] != after[k] for k in ("shop", "pieces"))
        )
        behind = [*general, *causes.of_line(line), *causes.of_part(line["part"])] if rotated else causes.of_line(line)
        state = "changed" if before and after else "added" if after else "dropped"
        lines.append(_change(before, after, state, [*direct, *_briefly(behind)]))
    return {
        "causes": [*causes.all, *_method(old.plan, new.plan)],
        "lines": sorted(lines, key=lambda each: each["order_by"] or each["old_order_by"]),
        "unchanged": unchanged,
        "cost_change": money(Decimal(new.plan["cost"]) - Decimal(old.plan["cost"])),
    }


def _briefly(causes: list[str]) -> list[str]:
    """The nearest first. All of them are listed once, for the whole plan."""
    distinct = list(dict.fromkeys(causes))
    more = len(distinct) - CAUSES_PER_LINE
    return distinct[:CAUSES_PER_LINE] + [f"{counted(more, 'more change')} may bear on it."] * (more > 0)


def _overhaul(line: Json) -> tuple[object, object]:
    return line["unit"], line["overhaul"]


def _pairs(old: list[Json], new: list[Json]) -> Iterator[tuple[Json | None, Json | None]]:
    """Purchases that no longer serve the same overhaul are paired in their order."""
    waiting: dict[object, list[Json]] = defaultdict(list)
    for line in new:
        waiting[identity(line)].append(line)
    unmatched: dict[object, tuple[list[Json], list[Json]]] = defaultdict(lambda: ([], []))

    def group(line: Json) -> object:
        return line["kind"], line["part"], line["spare"] if line["kind"] == "set" else (line["set"], line["number"])

    for line in old:
        if waiting[identity(line)]:
            yield line, waiting[identity(line)].pop(0)
        else:
            unmatched[group(line)][0].append(line)
    for line in sorted((line for lines in waiting.values() for line in lines), key=lambda line: line["line"]):
        unmatched[group(line)][1].append(line)
    for before, after in unmatched.values():
        yield from zip_longest(before, after)


def _days(before: str, after: str) -> int:
    return (date.fromisoformat(after) - date.fromisoformat(before)).days


def _direct_reasons(before: Json | None, after: Json | None, old: Json, new: Json) -> Iterator[str]:
    if before and after:
        if _overhaul(before) != _overhaul(after):
            yield f"It served: {serves(before)}."
        elif before["unit"] and (shift := _days(before["needed"], after["needed"])):
            yield f"The overhaul is {counted(abs(shift), 'day')} {'later' if shift > 0 else 'earlier'}."
        leads = [_days(line["order_by"], line["needed"]) for line in (before, after)]
        if leads[0] != leads[1]:
            yield f"It takes {leads[1]:,} days, not {leads[0]:,}."
        for key, label in (("shop", "shop"), ("pieces", "number of pieces"), ("cost", "cost")):
            if before[key] != after[key]:
                yield f"The {label} was {in_full(before[key]) if key == 'cost' else before[key]}."
    elif before and before["needed"] <= new["as_of"]:
        yield "The day on which it was needed has passed."
    elif before and before["unit"] and not _has_overhaul(new, before):
        yield "Its overhaul is no longer within the plan."
    elif after and after["unit"] and not _has_overhaul(old, after):
        yield "Its overhaul has come within the plan."
    else:
        yield "The sets rotate differently, and " + ("now need it." if after else "do without it.")


def _has_overhaul(plan: Json, line: Json) -> bool:
    return _overhaul(line) in map(_overhaul, plan["overhauls"])


def _method(old: Json, new: Json) -> list[str]:
    if bool(old["optimiser"]) == bool(new["optimiser"]):
        return []
    return ["The plan is now optimised." if new["optimiser"] else "The plan now follows the plain rule."]


def _change(before: Json | None, after: Json | None, state: str, why: list[str]) -> Json:
    line, old, new = after or before or {}, before or {}, after or {}
    return {
        "change": state,
        "line": new.get("line"),
        **{key: line[key] for key in ("kind", "part", "set")},
        "what": what(line),
        "serves": serves(line),
        "old_order_by": old.get("order_by"),
        "order_by": new.get("order_by"),
        "days": _days(old["order_by"], new["order_by"]) if old and new else None,
        "old_cost": old.get("cost"),
        "cost": new.get("cost"),
        "why": why,
    }
