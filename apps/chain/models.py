from django.db import models

from apps.core.json_text import JSONText
from apps.core.models import Plant, PlantScoped, User
from apps.runs.models import Run, Work


class Recomputation(PlantScoped, Work):
    """Brings a plant's results up to date, in order. It adopts no model and approves no plan."""

    task = "plantrel.execute_recomputation"

    plant = models.ForeignKey(Plant, models.PROTECT, related_name="recomputations")
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="recomputations")
    night = models.DateField(null=True, help_text="The day of the nightly schedule that started it.")
    add_forecasts = models.BooleanField(default=False, help_text="Also forecast the units that have no forecast yet.")

    class Meta:
        ordering = ("-pk",)
        constraints = [models.UniqueConstraint("plant", "night", name="one_each_night")]

    def __str__(self) -> str:
        return f"Recomputation {self.pk}"

    @property
    def name(self) -> str:
        return f"{self}, nightly" if self.night else str(self)

    def steps_for(self, user: User) -> models.QuerySet["Step"]:
        visible = Run.visible_to(user).filter(plant=self.plant_id).values("pk")
        steps = self.steps.filter(models.Q(old=None) | models.Q(old__in=visible)).select_related("new")
        return steps.defer("new__inputs", "new__result", "new__figures")


class Step(models.Model):
    """One result that was out of date, and what became of it."""

    recomputation = models.ForeignKey(Recomputation, models.CASCADE, related_name="steps")
    title = models.TextField()
    old = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+", help_text="Null for a first forecast.")
    new = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+")
    changes = JSONText(null=True, help_text="Sentences. Null until the new run has ended.")
    error = models.TextField(blank=True, help_text="Why there is no new result.")

    class Meta:
        ordering = ("pk",)
        verbose_name = "recomputed result"

    def __str__(self) -> str:
        return self.title
