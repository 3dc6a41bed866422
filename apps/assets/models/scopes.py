"""The scopes of an overhaul, and lists of them as people type them."""

import re

from django.core.exceptions import ValidationError
from django.db import models


class Scope(models.TextChoices):
    COMBUSTION = "combustion", "Combustion inspection"
    HOT_GAS_PATH = "hot_gas_path", "Hot gas path inspection"
    MINOR = "minor", "Minor overhaul"
    MAJOR = "major", "Major overhaul"


def scope_word(scope: str) -> str:
    return scope.replace("_", " ")


SPELLINGS = {
    **{scope_word(text.lower()): scope_word(scope.value) for scope in Scope for text in (scope.value, scope.label)},
    "ci": "combustion",
    "hgp": "hot gas path",
    "hgpi": "hot gas path",
    "mi": "major",
}


def scopes_in(text: str, field: str = "") -> list[str]:
    words = [" ".join(scope_word(word).lower().split()) for word in re.split(r"[,;]", text) if word.strip()]
    if unknown := [word for word in words if word not in SPELLINGS]:
        known = "combustion (CI), hot gas path (HGP), minor and major (MI)"
        raise ValidationError({field: f"“{unknown[0]}” is not a scope. They are {known}, with commas between."})
    return [SPELLINGS[word] for word in words]
