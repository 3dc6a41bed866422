"""A network's outage rates: those that are recorded, and those that come from the logs of linked units."""

from dataclasses import dataclass, field
from datetime import datetime

from django.utils import timezone

from apps.assets.models import Unit
from apps.core.clock import local_day
from apps.faulttrees.linking.downtime import UnitLog
from apps.grid.models import Network
from apps.life.sampling.outages import analysed_end
from apps.runs.kinds import Json
from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.tree import HOURS_A_YEAR
from plantrel.engine.grid.outages import Rates, Resolved, resolve
from plantrel.engine.numbers import counted

FEW_OUTAGES = 5
LOG_ASSUMPTION = (
    "A linked generator's rate is its unit's failures and forced outages for each year outside of them, and "
    "its repair time their mean length. Derates, planned work and excluded periods are left out."
)


@dataclass
class Gathered:
    resolved: Resolved
    units: dict[str, Unit] = field(default_factory=dict)  # by generator
    ends: dict[str, str] = field(default_factory=dict)  # of each unit's log


def gather_rates(network: Network, kept_ends: Json | None = None) -> Gathered:
    """An earlier run keeps the ends of its logs, so that passing time alone does not outdate it."""
    case, records, now = network.case, list(network.rates.select_related("unit__plant")), timezone.now()
    rows = [record.row for record in records]
    for row in rows:
        try:
            row.require_match(case)
        except DataError as error:
            raise DataError(f"In the outage rates of {network}, {error}. Mend or remove that rate.") from None
    found = Gathered(resolve(case, rows))
    for record in records:
        if (unit := record.unit) and (record.index or 0) - 1 in case.live_generators:
            name, kept = record.row.subject, (kept_ends or {}).get(str(unit.pk))
            end = analysed_end(unit.plant, [unit], None, kept and {"end": kept}, now.replace(microsecond=0))[0]
            found.units[name], found.ends[str(unit.pk)] = unit, end.isoformat()
            try:
                found.resolved.rates[name], doubts = _from_log(unit, end)
                found.resolved.lacking.pop(name, None)
            except DataError as error:
                doubts = [f"{error}, so the recorded outage rates hold"]
            found.resolved.warnings.extend(f"{name} is linked to {unit}, but {doubt}." for doubt in doubts)
    return found


def _from_log(unit: Unit, end: datetime) -> tuple[Rates, list[str]]:
    log = UnitLog(unit, None, end)
    found = log.outages(None)
    hours, count = found.data["hours"], len(found.data["outages"])
    if not 0 < (down := sum(within for within, _ in found.data["outages"])) < hours:
        raise DataError("its log has no forced outage with an end" if not down else "its log has it down throughout")
    doubts = {
        f"its log has only {counted(count, 'outage')}": count < FEW_OUTAGES,
        "some of its outages have no end, so its repair time is understated": any(
            row.end is None for row in found.rows
        ),
        "its log is silent for a long time at the start, which counts as running": log.starts_silent,
    }
    basis = f"The log of {unit}: {counted(count, 'outage')} since {local_day(log.start, unit.zone)}"
    mean_length = sum(whole for _, whole in found.data["outages"]) / count
    rates = Rates(count / (hours - down) * HOURS_A_YEAR, mean_length, basis)
    return rates, [text for text, holds in doubts.items() if holds]
