"""Binary decision diagrams. With negated edges, AND is the only operation needed.

A low edge is never negated, so a plain edge is a function that is false while no event has occurred.
"""

from plantrel.engine.compiling import kernel
from plantrel.engine.faulttree.kernels import Ints, Longs, Slots, widened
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
    append,
    mixed,
    prefetch,
    unique,
)

# An instruction is (operation, first, second, whether it is the last to need the first, likewise the second,
# and the steps that it has taken).
# Its result goes into the register after its own number; an operand is twice a register, plus one if negated.
AND, EVENT, MODULE = range(3)
SPENT = 5


@kernel
def conjoin(nodes: Ints, slots: Slots, cache: Ints, stack: Ints, state: Longs, left: int, right: int) -> int:
    """The edge to their AND; or PAUSED when steps or room run out, and the next call goes on from there.

    A frame has the two operands, those of its high side, its low result, the newest node when it began, its
    level and its line in the cache.
    """
    depth, steps, mask = state[DEPTH], state[STEPS], state[CACHE_MASK]
    if depth:
        left, right = state[LEFT], state[RIGHT]
    while True:
        if left > right:
            left, right = right, left
        if left == 1 or left == right:
            found = right
        elif left == 0 or left ^ 1 == right:
            found = 0
        else:
            line = mixed(left, right) & mask
            first, second = left >> 1, right >> 1
            first_level, second_level = nodes[first, LEVEL], nodes[second, LEVEL]
            if cache[line, 0] == left and cache[line, 1] == right:
                found = cache[line, 2]
            else:
                if steps <= 0 or state[COUNT] + depth >= state[ROOM]:
                    state[DEPTH], state[STEPS], state[LEFT], state[RIGHT] = depth, steps, left, right
                    return PAUSED
                steps -= 1
                frame = stack[depth]
                frame[0], frame[1], frame[2], frame[3], frame[4] = left, right, left, right, -1
                frame[5], frame[6], frame[7] = 2 * state[COUNT] - 2, min(first_level, second_level), line
                if first_level <= second_level:
                    frame[2], left = nodes[first, HIGH] ^ left & 1, nodes[first, LOW] ^ left & 1
                if second_level <= first_level:
                    frame[3], right = nodes[second, HIGH] ^ right & 1, nodes[second, LOW] ^ right & 1
                prefetch(cache, mixed(min(frame[2], frame[3]), max(frame[2], frame[3])) & mask)
                prefetch(nodes, frame[2] >> 1)
                prefetch(nodes, frame[3] >> 1)
                depth += 1
                continue
        while depth and stack[depth - 1, 4] >= 0:
            depth -= 1
            frame = stack[depth]
            low = frame[4]
            if low != found and max(low, found) > frame[5] + 1:  # a child made since cannot have this parent yet
                found = append(nodes, slots, state, frame[6], low & -2, found ^ low & 1) | low & 1
            elif low != found:
                found = unique(nodes, slots, state, frame[6], low & -2, found ^ low & 1) | low & 1
            line = frame[7]
            cache[line, 0], cache[line, 1], cache[line, 2] = frame[0], frame[1], found
        if not depth:
            state[DEPTH], state[STEPS] = 0, steps
            return found
        frame = stack[depth - 1]
        frame[4], left, right = found, frame[2], frame[3]


@kernel
def execute(
    nodes: Ints, slots: Slots, cache: Ints, stack: Ints, state: Longs, program: Ints, registers: Ints, inner: Ints
) -> bool:
    """Carries on from the instruction at PLACE. False if it paused."""
    for place in range(state[PLACE], len(program)):
        state[PLACE] = place
        if state[COUNT] >= state[ROOM]:
            return False
        operation, first, second = program[place, 0], program[place, 1], program[place, 2]
        left = registers[first >> 1] ^ first & 1
        if operation == AND:
            steps = state[STEPS]
            found = conjoin(nodes, slots, cache, stack, state, left, registers[second >> 1] ^ second & 1)
            program[place, SPENT] += min(steps - state[STEPS], 2**30 - program[place, SPENT])
            if found == PAUSED:
                return False
        elif operation == MODULE and left < 2:
            found = left
        else:  # a module's variable stands for its plain edge, so that it too is false while nothing has occurred
            inner[second] = left & -2
            found = unique(nodes, slots, state, second, 0, 1) | left & 1
        registers[place + 1] = found
        if program[place, 3]:
            registers[first >> 1] = 0
        if program[place, 4]:
            registers[second >> 1] = 0
    state[PLACE] = len(program)
    return True


@kernel
def find_decrease(nodes: Ints, slots: Slots, cache: Ints, stack: Ints, state: Longs, count: int) -> bool:
    """Moves PLACE to the first node that its event can turn from true to false, or to `count`. False if it paused."""
    for place in range(max(state[PLACE], 1), count):
        state[PLACE] = place
        found = conjoin(nodes, slots, cache, stack, state, widened(nodes[place, LOW]), nodes[place, HIGH] ^ 1)
        if found:
            return found != PAUSED
    state[PLACE] = count
    return True


@kernel
def any_set_occurs(
    nodes: Ints, slots: Slots, cache: Ints, stack: Ints, state: Longs, sets: Ints, listed: Ints, made: Ints, empty: bool
) -> bool:
    """Puts into `made`, for each listed node of a ZBDD, the OR of its sets, from what `made` has for its children.

    `empty` is whether the empty set counts.
    """
    for place in range(state[PLACE], len(listed)):
        state[PLACE], node = place, listed[place]
        low_edge, high_edge = sets[node, LOW], sets[node, HIGH]
        low, high = made[low_edge >> 1] | low_edge & empty, made[high_edge >> 1] | high_edge & empty
        neither = conjoin(nodes, slots, cache, stack, state, low ^ 1, high ^ 1)
        if neither == PAUSED or state[COUNT] >= state[ROOM]:
            return False
        made[node] = low if low == neither ^ 1 else unique(nodes, slots, state, sets[node, LEVEL], low, neither ^ 1)
    return True
