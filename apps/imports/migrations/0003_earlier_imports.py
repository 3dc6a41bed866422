from typing import Any

from django.db import migrations


def update_imports(apps: Any, schema_editor: Any) -> None:
    imports = apps.get_model("imports", "Import").objects
    imports.filter(committed_at=None).delete()  # previews, whose files are no longer kept in that form
    for source in imports.all():
        source.report["rejected_count"] = len(source.report["rejected"])
        source.save(update_fields=["report"])


class Migration(migrations.Migration):
    dependencies = [("imports", "0002_jobs_and_undo")]
    operations = [migrations.RunPython(update_imports, migrations.RunPython.noop)]
