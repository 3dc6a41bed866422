"""A finished diagram, and the probabilities that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from plantrel.engine.faulttree.diagrams.ordering import Order
from plantrel.engine.faulttree.kernels import Floats, Ints, sums
from plantrel.engine.faulttree.status import Conditionals, Status

CACHED_CELLS, MOST_CELLS, FEWEST_COLUMNS, MOST_COLUMNS = 2**17, 2**24, 16, 256


@dataclass
class Diagram:
    """A BDD; or, as a `family`, the ZBDD of the minimal cut sets, whose "probabilities" are rare-event sums."""

    nodes: Ints
    inner: Ints  # by level: the edge to a module's own diagram
    roots: Ints
    order: Order
    family: bool = False

    def probabilities(self, status: Status) -> Floats:
        """A row for each root, and a column for each of the status."""
        return np.hstack([self._at_roots(self.upward(batch)[1]) for batch in self._batches(status)])

    def frequencies(self, status: Status) -> Floats:
        """Likewise, per hour. They hold for a coherent root, in which no repair can cause a failure."""
        found = []
        for batch in self._batches(status):
            flows = np.zeros((len(self.nodes), batch.columns))
            sums.flow(self.nodes, self.inner, *self.upward(batch), self._by_level(batch.rate), flows, self.family)
            found.append(flows[self.roots >> 1])
        return np.hstack(found)

    def conditionals(self, status: Status) -> Conditionals:
        """Of the first root, for a status of one column: one pass up and one down serve all events."""
        levels, (chances, values) = len(self.order), self.upward(status)
        edges = [self.roots[0] if module < 0 else self.inner[module] for module in self.order.modules]
        spans = np.array([edges, self.order.starts[:-1], self.order.starts[1:]], np.int32).T.copy()
        ends = np.repeat(spans[:, 2], spans[:, 2] - spans[:, 1])
        given, rises, skipped = np.zeros((levels, 2, 2)), np.zeros(levels), np.zeros((2 * levels, 2))
        reach = np.zeros((len(self.nodes), 2))
        sums.downward(self.nodes, spans, ends, chances, values, reach, given, rises, skipped, self.family)
        given += skipped[levels:, None]

        # From each variable's own module out to the top. The last row is the top, given itself.
        top_given, birnbaum = np.append(np.zeros((levels, 2)), [[0.0, 1.0]], axis=0), np.append(rises, 1.0)
        for module, first, end in self.order.spans():
            (if_not, if_so), own = top_given[module], given[first:end]
            birnbaum[first:end] *= birnbaum[module]
            if self.family:
                top_given[first:end, 0] = if_not + birnbaum[module] * own[:, 0, 0]
                top_given[first:end, 1] = top_given[first:end, 0] + birnbaum[first:end]
            else:
                top_given[first:end] = if_so * own[:, :, 0] + if_not * own[:, :, 1]
        top = float(self._at_roots(values)[0, 0])
        if_not, if_so = (self.by_event(top_given[:-1, occurred], top) for occurred in (0, 1))
        return Conditionals(top, if_so, if_not, self.by_event(birnbaum[:-1], 0))

    def upward(self, status: Status) -> tuple[Floats, Floats]:
        """The chances of each level and the values of each node; see `kernels.sums`."""
        up = np.ones_like(status.up) if self.family else status.up
        chances = np.stack([self._by_level(status.down), self._by_level(up)], axis=1)
        values = np.zeros((len(self.nodes), 2, status.columns))
        values[0, 1] = 1
        sums.upward(self.nodes, 1, self.inner, chances, values, self.family)
        return chances, values

    def by_event(self, by_level: Floats, otherwise: float) -> Floats:
        found, events = np.full(self.order.event_count, otherwise, float), self.order.events
        found[events[events >= 0]] = by_level[events >= 0]
        return found

    def _by_level(self, by_event: Floats) -> Floats:
        return np.vstack([by_event, np.zeros(by_event.shape[1])])[self.order.events]

    def _at_roots(self, values: Floats) -> Floats:
        found: Floats = values[self.roots >> 1, self.roots & 1]
        return found if self.family else np.minimum(found, 1)

    def _batches(self, status: Status) -> Iterator[Status]:
        """Wide enough for vector instructions, and narrow enough for the processor's cache or at least for memory."""
        width = min(max(CACHED_CELLS // len(self.nodes), FEWEST_COLUMNS), MOST_COLUMNS, MOST_CELLS // len(self.nodes))
        for first in range(0, status.columns, max(width, 1)):
            yield status.take(slice(first, first + max(width, 1)))
