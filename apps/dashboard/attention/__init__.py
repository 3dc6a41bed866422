"""What needs attention in some plants, as plain rows for the overview, its API route and the digest.

A row names its `run`, if it has one, and the `record` that it is about.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.core.cache import cache

from apps.chain.following import followed
from apps.core import clock
from apps.core.models import Plant, User
from apps.dashboard.attention import deadlines, results
from apps.runs.kinds import Json
from apps.runs.models import Run

SECTIONS = ("units", "components", "availability", "overhauls", "orders", "reviews", "inspections", "readings")


@dataclass(frozen=True)
class Attention:
    user: User
    plants: Sequence[Plant]

    @cached_property
    def runs(self) -> list[Run]:
        return followed(Run.visible_to(self.user).filter(plant__in=self.plants))

    @cached_property
    def units(self) -> list[Json]:
        return results.units_by_risk(self._forecasts)

    @cached_property
    def components(self) -> list[Json]:
        return results.weakest_components(self._forecasts, self._conditions)

    @cached_property
    def availability(self) -> list[Json]:
        return results.availability_trends(self._with_results("availability"))

    @cached_property
    def inspections(self) -> list[Json]:
        return results.inspections_due(self._conditions)

    @cached_property
    def overhauls(self) -> list[Json]:
        return self._of_each_plant(deadlines.coming_overhauls)

    @cached_property
    def orders(self) -> list[Json]:
        return self._of_each_plant(deadlines.orders_due)

    @cached_property
    def reviews(self) -> list[Json]:
        return self._of_each_plant(deadlines.plans_in_review)

    @cached_property
    def readings(self) -> list[Json]:
        return self._of_each_plant(deadlines.overdue_readings)

    @cached_property
    def _forecasts(self) -> list[Run]:
        return self._with_results("unit_forecast")

    @cached_property
    def _conditions(self) -> list[Run]:
        return self._with_results("condition")

    def _with_results(self, kind: str) -> list[Run]:
        """The newest first."""
        runs = Run.objects.filter(pk__in=[run.pk for run in self.runs if run.kind == kind])
        return list(runs.select_related("plant").defer("inputs", "figures"))

    def _of_each_plant(self, rows_of: Callable[[Plant], list[Json]]) -> list[Json]:
        """By date. A plant's rows are kept until its records or its day change."""
        found: list[Json] = []
        for plant in self.plants:
            key = f"{rows_of.__name__}:{plant.revision}:{clock.today(plant.zone)}"
            if (rows := cache.get(key)) is None:
                cache.set(key, rows := rows_of(plant), 3600)
            found += [row | {"plant": plant.pk, "plant_name": plant.name} for row in rows]
        return sorted(found, key=lambda row: row["date"])
