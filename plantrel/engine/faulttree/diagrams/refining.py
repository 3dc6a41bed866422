"""Improves an order of the variables before any diagram is built with it.

Aloul, Markov and Sakallah's FORCE draws connected nodes together. It does not always help, so each of its rounds is
judged by how many finished inputs are waiting for an unfinished gate at each level: the diagram has to remember those.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plantrel.engine.faulttree.diagrams.ordering import Order
from plantrel.engine.faulttree.diagrams.simplify import Graph
from plantrel.engine.faulttree.kernels import Floats, Longs, wiring

ROUNDS = 20
BITS_PER_WAITING_INPUT = 0.25  # far under one, since inputs are alike and a gate needs only their sum


class Refiner:
    def __init__(self, graph: Graph) -> None:
        nodes, number = graph.logic.nodes, {old: new for new, old in enumerate(graph.uses)}
        wires = [(number[each >> 1], number[gate]) for gate in graph.gates for each in nodes[gate].inputs]
        self.inputs, self.gates = np.array(wires, np.int64).reshape(-1, 2).T.copy()
        self.originals, self.size = np.array(list(number)), len(number)
        self.fan_in = np.bincount(self.gates, minlength=self.size).astype(float)
        # A gate and its inputs pull on each other; but a module belongs with its users, not its inputs.
        plain = np.array([number[gate] for gate in graph.gates if gate not in graph.modules], np.int64)
        self.members, self.nets = np.append(self.inputs, plain), np.append(self.gates, plain)

    def best_from(self, order: Order) -> tuple[float, Order]:
        """With its score, which is lower the better."""
        variables = np.searchsorted(self.originals, order.nodes)
        score, ranking = min(
            ((self._score(variables[each]), each) for each in self._rounds(order, variables)), key=lambda pair: pair[0]
        )
        moved = np.argsort(ranking)
        modules = [-1, *moved[order.modules[1:]].tolist()]
        return score, replace(order, nodes=self.originals[variables[ranking]].tolist(), modules=modules)

    def _rounds(self, order: Order, variables: Longs) -> Iterator[Longs]:
        """The present levels, in each new order. A variable stays among those of its module."""
        yield np.arange(len(variables))
        own, means = self._gathered(variables, self.fan_in)
        places, spans = np.where(own < 0, means, own), np.repeat(np.arange(len(order.modules)), np.diff(order.starts))
        in_net, nets_of = (np.bincount(each, minlength=self.size).clip(1) for each in (self.nets, self.members))
        for _ in range(ROUNDS):
            centres = np.bincount(self.nets, places[self.members], self.size) / in_net
            pulled = np.bincount(self.members, centres[self.nets], self.size) / nets_of
            places[np.argsort(pulled, kind="stable")] = np.arange(self.size)
            yield np.argsort(spans * self.size + places[variables], kind="stable")

    def _score(self, variables: Longs) -> float:
        own, latest = self._gathered(variables, np.empty(0))
        finished = np.where(own < 0, latest, own).clip(0).astype(np.int64)
        needed_until = finished.copy()
        np.maximum.at(needed_until, self.inputs, latest[self.gates].astype(np.int64))
        waiting = np.cumsum(
            np.bincount(finished, minlength=len(variables)) - np.bincount(needed_until, minlength=len(variables))
        )
        return float(np.logaddexp2.reduce(BITS_PER_WAITING_INPUT * waiting))

    def _gathered(self, variables: Longs, mean_of: Floats) -> tuple[Floats, Floats]:
        levels, gathered = np.full(self.size, -1.0), np.zeros(self.size)
        levels[variables] = np.arange(len(variables))
        wiring.gather(self.inputs, self.gates, levels, gathered, mean_of)
        return levels, gathered
