"""What the latest condition run says of a component today."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from apps.assets.models import Component
from apps.condition.analyses import CONDITION
from apps.condition.models import SETTINGS
from apps.runs.kinds import Json
from apps.runs.models import Run
from plantrel.engine.condition.clock import MONTH_DAYS
from plantrel.engine.errors import DataError


@dataclass(frozen=True)
class Latest:
    run: Run
    place: int  # among its components

    @classmethod
    def of(cls, component: Component, loaded: Mapping[int, Run] = {}) -> "Latest | None":
        """A run that looks back to an earlier day does not count. One among the `loaded` is not read again."""
        runs = Run.objects.filter(plant=component.unit.plant_id, kind=CONDITION.name, state=Run.State.SUCCEEDED)
        for key, parameters in runs.values_list("pk", "parameters"):
            if component.pk in parameters["components"] and not parameters["as_of"]:
                run = loaded.get(key) or runs.defer("figures").get(pk=key)
                return cls(run, parameters["components"].index(component.pk))
        return None

    @property
    def result(self) -> Json:
        return dict(self.run.result["components"][self.place])

    @property
    def has_own_settings(self) -> bool:
        """In place of those of the component's model."""
        return any(self.run.parameters[name] not in (None, "") for name in (*SETTINGS, "since"))

    def on(self, day: date) -> Json:
        """The failure probability, and its standard deviation for the doubt about the parameters."""
        curves, months = self.result["curves"], (day - date.fromisoformat(self.run.result["as_of"])).days / MONTH_DAYS
        ahead = curves["months_ahead"]
        if (later := bisect_right(ahead, months := max(months, 0))) == len(ahead):
            raise DataError(f"the forecast of run {self.run.pk} ends on {curves['at'][-1]}, so run it again")
        share = (months - ahead[later - 1]) / (ahead[later] - ahead[later - 1])
        return {
            name: curves[name][later - 1] + share * (curves[name][later] - curves[name][later - 1])
            for name in ("probability", "deviation")
        }
