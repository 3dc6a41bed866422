"""Plays the futures of one part, overhaul by overhaul. docs/part-risk.md states the rules.

In each helper `m` is the model, `s` the state of the future, `d` the draws and `o` the outcome, whose row is `f`.
"""

import math
from typing import Any

from plantrel.engine.compiling import kernel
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

Row = Any


@kernel
def play(m: Model, s: Scratch, d: Draws, o: Outcome) -> None:
    part = m.part[0]
    for f in range(len(d.days)):
        _begin(m, s, d, o, f)
        while not o.counts[f].overflow:
            day, chosen, fails = math.inf, NONE, False
            for u in range(len(s.units)):
                unit = s.units[u]
                if unit.fails_on < day and unit.fails_on <= part.horizon:
                    day, chosen, fails = unit.fails_on, u, True
                elif unit.slot < unit.end:
                    due = d.days[f, m.slots[unit.slot].at]
                    if due < day and (m.slots[unit.slot].planned or due <= part.horizon):
                        day, chosen, fails = due, u, False
            if chosen == NONE:
                break
            if fails:
                _fail(m, s, d, o, f, s.units[chosen], day)
            else:
                _overhaul(m, s, d, o, f, s.units[chosen], day)
        for j in range(len(m.orders)):
            _pay(m, o, f, s.arrivals[j], m.orders[j].cost)
            o.latest[f, j] -= m.orders[j].lead + d.delays[f, j]


@kernel
def _begin(m: Model, s: Scratch, d: Draws, o: Outcome, f: int) -> None:
    counts = o.counts[f]
    counts.sets, counts.deliveries, counts.spare_pieces = len(m.sets), len(m.orders), m.part[0].spare_pieces
    for i in range(len(m.sets)):
        s.sets[i] = m.sets[i]
        each = s.sets[i]
        if each.coming == FROM_SUPPLIER:
            each.ready += _delay(d, counts, f)
        elif each.coming == FROM_SHOP:
            each.ready = round(each.ready * d.repair_times[f, counts.repairs])
            counts.repairs += 1
    for i in range(len(m.lots)):
        _store(s, counts, m.lots[i].day + _delay(d, counts, f) * (m.lots[i].day > 0), m.lots[i].pieces, NONE)
    for j in range(len(m.orders)):
        order = m.orders[j]
        s.arrivals[j], o.latest[f, j] = order.placed + order.lead + d.delays[f, j], math.inf
        if order.set != NONE:
            s.sets[order.set].ready = s.arrivals[j]
        else:  # pieces that the plan knows to be late are waited for by their own overhaul
            _store(s, counts, order.needed if order.needed < order.lead else s.arrivals[j], order.pieces, j)
    for i in range(len(m.sets)):
        if m.sets[i].state == GONE:
            _take_out(m, s, d, o, f, s.sets[i], 0.0, m.sets[i].shop)
    for u in range(len(m.units)):
        s.units[u] = m.units[u]
        unit = s.units[u]
        unit.fails_on, unit.run_ends = math.inf, d.days[f, unit.change]
        if unit.set != NONE:
            run, inside = d.eoh[f, unit.change], s.sets[unit.set]
            inside.eoh += run - unit.planned_eoh
            inside.starts += (run - unit.planned_eoh) * unit.starts_per_eoh
            _draw_failure(m, d, counts, f, unit, 0.0, unit.age, run)


@kernel
def _overhaul(m: Model, s: Scratch, d: Draws, o: Outcome, f: int, unit: Row, day: float) -> None:
    part, place, leaving = m.part[0], unit.slot, unit.set
    slot = m.slots[place]
    run = d.eoh[f, slot.until] - d.eoh[f, slot.at]
    unit.slot, unit.run_ends = place + 1, d.days[f, slot.until]
    if slot.order != NONE:
        o.latest[f, slot.order] = min(o.latest[f, slot.order], day)
    chosen = slot.set
    usable = chosen != NONE and _fits(part, s.sets[chosen], unit, run)
    if not usable or (slot.late == NONE and _complete_on(part, s, o.counts[f], s.sets[chosen], day) > day):
        chosen = _stand_in(m, s, d, o, f, unit, day, run)
    if chosen == NONE:
        chosen, counts = _buy_set(m, s, d, o, f, day), o.counts[f]
        if slot.planned and counts.unplanned < o.unplanned.shape[1]:
            o.unplanned[f, counts.unplanned] = day - (s.sets[chosen].ready - day)
            counts.unplanned += 1
    o.spares_used[f, place] = s.sets[chosen].spare
    wait = _install(m, s, d, o, f, unit, chosen, day, run)
    o.waits[f, place] = max(wait, s.arrivals[slot.late] - day) if usable and slot.late != NONE else wait
    if leaving != NONE:
        # The plan's reason not to repair a set does not hold for another, while overhauls remain.
        other_set = slot.shop == RETIRE and leaving != slot.leaves and day < part.last_planned
        _take_out(m, s, d, o, f, s.sets[leaving], day, NONE if other_set else slot.shop)


@kernel
def _fail(m: Model, s: Scratch, d: Draws, o: Outcome, f: int, unit: Row, day: float) -> None:
    counts = o.counts[f]
    s.sets[unit.set].state = GONE
    counts.failures += 1
    replacement = _buy_set(m, s, d, o, f, day)
    chosen = _stand_in(m, s, d, o, f, unit, day, unit.left_eoh)
    s.sets[replacement].spare = s.sets[chosen].spare
    counts.uncovered += _install(m, s, d, o, f, unit, chosen, day, unit.left_eoh) > 0


@kernel
def _fits(part: Row, each: Row, unit: Row, run: float) -> bool:
    """A new set fits any run, since a unit would not be run beyond its parts' life."""
    eoh, starts = min(run, part.life_eoh), min(run * unit.starts_per_eoh, part.life_starts)
    return bool(each.state == SHELVED and _lasts(part, each, eoh, starts))


@kernel
def _lasts(part: Row, each: Row, eoh: float, starts: float) -> bool:
    return bool(
        each.eoh + eoh <= part.life_eoh * LIFE_TOLERANCE and each.starts + starts <= part.life_starts * LIFE_TOLERANCE
    )


@kernel
def _complete_on(part: Row, s: Scratch, counts: Row, each: Row, day: float) -> float:
    """The day on which the set is there, with all its pieces."""
    lacking, lot, pieces_on = each.missing, counts.first_lot, 0.0
    while lacking > 0 and lot < counts.lots:
        lacking, pieces_on, lot = lacking - s.lots[lot].pieces, s.lots[lot].day, lot + 1
    if lacking > 0 or pieces_on > day + part.piece_lead:
        pieces_on = day + part.piece_lead
    return float(max(each.ready, pieces_on))


@kernel
def _stand_in(m: Model, s: Scratch, d: Draws, o: Outcome, f: int, unit: Row, day: float, run: float) -> int:
    """The most worn set at hand, a spare last; or else the one that comes soonest, if any."""
    part, counts = m.part[0], o.counts[f]
    best, best_on, best_worn = NONE, math.inf, -math.inf
    for i in range(counts.sets):
        each = s.sets[i]
        if _fits(part, each, unit, run):
            there_on, worn = max(_complete_on(part, s, counts, each, day), day), each.eoh - 2e9 * each.spare
            if each.order != NONE and m.orders[each.order].placed > day:
                there_on, worn = day + part.lead + 0.5, -m.orders[each.order].placed
            if there_on < best_on or (there_on == best_on and worn > best_worn):
                best, best_on, best_worn = i, there_on, worn
    order = NONE if best == NONE else s.sets[best].order
    if order != NONE and m.orders[order].placed > day:  # it is brought forward
        s.sets[best].ready = s.arrivals[order] = day + part.lead + d.delays[f, order]
    return best


@kernel
def _install(
    m: Model, s: Scratch, d: Draws, o: Outcome, f: int, unit: Row, chosen: int, day: float, run: float
) -> float:
    """Gives the days that the unit would wait. The calendar goes on as if it did not."""
    part, counts, each = m.part[0], o.counts[f], s.sets[chosen]
    there_on = each.ready
    if each.order != NONE:
        o.latest[f, each.order] = min(o.latest[f, each.order], day)
    while each.missing and counts.first_lot < counts.lots and s.lots[counts.first_lot].day <= day + part.piece_lead:
        lot = s.lots[counts.first_lot]
        taken = min(lot.pieces, each.missing)
        lot.pieces, each.missing, there_on = lot.pieces - taken, each.missing - taken, max(there_on, lot.day)
        counts.first_lot += lot.pieces == 0
        if lot.order != NONE:
            o.latest[f, lot.order] = min(o.latest[f, lot.order], day)
    if each.missing:
        there_on = max(there_on, _buy_pieces(m, d, o, f, day, each.missing))
    _draw_failure(m, d, counts, f, unit, day, each.eoh * part.keeps_age, run)
    each.eoh, each.starts = each.eoh + run, each.starts + run * unit.starts_per_eoh
    each.state, each.missing, each.spare, each.order, unit.set = INSTALLED, 0, 0, NONE, chosen
    return float(max(there_on - day, 0.0))


@kernel
def _draw_failure(m: Model, d: Draws, counts: Row, f: int, unit: Row, day: float, age: float, run: float) -> None:
    step, last = m.part[0].hazard_step, len(m.hazard) - 2
    cell = min(int(age / step), last)
    breaks_at = m.hazard[cell] + (m.hazard[cell + 1] - m.hazard[cell]) * (age / step - cell)
    breaks_at += d.hazards[f, counts.installs]
    counts.installs += 1
    unit.fails_on = math.inf
    if breaks_at < m.hazard[last + 1] or age + run > m.part[0].life_eoh:
        while cell < last and m.hazard[cell + 1] < breaks_at:
            cell += 1
        rise = m.hazard[cell + 1] - m.hazard[cell]
        lasted = step * (cell + (breaks_at - m.hazard[cell]) / rise) - age if rise > 0 else math.inf
        if lasted < run and unit.run_ends > day:
            unit.fails_on, unit.left_eoh = math.floor(day + (unit.run_ends - day) * lasted / run), run - lasted


@kernel
def _take_out(m: Model, s: Scratch, d: Draws, o: Outcome, f: int, each: Row, day: float, planned: int) -> None:
    part, counts, offers = m.part[0], o.counts[f], m.offers[each.repairs]
    each.state, shop = GONE, each.shop if each.booked else NONE
    if not each.booked and planned != RETIRE and _lasts(part, each, part.shortest_eoh, part.shortest_starts):
        for other in range(len(offers)):
            if offers[other].open and (other == planned or (shop == NONE and offers[other].usual)):
                shop = other
    if shop == NONE:
        return
    offer, sent = offers[shop], part.pieces - each.missing
    lost = expected = sent - math.floor(sent * offer.share + 1e-9)
    if part.random_yield:
        chances, chance, lost = m.losses[each.repairs, shop], d.yields[f, counts.repairs], 0
        while chances[lost] < chance:
            lost += 1
        lost = (lost * sent + part.pieces // 2) // part.pieces
    back = day + round(offer.days * d.repair_times[f, counts.repairs])
    back = max(back, each.ready) if each.booked else back
    _pay(m, o, f, back, 0 if each.booked else offer.cost)
    each.state, each.ready, each.booked = SHELVED, max(back, day + 1), 0
    each.repairs, each.missing = each.repairs + 1, each.missing + lost
    counts.repairs += 1
    counts.spare_pieces += expected - lost
    if counts.spare_pieces < 0:  # more are lost than the plan buys
        _store(s, counts, _buy_pieces(m, d, o, f, back, -counts.spare_pieces), -counts.spare_pieces, NONE)
        counts.spare_pieces = 0


@kernel
def _buy_set(m: Model, s: Scratch, d: Draws, o: Outcome, f: int, day: float) -> int:
    counts = o.counts[f]
    each = s.sets[counts.sets]
    each.state, each.repairs, each.missing, each.spare, each.order, each.booked = SHELVED, 0, 0, 0, NONE, 0
    each.eoh, each.starts, each.ready = 0.0, 0.0, day + m.part[0].lead + _delay(d, counts, f)
    _pay(m, o, f, each.ready, m.part[0].price)
    counts.sets, counts.extra_sets = counts.sets + 1, counts.extra_sets + 1
    counts.overflow = counts.failures > m.part[0].most_failures
    return int(counts.sets - 1)


@kernel
def _buy_pieces(m: Model, d: Draws, o: Outcome, f: int, day: float, pieces: int) -> float:
    arrives = day + m.part[0].piece_lead + _delay(d, o.counts[f], f)
    _pay(m, o, f, arrives, round(pieces * m.part[0].piece_price))
    o.counts[f].extra_pieces += pieces
    return float(arrives)


@kernel
def _store(s: Scratch, counts: Row, day: float, pieces: int, order: int) -> None:
    """Lots are kept in the order of their arrival."""
    place = counts.lots
    while place > counts.first_lot and s.lots[place - 1].day > day:
        s.lots[place] = s.lots[place - 1]
        place -= 1
    lot = s.lots[place]
    lot.day, lot.pieces, lot.order = day, pieces, order
    counts.lots += 1


@kernel
def _delay(d: Draws, counts: Row, f: int) -> float:
    counts.deliveries += 1
    return float(d.delays[f, (counts.deliveries - 1) % d.delays.shape[1]])


@kernel
def _pay(m: Model, o: Outcome, f: int, day: float, cents: int) -> None:
    o.spent[f, m.year_of[min(int(day), len(m.year_of) - 1)]] += cents
