"""What passes between the events' models and a diagram."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Status:
    """A row for each event, and a column for each case: a time, a sample or a state."""

    down: Floats
    up: Floats  # 1 - down, with the digits that the subtraction would lose
    rate: Floats  # failures an hour, whether it is up or down: λ(1 - U)

    @classmethod
    def of(cls, down: Floats) -> "Status":
        return cls(down, 1 - down, np.zeros_like(down))

    @property
    def columns(self) -> int:
        return int(self.down.shape[1])

    def take(self, columns: slice) -> "Status":
        return Status(self.down[:, columns], self.up[:, columns], self.rate[:, columns])


class Conditionals(NamedTuple):
    """The top's probability; and by event, that probability given that it has occurred, or has not."""

    top: float
    if_so: Floats
    if_not: Floats
    birnbaum: Floats


class Quantifier(Protocol):
    """The exact diagram, or an approximation from the cut sets."""

    def probabilities(self, status: Status) -> Floats: ...

    def frequencies(self, status: Status) -> Floats: ...

    def conditionals(self, status: Status) -> Conditionals: ...
