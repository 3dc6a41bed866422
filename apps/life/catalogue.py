from apps.core.resources import Resource, register
from apps.life.models import LifeSample
from apps.life.sample_form import LifeSampleForm

register(
    Resource(
        model=LifeSample,
        slug="life-samples",
        icon="table-2",
        intro="Ages at failure that come as a table, from a study or a maker, ready to fit.",
        fields=("plant", "name", "time_unit", "rows", "row_count", "simulated", "notes"),
        columns=("name", "plant", "time_unit", "row_count"),
        search=("name", "notes"),
        spread=("rows", ("time", "status", "time_upper", "count", "entry")),
        bulky=("rows",),
        form=LifeSampleForm,
    )
)
