"""The settings of a plan and of its risk. They need no solver and no compiler, so pages and `--help` can read them."""

from dataclasses import dataclass, fields
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.engine.numbers import require_within

TIME_LIMIT, LONGEST_TIME_LIMIT = 60, 1200
PERIODS = ("month", "quarter", "year")
FEWEST_FUTURES, MOST_FUTURES = 100, 100_000
FAILURE_EOH = 10_000
USUAL_INTERVAL_SPREAD = 0.05
RISK_RANGES: dict[str, tuple[Any, Any]] = {
    "futures": (FEWEST_FUTURES, MOST_FUTURES),
    "service_level": (0.5, 0.999),
    "duty_spread": (0, 1),
    "interval_spread": (0, 1),
    "early_failure": (0, 0.9),
    "repair_spread": (0, 1),
    "delay_days": (0, 3650),
}


@dataclass(frozen=True)
class Planning:
    optimise: bool = False
    time_limit: float = TIME_LIMIT
    pay_to_avoid_shortages: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.time_limit <= LONGEST_TIME_LIMIT:
            raise DataError(f"The time limit must be above 0 and at most {LONGEST_TIME_LIMIT:,} seconds.")


@dataclass(frozen=True)
class Uncertainty:
    """A spread is a standard deviation, as a share of the mean."""

    futures: int = 10_000
    seed: int = 0
    service_level: float = 0.95
    duty_spread: float = 0.1
    interval_spread: float | None = None  # none: each unit's own, or the usual
    early_failure: float | None = None  # the chance in FAILURE_EOH; none: each part's life model, or the usual
    repair_spread: float = 0.2
    delay_days: float = 30
    random_yield: bool = True

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                require_within(f"The {field.name.replace('_', ' ')}", value, RISK_RANGES.get(field.name, (0, 2**63)))


USUAL_EARLY_FAILURE = 0.01
NO_RANDOMNESS: dict[str, Any] = {
    **dict.fromkeys(("duty_spread", "interval_spread", "early_failure", "repair_spread", "delay_days"), 0),
    "random_yield": False,
}
