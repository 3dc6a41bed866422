"""The way in: a checked plan for a whole scenario, as JSON."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from plantrel.engine.numbers import counted, in_words
from plantrel.engine.spares.checker import check
from plantrel.engine.spares.mixing import with_mixes
from plantrel.engine.spares.money import in_whole, money, total
from plantrel.engine.spares.options import Planning
from plantrel.engine.spares.plain import PlainRule
from plantrel.engine.spares.problem import Problem
from plantrel.engine.spares.purchases import budget, purchases
from plantrel.engine.spares.rotation import TABLES, Policy, Rotation
from plantrel.engine.spares.scenario import Json, Scenario
from plantrel.engine.spares.whereabouts import whereabouts

if TYPE_CHECKING:
    from plantrel.engine.spares.optimiser.search import Search

ASSUMPTIONS = [
    "A set goes in only if it is complete and its life covers the whole run, and is repaired between any two runs.",
    "Purchases arrive on the day that they are needed, so their dates hold no margin. The risk run adds one.",
    "A repair starts on the day of removal, and returns the shop's yield, rounded down. Lost pieces come from "
    "loose stock or are bought.",
    "Purchases and repairs are paid on delivery, at today's prices. Open orders are counted apart, as committed.",
]


def make_plan(problem: Problem, settings: Planning, report: Callable[[float], None] = lambda _: None) -> Json:
    scenario, demands, searches = problem.scenario, [with_mixes(each) for each in problem.demands], []
    policies: list[Policy] = [PlainRule()] * len(demands)
    if settings.optimise:
        from plantrel.engine.spares.optimiser.search import Search, optimise

        searches = [Search(each, pay_to_avoid_shortages=settings.pay_to_avoid_shortages) for each in demands]
        optimise(searches, settings.time_limit, report)
        policies = [search.best.policy for search in searches]
    ids = {each.id for each in scenario.sets}
    # Where no two sets share an id, new ones keep it so.
    taken = ids if len(ids) == len(scenario.sets) else None
    rotations = [Rotation(demand, policy, taken) for demand, policy in zip(demands, policies, strict=True)]
    plan = {
        "as_of": scenario.as_of.isoformat(),
        "horizon": scenario.date_of(scenario.horizon),
        "currency": scenario.currency,
        "discount_rate": scenario.discount_rate,
        "overhauls": problem.overhauls,
        **_tables(rotations),
        **_figures(rotations),
        "committed": total(each.cost for each in scenario.commitments),
        "parts": [{"part": each.part.code, "name": each.part.name} | _figures([each]) for each in rotations],
        "optimiser": _optimiser(scenario, searches) if searches else None,
    }
    removed_at = {(each.part, each.id): each.wear for demand in demands for each in demand.installed.values()}
    check(scenario, problem.calendars, removed_at, plan)
    return plan | {
        "purchases": purchases(scenario, plan),
        "budget": budget(scenario, plan),
        "sets": whereabouts(scenario, plan),
        "summary": _summary(plan),
        "assumptions": ASSUMPTIONS,
        "warnings": [*problem.warnings, *_search_warnings(scenario, searches)],
    }


def _tables(rotations: Sequence[Rotation]) -> dict[str, list[Json]]:
    tables = {}
    for name in TABLES:
        rows = (row for rotation in rotations for row in rotation.tables[name])
        tables[name] = sorted(rows, key=lambda row: row.get("order_by") or row.get("sent") or row.get("date", ""))
    return tables


def _figures(rotations: Sequence[Rotation]) -> Json:
    return {
        "cost": total(cost for each in rotations for _, cost in each.payments),
        "discounted_cost": total(each.rank[1] for each in rotations),
        "value_left": total(each.value_left for each in rotations),
        "new_sets": sum(len(each.tables["orders"]) for each in rotations),
        "new_pieces": sum(row["pieces"] for each in rotations for row in each.tables["piece_orders"]),
        "repair_count": sum(len(each.tables["repairs"]) for each in rotations),
        "shortage_count": sum(len(each.tables["shortages"]) for each in rotations),
    }


def _optimiser(scenario: Scenario, searches: Sequence["Search"]) -> Json:
    plain, best = (_figures([getattr(each, name) for each in searches]) for name in ("plain", "best"))
    usual, cost = Decimal(plain["discounted_cost"]), Decimal(best["discounted_cost"])
    bound = min(sum(each.bound for each in searches), float(cost))
    gap = 1 - bound / float(cost) if cost else 0.0
    run_down = (Decimal(plain["value_left"]) - Decimal(best["value_left"])) * Decimal(
        scenario.discount(scenario.horizon)
    )
    return {
        "plain": plain,
        "spending_put_off": money(max(min(run_down, usual - cost), Decimal())),
        "saving": money(usual - cost),
        "saving_share": float(1 - cost / usual) if usual else 0.0,
        "lower_bound": money(Decimal(bound)),
        "gap": 0.0 if gap < 1e-7 else gap,
    }


def _search_warnings(scenario: Scenario, searches: Sequence["Search"]) -> Iterator[str]:
    for each in searches:
        name, short = each.demand.part.name, each.best.rank[0]
        if short > each.allowed:
            yield f"Time ran out before a plan for {name} with fewer shortages was found. Allow more time."
        elif short > each.fewest_shortages:
            extra = in_whole(Decimal(each.cost_of_fewest) - each.best.rank[1], scenario.currency)
            yield (
                f"{name} could have {counted(each.fewest_shortages, 'shortage')} in place of {short}, for at least "
                f"{extra} more, which is dearer than the plain rule. To allow that, choose to pay to avoid shortages."
            )
    if rounded := [each.demand.part.name for each in searches if each.rounded]:
        yield f"The runs of {in_words(rounded)} are so varied that the search rounded them up. The gap counts that."


def _summary(plan: Json) -> str:
    bought = [counted(plan["new_sets"], "new set"), *[counted(plan["new_pieces"], "piece")] * bool(plan["new_pieces"])]
    text = f"Up to {plan['horizon']} the plan needs {in_words([*bought, counted(plan['repair_count'], 'repair')])}"
    text += f", for {in_whole(plan['cost'], plan['currency'])}." if Decimal(plan["cost"]) else "."
    if plan["orders"]:
        text += f" The first set must be ordered by {plan['orders'][0]['order_by']}."
    if short := plan["shortage_count"]:
        text += f" {counted(short, 'purchase')} cannot arrive in time."
    return f"{text} {_against_plain(plan)}" if plan["optimiser"] else text


def _against_plain(plan: Json) -> str:
    saving, put_off = (Decimal(plan["optimiser"][key]) for key in ("saving", "spending_put_off"))
    amount = in_whole(abs(saving), plan["currency"]) + " after discounting" * bool(plan["discount_rate"])
    if saving <= 0:
        return (
            f"It has fewer shortages than the plain rule, for {amount} more."
            if saving
            else "It costs the same as the plain rule."
        )
    run_down = f", of which about {in_whole(put_off)} is from leaving less life in the sets at the end" * bool(put_off)
    return f"It saves {amount} over the plain rule{run_down}."
