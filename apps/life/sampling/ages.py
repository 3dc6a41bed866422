"""How old each component of a unit is at a moment, and how fast it ages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from apps.assets.models import Component, Unit
from apps.assets.usage import METERS, meters_of
from apps.core.clock import local_day
from apps.life.sampling.coverage import log_start
from apps.life.sampling.histories import birth_of, entries_of
from apps.life.sampling.items import component_items
from apps.life.sampling.rules import Rules
from apps.life.time_bases import YEAR
from plantrel.engine.errors import DataError
from plantrel.engine.life.history import last_renewal
from plantrel.engine.meters import Meter
from plantrel.engine.numbers import rounded

SHORT_HISTORY, OLD_READING = YEAR / 4, YEAR / 4


@dataclass(frozen=True)
class Age:
    age: float
    per_year: float
    since: float  # when it was last new
    records: list[str]  # what made it so; none if it is the original
    assumed: bool  # nothing dates it


@dataclass
class Ageing:
    unit: Unit
    moment: datetime
    logged_until: datetime  # entries and readings up to here count
    typed_rates: Mapping[str, float | None]  # a year, by meter
    assumptions: dict[str, str] = field(default_factory=dict)  # by meter
    warnings: dict[str, str] = field(default_factory=dict)

    def ages(self, components: list[Component], rules: Rules) -> dict[int, Age]:
        """By component id. The rules are those of the model, so age means here what it meant in the fit."""
        items = component_items(components)
        ages = {}
        for component, item, entries in zip(
            sorted(components, key=lambda each: each.pk),
            items,
            entries_of(items, rules, self.logged_until)[0],
            strict=True,
        ):
            born, now = birth_of(item, rules), self.moment.timestamp()
            renewal = last_renewal((e for e in entries if born is None or e.start >= born), not rules.repairs_keep_age)
            since = renewal.end if renewal else self._log_start(item.name) if born is None else born
            if meter := rules.base.meter:
                rate = self._rate(meter)
                age = self._total(meter, now, rate) - self._total(meter, min(since, now), rate)
            else:
                age, rate = max(now - since, 0) / rules.base.seconds, YEAR / rules.base.seconds
            ages[component.pk] = Age(age, rate, since, renewal.records if renewal else [], not renewal and born is None)
        return ages

    @cached_property
    def _meters(self) -> dict[str, Meter]:
        return meters_of(self.unit)

    def _log_start(self, name: str) -> float:
        if start := log_start(self.unit.plant, self.logged_until).assumed:
            return start.timestamp()
        raise DataError(f"Nothing tells how old {name} is. Give its installation date, or the unit's first firing.")

    def _rate(self, name: str) -> float:
        """As typed, or else that of the last year of readings."""
        meter, label = self._meters[name], METERS[name].replace("Operating", "operating").replace("Starts", "starts")
        zone = self.unit.zone
        last = min(meter.times[-1], self.logged_until.timestamp()) if meter.times else 0
        if meter.times and self.moment.timestamp() - last > OLD_READING:
            self.warnings[name] = (
                f"The last reading of the {label} is from {local_day(last, zone)}. Ages since then are estimates."
            )
        if (typed := self.typed_rates[name]) is not None:
            self.assumptions[name] = f"The unit runs {rounded(typed)} {label} a year, as given."
            return typed
        first = max(meter.times[0], last - YEAR) if meter.times else last
        if last <= first:
            raise DataError(
                f"The readings of {self.unit} do not tell its {label} a year. Give that figure, or add readings."
            )
        rate = (self._total(name, last, 0) - self._total(name, first, 0)) / (last - first) * YEAR
        self.assumptions[name] = (
            f"The unit goes on at {rounded(rate)} {label} a year, "
            f"as from {local_day(first, zone)} to {local_day(last, zone)}."
        )
        if last - first < SHORT_HISTORY or not rate:
            self.warnings[name] = f"Check the {label} a year: {self.assumptions[name]}"
        return rate

    def _total(self, name: str, time: float, rate: float) -> float:
        """Between readings as they say, and outside them at the yearly rate."""
        meter = self._meters[name]
        if not meter.times:
            return rate * time / YEAR
        if time < meter.times[0] and not self.unit.first_firing:
            self.warnings[f"{name} before"] = "An age reaches back before the first meter reading, and is an estimate."
        nearest = min(max(time, meter.times[0]), meter.times[-1])
        return (meter.at(nearest) or 0) + rate * (time - nearest) / YEAR
