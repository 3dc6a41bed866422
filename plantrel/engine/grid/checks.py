"""What makes a network unsolvable as it stands, and what is passed over in it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from plantrel.engine.errors import DataError
from plantrel.engine.grid.network import ISOLATED, PQ, PV, SLACK, Network
from plantrel.engine.numbers import in_words

MOST_BUSES = 30_000


def checked(network: Network) -> Network:
    """With remarks added."""
    _check_tables(network)
    _check_topology(network)
    return replace(network, remarks=[*network.remarks, *_remarks(network)])


def _refuse(message: str, names: Iterable[object]) -> None:
    if listed := list(map(str, names)):
        raise DataError(f"{message}: {in_words(listed)}.")


def _check_tables(network: Network) -> None:
    buses, known = network.buses, network.bus
    if not network.base_mva > 0:
        raise DataError("The base MVA must be above 0.")
    if not 2 <= len(buses) <= MOST_BUSES:
        raise DataError(f"A network needs 2 to {MOST_BUSES:,} buses, and this one has {len(buses):,}.")
    _refuse("Two buses have the same number", (n for n, count in Counter(b.number for b in buses).items() if count > 1))
    types = (PQ, PV, SLACK, ISOLATED)
    _refuse("A bus's type must be from 1 to 4", (f"bus {bus.number}" for bus in buses if bus.type not in types))
    branches = {f"B{row}": each for row, each in enumerate(network.branches, 1)}
    generators = {f"G{row}": each for row, each in enumerate(network.generators, 1)}
    ends = [(name, bus) for name, each in branches.items() for bus in each[:2]]
    ends += [(name, each.bus) for name, each in generators.items()]
    _refuse("There is no such bus", (f"{bus} (of {name})" for name, bus in ends if bus not in known))
    live = {name: each for name, each in branches.items() if each.in_service}
    _refuse("A branch must join two different buses", (n for n, each in live.items() if each.from_bus == each.to_bus))
    _refuse(
        "A branch with no impedance cannot be solved, so give it a small reactance such as 0.0001",
        (name for name, each in live.items() if abs(complex(each.r, each.x)) < 1e-9),
    )
    _refuse("A tap or a rating cannot be negative", (n for n, each in live.items() if min(each.tap, each.rating) < 0))
    _refuse(
        "A generator's voltage set-point must be from 0.5 to 1.5 p.u.",
        (
            n
            for n, g in generators.items()
            if g.in_service and known[g.bus].type in (PV, SLACK) and not 0.5 <= g.voltage <= 1.5
        ),
    )


def _check_topology(network: Network) -> None:
    if not any(bus.type == SLACK for bus in network.buses):
        raise DataError("The network has no slack bus (type 3).")
    if not any(each.bus == network.slack for each in network.live_generators.values()):
        raise DataError(f"The slack bus, {network.slack}, has no generator in service.")
    live, supplied = {bus.number for bus in network.live_buses}, {g.bus for g in network.generators if g.in_service}
    apart = [bus for bus in network.buses if bus.number not in live and bus.type != ISOLATED]
    _refuse(
        f"The base case is split. To leave a bus out, give it type 4. With no path to the slack bus {network.slack}",
        (f"bus {bus.number}" for bus in apart if bus.load_mw or bus.load_mvar or bus.number in supplied),
    )
    if not network.live_branches:
        raise DataError(f"No branch is in service at the slack bus, {network.slack}.")


def _remarks(network: Network) -> Iterator[str]:
    live = {bus.number for bus in network.live_buses}
    if apart := [bus for bus in network.buses if bus.number not in live and not bus.is_star]:
        load = sum(bus.load_mw for bus in apart)
        yield (
            f"Left out as isolated, with all that is connected there: bus {in_words(str(b.number) for b in apart)}"
            + f", with a load of {load:,.6g} MW" * bool(load)
            + "."
        )
    if others := [str(bus.number) for bus in network.live_buses if bus.type == SLACK][1:]:
        yield f"Bus {network.slack} is the one slack bus. Also of type 3, and taken as type 2: {in_words(others)}."
    set_points, unregulated = defaultdict(set), []
    for row, each in network.live_generators.items():
        if network.bus[each.bus].type == PQ:
            unregulated.append(f"G{row + 1}")
        else:
            set_points[each.bus].add(each.voltage)
    if unregulated:
        yield f"On a bus of type 1, so giving a fixed output and holding no voltage: {in_words(unregulated)}."
    if differing := [str(bus) for bus, voltages in set_points.items() if len(voltages) > 1]:
        yield f"The generators at bus {in_words(differing)} have different set-points. The last in service holds."
    if unrated := sum(not each.rating for each in network.live_branches.values()):
        yield f"{unrated:,} of {len(network.live_branches):,} branches have no rating, and so no overload."
