"""PSS/E transformers as branches with one tap, at their from bus."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from plantrel.engine.grid.network import ISOLATED, PQ, Branch, Bus
from plantrel.formats.networks.psse_records import Line, Record

WINDING_OUT = {4: 0, 2: 1, 3: 2}  # by STAT
LEAST_IMPEDANCE = 1e-6  # of a star's leg, which the three measured ones may well make 0


class Winding(NamedTuple):
    bus: Bus
    line: Line
    ratio: float  # in per unit of the bus's voltage
    nominal: float  # likewise

    @classmethod
    def of(cls, bus: Bus, line: Line, code: int) -> "Winding":
        given, nominal_kv = line.figure(0, "WINDV"), line.figure(1, "NOMV")
        if not bus.kv and ((code == 2 and given) or (code == 3 and nominal_kv)):
            raise line.fault(f"the winding is given in kV, but bus {bus.number} has no base voltage")
        nominal = nominal_kv / bus.kv if nominal_kv and bus.kv else 1
        if code == 2:
            return cls(bus, line, given / bus.kv if given else 1, nominal)
        return cls(bus, line, (given or 1) * (nominal if code == 3 else 1), nominal)

    def branch(self, to_bus: int, impedance: complex, tap: float, in_service: bool, name: str) -> Branch:
        rating, shift = self.line.figure(3, "RATA"), self.line.figure(2, "ANG")
        return Branch(self.bus.number, to_bus, impedance.real, impedance.imag, 0, rating, tap, shift, in_service, name)


def transformer(record: Record, buses: Mapping[int, Bus], base: float, star: int) -> tuple[list[Branch], Bus | None]:
    """One with three windings is three branches to a new bus, with the number `star`."""
    first, measured, *lines = record
    codes = [first.whole(place, name, 1) for place, name in enumerate(("CW", "CZ", "CM"), 4)]
    if not all(1 <= code <= most for code, most in zip(codes, (3, 3, 2), strict=True)):
        raise first.fault("CW and CZ must be 1, 2 or 3, and CM 1 or 2")
    windings = [Winding.of(bus_at(first, place, buses), line, codes[0]) for place, line in enumerate(lines)]
    status, name = first.whole(11, "STAT", 1), circuit(first.text(3))
    impedances = [_impedance(measured, 3 * pair, codes[1], base) for pair in range(3 if lines[2:] else 1)]
    if len(windings) == 2:
        # The impedance lies between the two taps. Moving the second across it scales it.
        one, two = windings
        centre, impedance = None, impedances[0] * two.ratio**2
        branches = [one.branch(two.bus.number, impedance, one.ratio / two.ratio, status != 0, name)]
    else:
        start = {"voltage": measured.figure(9, "VMSTAR", 1), "degrees": measured.figure(10, "ANSTAR")}
        centre = Bus(star, PQ if status else ISOLATED, name="Star point", is_star=True)._replace(**start)  # type: ignore[arg-type]
        branches = []
        for place, each in enumerate(windings):
            leg = sum(impedances) / 2 - impedances[(place + 1) % 3]
            leg = leg if abs(leg) > LEAST_IMPEDANCE else LEAST_IMPEDANCE * 1j
            in_service = status != 0 and WINDING_OUT.get(status) != place
            branches.append(each.branch(star, leg, each.ratio, in_service, f"{name} winding {place + 1}".strip()))
    magnetising = _magnetising(first, codes[2], base, measured.figure(2, "SBASE", base) or base, windings[0].nominal)
    branches[0] = branches[0]._replace(end_shunts=(magnetising.real, magnetising.imag, 0, 0))
    return branches, centre


def bus_at(line: Line, place: int, buses: Mapping[int, Bus]) -> Bus:
    """A minus sign only marks the metered end."""
    if (number := abs(line.whole(place, "the bus's number"))) not in buses:
        raise line.fault(f"there is no bus {number}")
    return buses[number]


def circuit(name: str) -> str:
    return "" if name in ("", "1") else f"circuit {name}"


def _impedance(line: Line, place: int, code: int, base: float) -> complex:
    r, x = line.figure(place, "R"), line.figure(place + 1, "X", None)
    if code == 1:
        return complex(r, x)
    own_base = line.figure(place + 2, "SBASE", base) or base
    if code == 3:  # the load loss in watts, and the magnitude
        if abs(r := r / 1e6 / own_base) > abs(x):
            raise line.fault("the load loss gives a resistance above the impedance")
        x = math.sqrt(x**2 - r**2)
    return complex(r, x) * base / own_base


def _magnetising(line: Line, code: int, base: float, own_base: float, nominal: float) -> complex:
    first, second = line.figure(7, "MAG1"), line.figure(8, "MAG2")
    if code == 1:
        return complex(first, second)
    # The no-load loss in watts, and the exciting current, both at the winding's nominal voltage.
    conductance, magnitude = first / 1e6 / base, second * own_base / base
    return complex(conductance, -math.sqrt(max(magnitude**2 - conductance**2, 0))) / nominal**2
