from typing import Any

from django import forms
from django.utils import timezone

from apps.core.forms import RecordForm
from apps.logs.models import Event


class EventForm(RecordForm):
    """Opens as a forced failure that began just now, so that saving it as it is makes a sound record."""

    kind = forms.ChoiceField(choices=Event.Kind.choices, widget=forms.RadioSelect)
    forced = forms.TypedChoiceField(
        label="Forced or planned",
        choices=[(True, "Forced"), (False, "Planned")],
        coerce="True".__eq__,
        widget=forms.RadioSelect,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.initial.get("start"):
            self.initial["start"] = timezone.now().astimezone(self.instance.zone).replace(second=0, microsecond=0)
        self.fields["component"].empty_label = "Whole unit, or not known"  # type: ignore[attr-defined]
        self.fields["action"].choices = [("", "Not recorded"), *Event.Action.choices]  # type: ignore[attr-defined]
