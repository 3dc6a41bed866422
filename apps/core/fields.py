"""Form fields and widgets that the apps share."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from apps.core import clock
from apps.core.models import Record
from plantrel.engine.errors import DataError
from plantrel.formats.questions import Ambiguous
from plantrel.formats.values.moments import in_repeated_hour, to_datetime
from plantrel.formats.values.numbers import to_number


def choices_of(records: QuerySet[Any]) -> QuerySet[Any]:
    """With their owners loaded, so that naming them takes no further queries."""
    path = records.model.plant_path
    return records.select_related(path) if path else records


class RecordChoiceField(forms.ModelChoiceField[Any]):
    default_error_messages = {"invalid_choice": "There is no such record, or it is not yours to use."}
    qualified = True

    def label_from_instance(self, obj: Record) -> str:
        name = obj.qualified_name if self.qualified else str(obj)
        return f"{name} (retired)" if getattr(obj, "retired_on", None) else name


class RecordsChoiceField(forms.ModelMultipleChoiceField[Any], RecordChoiceField):
    widget = forms.CheckboxSelectMultiple
    default_error_messages = RecordChoiceField.default_error_messages

    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:  # SQLite cannot even look for such an id
            raise ValidationError(self.error_messages["invalid_choice"]) from None


class YesNoField(forms.TypedChoiceField):
    """True, false or unanswered. Unlike Django's own, it refuses other words."""

    def __init__(self, *, words: Sequence[str] = ("All", "Yes", "No"), **options: Any) -> None:
        choices = list(zip(("", "true", "false"), words, strict=True))
        super().__init__(choices=choices, coerce="true".__eq__, empty_value=None, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(self.prepare_value(value))

    def prepare_value(self, value: Any) -> str:
        return "" if value is None else str(value).lower()


def typed_moment(text: str) -> datetime:
    """In any spelling that a file may use, if it has only one meaning."""
    try:
        if re.fullmatch(r"\s*\d{1,6}([.,]\d+)?\s*", text):  # nobody types a serial date
            raise DataError(f"“{text}” is not a date, such as 2024-01-31")
        return to_datetime(text)
    except Ambiguous as error:
        raise ValidationError(f"{error}. Write the year first and in full, like 2024-01-31.") from None
    except DataError as error:
        raise ValidationError(f"{error}.") from None


class TypedNumber(forms.IntegerField):
    """A text box, because a browser's own number box takes 1,234 for 1234 or 1.234 without a word."""

    class widget(forms.TextInput):
        def __init__(self, attrs: dict[str, Any] | None = None) -> None:
            super().__init__({"inputmode": "decimal", **(attrs or {})})

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip():
            try:
                value = repr(to_number(value)).removesuffix(".0")
            except Ambiguous as error:
                raise ValidationError(f"{error}. Write it without the comma.") from None
            except DataError as error:
                raise ValidationError(f"{error}.") from None
        return super().to_python(value)


class NumberField(TypedNumber, forms.FloatField):
    pass


class MoneyField(TypedNumber, forms.DecimalField):
    pass


class DayField(forms.DateField):
    default_validators = [clock.check_year]

    def to_python(self, value: Any) -> date | None:
        return super().to_python(typed_moment(value) if value and isinstance(value, str) else value)

    class widget(forms.DateInput):
        input_type = "date"


class PlantTimeInput(forms.TextInput):
    """The browser's date and time picker, or plain text where the time needs its offset."""

    needs_offset = False

    def format_value(self, value: Any) -> str | None:
        if not isinstance(value, datetime):
            return str(value) if value else None
        shown = value if in_repeated_hour(value) else value.replace(tzinfo=None)
        return shown.isoformat(timespec="seconds" if value.second else "minutes")

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        text = context["widget"]["value"] or ""
        if not self.needs_offset and len(text) in (0, len("2024-01-31T14:30"), len("2024-01-31T14:30:15")):
            context["widget"]["type"] = "datetime-local"
            context["widget"]["attrs"]["step"] = 1 if text.count(":") == 2 else 60
        return context


class PlantTimeField(forms.Field):
    """Leaves a time without an offset as it is; saving places it in the plant's zone."""

    widget = PlantTimeInput

    def to_python(self, value: Any) -> datetime | None:
        return typed_moment(value) if value else None


class SuggestingInput(forms.TextInput):
    def __init__(self, suggestions: Sequence[str], attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs)
        self.suggestions = suggestions

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        attrs = {**(attrs or {}), "list": f"{name}_suggestions", "autocomplete": "off"}
        options = format_html_join("", '<option value="{}"></option>', ((text,) for text in self.suggestions))
        field = super().render(name, value, attrs, renderer)
        return format_html('{}<datalist id="{}">{}</datalist>', field, attrs["list"], options)
