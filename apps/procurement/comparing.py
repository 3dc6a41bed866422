"""Finished plan runs beside each other."""

from collections.abc import Sequence

from apps.core.errors import Refusal
from apps.procurement.analyses.plan import document_of
from apps.procurement.lines import matched
from apps.procurement.models import Plan
from apps.procurement.reviewing import approved_plan, require_plan_run
from apps.runs.kinds import Json
from apps.runs.models import Run
from plantrel.engine.spares.changes import Planned, changes
from plantrel.engine.spares.comparing import side_by_side
from plantrel.engine.spares.document import from_document

MOST_COMPARED = 6


def planned(run: Run) -> Planned:
    return Planned(from_document(document_of(run.inputs["data"]))[0], run.result)


def what_moved(old: Run, new: Run) -> Json:
    placed = new.plant.orders.filter(pk__in=new.inputs["context"]["placed_orders"])
    ordered = {line.planned["line"] for line in matched(old, None, placed) if not line.lacking}
    return changes(planned(old), planned(new), ordered)


def baseline_of(plan: Plan) -> Plan | None:
    """The plan that it would replace, or did."""
    return approved_plan(plan.plant) if plan.state == Plan.State.SUBMITTED else plan.previous


def compare(runs: Sequence[Run]) -> Json:
    """`changes` leads from the first to the last."""
    if not 2 <= len(runs) <= MOST_COMPARED:
        raise Refusal(f"Choose from 2 to {MOST_COMPARED} plans.")
    if len({require_plan_run(run).plant_id for run in runs}) > 1:
        raise Refusal("Only plans of one plant can be compared.")
    return {
        "runs": [run.pk for run in runs],
        **side_by_side([run.result for run in runs]),
        "changes": what_moved(runs[0], runs[-1]),
    }
