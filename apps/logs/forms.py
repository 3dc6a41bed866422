from typing import Any

from django import forms

from apps.core.forms import RecordForm
from apps.logs.models import Event


class EventForm(RecordForm):
    kind = forms.ChoiceField(choices=Event.Kind.choices, widget=forms.RadioSelect)
    forced = forms.TypedChoiceField(
        label="Forced or planned",
        choices=[(True, "Forced"), (False, "Planned")],
        coerce="True".__eq__,
        widget=forms.RadioSelect,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["component"].empty_label = "Whole unit, or not known"  # type: ignore[attr-defined]
        self.fields["action"].choices = [("", "Not recorded"), *Event.Action.choices]  # type: ignore[attr-defined]
