"""Orders of the variables. A diagram's size depends on little else, and no one order suits all trees."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plantrel.engine.faulttree.diagrams.simplify import Graph
from plantrel.engine.faulttree.kernels import Ints


@dataclass
class Order:
    """A module is one variable of the module around it, and its own variables have a run of later levels."""

    nodes: list[int]  # by level
    modules: list[int]  # their levels; -1 is the one around everything
    starts: list[int]  # each module's first level, and one past the last of all
    event_count: int

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def events(self) -> Ints:
        """The index of the event at each level; -1 for a module."""
        nodes = np.array(self.nodes, np.int32)
        return np.where(nodes <= self.event_count, nodes - 1, -1).astype(np.int32)

    def spans(self) -> Iterator[tuple[int, int, int]]:
        """Each module's level, first level and end; outer modules first."""
        return zip(self.modules, self.starts, self.starts[1:], strict=False)


def orders(graph: Graph) -> Iterator[Order]:
    """Depth-first orders, which differ in which input of a gate is taken first."""
    nodes, weights = graph.logic.nodes, [1.0] * len(graph.logic.nodes)
    for gate in graph.gates:
        if gate not in graph.modules:
            weights[gate] = sum(weights[each >> 1] for each in nodes[gate].inputs)
    shared_then_heavy = {number: (-len(uses), -weights[number]) for number, uses in graph.uses.items()}
    leaves_then_heavy = {number: (weights[number] > 1, *key[::-1]) for number, key in shared_then_heavy.items()}
    yield _depth_first(graph, lambda inputs: sorted(inputs, key=shared_then_heavy.__getitem__))
    yield _depth_first(graph, lambda inputs: inputs[::-1])
    yield _depth_first(graph, lambda inputs: sorted(inputs, key=leaves_then_heavy.__getitem__))


def _depth_first(graph: Graph, arranged: Callable[[list[int]], Sequence[int]]) -> Order:
    nodes, seen, order = graph.logic.nodes, set(), Order([], [-1], [0], graph.logic.events)

    def inputs(gate: int) -> Sequence[int]:
        return arranged([each >> 1 for each in nodes[gate].inputs])[::-1]

    for module in order.modules:  # which grows meanwhile
        pending = list(graph.tops if module < 0 else inputs(order.nodes[module]))
        while pending:
            number = pending.pop()
            if number in seen:
                continue
            seen.add(number)
            if number in graph.modules:
                order.modules.append(len(order.nodes))
            elif number > graph.logic.events:
                pending += inputs(number)
                continue
            order.nodes.append(number)
        order.starts.append(len(order.nodes))
    return order
