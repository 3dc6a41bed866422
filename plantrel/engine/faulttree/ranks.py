"""Which parts of a tree are the weak ones."""

from collections.abc import Mapping, Sequence

from plantrel.engine.faulttree.tree import COHERENT_GATES, Tree

# One in so many, at which the FMEA occurrence ranks 10 down to 2 begin. All below is rank 1.
OCCURRENCE = (2, 3, 8, 20, 80, 400, 2000, 15_000, 150_000)


def fmea_rank(probability: float) -> int:
    return 1 + sum(probability >= 1 / odds for odds in OCCURRENCE)


def levelled(probability: float) -> float:
    """Without its last digits, so that rounding breaks no tie."""
    return float(f"{probability:.12g}")


def falling_ranks(values: Sequence[float]) -> list[float]:
    """1 for the largest. Equal values share the mean of their ranks."""
    places: dict[float, list[int]] = {}
    for place, value in enumerate(sorted(values, reverse=True), 1):
        places.setdefault(value, []).append(place)
    return [(places[value][0] + places[value][-1]) / 2 for value in values]


def weakest_input(tree: Tree, name: str, probabilities: Mapping[str, float]) -> str | None:
    """The likeliest one. There is none under a negation, where an input's occurring may be what saves the gate."""
    if name not in tree.gates or tree.gates[name].type not in COHERENT_GATES:
        return None
    failing = [each for each in tree.inputs(name) if each in tree.gates or tree.events[each].model != "house"]
    return max(filter(probabilities.get, failing), key=lambda each: levelled(probabilities[each]), default=None)


def weakest_path(tree: Tree, name: str, probabilities: Mapping[str, float]) -> list[str]:
    path = [name]
    while below := weakest_input(tree, path[-1], probabilities):
        path.append(below)
    return path
