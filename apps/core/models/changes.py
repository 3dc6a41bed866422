from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from apps.core.json_text import JSONText
from apps.core.models.base import PlantScoped, Record
from apps.core.models.people import Membership, User
from apps.core.models.plants import Plant


class Change(PlantScoped):
    """Who changed what and when, with the record before and after. Never edited, expired or cascaded into."""

    class Action(models.TextChoices):
        CREATED = "created"
        UPDATED = "updated"
        RETIRED = "retired"
        DELETED = "deleted"

    at = models.DateTimeField("when", default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="changes", verbose_name="who")
    # Without a constraint, so that the log of a deleted plant stays.
    plant = models.ForeignKey(Plant, models.DO_NOTHING, null=True, db_constraint=False, related_name="+")
    action = models.CharField(max_length=8, choices=Action)
    record_type = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    record_name = models.TextField("record")
    before = JSONText(null=True, encoder=DjangoJSONEncoder)
    after = JSONText(null=True, encoder=DjangoJSONEncoder)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)
        indexes = [models.Index(fields=["record_type", "record_id"])]

    def __str__(self) -> str:
        return f"{self.record_name} {self.action}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["Change"]:
        if user.is_superuser:
            return cls._default_manager.all()
        administered = models.Q(plant__in=user.plants_as(Membership.readers))
        return super().visible_to(user).filter(administered | ~models.Q(record_type=Membership._meta.label_lower))

    @classmethod
    def about(cls, model: type[Record], record_id: int, user: User) -> models.QuerySet["Change"]:
        rows = cls.visible_to(user).filter(record_type=model._meta.label_lower, record_id=record_id)
        return rows.select_related("user", "plant")

    @property
    def owning_plant(self) -> Plant | None:
        try:
            return self.plant
        except Plant.DoesNotExist:
            return None

    @property
    def record_model(self) -> type[Record]:
        return apps.get_model(self.record_type)

    def differences(self) -> Iterator[tuple[str, Any, Any]]:
        """Field name, value before and value after, for the fields that differ."""
        before, after = self.before or {}, self.after or {}
        for name in before | after:
            old, new = (None if side.get(name) == "" else side.get(name) for side in (before, after))
            if old != new:
                yield name, old, new
