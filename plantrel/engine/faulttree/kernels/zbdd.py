"""Families of sets as zero-suppressed diagrams, in the same kind of store: 0 has no set, and 1 only the empty one."""

from plantrel.engine.compiling import kernel
from plantrel.engine.faulttree.kernels import Floats, Ints, Longs, Slots, widened
from plantrel.engine.faulttree.kernels.table import (
    CACHE_MASK,
    COUNT,
    DEPTH,
    HIGH,
    LEFT,
    LEVEL,
    LOW,
    PAUSED,
    PLACE,
    RIGHT,
    ROOM,
    STEPS,
    mixed,
    unique,
)


@kernel
def without(
    nodes: Ints, slots: Slots, cache: Ints, stack: Ints, state: Longs, left: int, right: int, supersets: bool
) -> int:
    """The sets of `left` that are not in `right`, nor, if asked, supersets of any. It pauses as `conjoin` does.

    In neither family does one set hold another. A frame has the two operands, the operands of its high side,
    its low result, a family still to take from its high side, and its line in the cache.
    """
    depth, steps, mask = state[DEPTH], state[STEPS], state[CACHE_MASK]
    if depth:
        left, right = state[LEFT], state[RIGHT]
    while True:
        level = nodes[left >> 1, LEVEL]
        while left > 1 and nodes[right >> 1, LEVEL] < level:
            right = nodes[right >> 1, LOW]
        if left == right or (right == 1 and supersets):
            found = 0
        elif left < 2 or right < 2:
            found = left
        else:
            line = mixed(left, right) & mask
            if cache[line, 0] == left and cache[line, 1] == right:
                found = cache[line, 2]
            else:
                if steps <= 0 or state[COUNT] + depth >= state[ROOM]:
                    state[DEPTH], state[STEPS], state[LEFT], state[RIGHT] = depth, steps, left, right
                    return PAUSED
                steps -= 1
                frame = stack[depth]
                frame[0], frame[1], frame[2], frame[3], frame[4] = left, right, nodes[left >> 1, HIGH], 0, -1
                if nodes[right >> 1, LEVEL] == level:
                    frame[3], right = nodes[right >> 1, HIGH], nodes[right >> 1, LOW]
                frame[5], frame[6] = right if supersets else 0, line
                left = nodes[left >> 1, LOW]
                depth += 1
                continue
        while depth and stack[depth - 1, 4] >= 0 and not (found and stack[depth - 1, 5]):
            depth -= 1
            frame = stack[depth]
            found = unique(nodes, slots, state, nodes[frame[0] >> 1, LEVEL], frame[4], found) if found else frame[4]
            line = frame[6]
            cache[line, 0], cache[line, 1], cache[line, 2] = frame[0], frame[1], found
        if not depth:
            state[DEPTH], state[STEPS] = 0, steps
            return found
        frame = stack[depth - 1]
        if frame[4] < 0:
            frame[4], left, right = found, frame[2], frame[3]
        else:
            frame[5], left, right = 0, found, frame[5]


@kernel
def mark_needed(diagram: Ints, inner: Ints, solutions: Ints) -> None:
    """Spreads the -1 that `solutions` has at the roots' edges to every edge under them."""
    for edge in range(2 * len(diagram) - 1, 1, -1):
        if solutions[edge]:
            node = diagram[edge >> 1]
            solutions[node[LOW] ^ edge & 1] = solutions[node[HIGH] ^ edge & 1] = solutions[inner[node[LEVEL]]] = -1
    solutions[0], solutions[1] = 0, 1


@kernel
def minimal_solutions(
    nodes: Ints, slots: Slots, cache: Ints, stack: Ints, state: Longs, diagram: Ints, solutions: Ints, monotone: bool
) -> bool:
    """Rauzy's minsol for each marked edge of a BDD. False if it paused.

    In a monotone function a solution of the low side solves the high side too, so it is a minimal one there or
    lies in none: a plain difference does, and is much faster than looking for supersets.
    """
    for edge in range(max(state[PLACE], 2), 2 * len(diagram)):
        state[PLACE] = edge
        if solutions[edge]:
            node = diagram[edge >> 1]
            low, either = widened(solutions[node[LOW] ^ edge & 1]), widened(solutions[node[HIGH] ^ edge & 1])
            high = without(nodes, slots, cache, stack, state, either, low, not monotone)
            if high == PAUSED or state[COUNT] >= state[ROOM]:
                return False
            solutions[edge] = unique(nodes, slots, state, node[LEVEL], low, high) if high else low
    return True


@kernel
def likeliest(sets: Ints, inner: Ints, logs: Floats, best: Floats) -> None:
    """The log-probability of each node's likeliest set. A module's level in `logs` gets that of its own."""
    for index in range(1, len(sets)):
        level, low, high = sets[index, LEVEL], sets[index, LOW], sets[index, HIGH]
        if inner[level]:
            logs[level] = best[inner[level] >> 1]
        best[index] = logs[level] + best[high >> 1]
        if low:
            best[index] = max(best[index], best[low >> 1])
