"""Reliability from inspections, by a model of damage that grows in random shocks. Nothing here is public yet."""

__all__: list[str] = []
