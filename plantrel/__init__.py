"""Reliability management for power plants."""

__version__ = "0.1.0"
