"""A plan as the purchasing office sees it: a line for each thing to order, and the budget by year."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from plantrel.engine.numbers import counted
from plantrel.engine.spares.money import total
from plantrel.engine.spares.scenario import Json, Scenario

HEADS = ("sets", "pieces", "repairs", "committed")


def purchases(scenario: Scenario, plan: Json) -> list[Json]:
    """By last safe date. A repair is best sent when the set comes out, and safe until it would return too late."""
    names, day_of = {part.code: part.name for part in scenario.parts}, scenario.day_of
    scopes = {(row["unit"], row["overhaul"]): row["scope"] for row in plan["overhauls"]}
    installs = defaultdict(list)
    for row in plan["installs"]:
        installs[row["part"], row["set"]].append(row)
    lines: list[Json] = [
        {key: row[key] for key in ("part", "set", "pieces", "order_by", "needed", "cost", "unit", "overhaul")}
        | {"kind": kind, "shop": None, "number": None, "advised": None, "spare": row["unit"] is None}
        for table, kind in (("orders", "set"), ("piece_orders", "pieces"))
        for row in plan[table]
    ]
    for row in plan["repairs"]:
        if not row["booked"]:
            served: Json = next((each for each in installs[row["part"], row["set"]] if each["date"] > row["sent"]), {})
            needed = served.get("date", row["back"])
            lines.append(
                {key: row[key] for key in ("part", "set", "pieces", "cost", "shop", "number")}
                | {"order_by": scenario.date_of(day_of(row["sent"]) + day_of(needed) - day_of(row["back"]))}
                | {"needed": needed, "unit": served.get("unit"), "overhaul": served.get("overhaul")}
                | {"kind": "repair", "advised": row["sent"], "spare": False}
            )
    return [
        {"line": number, "name": names[line["part"]], **line, "scope": scopes.get((line["unit"], line["overhaul"]), "")}
        for number, line in enumerate(sorted(lines, key=lambda line: line["order_by"]), 1)
    ]


def identity(line: Json) -> tuple[object, ...]:
    """What makes it the same line in a later plan: that repair of that set, or a purchase for that overhaul."""
    if line["kind"] == "repair":
        return line["kind"], line["part"], line["set"], line["number"]
    return line["kind"], line["part"], line["unit"], line["overhaul"] or line["set"]


def what(line: Json) -> str:
    """Such as "18 pieces of Row 1 blades"."""
    if line["kind"] == "repair":
        return f"Repair of {line['name']} {line['set']} at {line['shop']}"
    if line["kind"] == "pieces":
        return f"{counted(line['pieces'], 'piece')} of {line['name']}"
    return f"New set of {line['name']} ({line['set']})"


def serves(line: Json) -> str:
    if line["unit"] is None:
        return "Spare for emergencies" if line["spare"] else "Stock"
    return f"{line['unit']} {line['scope'] + ' ' if line['scope'] else ''}overhaul of {line['needed']}"


def _payments(scenario: Scenario, plan: Json) -> Iterator[tuple[int, str, Decimal]]:
    for table, head, paid in (
        ("orders", "sets", "arrives"),
        ("piece_orders", "pieces", "arrives"),
        ("repairs", "repairs", "back"),
    ):
        yield from ((int(row[paid][:4]), head, Decimal(row["cost"])) for row in plan[table])
    yield from ((int(scenario.date_of(each.day)[:4]), "committed", each.cost) for each in scenario.commitments)


def budget(scenario: Scenario, plan: Json) -> list[Json]:
    """By the calendar year of delivery. A repair that is sent before the horizon may be paid after it."""
    paid: dict[tuple[int, str], list[Decimal]] = defaultdict(list)
    for year, head, cost in _payments(scenario, plan):
        paid[year, head].append(cost)
    last = max([int(plan["horizon"][:4]), *(year for year, _ in paid)])
    rows = [(year, {head: total(paid[year, head]) for head in HEADS}) for year in range(scenario.as_of.year, last + 1)]
    return [{"year": year, **heads, "total": total(heads.values())} for year, heads in rows]


def with_advice(lines: list[Json], risk: Json | None) -> list[Json]:
    """The lines, with the order dates that a risk run of the same plan advises."""

    def key(row: Json) -> tuple[str, ...]:
        return row["kind"], row["part"], row["set"], row["needed"]

    advised = {key(row): row["advised"] for row in (risk or {}).get("orders", ())}
    return [line | {"advised": advised.get(key(line), line["advised"])} for line in lines]
