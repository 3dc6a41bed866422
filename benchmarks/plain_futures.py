"""The risk model as a plain Python loop over lists and small objects: the benchmark's peer, and a second opinion.

It is handed the same model and the same random numbers as the compiled simulation, so the two must agree exactly.
"""

import math
from bisect import bisect_left, insort
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from plantrel.engine.spares.risk.draws import Draws
from plantrel.engine.spares.risk.layout import (
    FROM_SHOP,
    FROM_SUPPLIER,
    GONE,
    INSTALLED,
    NONE,
    RETIRE,
    SHELVED,
    Model,
    Outcome,
    Scratch,
)
from plantrel.engine.spares.scenario import LIFE_TOLERANCE

TALLIES = ("failures", "uncovered", "extra_sets", "extra_pieces")


@dataclass(slots=True, eq=False)
class Set:
    state: int = SHELVED
    repairs: int = 0
    missing: int = 0
    spare: int = 0
    order: int = NONE
    shop: int = NONE
    booked: int = 0
    coming: int = 0
    eoh: float = 0
    starts: float = 0
    ready: float = 0


def _rows(table: Any) -> list[Any]:
    return [SimpleNamespace(**dict(zip(table.dtype.names, row, strict=True))) for row in table.tolist()]


def play(model: Model, _: Scratch, draws: Draws, outcome: Outcome) -> None:
    plain = SimpleNamespace(**{name: _rows(getattr(model, name)) for name in ("units", "slots", "orders", "lots")})
    plain.part, plain.sets, plain.offers = (
        _rows(model.part)[0],
        model.sets.tolist(),
        [_rows(each) for each in model.offers],
    )
    plain.losses, plain.hazard, plain.year_of = model.losses.tolist(), model.hazard.tolist(), model.year_of.tolist()
    for row in range(len(draws.days)):
        future = Future(plain, [each[row].tolist() for each in draws])
        future.play()
        outcome.waits[row], outcome.spares_used[row], outcome.latest[row] = (
            future.waits,
            future.spares_used,
            future.latest,
        )
        outcome.spent[row] = future.spent
        unplanned = future.unplanned[: outcome.unplanned.shape[1]]
        outcome.unplanned[row, : len(unplanned)] = unplanned
        for name in TALLIES:
            outcome.counts[name][row] = getattr(future, name)


class Future:
    def __init__(self, model: Any, draws: list[list[float]]) -> None:
        self.model, self.part = model, model.part
        self.days, self.eoh, hazards, repair_times, yields, self.delays = draws
        self.hazards, self.repair_draws = iter(hazards), zip(repair_times, yields, strict=True)
        self.deliveries, self.spare_pieces = len(model.orders), self.part.spare_pieces
        self.failures = self.uncovered = self.extra_sets = self.extra_pieces = 0
        self.waits, self.spares_used = [0.0] * len(model.slots), [0] * len(model.slots)
        self.latest, self.spent = [math.inf] * len(model.orders), [0] * (model.year_of[-1] + 1)
        self.unplanned: list[float] = []
        self.sets = [Set(*row) for row in model.sets]
        self.lots: list[list[Any]] = []  # day, pieces, order
        self.arrivals = [order.placed + order.lead + self.delays[place] for place, order in enumerate(model.orders)]
        self.units = [SimpleNamespace(**vars(unit)) for unit in model.units]

    def play(self) -> None:
        self.begin()
        slots, horizon = self.model.slots, self.part.horizon
        while True:
            first, chosen, fails = math.inf, None, False
            for unit in self.units:
                if unit.fails_on <= horizon and unit.fails_on < first:
                    first, chosen, fails = unit.fails_on, unit, True
                elif unit.slot < unit.end:
                    day = self.days[slots[unit.slot].at]
                    if day < first and (day <= horizon or slots[unit.slot].planned):
                        first, chosen, fails = day, unit, False
            if chosen is None:
                break
            (self.fail if fails else self.overhaul)(chosen, first)
        for place, order in enumerate(self.model.orders):
            self.pay(self.arrivals[place], order.cost)
            self.latest[place] -= order.lead + self.delays[place]

    def begin(self) -> None:
        waiting = [each for each in self.sets if each.state == GONE]
        for each in self.sets:
            if each.coming == FROM_SUPPLIER:
                each.ready += self.delay()
            elif each.coming == FROM_SHOP:
                each.ready = round(each.ready * next(self.repair_draws)[0])
        for lot in self.model.lots:
            self.store(lot.day + self.delay() * (lot.day > 0), lot.pieces)
        for place, order in enumerate(self.model.orders):
            if order.set == NONE:
                self.store(order.needed if order.needed < order.lead else self.arrivals[place], order.pieces, place)
            else:
                self.sets[order.set].ready = self.arrivals[place]
        for each in waiting:
            self.take_out(each, 0, each.shop)
        for unit in self.units:
            unit.set = None if unit.set == NONE else self.sets[unit.set]
            unit.fails_on, unit.run_ends = math.inf, self.days[unit.change]
            if unit.set:
                more = self.eoh[unit.change] - unit.planned_eoh
                unit.set.eoh += more
                unit.set.starts += more * unit.starts_per_eoh
                self.draw_failure(unit, 0, unit.age, self.eoh[unit.change])

    def overhaul(self, unit: Any, day: float) -> None:
        place, leaving = unit.slot, unit.set
        slot = self.model.slots[place]
        run, unit.run_ends, unit.slot = self.eoh[slot.until] - self.eoh[slot.at], self.days[slot.until], place + 1
        self.wanted(slot.order, day)
        chosen = self.sets[slot.set] if slot.set != NONE else None
        known_late = False
        if chosen and chosen.state == SHELVED and self.lasts(chosen, *self.wear_of(unit, run)):
            known_late = slot.late != NONE
            chosen = chosen if known_late or self.complete_on(chosen, day) <= day else None
        else:
            chosen = None
        chosen = chosen or self.stand_in(unit, day, run)
        if chosen is None:
            chosen = self.buy_set(day)
            self.unplanned += [2 * day - chosen.ready] * slot.planned
        self.spares_used[place] = chosen.spare
        self.waits[place] = max(
            self.install(unit, chosen, day, run), self.arrivals[slot.late] - day if known_late else 0
        )
        if leaving:
            unforeseen = slot.leaves == NONE or leaving is not self.sets[slot.leaves]
            repair_anyway = slot.shop == RETIRE and unforeseen and day < self.part.last_planned
            self.take_out(leaving, day, NONE if repair_anyway else slot.shop)

    def fail(self, unit: Any, day: float) -> None:
        unit.set.state = GONE
        self.failures += 1
        replacement = self.buy_set(day)
        chosen = self.stand_in(unit, day, unit.left_eoh) or replacement
        replacement.spare = chosen.spare
        self.uncovered += self.install(unit, chosen, day, unit.left_eoh) > 0

    def wear_of(self, unit: Any, run: float) -> tuple[float, float]:
        return min(run, self.part.life_eoh), min(run * unit.starts_per_eoh, self.part.life_starts)

    def lasts(self, each: Set, eoh: float, starts: float) -> bool:
        part = self.part
        return bool(
            each.eoh + eoh <= part.life_eoh * LIFE_TOLERANCE
            and each.starts + starts <= part.life_starts * LIFE_TOLERANCE
        )

    def complete_on(self, each: Set, day: float) -> float:
        if not each.missing:
            return each.ready
        lacking, bought_now = each.missing, day + self.part.piece_lead
        for arrives, pieces, _ in self.lots:
            if (lacking := lacking - pieces) <= 0:
                return float(max(each.ready, min(arrives, bought_now)))
        return float(max(each.ready, bought_now))

    def stand_in(self, unit: Any, day: float, run: float) -> Set | None:
        (eoh, starts), orders = self.wear_of(unit, run), self.model.orders

        def rank(each: Set) -> tuple[float, float]:
            if each.order != NONE and orders[each.order].placed > day:
                return day + self.part.lead + 0.5, orders[each.order].placed
            return max(self.complete_on(each, day), day), 2e9 * each.spare - each.eoh

        best = min(
            (each for each in self.sets if each.state == SHELVED and self.lasts(each, eoh, starts)),
            key=rank,
            default=None,
        )
        if best and best.order != NONE and orders[best.order].placed > day:
            best.ready = self.arrivals[best.order] = day + self.part.lead + self.delays[best.order]
        return best

    def install(self, unit: Any, each: Set, day: float, run: float) -> float:
        there_on = each.ready
        self.wanted(each.order, day)
        while each.missing and self.lots and self.lots[0][0] <= day + self.part.piece_lead:
            arrives, pieces, order = self.lots[0]
            taken, there_on = min(pieces, each.missing), max(there_on, arrives)
            each.missing, self.lots[0][1] = each.missing - taken, pieces - taken
            self.wanted(order, day)
            if taken == pieces:
                del self.lots[0]
        if each.missing:
            there_on = max(there_on, self.buy_pieces(day, each.missing))
        self.draw_failure(unit, day, each.eoh * self.part.keeps_age, run)
        each.eoh += run
        each.starts += run * unit.starts_per_eoh
        each.state, each.missing, each.spare, each.order, unit.set = INSTALLED, 0, 0, NONE, each
        return max(there_on - day, 0)

    def draw_failure(self, unit: Any, day: float, age: float, run: float) -> None:
        hazard, step, unit.fails_on = self.model.hazard, self.part.hazard_step, math.inf
        cell = min(int(age / step), len(hazard) - 2)
        breaks_at = hazard[cell] + (hazard[cell + 1] - hazard[cell]) * (age / step - cell) + next(self.hazards)
        cell = min(max(bisect_left(hazard, breaks_at) - 1, cell), len(hazard) - 2)
        if (rise := hazard[cell + 1] - hazard[cell]) and unit.run_ends > day:
            lasted = step * (cell + (breaks_at - hazard[cell]) / rise) - age
            if lasted < run:
                unit.fails_on, unit.left_eoh = math.floor(day + (unit.run_ends - day) * lasted / run), run - lasted

    def take_out(self, each: Set, day: float, planned: int) -> None:
        part, offers, each.state = self.part, self.model.offers[each.repairs], GONE
        if each.booked:
            shop = each.shop
        elif planned == RETIRE or not self.lasts(each, part.shortest_eoh, part.shortest_starts):
            return
        elif planned != NONE and offers[planned].open:
            shop = planned
        elif (shop := next((place for place, offer in enumerate(offers) if offer.usual), NONE)) == NONE:
            return
        (time, chance), offer, sent = next(self.repair_draws), offers[shop], part.pieces - each.missing
        lost = expected = sent - math.floor(sent * offer.share + 1e-9)
        if part.random_yield:
            lost = (bisect_left(self.model.losses[each.repairs][shop], chance) * sent + part.pieces // 2) // part.pieces
        back = max(day + round(offer.days * time), each.ready if each.booked else 0)
        self.pay(back, 0 if each.booked else offer.cost)
        each.state, each.ready, each.booked = SHELVED, max(back, day + 1), 0
        each.repairs, each.missing = each.repairs + 1, each.missing + lost
        self.spare_pieces += expected - lost
        if self.spare_pieces < 0:
            self.store(self.buy_pieces(back, -self.spare_pieces), -self.spare_pieces)
            self.spare_pieces = 0

    def buy_set(self, day: float) -> Set:
        self.sets.append(new := Set(ready=day + self.part.lead + self.delay()))
        self.pay(new.ready, self.part.price)
        self.extra_sets += 1
        return new

    def buy_pieces(self, day: float, pieces: int) -> float:
        arrives: float = day + self.part.piece_lead + self.delay()
        self.pay(arrives, round(pieces * self.part.piece_price))
        self.extra_pieces += pieces
        return arrives

    def wanted(self, order: int, day: float) -> None:
        if order != NONE and day < self.latest[order]:
            self.latest[order] = day

    def store(self, day: float, pieces: int, order: int = NONE) -> None:
        insort(self.lots, [day, pieces, order], key=lambda lot: lot[0])

    def delay(self) -> float:
        self.deliveries += 1
        return self.delays[(self.deliveries - 1) % len(self.delays)]

    def pay(self, day: float, cents: int) -> None:
        year_of = self.model.year_of
        self.spent[year_of[min(int(day), len(year_of) - 1)]] += cents
