"""Generation and transmission reliability, from contingency screening to a fault tree. Nothing here is public yet."""

__all__: list[str] = []
