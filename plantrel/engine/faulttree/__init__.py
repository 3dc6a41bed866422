"""Fault trees. Nothing here is public in Python: use `plantrel tree` or the API."""

__all__: list[str] = []
