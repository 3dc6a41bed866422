"""A unit's overhaul rule, log and meters as its entry in a scenario."""

import math
from datetime import date

from apps.assets.models.scopes import scope_word, scopes_in
from apps.life.analyses import FIT
from apps.logs.models import Overhaul
from apps.procurement.gathering.reading import Reading
from apps.procurement.meters import UnitMeters
from apps.procurement.models import OverhaulRule
from apps.runs.kinds import Json
from plantrel.engine.errors import DataError
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.sample import Sample
from plantrel.engine.numbers import counted, exact
from plantrel.engine.spares.scenario import YEAR_DAYS

SAME_OVERHAUL_DAYS = 60  # a logged overhaul this near a pinned date is that overhaul
SHORTEST_SOUND_RATE_DAYS, FEWEST_INTERVALS = 30, 3


def _days_of_running(start: Json | None, latest: Json | None) -> int:
    """Between two totals, if EOH were added."""
    if not (start and latest) or start["eoh"] is None or start["eoh"] >= latest["eoh"]:
        return 0
    return max((date.fromisoformat(latest["date"]) - date.fromisoformat(start["date"])).days, 0)


class UnitEntry:
    def __init__(self, rule: OverhaulRule, meters: UnitMeters, reading: Reading) -> None:
        self.rule, self.unit, self.meters, self.reading = rule, rule.unit, meters, reading
        self.logged = {self._day(each): each for each in meters.overhauls}
        self.done = [each for day, each in self.logged.items() if day <= reading.as_of]

    def _day(self, overhaul: Overhaul) -> date:
        return self.meters.day_of(overhaul.start.timestamp())

    def entry(self) -> Json:
        unit, rule, read_at = self.unit, self.rule, self.meters.read_at
        fired = unit.first_firing
        entry = {
            "name": unit.name,
            **self._interval(),
            "interval_starts": rule.interval_starts,
            "first_firing": fired and fired.isoformat(),
            "last_overhaul": self._totals(self.done[-1].start.timestamp()) if self.done else None,
            "reading": None if read_at is None else self._totals(read_at),
            "overhauls_done": len(self.done),
            "overhauls": self._pins(),
            "cycle": self._cycle(),
            "starts_per_year": rule.starts_per_year,
            "retires": unit.retired_on and unit.retired_on.isoformat(),
        }
        return {key: value for key, value in (entry | self._rate(entry)).items() if value is not None}

    def _totals(self, time: float) -> Json:
        eoh, starts = self.meters.meters["eoh"].at(time), self.meters.total("starts", time)[0]
        return {"date": self.meters.day_of(time).isoformat(), "eoh": eoh, "starts": starts and max(starts, 0)}

    def _interval(self) -> Json:
        if self.rule.interval_eoh:
            return {"interval_eoh": self.rule.interval_eoh}
        given: Json = {"unit": self.unit.pk, "intervals": "overhauls", "time_base": "eoh"}
        given |= {"until": self.reading.until.isoformat()} if self.reading.until < date.max else {}
        try:
            rows = FIT.gather(FIT.form.from_json(given, None).parameters(), None).data["rows"]
            if len(rows) < FEWEST_INTERVALS:
                raise DataError(
                    f"Its log gives {counted(len(rows), 'interval')} in EOH, and a fit needs {FEWEST_INTERVALS}."
                )
            model = fit(Sample.of_rows(rows), FitOptions(method=self.rule.fit)).model
        except DataError as error:
            raise DataError(
                f"The interval of {self.unit} cannot be fitted, so type it in its overhaul rule. {error}"
            ) from None
        mean, shape = round(float(model.mttf), 2), model.parameters["shape"]
        self.reading.assumptions.append(
            f"The interval of {self.unit}, {exact(mean)} EOH, is the mean of a {self.rule.get_fit_display()} of its "
            f"{len(rows)} intervals between planned overhauls."
        )
        spread = math.sqrt(max(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)), 0))
        return {"interval_eoh": mean, "interval_spread": round(min(spread, 1), 4)}

    def _rate(self, entry: Json) -> Json:
        """By the rule's method, or else by the first that the records allow."""
        if self.rule.eoh_per_year:
            return {"eoh_per_year": self.rule.eoh_per_year}
        meter, latest = self.meters.meters["eoh"], entry["reading"]
        starts = {
            "first_firing": entry["first_firing"] and {"date": entry["first_firing"], "eoh": 0},
            "last_overhaul": entry["last_overhaul"],
            "first_reading": latest and self._totals(meter.times[0]),
        }
        for method in dict.fromkeys([self.rule.rate, "first_firing", "first_reading"]):
            if days := _days_of_running(start := starts[method], latest):
                self._warn_of_rate(start["date"] * (method != self.rule.rate), days, latest["date"])
                return {"rate": method} if method != "first_reading" else self._yearly(start, latest, days)
        self.reading.assumptions.append(
            f"{self.unit} has no meter readings and no planned duty. Each run adds its interval, "
            "and overhauls go on at the pace of the pinned ones."
        )
        return {"rate": "pinned"}

    def _warn_of_rate(self, other_start: str, days: int, read_on: str) -> None:
        if other_start:
            self._warn(f"has no rate {self.rule.get_rate_display().lower()}, so that since {other_start} is used.")
        if days < SHORTEST_SOUND_RATE_DAYS:
            self._warn(f"has its rate from only {counted(days, 'day')} of running. Give a planned duty.")
        if (age := (self.reading.as_of - date.fromisoformat(read_on)).days) > YEAR_DAYS:
            self._warn(f"has had no meter reading for {age:,} days.")

    def _yearly(self, start: Json, latest: Json, days: int) -> Json:
        counts_starts = self.rule.starts_per_year is None and None not in (start["starts"], latest["starts"])
        names = ("eoh", "starts") if counts_starts else ("eoh",)
        return {f"{name}_per_year": (latest[name] - start[name]) * YEAR_DAYS / days for name in names}

    def _pins(self) -> list[Json]:
        """An overhaul that is logged ahead is pinned too."""
        as_of = self.reading.as_of
        pins = {day: each.scope for day, each in self.logged.items() if day > as_of}
        for pin in self.unit.pinned_overhauls.all():
            near = next((day for day in self.logged if abs((day - pin.day).days) <= SAME_OVERHAUL_DAYS), None)
            if near in pins:
                pins[near] = pins[near] or pin.scope
            if pin.day > as_of and near is None:
                pins[pin.day] = pin.scope
            elif pin.day > as_of and near != pin.day:
                self._warn(f"has an overhaul logged for {near}, which is taken as the one pinned for {pin.day}.")
            elif near is None and all(self._day(each) < pin.day for each in self.done):
                self._warn(f"was pinned for an overhaul on {pin.day}, and none is logged. Log it, or move the pin.")
        return [{"date": day.isoformat(), "scope": scope_word(scope) or None} for day, scope in sorted(pins.items())]

    def _cycle(self) -> list[str]:
        """From the next overhaul: the turn that agrees with most of the latest logged scopes."""
        cycle = scopes_in(self.rule.cycle)
        past = [scope_word(each.scope) for each in reversed(self.done)]

        def agreement(turn: int) -> list[bool]:
            return [scope == cycle[(turn - back) % len(cycle)] for back, scope in enumerate(past, 1)]

        if len(set(cycle)) > 1 and not set(past) & set(cycle):
            self._warn("has no overhaul of its cycle's scopes in the log, so the cycle starts with the next one.")
        turn = max(range(len(cycle)), key=agreement, default=0)
        return cycle[turn:] + cycle[:turn]

    def _warn(self, text: str) -> None:
        self.reading.warnings.append(f"{self.unit} {text}")
