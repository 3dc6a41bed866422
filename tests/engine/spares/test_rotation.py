"""The plain rule, against the study and cases worked by hand."""

import pytest

from plantrel.engine.errors import DataError
from plantrel.engine.spares.ledger import ledger
from plantrel.engine.spares.problem import Problem
from tests.scenarios import GT41, MIXED_FLEET, PUBLISHED_SCHEDULE, on, one_unit, planned, read, schedule_of

IN_UNIT = ("A", {"installed_in": "GT1"})
OWN_SHOP = [{"name": "Own", "days": 200, "yield": 0.75, "cost": 50_000}]
either_way = pytest.mark.parametrize("optimise", [False, True])


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


@either_way
def test_gt41_gives_the_published_schedule_to_the_day(optimise):
    plan = planned(read(GT41), optimise=optimise)
    assert schedule_of(plan) == PUBLISHED_SCHEDULE
    # The study prints 2014-09-03 for set 003, against its own two-year rule.
    assert columns(plan["orders"], "set", "order_by", "needed") == [
        ("003", "2013-09-30", "2015-09-30"),
        ("004", "2016-05-20", "2018-05-20"),
    ]
    assert columns(plan["retired"], "set", "date", "fate") == [
        ("001", "2014-11-13", "scrapped"),
        ("002", "2017-07-03", "scrapped"),
        ("003", "2020-02-21", "scrapped"),
    ]
    assert (plan["shortages"], plan["warnings"]) == ([], [])


def test_gt41s_ledger_and_gantt_rows():
    problem, plan = Problem.of(read(GT41)), planned(read(GT41))
    years = ledger(problem.scenario, plan, "year")
    assert [tuple(row["sets"].values()) for row in years[:4]] == [
        (0, 1, 0, 0, 1),
        (1, 0, 1, 2, 0),
        (0, 0, 1, 1, 0),
        (0, 1, 0, 1, 0),
    ]
    assert years[1]["pieces"] == {"opening": 16, "new": 0, "repaired": 16, "used": 32, "closing": 0}
    quarters, months = (ledger(problem.scenario, plan, period) for period in ("quarter", "month"))
    assert (quarters[0]["period"], len(quarters), months[0]["period"], len(months)) == ("2012 Q1", 36, "2012-02", 107)
    assert [row["period"] for row in months if row["sets"]["new"]] == ["2012-12", "2015-09", "2018-05"]
    spans = {each["set"]: columns(each["spans"], "state", "start") for each in plan["sets"]}
    assert spans["001"] == [
        ("installed", "2012-02-09"),
        ("repair", "2013-02-09"),
        ("stock", "2013-08-08"),
        ("installed", "2013-12-27"),
    ]
    assert spans["003"][:2] == [("order", "2013-09-30"), ("installed", "2015-09-30")]


def test_the_mixed_fleet_needs_six_sets_by_the_plain_rule():
    plan = planned(read(MIXED_FLEET))
    assert (len(plan["orders"]), plan["cost"]) == (6, "6000000.00")


def test_the_most_worn_set_that_fits_goes_in():
    sets = [IN_UNIT, ("fresh", {}), ("worn", {"eoh": 16000}), ("too worn", {"eoh": 16001})]
    assert planned(one_unit([100], sets))["installs"][0]["set"] == "worn"


@either_way
def test_an_order_date_before_today_is_a_shortage_and_today_is_not(optimise):
    late = planned(one_unit([729], [IN_UNIT, ("B", {"available": on(730)})]), optimise=optimise)
    assert columns(late["shortages"], "unit", "date", "order_by", "days_late", "sooner") == [
        ("GT1", on(729), on(-1), 1, {"set": "B", "ready": on(730)})
    ]
    assert "cannot arrive in time" in late["summary"]
    assert planned(one_unit([730], [IN_UNIT]), optimise=optimise)["shortages"] == []


def test_starts_limit_a_set_before_its_hours_do():
    document = one_unit([800, 1200, 1600, 2000], [IN_UNIT], unit={"interval_starts": 400}, life_starts=900)
    assert [row["set"] for row in planned(document)["installs"]] == ["P-1", "A", "P-1", "P-2"]


@either_way
def test_lost_pieces_come_from_loose_stock_and_are_bought_otherwise(optimise):
    sets = [IN_UNIT, ("B", {}), ("box", {"loose": True, "pieces": 5})]
    plan = planned(one_unit([800, 1200], sets, shops=OWN_SHOP, piece_lead_days=300), optimise=optimise)
    assert columns(plan["repairs"][:1], "set", "lost") == [("A", 18)]  # 54 of 72 come back
    assert columns(plan["piece_orders"], "set", "pieces", "order_by", "cost") == [("A", 13, on(900), "130000.00")]
    assert plan["orders"] == []


def test_terms_can_differ_by_repair_number_and_a_shop_can_decline_one():
    shops = [
        {"name": "Own", "days": [100, None], "yield": 1, "cost": 1},
        {"name": "Maker", "days": 150, "yield": 1, "cost": [5, 7]},
    ]
    plan = planned(one_unit([100, 400, 800], [IN_UNIT, ("B", {})], shops=shops))
    assert columns(plan["repairs"], "set", "shop", "back", "cost") == [
        ("A", "Own", on(200), "1.00"),
        ("B", "Own", on(500), "1.00"),
        ("A", "Maker", on(950), "7.00"),
    ]


def test_a_mixed_set_has_the_life_of_its_most_worn_piece():
    sets = [IN_UNIT, ("B", {"pieces": 54, "eoh": 8000}), ("C", {"pieces": 18, "eoh": 16000, "repairs": 2})]
    plan = planned(one_unit([100, 800], sets))
    assert columns(plan["mixes"], "set", "from", "pieces") == [("B", "C", 18)]
    assert (plan["installs"][0]["eoh"], plan["shortages"], plan["retired"][0]["set"]) == (16000, [], "B")


@either_way
def test_a_spare_is_never_installed_and_a_missing_one_is_ordered(optimise):
    plan = planned(one_unit([800], [IN_UNIT, ("B", {"spare": True})], spares=2), optimise=optimise)
    assert columns(plan["orders"], "set", "order_by", "unit") == [("P-1", on(0), None), ("P-2", on(70), "GT1")]
    assert [row["set"] for row in plan["spares"]] == ["B", "P-1"]
    unmarked = planned(one_unit([800], [IN_UNIT, ("B", {})], spares=1), optimise=optimise)
    assert (unmarked["installs"][0]["new"], "B of Blades is held as a spare" in unmarked["warnings"][0]) == (True, True)


@either_way
def test_an_ordered_repair_keeps_its_shop_and_its_promised_day_and_is_not_paid_twice(optimise):
    shops = [*OWN_SHOP, {"name": "Maker", "days": 180, "yield": 1, "cost": 900_000}]
    document = one_unit(
        [100], [("A", {"installed_in": "GT1", "shop": "Maker", "promised": on(400)}), ("B", {})], shops=shops
    )
    plan = planned(document | {"commitments": [{"part": "P", "date": on(400), "cost": "0.10"}] * 3}, optimise=optimise)
    assert columns(plan["repairs"], "shop", "back", "cost") == [("Maker", on(400), "0.00")]
    assert (plan["purchases"], plan["cost"], plan["budget"][1]["total"]) == ([], "0.00", "0.30")


def test_a_part_that_is_changed_only_at_some_overhauls_must_last_until_the_next_of_those():
    cycle = {"cycle": ["combustion", "major", "combustion"]}
    document = one_unit(
        [300, 800, 1100, 1400, 1700], [IN_UNIT, ("B", {"eoh": 24001})], unit=cycle, changed_at=["major"], life_eoh=48000
    )
    assert columns(planned(document)["installs"], "date", "set", "eoh", "run_eoh") == [
        (on(800), "P-1", 0, 24000),
        (on(1700), "A", 24000, 24000),
    ]


def test_a_part_goes_only_into_the_units_that_it_fits():
    document = read(MIXED_FLEET)
    document["parts"][0]["units"], document["sets"] = ["GT1"], document["sets"][:1]
    assert {row["unit"] for row in planned(document)["installs"]} == {"GT1"}


def test_costs_are_discounted_from_their_delivery():
    plan = planned(one_unit([1461], [], max_repairs=0) | {"discount_rate": 0.1})
    assert (plan["cost"], plan["discounted_cost"]) == ("720000.00", f"{720000 / 1.1**4:.2f}")
    assert [(row["year"], row["sets"]) for row in plan["budget"] if row["total"] != "0.00"] == [(2034, "720000.00")]


def test_a_repairs_last_safe_date_follows_from_the_overhaul_that_it_serves():
    [repair, *_] = planned(one_unit([100, 500], [IN_UNIT, ("B", {})]))["purchases"]
    assert (repair["advised"], repair["order_by"], repair["needed"]) == (on(100), on(320), on(500))


def test_what_no_plan_can_mend_is_said():
    with pytest.raises(DataError, match="Not even a new set of Blades lasts the run of GT1"):
        planned(one_unit([100], life_eoh=7999))
    assert (
        "passes its life in GT1"
        in planned(one_unit([900], [("A", {"installed_in": "GT1", "eoh": 17000})]))["warnings"][0]
    )
    assert "No shop offers repair 1" in planned(one_unit([900], [IN_UNIT], shops=[]))["warnings"][0]
    assert "No overhaul falls" in planned(one_unit([900], [IN_UNIT], horizon=10), optimise=True)["warnings"][0]


def test_a_set_is_repaired_for_a_shorter_run_of_another_unit_beyond_the_listed_dates():
    document = one_unit([100], [IN_UNIT, ("B", {}), ("C", {}), ("D", {"installed_in": "GT2", "eoh": 4000})])
    document["units"].append({"name": "GT2", "interval_eoh": 12000, "overhauls": [on(200)]})
    assert [row["set"] for row in planned(document)["repairs"]] == ["A", "D"]


def test_without_a_rate_a_dated_set_adds_its_share_of_the_run_however_old_the_unit_is():
    sets = [("A", {"installed_in": "GT1", "since": on(-100)}), ("B", {})]
    assert planned(one_unit([100, 500], sets, unit={"first_firing": on(-9000)}))["repairs"][0]["eoh"] == 4000
