"""A run of the kind `weibull` is a `life_fit` with the Weibull's defaults."""

from typing import Any

from django.db import migrations

DEFAULTS = {"distribution": "weibull", "bounds": "wald", "failure_mode": "", "bin_width": None}


def rename_kind(apps: Any, schema_editor: Any) -> None:
    runs = apps.get_model("runs", "Run").objects
    for pk, parameters in list(runs.filter(kind="weibull").values_list("pk", "parameters")):
        runs.filter(pk=pk).update(kind="life_fit", parameters=DEFAULTS | parameters)


class Migration(migrations.Migration):
    dependencies = [("life", "0002_life_models")]
    operations = [migrations.RunPython(rename_kind)]
