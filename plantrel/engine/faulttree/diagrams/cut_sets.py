"""Minimal cut sets: the least sets of events that make a gate occur while no other event does."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from plantrel.engine.faulttree.diagrams.diagram import Diagram
from plantrel.engine.faulttree.diagrams.store import Store
from plantrel.engine.faulttree.kernels import Floats, bdd, zbdd
from plantrel.engine.faulttree.kernels.table import HIGH, PLACE
from plantrel.engine.faulttree.status import Status


def is_monotone(diagram: Diagram, budget: int) -> bool:
    """Whether no event's occurring can make a root false, whatever the gates look like."""
    edges = np.concatenate([diagram.nodes[1:, HIGH], diagram.roots])
    if np.any((edges & 1 == 1) & (edges > 1)):  # true while nothing has occurred, yet not always
        return False
    store = Store(len(diagram.order), budget + len(diagram.nodes))
    store.load(diagram.nodes)
    store.finish(bdd.find_decrease, len(diagram.nodes))
    return bool(store.state[PLACE] == len(diagram.nodes))


def cut_sets(diagram: Diagram, monotone: bool, budget: int) -> Diagram:
    solutions = np.zeros(2 * len(diagram.nodes), np.int32)
    solutions[diagram.roots] = -1
    zbdd.mark_needed(diagram.nodes, diagram.inner, solutions)
    store = Store(len(diagram.order), budget)
    store.finish(zbdd.minimal_solutions, diagram.nodes, solutions, monotone, kept=solutions)
    roots, inner = solutions[diagram.roots], solutions[diagram.inner]
    return Diagram(store.extract(roots, inner), inner, roots, diagram.order, family=True)


def count_of(family: Diagram) -> int:
    """Of the first root, exactly."""
    with np.errstate(all="ignore"):
        rough = family.probabilities(Status.of(np.ones((family.order.event_count, 1))))[0, 0]
    if rough < 2**53:
        return int(rough)
    counts, inner = {0: 0, 1: 1}, family.inner.tolist()
    for index, (level, low, high) in enumerate(family.nodes[1:].tolist(), 1):
        counts[2 * index] = counts[low] + counts[high] * (counts[inner[level]] if inner[level] else 1)
    return counts[int(family.roots[0])]


def likeliest(family: Diagram, down: Floats, root: int = 0) -> Iterator[list[int]]:
    """The cut sets as events' numbers, from the most probable down. Each costs about one walk down the diagram."""
    nodes, inner, events = family.nodes, family.inner, family.order.events
    with np.errstate(divide="ignore"):
        logs = np.log(np.append(down, 1.0)[events])
    best = np.zeros(len(nodes))
    zbdd.likeliest(nodes, inner, logs, best)
    # An entry is a set that is partly chosen. Linked lists hold its events, and the edges that it has yet to follow,
    # each with the best that it and all after it can add.
    queue: list[tuple[float, int, float, Any, Any]] = []
    tickets = count(0, -1)

    def offer(so_far: float, chosen: Any, ahead: Any) -> None:
        heapq.heappush(queue, (-so_far - (ahead[1] if ahead else 0), next(tickets), so_far, chosen, ahead))

    def before(edge: int, ahead: Any) -> Any:
        return ahead if edge == 1 else (edge, best[edge >> 1] + (ahead[1] if ahead else 0), ahead)

    if family.roots[root]:
        offer(0.0, None, before(family.roots[root], None))
    while queue:
        *_, so_far, chosen, ahead = heapq.heappop(queue)
        while ahead:
            edge, _, rest = ahead
            level, low, high = nodes[edge >> 1]
            rest_with = before(high, rest)
            if inner[level]:
                with_it = so_far, chosen, before(inner[level], rest_with)
            else:
                with_it = so_far + logs[level], (int(events[level]), chosen), rest_with
            without = so_far, chosen, before(low, rest)
            prefers_low = low and best[low >> 1] > logs[level] + best[high >> 1]
            if low:
                offer(*(with_it if prefers_low else without))
            so_far, chosen, ahead = without if prefers_low else with_it
        found = []
        while chosen:
            found.append(chosen[0])
            chosen = chosen[1]
        yield sorted(found)
