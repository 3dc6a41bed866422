from typing import Any

from django import forms

from apps.core.fields import RecordChoiceField
from apps.core.models import Plant, User
from apps.imports.models import Import
from apps.imports.record_types import RecordType, record_types
from apps.imports.services import Options
from plantrel.formats.tables import Table


class UploadForm(forms.Form):
    plant = RecordChoiceField(None)
    record_type = forms.ChoiceField(
        label="The file holds",
        choices=lambda: [(name, kind.resource.title) for name, kind in record_types().items()],
        initial="events",
    )
    file = forms.FileField(
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"}),
        help_text="CSV (UTF-8) or XLSX, with the headers in the first row. You will see a preview first.",
    )

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        plants = Plant.where_user_is(user, Import.writers)
        self.fields["plant"] = RecordChoiceField(plants, empty_label=None if len(plants) == 1 else "Choose…")


class MappingForm(forms.Form):
    """One menu of the file's columns per field. It opens on what the headers suggest."""

    create_assets = forms.BooleanField(label="Create missing units and components", required=False)
    skip_bad_rows = forms.BooleanField(label="Leave these rows out, and import the rest", required=False)

    def __init__(self, record_type: RecordType, table: Table, data: Any | None) -> None:
        if data is None:
            data = {f"map_{name}": column for name, column in record_type.proposed_mapping(table).items()}
            data["create_assets"] = True
        super().__init__(data)
        choices = [("", "—"), *((column, column) for column in table.columns)]
        for name in record_type.fields:
            label = record_type.resource.label(name) + (" *" if name in record_type.required else "")
            self.fields[f"map_{name}"] = forms.ChoiceField(label=label, choices=choices, required=False)

    def column_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("map_")]

    def options(self, *, dry_run: bool) -> Options:
        mapping = {field.name.removeprefix("map_"): self.cleaned_data[field.name] for field in self.column_fields()}
        return Options(mapping, self.cleaned_data["create_assets"], self.cleaned_data["skip_bad_rows"], dry_run)
