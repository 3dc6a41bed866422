from django.db import models
from django.utils import timezone


class Process(models.Model):
    """A worker or scheduler that has lately said that it is alive."""

    class Role(models.TextChoices):
        WORKER = "worker"
        SCHEDULER = "scheduler"

    role = models.CharField(max_length=10, choices=Role)
    host = models.CharField(max_length=255)
    pid = models.PositiveIntegerField()
    version = models.CharField(max_length=40)
    slots = models.PositiveIntegerField(default=0, help_text="Jobs at once in each lane.")
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    class Meta:
        ordering = ("-role", "host", "pid")

    def __str__(self) -> str:
        return f"{self.role} {self.pid} on {self.host}"


class Backup(models.Model):
    """One attempt at a backup."""

    at = models.DateTimeField(default=timezone.now)
    file = models.TextField()
    size = models.BigIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.file
