"""PSS/E .raw files. Branches are numbered in the order lines, two-winding transformers, windings of the others."""

from collections import defaultdict

from plantrel.engine.grid.network import PV, Branch, Bus, Generator, Network
from plantrel.engine.numbers import in_words
from plantrel.formats.networks.psse_records import Line, Record, read_sections
from plantrel.formats.networks.psse_transformers import bus_at, circuit, transformer

# With the place of the status in the first line, if it has one there.
UNMODELLED = {"two-terminal DC line": 1, "VSC DC line": 1, "multi-terminal DC line": 4, "FACTS device": 3}
UNMODELLED |= {"induction machine": 2, "GNE device": 99}
MOST_NAMED = 50


class _Reader:
    def __init__(self, text: str) -> None:
        self.base, self.sections = read_sections(text)
        self.listed = [_bus(line) for (line,) in self.sections["bus"]]
        self.buses = {bus.number: bus for bus in self.listed}
        self.notes: dict[str, list[str]] = defaultdict(list)

    def network(self) -> Network:
        self._loads_and_shunts()
        generators = [self._generator(line) for (line,) in self.sections["generator"]]
        branches, stars = [self._line(line) for (line,) in self.sections["branch"]], list[Bus]()
        first_star = max(self.buses, default=0) + 1
        for record in sorted(self.sections["transformer"], key=len):
            own, star = transformer(record, self.buses, self.base, first_star + len(stars))
            self._note_controls(record, range(len(branches) + 1, len(branches) + len(own) + 1))
            branches += own
            stars += filter(None, [star])
        for section, status in UNMODELLED.items():
            for first, *_ in self.sections[section]:
                if first.text(status) != "0":
                    name = f"at bus {first.text(0)}" if section == "induction machine" else f"“{first.text(0)}”"
                    self.notes["Left out, because the solver cannot model it"].append(f"the {section} {name}")
        remarks = [f"{note}: {in_words(dict.fromkeys(names), most=MOST_NAMED)}." for note, names in self.notes.items()]
        return Network(
            self.base, [*(self.buses[bus.number] for bus in self.listed), *stars], generators, branches, remarks
        )

    def _add(self, bus: Bus, **amounts: float) -> None:
        sums = {name: getattr(bus, name) + amount for name, amount in amounts.items()}
        self.buses[bus.number] = bus._replace(**sums)

    def _loads_and_shunts(self) -> None:
        for (line,) in self.sections["load"]:
            if line.whole(2, "STATUS", 1):
                bus = bus_at(line, 0, self.buses)
                pl, ql, ip, iq, yp, yq = map(line.figure, range(5, 11), ("PL", "QL", "IP", "IQ", "YP", "YQ"))
                volts = bus.voltage
                self._add(bus, load_mw=pl + ip * volts + yp * volts**2, load_mvar=ql + iq * volts - yq * volts**2)
                if any((ip, iq, yp, yq)):
                    note = "Loads of constant current or admittance are taken as constant power, at the file's voltage"
                    self.notes[note].append(f"bus {bus.number}")
        for (line,) in self.sections["fixed shunt"]:
            if line.whole(2, "STATUS", 1):
                self._add(bus_at(line, 0, self.buses), shunt_mw=line.figure(3, "GL"), shunt_mvar=line.figure(4, "BL"))
        for (line,) in self.sections["switched shunt"]:
            if line.whole(3, "STAT", 1):
                self._add(bus := bus_at(line, 0, self.buses), shunt_mvar=line.figure(9, "BINIT"))
                if line.whole(1, "MODSW", 1):
                    self.notes["Switched shunts stay at their initial setting"].append(f"bus {bus.number}")

    def _generator(self, line: Line) -> Generator:
        bus, in_service, name = bus_at(line, 0, self.buses), line.whole(14, "STAT", 1) > 0, line.text(1)
        if in_service and bus.type == PV and line.whole(7, "IREG", 0) not in (0, bus.number):
            note = "Generators that regulate a remote bus hold their own bus at the set-point instead"
            self.notes[note].append(f"bus {bus.number}")
        mw, mvar, most, least, voltage = map(
            line.figure, range(2, 7), ("PG", "QG", "QT", "QB", "VS"), (0, 0, 9999, -9999, 1)
        )
        return Generator(bus.number, mw, mvar, most, least, voltage, in_service, line.figure(16, "PT", 9999), name)

    def _line(self, line: Line) -> Branch:
        ends = bus_at(line, 0, self.buses).number, bus_at(line, 1, self.buses).number
        r, x, charging, rating = map(line.figure, range(3, 7), ("R", "X", "B", "RATEA"), (0, None, 0, 0))
        shunts = tuple(map(line.figure, range(9, 13), ("GI", "BI", "GJ", "BJ")))
        in_service, length = line.whole(13, "ST", 1) > 0, max(line.figure(15, "LEN"), 0)
        return Branch(*ends, r, x, charging, rating, 0, 0, in_service, circuit(line.text(2)), length, shunts)

    def _note_controls(self, record: Record, rows: range) -> None:
        for line, row in zip(record[2:], rows, strict=False):
            if line.whole(6, "COD", 0) > 0:
                self.notes["Automatic taps and phase shifts stay as the file has them"].append(f"B{row}")
            if line.whole(13, "TAB", 0):
                self.notes["Impedance correction tables are not applied"].append(f"B{row}")
        if len(rows) > 1:
            note = "Each winding of a three-winding transformer is a branch, which fails by itself"
            self.notes[note].append(f"B{rows[0]} to B{rows[-1]}")


def read_psse(text: str) -> Network:
    return _Reader(text).network()


def _bus(line: Line) -> Bus:
    return Bus(
        line.whole(0, "the bus's number"),
        line.whole(3, "IDE", 1),
        voltage=line.figure(7, "VM", 1),
        degrees=line.figure(8, "VA"),
        kv=line.figure(2, "BASKV"),
        name=line.text(1),
    )
