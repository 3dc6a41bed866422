"""The stock ledger: opening + new + repaired - used = closing, in complete sets and in pieces."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from plantrel.engine.spares.scenario import Json, Part, Scenario

Entry = tuple[str, str, int, int]  # the date, the column, and how many sets and pieces


def ledger(scenario: Scenario, plan: Json, period: str) -> list[Json]:
    """Stock is what is fit for use, spares included. A late purchase is entered on the day that it is needed."""
    months = (
        f"{year}-{month:02}"
        for year in range(scenario.as_of.year, int(plan["horizon"][:4]) + 1)
        for month in range(1, 13)
    )
    periods = dict.fromkeys(
        _period(each, period) for each in months if plan["as_of"][:7] <= each <= plan["horizon"][:7]
    )
    rows = []
    for part in scenario.parts:
        sums: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        for day, column, sets, pieces in _entries(scenario, part, plan):
            if day <= plan["horizon"]:
                sums[_period(day, period)].update({("sets", column): int(sets), ("pieces", column): pieces})
        stock = {count: sums[next(iter(periods))][count, "opening"] for count in ("sets", "pieces")}
        for name in periods:
            row: Json = {"part": part.code, "period": name}
            for count, opening in stock.items():
                new, repaired, used = (sums[name][count, column] for column in ("new", "repaired", "used"))
                stock[count] = opening + new + repaired - used
                row[count] = {
                    "opening": opening,
                    "new": new,
                    "repaired": repaired,
                    "used": used,
                    "closing": stock[count],
                }
            rows.append(row)
    return rows


def _period(day: str, period: str) -> str:
    return {"month": day[:7], "quarter": f"{day[:4]} Q{(int(day[5:7]) + 2) // 3}", "year": day[:4]}[period]


def _entries(scenario: Scenario, part: Part, plan: Json) -> Iterator[Entry]:
    """An incomplete set counts as a repaired one on the day that it is made complete."""

    def rows(table: str) -> Iterator[Json]:
        return (row for row in plan[table] if row["part"] == part.code)

    pieces = {each.id: each.pieces for each in scenario.sets if each.part == part.code}
    for each in scenario.sets:
        if each.part == part.code and each.on_shelf:
            column = ("repaired" if each.repairs else "new") if each.ready else "opening"
            yield scenario.date_of(each.ready), column, each.pieces == part.pieces and not each.loose, each.pieces
    for row in rows("mixes"):
        pieces[row["set"]] += row["pieces"]
        pieces[row["from"]] -= row["pieces"]
        yield row["date"], "repaired", pieces[row["set"]] == part.pieces, 0
    yield from ((row["needed"], "new", 1, row["pieces"]) for row in rows("orders"))
    yield from ((row["needed"], "new", 0, row["pieces"]) for row in rows("piece_orders"))
    for row in rows("repairs"):
        good = row["pieces"] - row["lost"]
        yield row["back"], "repaired", good == part.pieces, good
    for row in rows("installs"):
        yield row["date"], "repaired", bool(row["pieces_added"]), 0
        yield row["date"], "used", 1, part.pieces
