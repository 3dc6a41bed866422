"""Says in words what a derived sample assumes, and what the user should check."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from apps.core.clock import local_day
from apps.core.models import Plant
from apps.life.sampling.histories import Observed, Watched
from apps.life.sampling.items import Fleet
from apps.life.sampling.rules import Logged, Rules
from apps.logs.models import Event
from plantrel.engine.life.history import Ending, Omission
from plantrel.engine.life.repairable.trend import SIGNIFICANT, Clock, laplace_statistic
from plantrel.engine.numbers import counted, in_words

OMISSIONS = {
    Omission.OUTSIDE: "Outside the observed period",
    Omission.EXCLUDED: "In an excluded period",
    Omission.UNMETERED: "The meter readings do not cover its life",
    Omission.NO_AGE: "It had gained no age since it was new, repaired or first observed",
}
SUSPICIOUS_LEAD = 0.25  # the share of an item's observed time that lies before the log's first entry


def assumptions(observed: Observed, fleet: Fleet, rules: Rules) -> Iterator[str]:
    for plant, items in _by_plant(observed):
        where = f"At {plant}, observation" if len(observed.ends) > 1 else "Observation"
        yield f"{where} {_start(plant, items, observed, rules)}"
        yield f"{where} {_end(plant, observed, rules)}"
    if retired := [f"{w.item.name} ({w.item.retired_on})" for w in observed.items if w.item.retired_on]:
        yield f"Observation ends no later than retirement for {_names(retired)}; nothing logged after it is counted."
    if rules.base.meter:
        yield (
            "Ages are interpolated in a straight line between meter readings, from zero at first firing if that "
            "is known. Nothing is observed before the first reading."
        )
    if rules.overhaul_intervals:
        yield "These are intervals between planned overhauls, not failure times. The one still running is left out."
        return
    yield from _about_unlisted_units(fleet)
    if inherited := [w.item.name for w in observed.items if w.item.undated and w.item.born]:
        yield f"With no installation date, these are taken to be as old as what they are part of: {_names(inherited)}."
    counts = [
        "Failures",
        *["forced outages"] * (not rules.ignore_forced_outages),
        *["forced derates"] * rules.count_derates,
    ]
    yield (
        f"{_names(counts)} count, on the item or on any part of it. Rows that overlap or touch are one failure, "
        "and one with no end takes no time."
    )
    if rules.continuous:
        yield (
            "Each item is one process in time: no repair, replacement or overhaul sets its age back. The time that "
            "it is down after a failure is not exposure; a planned outage on its own is, unless age is metered."
        )
        return
    if rules.repairs_keep_age:
        yield "Only a replacement makes an item new. After any repair it is as old as it was."
    else:
        yield "An item is as good as new after a failure, unless the action is a minimal repair."
    yield f"An overhaul {'makes an item as good as new' if rules.overhauls_renew else 'does not change its age'}."


def warnings(observed: Observed, rules: Rules) -> Iterator[str]:
    for plant, items in _by_plant(observed):
        first_entry = observed.starts[plant].first_entry
        if first_entry and not (rules.since or rules.overhaul_intervals):
            yield from _about_silent_years(plant, items, first_entry)
    if new := [w for w in observed.items if w.lives.assumed_new]:
        names = "any item" if len(new) == len(observed.items) > 1 else _names(w.item.name for w in new)
        days = {_day(w.lives.lives[0].began, w.item.unit.plant) for w in new if w.lives.lives}
        yield (
            f"No installation or first-firing date is known for {names}, so each is taken as new at the start of "
            f"observation ({_names(days) or 'unknown'}). If they were older, "
            f"{'the trend is misjudged' if rules.continuous else 'the true lives are longer'}."
        )
    if unread := {w.item.unit.name for w in observed.items if w.history.meter and not w.history.meter.times}:
        yield f"No reading gives the {rules.base.unit} of {_names(unread)}, so nothing there is counted."
    if unknown := [w.item.name for w in observed.items if w.lives.age_unknown]:
        yield f"A life of {_names(unknown)} began before the first meter reading, so it has no age and is left out."
    if lost := observed.failures_without_age:
        yield f"The sample lacks {counted(lost, 'logged failure')} for want of an age; see the rows left out."
    if not rules.overhaul_intervals:
        yield from _about_unassigned_failures(observed, rules)
        yield from _about_trend(observed, rules)


def _by_plant(observed: Observed) -> Iterator[tuple[Plant, list[Watched]]]:
    for plant in observed.ends:
        yield plant, [watched for watched in observed.items if watched.item.unit.plant == plant]


def _start(plant: Plant, items: list[Watched], observed: Observed, rules: Rules) -> str:
    start = observed.starts[plant]
    guessed = [w for w in items if w.start_assumed]
    days = sorted({_day(w.history.observed_from, plant) for w in items if not w.start_assumed})
    sentences = []
    if days:
        when = f"on {days[0]}" if len(days) == 1 else f"between {days[0]} and {days[-1]}"
        sentences.append(f"starts {when}, and the log is taken to be complete from then on.")
        if any(w.history.born is not None and w.history.born < w.history.observed_from for w in items):
            sentences.append("What was in service earlier enters at the age it had reached (left truncation).")
    if guessed and start.assumed and start.first_entry:
        sentences.append(
            f"{f'For {_names(w.item.name for w in guessed)} it ' if days else ''}is assumed to start on "
            f"{_day(start.assumed, plant)}: the log's first entry ({_day(start.first_entry, plant)}) less the usual "
            "time between entries. If you know the true day, give it under “Observed from”."
        )
    return " ".join(sentences)


def _end(plant: Plant, observed: Observed, rules: Rules) -> str:
    end = observed.ends[plant]
    if rules.base.meter:
        return "ends at each unit's last meter reading" + (
            f", and on {rules.until} at the latest." if rules.until else "."
        )
    if rules.until:
        return f"ends on {rules.until}."
    if end >= observed.now:
        return f"ends on {_day(end, plant)}, the day of the analysis: the log is taken to be up to date."
    return (
        f"is assumed to end on {_day(end - timedelta(seconds=1), plant)}, with the log's last entry, since the log has "
        "been silent for unusually long. If it is complete to a later day, give that under “Observed until”."
    )


def _about_unlisted_units(fleet: Fleet) -> Iterator[str]:
    names = _names(unit.name for unit in fleet.unlisted_units)
    if any(item.unlisted for item in fleet.items):
        yield (
            f"No such component is listed for {names}. Being of the same unit type as the others, each is taken "
            "to have one that has not failed."
        )
    elif fleet.unlisted_units:
        yield f"No such component is listed for {names}, so nothing from there is counted."


def _about_silent_years(plant: Plant, items: list[Watched], first_entry: datetime) -> Iterator[str]:
    older = [
        w
        for w in items
        if not (w.start_assumed or w.item.unit.records_begin)
        and first_entry.timestamp() - w.history.observed_from
        > SUSPICIOUS_LEAD * (w.history.observed_until - w.history.observed_from)
        > 0
    ]
    if older:
        yield (
            f"The log's first entry is on {_day(first_entry, plant)}, long after {_names(w.item.name for w in older)} "
            "entered service. That time is counted as failure-free. If the log began later, set “Records begin” on "
            "the unit, or the lives will be overstated."
        )


def _about_unassigned_failures(observed: Observed, rules: Rules) -> Iterator[str]:
    units = {w.item.unit.pk for w in observed.items if not w.item.is_unit}
    events = Event.objects.filter(unit__in=units, component=None).order_by().values_list(*Logged._fields)
    if unassigned := sum(rules.is_failure(Logged._make(event)) for event in events):
        yield f"The log has {counted(unassigned, 'failure')} with no component named. None is counted here."


def _about_trend(observed: Observed, rules: Rules) -> Iterator[str]:
    renewed = [Clock.of(w.lives.lives) for w in observed.items if w.repaired and _mostly_from_new(w)]
    statistic = None if rules.repairs_keep_age else laplace_statistic(renewed)
    if statistic is not None and abs(statistic) > SIGNIFICANT:
        yield (
            f"Failures are coming {'faster' if statistic > 0 else 'more slowly'} as time goes on (Laplace test, "
            f"U = {statistic:.2f}), so repairs do not make these items as good as new and a Weibull of the gaps "
            "misleads. Use Crow-AMSAA, under Repairable units, or choose “Only a replacement makes it new”."
        )


def _mostly_from_new(watched: Watched) -> bool:
    failed = [life for life in watched.lives.lives if life.ending is Ending.FAILED]
    return 2 * sum(life.entry == 0 for life in failed) > len(failed)


def _day(time: float | datetime, plant: Plant) -> str:
    return local_day(time, plant.zone).isoformat()


def _names(names: Iterable[str]) -> str:
    return in_words(sorted(names))
