"""The store of a diagram's nodes, which holds each (level, low, high) once, children before parents.

An edge is twice a node's index, plus one if it is negated. Node 0 is the terminal, so 0 is false and 1 true.
The arrays are as long as the budget allows from the start; memory is taken only as their masks grow.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from plantrel.engine.compiling import kernel
from plantrel.engine.faulttree.kernels import Ints, Longs, Slots

LEVEL, LOW, HIGH = range(3)
BOTTOM = 2**31 - 1  # the terminal's level
# The places in a table's `state`. The last four let an operation pause and go on.
COUNT, SLOTTED, SLOT_MASK, CACHE_MASK, ROOM, STEPS, DEPTH, LEFT, RIGHT, PLACE = range(10)
PAUSED, AHEAD = -1, 16
FRAME, EDGES_IN_FRAME = 8, 6  # of an operation's stack
# A slot holds a node's index under a few bits of its hash, which spare most probes a look at the node.
INDEX_BITS, MARK_SHIFT = 27, 29
INDEX_MASK = 2**INDEX_BITS - 1


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    """Has the processor fetch a row that will soon be read. Large diagrams spend most of their time on such waits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        held = context.make_array(array)(context, builder, arguments[0])
        offset = builder.mul(
            context.cast(builder, arguments[1], row, types.intp), builder.extract_value(held.strides, 0)
        )
        address = builder.gep(builder.bitcast(held.data, cgutils.voidptr_t), [offset])
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # to read, keep close, data

    return types.void(array, row), generate


prefetch: Any = intrinsic(_prefetch)


@kernel
def mixed(first: int, second: int) -> int:
    product = (np.uint64(first) << np.uint64(32) | np.uint64(second)) * np.uint64(0x9E3779B97F4A7C15)
    product = (product ^ product >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(product >> np.uint64(30))  # type: ignore[return-value]


@kernel
def code_of(level: int, low: int, high: int) -> int:
    return mixed(low ^ (level << 20 & 0x7FFFFFFF), high + level)


@kernel
def append(nodes: Ints, slots: Slots, state: Longs, level: int, low: int, high: int) -> int:
    """The plain edge to a node that is known to be new. Its slot is fetched now and filled later, without a wait."""
    index = state[COUNT]
    state[COUNT] = index + 1
    nodes[index, LEVEL], nodes[index, LOW], nodes[index, HIGH] = level, low, high
    prefetch(slots, code_of(level, low, high) & state[SLOT_MASK])
    return 2 * index  # type: ignore[no-any-return]


@kernel
def fill_slots(nodes: Ints, slots: Slots, state: Longs) -> None:
    mask, count = state[SLOT_MASK], state[COUNT]
    for index in range(state[SLOTTED], count):
        if index + AHEAD < count:
            later = nodes[index + AHEAD]
            prefetch(slots, code_of(later[LEVEL], later[LOW], later[HIGH]) & mask)
        code = code_of(nodes[index, LEVEL], nodes[index, LOW], nodes[index, HIGH])
        place = code & mask
        while slots[place]:
            place = place + 1 & mask
        slots[place] = code >> MARK_SHIFT << INDEX_BITS | index
    state[SLOTTED] = count


@kernel
def unique(nodes: Ints, slots: Slots, state: Longs, level: int, low: int, high: int) -> int:
    """The plain edge to that node, which is added if it is new. The caller has seen that there is room."""
    code, mask = code_of(level, low, high), state[SLOT_MASK]
    mark, place = code >> MARK_SHIFT, code & mask
    prefetch(slots, place)
    fill_slots(nodes, slots, state)
    while slots[place]:
        if slots[place] >> INDEX_BITS == mark:
            index = slots[place] & INDEX_MASK
            if nodes[index, LOW] == low and nodes[index, HIGH] == high and nodes[index, LEVEL] == level:
                return 2 * index  # type: ignore[no-any-return]
        place = place + 1 & mask
    return append(nodes, slots, state, level, low, high)


@kernel
def compact(nodes: Ints, count: int, roots: Ints, inner: Ints, moved: Ints) -> int:
    """Drops the nodes that no root needs, and returns how many are left. `moved` comes as zeros.

    `inner` has, for each level that stands for a module, the edge to that module's own diagram.
    """
    for root in roots:
        moved[root >> 1] = 1
    for index in range(count - 1, 0, -1):
        if moved[index]:
            moved[nodes[index, LOW] >> 1] = moved[nodes[index, HIGH] >> 1] = 1
            moved[inner[nodes[index, LEVEL]] >> 1] = 1
    moved[0], kept = 0, 1
    for index in range(1, count):
        if moved[index]:
            low, high = nodes[index, LOW], nodes[index, HIGH]
            nodes[kept, LEVEL] = nodes[index, LEVEL]
            nodes[kept, LOW], nodes[kept, HIGH] = moved[low >> 1] | low & 1, moved[high >> 1] | high & 1
            moved[index] = 2 * kept
            kept += 1
    for place in range(len(roots)):
        roots[place] = moved[roots[place] >> 1] | roots[place] & 1
    for level in range(len(inner)):
        inner[level] = moved[inner[level] >> 1]
    return kept
