"""A loop over a tree's wires, each of which runs from an input to its gate. Lower gates' wires come first."""

from plantrel.engine.compiling import kernel
from plantrel.engine.faulttree.kernels import Floats, Longs


@kernel
def gather(inputs: Longs, gates: Longs, own: Floats, gathered: Floats, mean_of: Floats) -> None:
    """Gives each gate in `gathered` the largest of its inputs' values; or their mean, if `mean_of` has their number.

    An input's value is in `own`, unless that is negative: then it is what was gathered for it.
    """
    for wire in range(len(inputs)):
        source, gate = inputs[wire], gates[wire]
        value = gathered[source] if own[source] < 0 else own[source]
        gathered[gate] = gathered[gate] + value / mean_of[gate] if len(mean_of) else max(gathered[gate], value)
