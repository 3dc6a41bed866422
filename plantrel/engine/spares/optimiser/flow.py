"""One part's rotation as a flow. Sets wait on a shelf for each grade, pass through runs and shops, and return.

Sets of one grade are not told apart, so the program has no symmetry between them and a close linear bound.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from plantrel.engine.spares.demand import Demand
from plantrel.engine.spares.optimiser.grades import SPENT, Grades, TooFine
from plantrel.engine.spares.optimiser.program import Program
from plantrel.engine.spares.scenario import UNWORN, Repair

Source = int | str  # what comes out: the set of the slot of this index, or the set of this id
STEPS = (0, 300, 200, 140, 100, 70, 50, 35, 25, 18, 12, 8, 5, 3, 2)
UNPRICED_SET = 1e-4  # so that the fewest are bought even where they cost nothing


class Shelf(NamedTuple):
    grade: int
    missing: int  # pieces


class Flow:
    def __init__(self, demand: Demand, grades: Grades) -> None:
        self.demand, self.part, self.grades, self.program = demand, demand.part, grades, Program()
        costs = [self.part.price, *(offer.cost for offers in self.part.repairs for offer in offers)]
        self.scale = float(max(*costs, self.part.cost_of_pieces(self.part.pieces))) or 1.0
        self.installs: list[dict[Shelf | None, int]] = []  # by slot, the variable of each shelf; None is a new set
        self.repairs: dict[Source, list[tuple[int, Repair, Shelf]]] = defaultdict(list)
        self.shortages: list[int] = []
        self.variables_up_to: list[int] = []  # by slot, how many decide it and all before it
        self.opening: dict[str, Shelf] = {}  # of the sets whose shelf is not for the program to choose
        self._moves: dict[Shelf, list[tuple[int, int, int]]] = defaultdict(list)  # day, out or not, variable
        self._first_day: dict[Shelf, int] = {}
        self._add_opening_stock()
        self._add_slots()
        self._balance_shelves()
        self._add_pieces()

    def _cost(self, amount: Decimal, day: int) -> float:
        return float(amount) / self.scale * self.demand.scenario.discount(day)

    def _arrive(self, shelf: Shelf, day: int, variable: int) -> None:
        self._moves[shelf].append((day, False, variable))
        self._first_day[shelf] = min(self._first_day.get(shelf, day), day)

    def _add_opening_stock(self) -> None:
        demand = self.demand
        comes_out = {slot.unit: slot.day for slot in reversed(demand.slots)}
        removed = [(each, comes_out[unit]) for unit, each in demand.installed.items() if unit in comes_out]
        for each in demand.stock:
            if each.awaits_repair and not each.loose:
                removed.append((each, 0))
            elif not each.loose:
                self._stock(each.id, Shelf(self.grades.of(each.wear, each.repairs), demand.missing(each)), each.ready)
        for each, day in removed:
            grade, offers = self.grades.repaired(each.wear, each.repairs), demand.offers(each)
            if each.booked_at:
                booked = demand.booked(each, day)
                self._stock(
                    each.id, Shelf(grade, self.part.pieces - booked.good_pieces(each.pieces)), day + booked.days_away
                )
            elif grade != SPENT:
                self.program.require(self._add_repairs(each.id, grade, offers, each.pieces, day), high=1)

    def _stock(self, set_id: str, shelf: Shelf, day: int) -> None:
        self.opening[set_id] = shelf
        self._arrive(shelf, day, self.program.variable(whole=False))

    def _add_repairs(
        self, source: Source, grade: int, offers: tuple[Repair, ...], pieces: int, day: int
    ) -> list[tuple[int, float]]:
        terms = []
        for offer in offers:
            shelf = Shelf(grade, self.part.pieces - offer.good_pieces(pieces))
            variable = self.program.variable(self._cost(offer.cost, day + offer.days))
            self.repairs[source].append((variable, offer, shelf))
            self._arrive(shelf, day + offer.days_away, variable)
            terms.append((variable, 1.0))
        return terms

    def _add_slots(self) -> None:
        slots, part, new_grade = self.demand.slots, self.part, self.grades.of(UNWORN, 0)
        ends = {(slot.unit, slot.at): slot.day for slot in slots}
        for index, slot in enumerate(slots):
            price = self._cost(part.price, max(slot.day, part.lead_days)) or UNPRICED_SET
            choices: dict[Shelf | None, int] = {None: self.program.variable(price)}
            if slot.day < part.lead_days:
                self.shortages.append(choices[None])
            by_grade_after = defaultdict(list, {self.grades.after(new_grade, slot.run): [choices[None]]})
            for shelf, first_day in self._first_day.items():
                if first_day <= slot.day and (after := self.grades.after(shelf.grade, slot.run)) is not None:
                    choices[shelf] = self.program.variable()
                    self._moves[shelf].append((slot.day, True, choices[shelf]))
                    by_grade_after[after].append(choices[shelf])
            self.installs.append(choices)
            self.program.require(((variable, 1) for variable in choices.values()), 1, 1)
            for grade, variables in by_grade_after.items():
                if (end := ends.get((slot.unit, slot.until))) and grade is not None and grade != SPENT:
                    offers = part.offers(self.grades.repairs[grade] - 1)
                    sent = self._add_repairs(index, grade, offers, part.pieces, end)
                    self.program.require([*sent, *((variable, -1) for variable in variables)], high=0)
            self.variables_up_to.append(len(self.program.costs))

    def _balance_shelves(self) -> None:
        """Nothing leaves a shelf before it has arrived, and no set is repaired only to stay there."""
        for moves in self._moves.values():
            terms: list[tuple[int, float]] = []
            batches = [(out, list(batch)) for out, batch in groupby(sorted(moves), key=lambda move: move[1])]
            for place, (out, batch) in enumerate(batches, 1):
                terms += [(variable, -1 if out else 1) for _, _, variable in batch]
                if out and place < len(batches):
                    left = self.program.variable(upper=math.inf, whole=False)
                    self.program.require([*terms, (left, -1)], 0, 0)
                    terms = [(left, 1)]
                    if place == len(batches) - 1:
                        self.program.uppers[left] = 0
            self.program.require(terms, 0, 0)

    def _add_pieces(self) -> None:
        """Lost pieces come from the store while it has some, and are bought otherwise."""
        part, taken = self.part, []
        price = part.price / part.pieces if part.piece_price is None else part.piece_price
        for slot, choices in zip(self.demand.slots, self.installs, strict=True):
            lacking = [(variable, shelf.missing) for shelf, variable in choices.items() if shelf and shelf.missing]
            cost = self._cost(price, max(slot.day, part.piece_lead_days))
            in_store = sum(lot.pieces for lot in self.demand.new_pieces if lot.ready <= slot.day)
            early = slot.day < part.piece_lead_days
            if lacking and in_store:
                taken.append(self.program.variable(upper=part.pieces, whole=False))
                bought = self.program.variable(cost, part.pieces, whole=False)
                self.program.require([*lacking, (taken[-1], -1), (bought, -1)], 0, 0)
                self.program.require(((variable, 1) for variable in taken), high=in_store)
                if early:
                    self.shortages.append(self.program.variable())
                    self.program.require([(bought, 1), (self.shortages[-1], -part.pieces)], high=0)
            else:
                for variable, missing in lacking:
                    self.program.costs[variable] += cost * missing
                    self.shortages += [variable] * early


def flow_of(demand: Demand, rounding: Callable[[float], int], largest: float) -> Flow:
    """With exact wear if it then has about `largest` variables at most, or else with runs rounded as finely as fits."""
    per_grade = len(demand.slots) * (max((len(offers) for offers in demand.part.repairs), default=0) + 0.5)
    for steps in STEPS:
        with suppress(TooFine):
            return Flow(demand, Grades(demand, largest / per_grade, steps, rounding))
    return Flow(demand, Grades(demand, math.inf, 1, rounding))
