from typing import Any

from django import forms

from apps.core.forms import RecordForm
from plantrel.engine.errors import DataError
from plantrel.formats.export import write_csv
from plantrel.formats.life_data import read_life_data
from plantrel.formats.tables import MAX_FILE_BYTES


class LifeSampleForm(RecordForm):
    """Takes the rows as a pasted table or as a file, through the reader that `plantrel fit` uses."""

    rows = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 10, "class": "font-monospace", "placeholder": "time,status\n1200,failure"}),
        help_text="Paste a table with the column time, and optionally status (failure, suspension, left, "
        "interval), time_upper, count and entry (the age when observation began).",
    )
    file = forms.FileField(label="Or a CSV or XLSX file", required=False, help_text="It replaces the rows above.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.order_fields(["name", "time_unit", "rows", "file"])
        rows = self.instance.rows
        self.initial["rows"] = (
            write_csv([list(rows[0]), *(row.values() for row in rows)]).decode("utf-8-sig") if rows else ""
        )

    def clean(self) -> None:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.pop("rows", "")
        try:
            if not file and not text:
                raise DataError("Paste the rows, or choose a file.")
            life_data = read_life_data(file.read(MAX_FILE_BYTES + 1) if file else text.encode())
        except DataError as error:
            self.add_error("file" if file else "rows", str(error))
        else:
            self.instance.rows = [observation.to_json() for observation in life_data.observations]
            self.remarks = life_data.warnings
