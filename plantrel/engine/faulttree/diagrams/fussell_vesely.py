"""For each event of a coherent tree, the exact chance that a minimal cut set holding it occurs."""

import numpy as np

from plantrel.engine.faulttree.diagrams.diagram import Diagram
from plantrel.engine.faulttree.diagrams.store import Store
from plantrel.engine.faulttree.kernels import Floats, Ints, bdd, sums
from plantrel.engine.faulttree.kernels.table import HIGH, LEVEL
from plantrel.engine.faulttree.status import Status

SPARE_NODES = 2**20  # that the store may gather before it is cleared


def holding_each_event(diagram: Diagram, family: Diagram, status: Status, budget: int, effort: float) -> Floats | None:
    """None if that would take more steps than `effort`.

    It needs a BDD for each variable, of the sets that hold it, within its own module. An event's set occurs when
    one does in its module, and so does the rest of one that holds that module, and so on outwards.
    """
    order, sets = family.order, family.nodes
    rising = (np.argsort(-sets[1:, LEVEL], kind="stable") + 1).astype(np.int32)
    # rising[deeper[level + 1] : deeper[level]] are the nodes of a level.
    deeper = np.searchsorted(-sets[rising, LEVEL], -np.arange(len(order) + 1), "right")
    spans = list(order.spans())
    if sum(int(np.sum(deeper[first] - deeper[first:end])) for _, first, end in spans) > effort:
        return None
    chances, unions = diagram.upward(status)[0], _Unions(sets, len(order), budget)
    unions.complete(rising)
    found = np.append(np.zeros(len(order)), 1.0)
    for module, first, end in spans:
        for level in range(first, end):
            own, above = rising[deeper[level + 1] : deeper[level]], rising[deeper[level] : deeper[first]]
            if len(own):
                root = family.roots[0] if module < 0 else family.inner[module]
                found[level] = found[module] * unions.rest_occurs(own, above, root, chances)
            if unions.store.steps > effort:
                return None
    return family.by_event(found[:-1], 0) * status.down[:, 0]


class _Unions:
    def __init__(self, sets: Ints, levels: int, budget: int) -> None:
        self.sets, self.store, self.no_modules = sets, Store(levels, budget), np.zeros(levels, np.int32)
        self.edges = np.zeros(2 * len(sets), np.int32)
        # For each node of the ZBDD: the OR of all its sets, and of the rest of those that hold the level in hand.
        self.whole, self.rest = self.edges[: len(sets)], self.edges[len(sets) :]
        self.values, self.valued, self.tidyings, self.needed = np.array([[[0.0], [1.0]]]), 1, 0, 0

    def complete(self, nodes: Ints) -> None:
        self.store.finish(bdd.any_set_occurs, self.sets, nodes, self.whole, True, kept=self.edges)
        self.needed = self.store.count

    def rest_occurs(self, own: Ints, above: Ints, root: int, chances: Floats) -> float:
        store, high = self.store, self.sets[own, HIGH]
        if store.count > 2 * self.needed + SPARE_NODES:
            store.tidy(self.edges)
        self.rest[own] = self.whole[high >> 1] | high & 1
        store.finish(bdd.any_set_occurs, self.sets, above, self.rest, False, kept=self.edges)
        edge = self.rest[root >> 1]
        self.rest[own] = self.rest[above] = 0

        if self.tidyings != store.tidyings:
            self.valued, self.tidyings = 1, store.tidyings
        if len(self.values) < store.count:
            self.values = np.concatenate([self.values[: self.valued], np.empty((store.count * 3 // 2, 2, 1))])
        sums.upward(store.nodes[: store.count], self.valued, self.no_modules, chances, self.values, False)
        self.valued = store.count
        return float(self.values[edge >> 1, edge & 1, 0])
