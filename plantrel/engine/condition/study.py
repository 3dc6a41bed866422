"""The components of a run, with their records and settings. It can be described without computing anything."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from plantrel.engine.condition.clock import Clock, Label
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import MOST_COMPONENTS, Json, Model
from plantrel.engine.condition.remarks import about_the_record
from plantrel.engine.errors import DataError


class Component(NamedTuple):
    history: History
    model: Model

    def tuned(self, recovery: float, weights: Mapping[str, float]) -> "Component":
        own = {source: weight for source, weight in weights.items() if source in self.history.sources}
        return Component(self.history, replace(self.model, recovery=recovery, weights={**self.model.weights, **own}))

    def record(self, clock: Clock) -> Json:
        """As the model counts it."""
        history, model = self
        return {
            "since": clock.label(history.began),
            "worn_at_start": history.worn,
            "sources": [
                {"source": source, "inspections": count, "weight": model.weight(source)}
                for source, count in history.sources.most_common()
            ],
            "inspections": [
                {
                    "at": clock.label(report.entry.moment),
                    "result": report.entry.result,
                    "source": report.entry.origin,
                    "weight": report.weight(model),
                    "record": report.entry.record,
                }
                for report in history.reports
            ],
            "repairs": [
                {
                    "at": clock.label(job.moment),
                    "action": job.action,
                    "number": job.number or None,
                    "records": [entry.record for entry in job.entries],
                }
                for job in history.jobs
            ],
        }


@dataclass(frozen=True)
class Study:
    components: Sequence[Component]
    clock: Clock
    today: float
    from_last_record: bool = False  # today is its day, and counts at the same time as it does

    @property
    def now(self) -> float:
        """Today, or a little later if the last record counts at the middle of today's step."""
        end = max(component.history.end for component in self.components)
        return end if self.from_last_record else max(self.today, end)

    def label(self, time: float) -> Label:
        """Of a time that is counted from now."""
        return self.clock.label(time - self.now + self.today)

    @property
    def obstacle(self) -> str | None:
        if len(self.components) > MOST_COMPONENTS:
            return f"A run takes {MOST_COMPONENTS} components at most, not {len(self.components):,}."
        return next(filter(None, (history.obstacle(model) for history, model in self.components)), None)

    @property
    def calibration_obstacle(self) -> str | None:
        if any(history.foreseeable for history, _ in self.components):
            return None
        return (
            "There is no failure to calibrate against. It takes one that was logged or repaired, after earlier "
            "inspections and an earlier repair or replacement."
        )

    def require_sound(self) -> None:
        if obstacle := self.obstacle:
            raise DataError(obstacle)

    @property
    def warnings(self) -> list[str]:
        return [text for each in self.components for text in self.remarks_on(each, self.doubts(each))]

    def doubts(self, component: Component) -> Iterable[str]:
        """Those that the records alone give cause for."""
        known = {source for history, _ in self.components for source in history.sources}
        return about_the_record(*component, self.clock, known)

    def remarks_on(self, component: Component, remarks: Iterable[str]) -> list[str]:
        return [f"{component.history.name}: {text}" if self.components[1:] else text for text in remarks]
