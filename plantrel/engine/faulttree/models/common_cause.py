"""A common-cause group as independent events, one for each set of members that can fail together."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.models.scope import Scope
from plantrel.engine.faulttree.tree import Group
from plantrel.engine.life.arithmetic import Values, quietly
from plantrel.engine.numbers import counted, exact

MOST_EVENTS = 5000


def member_sets(group: Group, members: Sequence[str]) -> list[tuple[str, ...]]:
    sizes = _sizes(group, len(members))
    if sum(math.comb(len(members), size) for size in sizes) > MOST_EVENTS:
        raise DataError(f"its members can fail together in over {MOST_EVENTS:,} ways; give fewer factors")
    return [chosen for size in sizes for chosen in combinations(members, size)]


def event_name(members: Sequence[str]) -> str:
    return f"[{' '.join(members)}]"


@quietly
def shares(group: Group, members: int, scope: Scope) -> dict[int, Values]:
    """By the size of a set of members: the probability of its event, over the total of one member."""
    sizes = _sizes(group, members)
    factors = [scope.figure(each, "factor", 1) for each in group.factors]
    if group.type == "beta":
        return {1: 1 - factors[0], members: factors[0]}
    if group.type == "phi":
        if not scope.sampler and np.any(np.abs(sum(factors) - 1) > 1e-4):
            raise DataError(f"its phi factors add up to {exact(float(np.max(sum(factors))))}, not to 1")
        return dict(zip(sizes, factors, strict=True))
    if group.type == "alpha":  # for tests that are not staggered
        weighted = scope.within(sum(size * factors[size - 1] for size in sizes), "sum of the factors", positive=True)
        return {size: size * factors[size - 1] / weighted / math.comb(members - 1, size - 1) for size in sizes}
    return {
        size: math.prod(factors[: size - 1]) * (1 - [*factors, 0][size - 1]) / math.comb(members - 1, size - 1)
        for size in sizes
    }


def _sizes(group: Group, members: int) -> list[int]:
    if members < 2:
        raise DataError("a group needs at least two members")
    count = len(group.factors)
    fewest, most = {"beta": (1, 1), "mgl": (1, members - 1)}.get(group.type, (2, members))
    if not fewest <= count <= most:
        wanted = counted(most, "factor") if fewest == most else f"{fewest} to {most} factors"
        raise DataError(f"with {members} members it takes {wanted}, not {count}")
    return [1, members] if group.type == "beta" else list(range(1, count + 1 + (group.type == "mgl")))
