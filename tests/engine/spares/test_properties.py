"""What holds of every plan, worked out here from its JSON; and the checker, shown plans that are wrong."""

from collections import Counter, defaultdict
from copy import deepcopy
from decimal import Decimal
from itertools import pairwise

import pytest

from plantrel.engine.spares.checker import FaultyPlan, check
from plantrel.engine.spares.ledger import ledger
from plantrel.engine.spares.problem import Problem
from tests.scenarios import on, one_unit, planned, small, varied


@pytest.fixture(params=[(seed, optimise) for seed in range(100, 125) for optimise in (False, True)], ids=str)
def case(request):
    seed, optimise = request.param
    return seed, optimise


def test_no_set_passes_its_life_or_repairs_or_is_in_two_places(case):
    document = small(case[0])
    plan, [part] = planned(document, optimise=case[1]), document["parts"]
    units, used, stays = {unit["name"]: unit for unit in document["units"]}, defaultdict(Counter), defaultdict(list)
    for each in document["sets"]:
        used[each["id"]].update(eoh=each["eoh"], repairs=each["repairs"])
        stays[each["id"]].append(("", each.get("available", "")))
        if unit := units.get(each.get("installed_in")):
            used[each["id"]].update(eoh=unit["interval_eoh"], starts=unit["interval_starts"])
            stays[each["id"]].append((on(0), unit["overhauls"][0]))
    for row in plan["orders"]:
        stays[row["set"]].append(("", row["needed"]))
    for row in plan["repairs"]:
        used[row["set"]]["repairs"] += 1
        stays[row["set"]].append((row["sent"], row["back"]))
    for row in plan["installs"]:
        unit, total = units[row["unit"]], used[row["set"]]
        total.update(eoh=unit["interval_eoh"], starts=unit["interval_starts"])
        assert total["eoh"] <= part["life_eoh"] and total["starts"] <= (part["life_starts"] or 1e9)
        stays[row["set"]].append((row["date"], next((day for day in unit["overhauls"] if day > row["date"]), "9")))
    assert max(total["repairs"] for total in used.values()) <= part["max_repairs"]
    assert all(first[1] <= second[0] for spans in stays.values() for first, second in pairwise(sorted(spans)))
    assert sorted((row["unit"], row["date"]) for row in plan["installs"]) == [
        (name, day) for name, unit in units.items() for day in unit["overhauls"]
    ]


def test_pieces_are_conserved_and_the_books_add_up(case):
    document = varied(case[0])
    plan, horizon = planned(document, optimise=case[1]), document["horizon"]
    months = ledger(Problem.of(document).scenario, plan, "month")
    for part in document["parts"]:
        rows = {
            name: [row for row in plan[name] if row["part"] == part["code"]]
            for name in ("orders", "piece_orders", "repairs", "retired", "installs")
        }
        own, whole = [each for each in document["sets"] if each["part"] == part["code"]], part["pieces_per_set"]
        entered = sum(each.get("pieces", whole) for each in own if each.get("available", "") <= horizon)
        entered += sum(row["pieces"] for row in rows["orders"] + rows["piece_orders"] if row["needed"] <= horizon)
        gone = sum(row["pieces"] if row["back"] > horizon else row["lost"] for row in rows["repairs"])
        gone += sum(row["pieces"] for row in rows["retired"])
        units = {row["unit"] for row in rows["installs"]} | {
            each["installed_in"] for each in own if "installed_in" in each
        }
        book = [row for row in months if row["part"] == part["code"]]
        assert entered == gone + whole * len(units) + book[-1]["pieces"]["closing"]
        assert all(0 <= row["sets"]["closing"] * whole <= row["pieces"]["closing"] for row in book)
    assert sum(Decimal(row["total"]) for row in plan["budget"]) == Decimal(plan["cost"]) + Decimal("123.45")
    assert sum(Decimal(line["cost"]) for line in plan["purchases"]) == Decimal(plan["cost"])
    assert all(a["end"] == b["start"] for each in plan["sets"] for a, b in pairwise(each["spans"]))


def _set(table, place, **values):
    return lambda plan, _: plan[table][place].update(values)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (_set("installs", 0, set="A"), "not at hand"),  # it is still in the unit
        (_set("installs", 0, set="S"), "not at hand"),  # the spare
        (_set("installs", 0, set="W"), "passes its life"),
        (_set("installs", 0, date=on(101)), "not one for each overhaul"),
        (_set("repairs", 0, back=on(150)), "not on the terms"),
        (_set("repairs", 0, lost=0), "not on the terms"),
        (_set("repairs", 0, shop="Elsewhere"), "no repair left"),
        (_set("piece_orders", 0, order_by=on(400)), "wrong date or cost"),
        (_set("orders", 0, set="W"), "has the name of another"),
        (lambda plan, _: plan.update(cost="1.00"), "not the sum"),
        (lambda plan, _: plan.update(shortages=[]), "shortages are not"),
        (lambda plan, _: plan.update(spares=[]), "spares are not held"),
        (lambda plan, _: plan["retired"].pop(), "is not repaired as ordered or taken out"),
        (lambda _, document: document["parts"][0].update(max_repairs=1), "no repair left"),
        (lambda _, document: document["sets"][1].update(pieces=70), "goes in with 70 pieces"),
    ],
)
def test_the_checker_finds_a_wrong_plan(spoil, fault):
    sets = [("A", {"installed_in": "GT1"}), ("B", {}), ("S", {"spare": True}), ("W", {"eoh": 17000})]
    document = one_unit(range(100, 2500, 400), sets, shops=[{"name": "Own", "days": 200, "yield": 0.75, "cost": 5}])
    plan = deepcopy(planned(document))
    spoil(plan, document)
    problem = Problem.of(document)
    with pytest.raises(FaultyPlan, match=fault):
        check(problem.scenario, problem.calendars, {("P", "A"): problem.demands[0].installed["GT1"].wear}, plan)
