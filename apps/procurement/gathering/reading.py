from dataclasses import dataclass, field
from datetime import date


@dataclass
class Reading:
    """The day that a plan starts from, and what is noted while its records are read."""

    as_of: date
    until: date  # later records are not read
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
