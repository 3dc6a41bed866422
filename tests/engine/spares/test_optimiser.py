from decimal import Decimal

import pytest

from benchmarks.simulated_fleet import fleet
from plantrel.engine.spares.optimiser import search
from plantrel.engine.spares.optimiser.program import Program
from tests.scenarios import MIXED_FLEET, cheapest, one_unit, planned, read, small, varied


def test_the_mixed_fleet_needs_four_sets():
    plan = planned(read(MIXED_FLEET), optimise=True)
    assert (len(plan["orders"]), plan["cost"], plan["shortages"]) == (4, "4000000.00", [])
    assert [plan["optimiser"][key] for key in ("saving", "gap", "lower_bound")] == ["2000000.00", 0, "4000000.00"]


def test_sets_without_a_price_are_still_bought_sparingly():
    document = read(MIXED_FLEET)
    document["parts"][0]["price"] = 0
    assert len(planned(document, optimise=True)["orders"]) == 4


@pytest.mark.parametrize("seed", range(60))
def test_it_matches_exhaustive_search(seed):
    document = small(seed)
    best, plain = cheapest(document), float(planned(document)["discounted_cost"])
    for pay in (True, False):
        fewest = min(count for count, cost in best.items() if pay or cost <= plain + 0.01)
        plan = planned(document, optimise=True, pay_to_avoid_shortages=pay)
        assert (len(plan["shortages"]), float(plan["discounted_cost"])) == (
            fewest,
            pytest.approx(best[fewest], abs=0.011),
        )
        assert plan["optimiser"]["gap"] < 1e-5


@pytest.mark.parametrize("seed", range(20))
def test_the_search_for_large_programs_finds_the_same_and_its_bound_holds(seed, monkeypatch):
    exact = planned(varied(seed), optimise=True)
    monkeypatch.setattr(search, "SMALL_PROGRAM", 0)
    plan, least = planned(varied(seed), optimise=True), float(exact["discounted_cost"])
    assert (plan["shortage_count"], float(plan["discounted_cost"])) == (
        exact["shortage_count"],
        pytest.approx(least, rel=2e-4),
    )
    assert float(plan["optimiser"]["lower_bound"]) <= least + 0.05


@pytest.mark.parametrize("seed", range(30))
def test_it_is_never_dearer_or_shorter_than_the_plain_rule(seed):
    plain, best = (planned(varied(seed), optimise=optimise) for optimise in (False, True))
    assert (
        Decimal(plain["discounted_cost"]) - Decimal(best["discounted_cost"])
        == Decimal(best["optimiser"]["saving"])
        >= 0
    )
    assert len(best["shortages"]) <= len(plain["shortages"])


def test_a_shortage_that_only_money_avoids_is_pointed_out():
    shops = [
        {"name": "Slow", "days": 900, "yield": 1, "cost": 0},
        {"name": "Fast", "days": 30, "yield": 1, "cost": 1_000_000},
    ]
    document = one_unit([100, 300], [("A", {"installed_in": "GT1"}), ("B", {})], shops=shops)
    thrifty, paying = (planned(document, optimise=True, pay_to_avoid_shortages=pay) for pay in (False, True))
    assert (thrifty["cost"], thrifty["shortage_count"], paying["cost"], paying["shortage_count"]) == (
        "720000.00",
        1,
        "1000000.00",
        0,
    )
    assert "for at least 280,000 more" in thrifty["warnings"][0]
    assert "fewer shortages than the plain rule, for 280,000 more" in paying["summary"]


def test_a_saving_from_running_the_stock_down_is_told_apart():
    # The plain rule repairs A, whose two runs are then worth 480,000; laid up, it is worth that less the repair.
    found = planned(one_unit([100], [("A", {"installed_in": "GT1"}), ("B", {})]), optimise=True)["optimiser"]
    assert (found["saving"], found["spending_put_off"]) == ("100000.00", "100000.00")


def baskets():
    document = fleet(1) | {"horizon": "2034-12-31"}
    return document | {
        "parts": document["parts"][:1],
        "sets": [each for each in document["sets"] if each["part"] == "P1"],
    }


def test_rounded_runs_give_a_safe_plan_and_a_bound_that_holds(monkeypatch):
    exact = planned(baskets(), optimise=True, time_limit=2)
    monkeypatch.setattr(search, "VARIABLES_IN_A_SECOND", 700)
    rough = planned(baskets(), optimise=True, time_limit=2)
    assert "rounded them up" in rough["warnings"][-1]
    assert Decimal(rough["optimiser"]["lower_bound"]) <= Decimal(exact["discounted_cost"])
    assert Decimal(exact["optimiser"]["lower_bound"]) <= Decimal(rough["discounted_cost"])


def test_the_plain_rule_finishes_a_dive_that_ran_out_of_time(monkeypatch):
    whole_dive = Program.dive
    monkeypatch.setattr(Program, "dive", lambda *given: whole_dive(*given)[: len(given[0].costs) // 2])
    monkeypatch.setattr(search, "ROUNDS", search.ROUNDS[:1])
    plan = planned(baskets(), optimise=True)
    assert (plan["shortage_count"], plan["optimiser"]["plain"]["shortage_count"], plan["optimiser"]["gap"] > 0.01) == (
        0,
        1,
        True,
    )


def test_without_time_it_gives_the_plain_plan_and_claims_nothing():
    plan = planned(baskets(), optimise=True, time_limit=1e-9)
    assert (plan["installs"], plan["optimiser"]["gap"]) == (planned(baskets())["installs"], 1)
