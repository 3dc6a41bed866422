from functools import cached_property

from django.db import models
from django.utils import timezone

from apps.core.models import ANALYSTS, Plant, PlantScoped, User
from plantrel.formats.tables import Table, read_table


class Import(PlantScoped):
    """An uploaded file. It is staged until someone commits it; then only its report is kept."""

    readers = ANALYSTS

    plant = models.ForeignKey(Plant, models.PROTECT, related_name="imports")
    record_type = models.CharField(max_length=30)
    file_name = models.CharField("file", max_length=255)
    content = models.BinaryField(default=b"")
    report = models.JSONField(null=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="imports", verbose_name="who")
    uploaded_at = models.DateTimeField("uploaded", default=timezone.now)
    committed_at = models.DateTimeField("imported", null=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.file_name

    @cached_property
    def table(self) -> Table:
        return read_table(bytes(self.content))

    @property
    def records_created(self) -> int | None:
        return self.report["created"] if self.report else None


class ImportedRow(models.Model):
    """Ties a row of a file to the record made from it, so that importing it again adds nothing."""

    source = models.ForeignKey(Import, models.PROTECT, related_name="rows")
    fingerprint = models.CharField(max_length=32)
    record_id = models.BigIntegerField()

    def __str__(self) -> str:
        return self.fingerprint
