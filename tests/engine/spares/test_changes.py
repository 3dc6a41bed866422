"""What-ifs, and what moved between two plans."""

from copy import deepcopy

import pytest

from plantrel.engine.errors import DataError
from plantrel.engine.spares.changes import Planned, changes
from plantrel.engine.spares.comparing import side_by_side
from plantrel.engine.spares.problem import Problem
from plantrel.engine.spares.what_if import WhatIf
from tests.scenarios import on, one_unit, planned

# 1,000 days a run, and a new set at each overhaul.
BASE = one_unit(
    [],
    [("A", {"installed_in": "GT1"})],
    horizon=2600,
    unit={"eoh_per_year": 2922, "last_overhaul": {"date": on(0)}},
    max_repairs=0,
)


def moved(new, old=BASE, **more):
    return changes(*(Planned(Problem.of(each).scenario, planned(each)) for each in (old, new)), **more)


def test_more_running_brings_orders_forward_and_adds_one():
    before = deepcopy(BASE)
    harder = WhatIf(running_change=25).applied_to(BASE)
    found = moved(harder)
    assert [(line["change"], line["days"]) for line in found["lines"]] == [
        ("changed", -200),
        ("changed", -400),
        ("added", None),
    ]
    assert found["lines"][0]["why"] == [
        "The overhaul is 200 days earlier.",
        "GT1, running: now 3,652 EOH a year; was 2,922 EOH a year.",
    ]
    assert (found["lines"][2]["why"][0], found["cost_change"], before) == (
        "Its overhaul has come within the plan.",
        "720000.00",
        BASE,
    )
    table = side_by_side([planned(BASE), planned(harder)])
    assert (table["figures"]["new_sets"], table["figures"]["first_order"], table["warnings"]) == (
        [2, 3],
        [on(270), on(70)],
        [],
    )


def test_a_longer_lead_time_and_a_higher_price():
    [line, _] = moved(WhatIf(lead_change=41, price_change=10).applied_to(BASE))["lines"]
    assert (line["days"], line["cost"], line["why"][:2]) == (
        -41,
        "792000.00",
        ["It takes 771 days, not 730.", "The cost was 720,000."],
    )


def test_an_order_that_was_placed_is_not_called_dropped():
    on_order = BASE | {
        "sets": [*BASE["sets"], {"id": "P-1", "part": "P", "eoh": 0, "repairs": 0, "available": on(900)}]
    }
    found = moved(on_order, ordered=[1])
    assert ([line["change"] for line in found["lines"]], found["unchanged"]) == (["ordered"], 1)
    assert moved(BASE) == {"causes": [], "lines": [], "unchanged": 2, "cost_change": "0.00"}


def test_another_shop_does_every_repair_even_for_the_optimiser():
    document = one_unit([100, 500], [("A", {"installed_in": "GT1"}), ("B", {})])
    changed = WhatIf(shop_days=90, shop_yield=1, shop_cost=20).applied_to(document)
    [repair] = planned(changed, optimise=True)["repairs"]
    assert (repair["shop"], repair["back"], repair["cost"]) == ("New shop", on(190), "144000.00")
    assert "The shop was Maker." in moved(changed, document)["lines"][0]["why"]
    for what_if, cause in (
        (WhatIf(shop="Own"), "The shops are: Maker"),
        (WhatIf(shop_days=9), "needs its days, its yield"),
    ):
        with pytest.raises(DataError, match=cause):
            what_if.applied_to(document)


def test_more_running_between_fixed_dates_is_more_wear():
    assert planned(WhatIf(running_change=50).applied_to(one_unit([800])))["installs"][0]["run_eoh"] == 12000
