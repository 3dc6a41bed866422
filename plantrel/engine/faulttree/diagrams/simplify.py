"""Rewrites logic into an equal form whose diagram is cheaper to build."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from plantrel.engine.faulttree.logic import ALL, Logic

MOST_FACTORINGS = 8


@dataclass
class Graph:
    logic: Logic
    roots: list[int]

    @cached_property
    def uses(self) -> dict[int, list[int]]:
        return self.logic.uses(self.roots)

    @cached_property
    def gates(self) -> list[int]:
        return [number for number in self.uses if number > self.logic.events]

    @cached_property
    def tops(self) -> list[int]:
        return [number for number, users in self.uses.items() if number and not users]

    @cached_property
    def private(self) -> set[int]:
        """The ANDs that exist only for their one user."""
        single = {gate for gate in self.gates if len(self.uses[gate]) == 1 and self.logic.nodes[gate].needs == ALL}
        return single - {root >> 1 for root in self.roots}

    @cached_property
    def modules(self) -> set[int]:
        """The gates through which alone all that lies under them is reached (Dutuit and Rauzy's dates)."""
        nodes = self.logic.nodes
        first, last, left = ([0] * len(nodes) for _ in range(3))
        pending, clock = [2 * top for top in self.tops], 0
        while pending:
            each, clock = pending.pop(), clock + 1
            if each < 0:
                left[-each] = last[-each] = clock
                continue
            last[each >> 1] = clock
            if not first[each >> 1]:
                first[each >> 1] = clock
                pending += (-(each >> 1), *nodes[each >> 1].inputs)
        found = set()
        for gate in self.gates:
            inputs = [each >> 1 for each in nodes[gate].inputs]
            earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
            if first[gate] < earliest and latest < left[gate]:
                found.add(gate)
            first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
        return found

    def rewritten(self, rule: "Rule", skipped: Container[int] = ()) -> "Graph":
        new, became = Logic(self.logic.events), {leaf: 2 * leaf for leaf in range(self.logic.events + 1)}

        def renamed(literal: int) -> int:
            return became[literal >> 1] ^ literal & 1

        for gate in self.gates:
            node = self.logic.nodes[gate]
            if node.needs != ALL:
                became[gate] = new.like(node, [*map(renamed, node.inputs)])
            elif gate not in skipped:
                became[gate] = new.all_of(rule(new, node.inputs, renamed))
        return Graph(new, [*map(renamed, self.roots)])


# The inputs of an AND in the new logic, from those in the old and their new names.
Rule = Callable[[Logic, Sequence[int], Callable[[int], int]], Iterator[int]]


def simplify(logic: Logic, roots: Sequence[int]) -> Graph:
    graph = _merged(Graph(logic, list(roots)))
    for _ in range(MOST_FACTORINGS):
        if not (factored := _factored(graph)):
            break
        graph = _merged(factored)
    return _with_own_inputs_grouped(_with_companions_grouped(graph))


def _merged(graph: Graph) -> Graph:
    """a·(b·c) becomes a·b·c."""
    nodes = graph.logic.nodes
    absorbed = {gate for gate in graph.private if not (use := graph.uses[gate][0]) & 1 and nodes[use >> 1].needs == ALL}

    def flattened(_: Logic, inputs: Sequence[int], renamed: Callable[[int], int]) -> Iterator[int]:
        pending = list(inputs[::-1])
        while pending:
            each = pending.pop()
            if each >> 1 in absorbed:
                pending += nodes[each >> 1].inputs[::-1]
            else:
                yield renamed(each)

    return graph.rewritten(flattened, absorbed) if absorbed else graph


def _factored(graph: Graph) -> Graph | None:
    """a·b + a·c becomes a·(b + c), and its dual likewise. None if there is nothing to take out."""
    nodes, shared = graph.logic.nodes, dict[int, int]()
    for gate in graph.gates:
        terms = [each for each in nodes[gate].inputs if each & 1 and each >> 1 in graph.private]
        if nodes[gate].needs == ALL and len(terms) > 1:
            counts = Counter(factor for term in terms for factor in nodes[term >> 1].inputs)
            commonest = {term: max(nodes[term >> 1].inputs, key=lambda each: (counts[each], -each)) for term in terms}
            chosen = Counter(commonest.values())
            shared |= {term: factor for term, factor in commonest.items() if chosen[factor] > 1}

    def taken_out(new: Logic, inputs: Sequence[int], renamed: Callable[[int], int]) -> Iterator[int]:
        for terms in _grouped(inputs, lambda each: (shared[each],) if each in shared else each):
            if len(terms) == 1:
                yield renamed(terms[0])
                continue
            products = [nodes[term >> 1].inputs for term in terms]
            common = set(products[0]).intersection(*products[1:])
            rest = new.any_of([new.all_of(renamed(x) for x in product if x not in common) for product in products])
            yield new.all_of([*(renamed(each) for each in products[0] if each in common), rest]) ^ 1

    return graph.rewritten(taken_out) if shared else None


def _with_companions_grouped(graph: Graph) -> Graph:
    """Inputs that always occur together become one, which is often a module."""
    nodes = graph.logic.nodes
    return _regrouped(
        graph,
        {
            number: tuple(use >> 1 for use in uses)
            for number, uses in graph.uses.items()
            if len(uses) > 1 and all(nodes[use >> 1].needs == ALL and use & 1 == uses[0] & 1 for use in uses)
        },
    )


def _with_own_inputs_grouped(graph: Graph) -> Graph:
    """The events and modules that only one gate uses become one module."""
    independent = (number for number in graph.uses if number <= graph.logic.events or number in graph.modules)
    return _regrouped(graph, {number: () for number in independent if len(graph.uses[number]) == 1})


def _regrouped(graph: Graph, keys: dict[int, tuple[int, ...]]) -> Graph:
    def grouped(new: Logic, inputs: Sequence[int], renamed: Callable[[int], int]) -> Iterator[int]:
        for group in _grouped(inputs, lambda each: keys.get(each >> 1, each)):
            yield new.all_of(map(renamed, group)) if len(group) > 1 else renamed(group[0])

    return graph.rewritten(grouped)


def _grouped(inputs: Sequence[int], key: Callable[[int], Hashable]) -> Iterator[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for each in inputs:
        groups.setdefault(key(each), []).append(each)
    return iter(groups.values())
