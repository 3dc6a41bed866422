"""The arrays that the kernels work in, and their growing and tidying within a budget of nodes."""

from collections.abc import Callable

import numpy as np

from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.faulttree.kernels import Ints, Longs, Slots, table
from plantrel.engine.faulttree.kernels.table import (
    BOTTOM,
    CACHE_MASK,
    COUNT,
    DEPTH,
    EDGES_IN_FRAME,
    FRAME,
    LEFT,
    PLACE,
    RIGHT,
    ROOM,
    SLOT_MASK,
    SLOTTED,
    STEPS,
)

TIDIED_FROM = 2**22  # nodes
FULLEST = 0.7  # of the slots
FEWEST_SLOTS = 2**14
SLOTS_PER_CACHE_LINE, STEPS_PER_CACHE_LINE = 4, 8
SLICE = 2**21  # steps between two looks at progress and Ctrl-C


class Store:
    def __init__(self, levels: int, budget: int) -> None:
        self.budget, self.margin = budget, 2 * levels + 8  # an operation's stack holds nodes that are yet to come
        most_slots = self._slots_for(budget + self.margin)
        self.nodes = np.empty((budget + 2 * self.margin, 3), np.int32)
        self.nodes[0] = BOTTOM, 0, 0
        self.slots = np.empty(most_slots, np.uint32)
        self.cache = np.zeros((most_slots // SLOTS_PER_CACHE_LINE, 3), np.int32)
        self.stack = np.zeros((self.margin, FRAME), np.int32)
        self.state = np.zeros(PLACE + 1, np.int64)
        self.state[COUNT], self._steps, self._granted, self.tidyings = 1, 0, 0, 0
        self._resize(1)

    @property
    def count(self) -> int:
        return int(self.state[COUNT])

    @property
    def full(self) -> bool:
        return bool(self.state[COUNT] + self.state[DEPTH] >= self.state[ROOM])

    def arrays(self, steps: int) -> tuple[Ints, Slots, Ints, Ints, Longs]:
        """The first arguments of a kernel, which may then take so many steps."""
        self._steps = self.steps
        self.state[STEPS] = self._granted = steps
        lines = int(self.state[CACHE_MASK]) + 1
        # Many more steps than nodes means that results are forgotten and worked out again.
        if self._steps > STEPS_PER_CACHE_LINE * lines and lines < len(self.cache):
            self.cache[lines : 2 * lines], self.state[CACHE_MASK] = self.cache[:lines], 2 * lines - 1
        return self.nodes, self.slots, self.cache, self.stack, self.state

    def load(self, nodes: Ints) -> None:
        self.nodes[: len(nodes)], self.state[COUNT] = nodes, len(nodes)
        self._resize(2 * len(nodes))

    @property
    def steps(self) -> int:
        return self._steps + self._granted - int(self.state[STEPS])

    def finish(self, kernel: Callable[..., bool], *arguments: object, kept: Ints | None = None) -> None:
        """Runs a kernel from its first place to its end. `kept` has all the edges that are still needed."""
        self.state[PLACE] = 0
        while not kernel(*self.arrays(SLICE), *arguments):
            if self.full:
                self.make_room(kept)

    def make_room(self, kept: Ints | None, inner: Ints | None = None) -> None:
        room = int(self.state[ROOM])
        if kept is not None and room >= min(TIDIED_FROM, self.budget):
            self.tidy(kept, inner)
        needed = self.count + int(self.state[DEPTH])
        if needed > 0.9 * self.budget:
            raise OverBudget(self.budget)
        self._resize(max(room - 1, int(needed * (3 if room < TIDIED_FROM else 1.5))))

    def tidy(self, kept: Ints, inner: Ints | None = None) -> None:
        """Drops what neither `kept` nor a paused operation needs, and renumbers their edges."""
        self.tidyings += 1
        depth = int(self.state[DEPTH])
        frames, operands = self.stack[:depth, :EDGES_IN_FRAME], self.state[[LEFT, RIGHT]] * bool(depth)
        before = np.concatenate([kept, frames.ravel(), operands], dtype=np.int32)
        edges = before.clip(0)  # what is negative is no edge yet
        self.state[COUNT] = self._compact(edges, np.zeros(self.margin, np.int32) if inner is None else inner)
        np.copyto(edges, before, where=before < 0)
        kept[:], self.state[[LEFT, RIGHT]] = edges[: len(kept)], edges[-2:]
        frames[:] = edges[len(kept) : -2].reshape(frames.shape)
        self.cache[: self.state[CACHE_MASK] + 1] = 0
        self.slots[: self.state[SLOT_MASK] + 1], self.state[SLOTTED] = 0, 1

    def extract(self, roots: Ints, inner: Ints) -> Ints:
        """Only the nodes under these roots, which are renumbered. The store is spent."""
        return self.nodes[: self._compact(roots, inner)].copy()

    def _compact(self, roots: Ints, inner: Ints) -> int:
        moved = self.slots[: self.count].view(np.int32)  # the slots are filled anew afterwards
        moved[:] = 0
        return table.compact(self.nodes, self.count, roots, inner, moved)

    def _slots_for(self, nodes: int) -> int:
        return max(FEWEST_SLOTS, 1 << int(nodes / FULLEST).bit_length())

    def _resize(self, nodes: int) -> None:
        slots = self._slots_for(min(nodes, self.budget) + self.margin)
        self.slots[:slots] = 0
        self.state[SLOT_MASK] = slots - 1
        self.state[CACHE_MASK] = max(self.state[CACHE_MASK], slots // SLOTS_PER_CACHE_LINE - 1)
        self.state[ROOM] = min(int(slots * FULLEST), self.budget)
        self.state[SLOTTED] = 1
