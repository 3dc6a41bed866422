"""Hot parts: overhaul calendars, rotation plans and their risk. Nothing here is public yet."""

__all__: list[str] = []
