"""Narrowing a screening's list of cases, for the page and the API."""

import re
from collections.abc import Callable

from django import forms

from apps.core.fields import YesNoField
from apps.runs.kinds import Json
from plantrel.engine.grid.settings import GROUP_LABELS, NORMAL, NOT_CONVERGED, OUTCOMES

CLASSES = {"": "Harmful", "all": "All", **OUTCOMES, NOT_CONVERGED: "Collapsed or not converged"}


class ContingencyFilter(forms.Form):
    outcome = forms.ChoiceField(label="Class", choices=list(CLASSES.items()), required=False)
    criterion = forms.ChoiceField(choices=[("", "All"), *GROUP_LABELS.items()], required=False)
    minimal = YesNoField(label="Minimal cut set", required=False)
    borderline = YesNoField(required=False)
    element = forms.CharField(label="Elements out", required=False, widget=forms.TextInput({"placeholder": "B7, G23"}))

    def narrowed(self, cases: list[Json]) -> list[Json]:
        """Of a valid form."""
        given = self.cleaned_data
        wanted, out = given["outcome"], set(re.findall(r"\w+", given["element"].upper()))
        tests: list[Callable[[Json], bool]] = [
            lambda case: wanted in ("all", case["class"], case.get("cause")) if wanted else case["class"] != NORMAL,
            lambda case: given["criterion"] in ("", case["criterion"]),
            lambda case: given["minimal"] in (None, case["minimal"]),
            lambda case: given["borderline"] in (None, case["borderline"]),
            lambda case: out.issubset(case["out"]),
        ]
        return [case for case in cases if all(test(case) for test in tests)]
