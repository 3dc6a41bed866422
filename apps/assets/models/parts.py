from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from apps.assets.models.units import NOT_NEGATIVE, Unit
from apps.core.models import ANALYSTS, Plant, Retirable, Role, unique_name

PART_KEEPERS = ANALYSTS | {Role.PURCHASER}
AT_LEAST_ONE = MinValueValidator(1)


class PartType(Retirable):
    """A thermal part that is bought, run and repaired in sets."""

    writers = PART_KEEPERS

    plant = models.ForeignKey(Plant, models.PROTECT, related_name="part_types")
    code = models.CharField(max_length=60, help_text="The stock or material number.")
    name = models.CharField(max_length=120)
    pieces_per_set = models.PositiveIntegerField(validators=[AT_LEAST_ONE])
    life_eoh = models.FloatField("life (EOH)", validators=[AT_LEAST_ONE])
    life_starts = models.PositiveIntegerField(
        "life (starts)",
        null=True,
        blank=True,
        validators=[AT_LEAST_ONE],
        help_text="If the maker limits starts too.",
    )
    max_repairs = models.PositiveIntegerField("repairs allowed", default=0)
    lead_days = models.PositiveIntegerField("lead time (days)", null=True, blank=True)
    price = models.DecimalField(
        "price per set",
        max_digits=15,  # as many as SQLite keeps
        decimal_places=2,
        null=True,
        blank=True,
        validators=[NOT_NEGATIVE],
        help_text="In the plant's currency.",
    )
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ("plant__name", "name")
        constraints = [unique_name("part_code", "This plant has a part with this code already.", "plant", field="code")]

    @property
    def name_in_files(self) -> str:
        return self.code  # two parts may share a name

    @property
    def currency(self) -> str:
        return self.plant.currency

    def check_rules(self) -> None:
        if self.pk and (repaired := self.sets.filter(repairs__gt=self.max_repairs).first()):
            raise ValidationError({"max_repairs": f"Set {repaired} has had {repaired.repairs} repairs already."})


class PartSet(Retirable):
    writers = PART_KEEPERS
    name_field = "serial"

    plant = models.ForeignKey(Plant, models.PROTECT, related_name="part_sets")
    serial = models.CharField("serial number", max_length=60)
    part_type = models.ForeignKey(PartType, models.PROTECT, related_name="sets")
    eoh = models.FloatField(
        "life used (EOH)",
        default=0,
        validators=[NOT_NEGATIVE],
        help_text="For an installed set, the value when it went in.",
    )
    repairs = models.PositiveIntegerField("repairs done", default=0)
    installed_in = models.ForeignKey(Unit, models.PROTECT, null=True, blank=True, related_name="part_sets")
    available_on = models.DateField(null=True, blank=True, help_text="For a set that is on order or in repair.")
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ("plant__name", "part_type__name", "serial")
        constraints = [
            unique_name(
                "set_serial",
                "This part has a set with this serial number already.",
                "part_type",
                field="serial",
            ),
            models.UniqueConstraint(
                "part_type",
                "installed_in",
                name="one_set_installed",
                violation_error_message="Another set of this part is installed in that unit.",
            ),
        ]

    def check_rules(self) -> None:
        if self.repairs > self.part_type.max_repairs:
            raise ValidationError({"repairs": f"{self.part_type} allows {self.part_type.max_repairs} at most."})
        if self.installed_in and (self.available_on or self.retired_on):
            raise ValidationError({"installed_in": "An installed set cannot also be retired, on order or in repair."})
