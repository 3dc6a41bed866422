"""Where to draw each bus, since network files give no places. Distances on paper follow the number of hops."""

import numpy as np

from plantrel.engine import lazy_scipy as scipy
from plantrel.engine.grid.network import Network
from plantrel.engine.grid.power_flow import Floats

PIVOTS, MOST_REFINED, REFINING_WORK, MOST_ROUNDS = 60, 2000, 6e7, 300


def bus_places(network: Network) -> dict[int, complex]:
    """By scaling from a few pivots, then, unless the network is large, by stress majorisation."""
    position = {bus.number: place for place, bus in enumerate(network.live_buses)}
    count, rng = len(position), np.random.default_rng(0)
    ends = np.array([[position[bus] for bus in each[:2]] for each in network.live_branches.values()]).T
    graph = scipy.sparse.csr_matrix((np.ones(ends.shape[1]), ends), shape=(count, count))
    pivots = rng.permutation(count)[:PIVOTS]
    squares = scipy.sparse.csgraph.shortest_path(graph, directed=False, unweighted=True, indices=pivots).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    places = (axes[:, :2] * np.sqrt(sizes[:2])) @ [1, 1j]
    # Buses that the pivots cannot tell apart would otherwise lie on each other.
    places = places / abs(places).max() * np.sqrt(squares.max()) / 2 + rng.normal(0, 0.15, (count, 2)) @ [1, 1j]
    if count <= MOST_REFINED:
        places = _refined(places, scipy.sparse.csgraph.shortest_path(graph, directed=False, unweighted=True))
    return dict(zip(position, places.tolist(), strict=True))


def _refined(places: np.ndarray, hops: Floats) -> np.ndarray:
    pull = np.divide(1, hops, out=np.zeros(hops.shape), where=hops > 0)
    weights = pull**2
    # The added constant pins the centre, which the stress leaves free.
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    for _ in range(min(int(REFINING_WORK / hops.size), MOST_ROUNDS)):
        stretch = pull / np.maximum(abs(places[:, None] - places), 1e-9)
        pairs = np.column_stack([places.real, places.imag])
        places = inverse @ (stretch.sum(axis=1, keepdims=True) * pairs - stretch @ pairs) @ [1, 1j]
    return places
