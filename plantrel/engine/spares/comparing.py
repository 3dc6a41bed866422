"""Plans side by side."""

from collections.abc import Sequence
from decimal import Decimal

from plantrel.engine.spares.money import money
from plantrel.engine.spares.scenario import Json

FIGURES = {
    "cost": "Cost",
    "discounted_cost": "Discounted cost",
    "value_left": "Value left in the sets",
    "overhaul_count": "Overhauls",
    "new_sets": "New sets",
    "new_pieces": "New pieces",
    "repair_count": "Repairs",
    "shortage_count": "Shortages",
    "first_order": "First set to order by",
}
AMOUNTS = ("cost", "discounted_cost", "value_left")


def side_by_side(plans: Sequence[Json]) -> Json:
    """A list of values, one for each plan, by figure, by part and by year. Differences are from the first."""
    filled = [
        plan
        | {
            "overhaul_count": len(plan["overhauls"]),
            "first_order": next((row["order_by"] for row in plan["orders"]), None),
        }
        for plan in plans
    ]
    parts = [{row["part"]: row for row in plan["parts"]} for plan in plans]
    years = [{row["year"]: row["total"] for row in plan["budget"]} for plan in plans]
    differing = {"start": "as_of", "horizon": "horizon", "discount rate": "discount_rate", "currency": "currency"}
    return {
        "figures": {key: [plan[key] for plan in filled] for key in FIGURES},
        "cost_change": [money(Decimal(plan["cost"]) - Decimal(plans[0]["cost"])) for plan in plans],
        "parts": [
            {"part": code, "name": name}
            | {key: [each.get(code, {}).get(key) for each in parts] for key in ("new_sets", "cost")}
            for code, name in {code: row["name"] for each in parts for code, row in each.items()}.items()
        ],
        "budget": [{"year": year, "total": [each.get(year) for each in years]} for year in sorted(set().union(*years))],
        "warnings": [
            f"The plans differ in their {label}, so their costs are not alike in kind."
            for label, key in differing.items()
            if len({plan[key] for plan in plans}) > 1
        ],
    }
