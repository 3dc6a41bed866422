"""Wires the apps into one site."""

# Imported with the settings, so that every process sends tasks through the configured broker.
from plantrel.site import celery

__all__ = ["celery"]
