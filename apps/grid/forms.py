"""A network's files, from the page or the API."""

from typing import Any

from django import forms
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.core.api.serializers import RecordSerializer
from apps.core.forms import RecordForm
from apps.core.models import User
from apps.grid.models import Network
from apps.grid.services import MOST_MEGABYTES, save_network
from plantrel.formats.options import DECIMAL_MARKS
from plantrel.formats.tables.limits import MB

CASE_HELP = "A MATPOWER .m file, which is read and never run, or a PSS/E .raw file of version 32 or 33."
OUTAGES_HELP = (
    "A table with the columns element, index, failures_per_year and repair_hours, or with rates by class. It replaces "
    "the network's outage rates."
)


def _content(file: Any) -> bytes | None:
    return bytes(file.read(MOST_MEGABYTES * MB + 1)) if file else None


class NetworkForm(RecordForm):
    case = forms.FileField(label="Network file", required=False, help_text=CASE_HELP)
    outages = forms.FileField(label="Outage data", required=False, help_text=OUTAGES_HELP)
    decimal = forms.ChoiceField(
        label="Its numbers are written like", choices=[("", "Find out"), *DECIMAL_MARKS.items()], required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.order_fields(["name", "case", "outages", "decimal"])
        self.fields["case"].required = self.instance.pk is None
        for name in ("case", "outages"):
            self.fields[name].widget.attrs["data-most-megabytes"] = MOST_MEGABYTES

    def store(self, actor: User) -> None:
        case, outages = (_content(self.cleaned_data[name]) for name in ("case", "outages"))
        self.remarks = tuple(save_network(actor, self.instance, case, outages, self.cleaned_data["decimal"]))


@extend_schema_field(OpenApiTypes.STR)
class TextOrFile(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> bytes | None:
        if not (isinstance(data, str) or hasattr(data, "read")):
            raise serializers.ValidationError("This must be text, or a file in a multipart body.")
        return data.encode(errors="replace") if isinstance(data, str) else _content(data)


class NetworkSerializer(RecordSerializer):
    case = TextOrFile(write_only=True, required=False, source="case_file", help_text=CASE_HELP)
    outages = TextOrFile(write_only=True, required=False, source="outages_file", help_text=OUTAGES_HELP)
    decimal = serializers.ChoiceField(list(DECIMAL_MARKS), write_only=True, required=False)
    warnings = serializers.SerializerMethodField(help_text="On what the solver does not model, and on an upload.")
    upload_warnings: list[str] = []

    def get_warnings(self, network: Network) -> list[str]:
        return [*network.remarks, *self.upload_warnings]

    def store(self, record: Network) -> Network:
        case, outages, decimal = map(self.validated_data.get, ("case_file", "outages_file", "decimal"))
        self.upload_warnings = save_network(self.actor, record, case, outages, decimal or "")
        return record
