"""The form of any record. It only gathers values; `services.save_record` judges them."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.html import format_html

from apps.core import clock, services
from apps.core.fields import (
    DayField,
    MoneyField,
    NumberField,
    PlantTimeField,
    RecordChoiceField,
    SuggestingInput,
    TypedNumber,
)
from apps.core.models import Record, User

FORM_CLASSES = (
    (models.DateTimeField, PlantTimeField),
    (models.DateField, DayField),
    (models.ForeignKey, RecordChoiceField),
    (models.FloatField, NumberField),
    (models.DecimalField, MoneyField),
    (models.IntegerField, TypedNumber),
)


def form_field(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    if form_class := next((made for stored, made in FORM_CLASSES if isinstance(field, stored)), None):
        options["form_class"] = form_class
    elif field.choices and (field.blank or not field.has_default()):
        options["choices"] = field.get_choices(blank_choice=[("", "—")])
    elif isinstance(field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 3})
    return field.formfield(**options)


def show_errors(form: forms.BaseForm, error: ValidationError) -> None:
    """Beside their fields where the form has them, and on top otherwise."""
    for name, errors in error.update_error_dict({}).items():
        form.add_error(name if name in form.fields else None, ValidationError(errors))


class RecordForm(forms.ModelForm[Any]):
    version = forms.IntegerField(widget=forms.HiddenInput)
    remarks: tuple[str, ...] = ()  # to tell the user after saving

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        instance: Record = self.instance
        self.initial["version"] = instance.version
        self.fields["version"].required = instance.pk is not None
        for name, field in self.fields.items():
            if isinstance(field, RecordChoiceField):
                field.empty_label = None if isinstance(field, forms.ModelMultipleChoiceField) else "—"
                field.queryset, field.qualified = self._linkable(field), False
                if field.required and not field.queryset.exists():
                    url = reverse(f"{field.queryset.model._meta.model_name}-add")
                    field.help_text = format_html('There is none yet. <a href="{}">Add one</a> first.', url)
            elif isinstance(self.initial.get(name), datetime):
                self.initial[name] = self.initial[name].astimezone(instance.zone)
        for name, values in instance.suggestions().items():
            if name in self.fields:
                self.fields[name].widget = SuggestingInput(values, self.fields[name].widget.attrs)

    def _linkable(self, field: RecordChoiceField) -> models.QuerySet[Any]:
        records = field.queryset
        assert records is not None
        if records.model.owner_field == self.instance.owner_field:
            return records.filter(**{records.model.owner_field: self.instance.owner})
        return records.filter(**{records.model.plant_path: self.instance.owning_plant})

    def submit(self, actor: User) -> bool:
        """Saves, or returns False with the reasons on the form. Raises Outdated."""
        if not self.is_valid():
            return False
        if self.instance.pk:
            self.instance.version = self.cleaned_data["version"]
        try:
            self.store(actor)
        except ValidationError as error:
            show_errors(self, error)
            for name, field in self.fields.items():
                if self.has_error(name, clock.AMBIGUOUS):
                    field.widget.needs_offset = True
            return False
        return True

    def store(self, actor: User) -> None:
        services.save_record(actor, self.instance)
