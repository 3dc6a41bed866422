"""A scenario, worked out as far as its calendars and each part's demand."""

from dataclasses import dataclass

from plantrel.engine.spares.demand import Demand, demand_of, demand_warnings
from plantrel.engine.spares.document import from_document
from plantrel.engine.spares.overhauls import Calendar, calendar_of, calendar_rows, calendar_warnings
from plantrel.engine.spares.scenario import Json, Scenario


@dataclass(frozen=True)
class Problem:
    scenario: Scenario
    calendars: dict[str, Calendar]
    demands: list[Demand]
    remarks: list[str]

    @classmethod
    def of(cls, document: object) -> "Problem":
        scenario, remarks = from_document(document)
        calendars = {unit.name: calendar_of(unit, scenario) for unit in scenario.units}
        return cls(scenario, calendars, [demand_of(scenario, part, calendars) for part in scenario.parts], remarks)

    @property
    def overhauls(self) -> list[Json]:
        rows = (row for calendar in self.calendars.values() for row in calendar_rows(calendar, self.scenario))
        return sorted(rows, key=lambda row: row["date"])

    @property
    def warnings(self) -> list[str]:
        return [
            *self.remarks,
            *(text for calendar in self.calendars.values() for text in calendar_warnings(calendar, self.scenario)),
            *(text for demand in self.demands for text in demand_warnings(demand)),
            *["No overhaul falls between today and the horizon."] * (not self.overhauls),
        ]
