from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models.functions import Lower

from apps.assets.models.units import NOT_NEGATIVE
from apps.core.models import Plant, Record


class OutageRate(Record):
    """How often one element of a power network fails, and how long its repair takes."""

    class Element(models.TextChoices):
        BRANCH = "branch"
        GENERATOR = "generator"

    plant = models.ForeignKey(Plant, models.PROTECT, related_name="outage_rates")
    network = models.CharField(max_length=120, help_text="The name of the network that the element is in.")
    element = models.CharField(max_length=12, choices=Element, help_text="A branch is a line or a transformer.")
    index = models.PositiveIntegerField(
        validators=[MinValueValidator(1)], help_text="Its row among the network's branches or generators, from 1."
    )
    from_bus = models.PositiveIntegerField(null=True, blank=True, help_text="For a generator, its bus.")
    to_bus = models.PositiveIntegerField(null=True, blank=True)
    failures_per_year = models.FloatField(validators=[NOT_NEGATIVE])
    repair_hours = models.FloatField("repair time (hours)", validators=[NOT_NEGATIVE])
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ("plant__name", "network", "element", "index")
        constraints = [
            models.UniqueConstraint(
                "plant",
                Lower("network"),
                "element",
                "index",
                name="one_outage_rate",
                violation_error_message="This element of the network has an outage rate already.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.network} {self.element} {self.index}"

    def check_rules(self) -> None:
        if self.element == self.Element.GENERATOR and self.to_bus is not None:
            raise ValidationError({"to_bus": "A generator has one bus. Give it as the from bus."})
