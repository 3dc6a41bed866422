"""The parameters of a Weibull fit."""

from datetime import timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from apps.assets.models import Component, ComponentType, Unit
from apps.core.fields import DayField, NumberField, RecordChoiceField, YesNoField
from apps.core.models import Plant
from apps.life.models import LifeSample
from apps.life.sampling.rules import SUBJECTS, TIME_BASES
from apps.runs.parameters import ParametersForm
from plantrel.engine.life.options import CONFIDENCE_RANGE, FIXED_SHAPE_RANGE, METHODS, POSITIONS

# These shape a sample that is derived from the log. A stored table has no use for them.
LOG_PARAMETERS = (
    *("intervals", "time_base", "since", "until"),
    *("repairs_keep_age", "overhauls_renew", "count_derates", "ignore_forced_outages"),
)
FLEET_PARAMETERS = ("pooled_plants", "unlisted_units")


class WeibullParameters(ParametersForm):
    unit = RecordChoiceField(Unit.objects.none(), label="Unit")
    component = RecordChoiceField(Component.objects.none(), label="Component")
    component_type = RecordChoiceField(ComponentType.objects.none(), label="Component type")
    life_sample = RecordChoiceField(LifeSample.objects.none(), label="Life sample")

    intervals = forms.ChoiceField(
        label="Fit the time",
        choices=[("failures", "To failure"), ("overhauls", "Between overhauls")],
        initial="failures",
    )
    time_base = forms.ChoiceField(
        label="Measure age in",
        choices=[(name, base.label) for name, base in TIME_BASES.items()],
        initial="calendar_hours",
    )
    since = DayField(label="Observed from", help_text="Empty: when the records begin.")
    until = DayField(label="Observed until", help_text="Empty: as far as the log goes.")
    pooled_plants = forms.ModelMultipleChoiceField(
        Plant.objects.none(),
        label="Pool with",
        widget=forms.CheckboxSelectMultiple,
        help_text="Adds the components of the type of the same name in these plants.",
    )
    unlisted_units = YesNoField(
        label="Units with none listed",
        words=("Decide from the records", "Have one, which has not failed", "Do not have one"),
        help_text="Units of the same type that list no such component.",
    )
    repairs_keep_age = forms.BooleanField(label="Only a replacement makes it new; repairs leave its age")
    overhauls_renew = forms.BooleanField(label="An overhaul makes it as good as new")
    count_derates = forms.BooleanField(label="Count forced derates as failures")
    ignore_forced_outages = forms.BooleanField(label="Do not count forced outages as failures")
    failures_only = forms.BooleanField(label="Leave out suspensions (understates life)")

    method = forms.ChoiceField(label="Method", choices=list(METHODS.items()), initial="mle")
    positions = forms.ChoiceField(label="Plotting positions", choices=list(POSITIONS.items()), initial="benard")
    confidence = NumberField(
        label="Confidence",
        initial=0.95,
        min_value=CONFIDENCE_RANGE[0],
        max_value=CONFIDENCE_RANGE[1],
        help_text="Two-sided.",
    )
    fixed_shape = NumberField(
        label="Fixed shape",
        min_value=FIXED_SHAPE_RANGE[0],
        max_value=FIXED_SHAPE_RANGE[1],
        help_text="Empty: estimate it.",
    )

    def clean(self) -> None:
        values = self.cleaned_data
        if self.errors:
            return
        if sum(bool(values[name]) for name in SUBJECTS) != 1:
            raise ValidationError(f"Name exactly one of {', '.join(SUBJECTS)}.")
        for name in self.inapplicable():
            if self._is_set(name):
                self.add_error(name, "This does not apply to what is being fitted.")
        if values.get("since") and values.get("until") and values["until"] < values["since"]:
            self.add_error("until", f"The end ({values['until']}) is before the start ({values['since']}).")
        elif values.get("until") and values["until"] > timezone.now().date() + timedelta(days=1):
            self.add_error("until", "Nothing has been observed in the future.")

    def inapplicable(self) -> list[str]:
        """The parameters that mean nothing for this subject."""
        names: list[str] = []
        if self.data.get("life_sample"):
            names += LOG_PARAMETERS
        elif not self.data.get("unit"):
            names.append("intervals")
        return names if self.data.get("component_type") else [*names, *FLEET_PARAMETERS]

    def _is_set(self, name: str) -> bool:
        value: Any = self.cleaned_data[name]
        return value is not None if name == "unlisted_units" else bool(value) and value != self.fields[name].initial
