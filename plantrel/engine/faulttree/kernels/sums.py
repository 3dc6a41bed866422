"""Passes over a finished diagram: probabilities of a BDD, or with `family` the rare-event sums of a ZBDD.

`values[node]` holds the chance of true and that of false, so neither is ever found as one minus the other.
`chances[level]` does likewise for a variable. The last axis is a column for each case that is asked for.
"""

from plantrel.engine.compiling import kernel
from plantrel.engine.faulttree.kernels import Floats, Ints
from plantrel.engine.faulttree.kernels.table import HIGH, LEVEL, LOW


@kernel
def upward(nodes: Ints, first: int, inner: Ints, chances: Floats, values: Floats, family: bool) -> None:
    """Fills `values` from the node `first` on, and the chances of the modules."""
    columns = values.shape[2]
    for index in range(first, len(nodes)):
        level, low, high = nodes[index, LEVEL], nodes[index, LOW], nodes[index, HIGH]
        if inner[level]:
            for column in range(columns):
                chances[level, 0, column] = values[inner[level] >> 1, 0, column]
                chances[level, 1, column] = 1.0 if family else values[inner[level] >> 1, 1, column]
        for side in range(1 if family else 2):
            yes, no, made = chances[level, 0], chances[level, 1], values[index, side]
            if_yes, if_no = values[high >> 1, high & 1 ^ side], values[low >> 1, low & 1 ^ side]
            for column in range(columns):
                made[column] = yes[column] * if_yes[column] + no[column] * if_no[column]


@kernel
def rise(values: Floats, low: int, high: int, column: int, family: bool) -> float:
    """What a node's event adds to its value; from the smaller side, which has more digits."""
    if_yes, if_no = values[high >> 1, high & 1, column], values[low >> 1, low & 1, column]
    if family:
        return if_yes  # type: ignore[no-any-return]
    if if_no < 0.5:
        return if_yes - if_no  # type: ignore[no-any-return]
    return values[low >> 1, low & 1 ^ 1, column] - values[high >> 1, high & 1 ^ 1, column]  # type: ignore[no-any-return]


@kernel
def flow(nodes: Ints, inner: Ints, chances: Floats, values: Floats, rates: Floats, flows: Floats, family: bool) -> None:
    """After `upward`: each node's sum of Birnbaum importance times rate."""
    for index in range(1, len(nodes)):
        level, low, high = nodes[index, LEVEL], nodes[index, LOW], nodes[index, HIGH]
        rate = flows[inner[level] >> 1] if inner[level] else rates[level]
        sign = -1.0 if high & 1 else 1.0
        for column in range(len(rate)):
            flows[index, column] = (
                rate[column] * rise(values, low, high, column, family)
                + chances[level, 0, column] * sign * flows[high >> 1, column]
                + chances[level, 1, column] * flows[low >> 1, column]
            )


@kernel
def add_to_range(skipped: Floats, first: int, end: int, true: float, false: float) -> None:
    """`skipped` is a segment tree. A running sum would subtract, and so blur an exact zero."""
    first, end = first + len(skipped) // 2, end + len(skipped) // 2
    while first < end:
        if first & 1:
            skipped[first, 0] += true
            skipped[first, 1] += false
        if end & 1:
            skipped[end - 1, 0] += true
            skipped[end - 1, 1] += false
        first, end = first + 1 >> 1, end >> 1


@kernel
def downward(
    nodes: Ints,
    spans: Ints,
    ends: Ints,
    chances: Floats,
    values: Floats,
    reach: Floats,
    given: Floats,
    rises: Floats,
    skipped: Floats,
    family: bool,
) -> None:
    """After `upward` on one column: how each level's variable bears on its own module.

    `spans` has each module's edge, first level and end; `ends` has that end for each level. `given[level, occurred]`
    gets the module's true and false over the paths that test the level, and `skipped` over those that do not.
    """
    for span in spans:
        edge = span[0]
        reach[edge >> 1, edge & 1] += 1.0
        end = min(nodes[edge >> 1, LEVEL], span[2])
        add_to_range(skipped, span[1], end, values[edge >> 1, edge & 1, 0], values[edge >> 1, edge & 1 ^ 1, 0])
    for index in range(len(nodes) - 1, 0, -1):
        level, plain, negated = nodes[index, LEVEL], reach[index, 0], reach[index, 1]
        rises[level] += (plain - negated) * rise(values, nodes[index, LOW], nodes[index, HIGH], 0, family)
        for occurred in range(2):
            edge, chance = nodes[index, LOW + occurred], chances[level, 1 - occurred, 0]
            child, side = edge >> 1, edge & 1
            true = plain * values[child, side, 0] + negated * values[child, side ^ 1, 0]
            false = plain * values[child, side ^ 1, 0] + negated * values[child, side, 0]
            given[level, occurred, 0] += true
            given[level, occurred, 1] += false
            reach[child, side] += chance * plain
            reach[child, side ^ 1] += chance * negated
            add_to_range(skipped, level + 1, min(nodes[child, LEVEL], ends[level]), chance * true, chance * false)
    for place in range(2, len(skipped)):
        skipped[place, 0] += skipped[place >> 1, 0]
        skipped[place, 1] += skipped[place >> 1, 1]
