"""A power network as its file gives it. B7 is its seventh branch and G3 its third generator, in service or not."""

import re
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted, in_words

Json = dict[str, Any]
PQ, PV, SLACK, ISOLATED = 1, 2, 3, 4
BRANCH, GENERATOR = "B", "G"
NO_LIMIT = 1e9  # in place of infinity, which JSON lacks
_ELEMENTS = re.compile(r"([BG])(\d{1,9})(?:-\1?(\d{1,9}))?", re.ASCII)


# Stored networks hold these as lists, so a new field goes at the end, with a default.
class Bus(NamedTuple):
    number: int
    type: int = PQ
    load_mw: float = 0
    load_mvar: float = 0
    shunt_mw: float = 0  # drawn at 1 p.u.
    shunt_mvar: float = 0  # supplied at 1 p.u.
    voltage: float = 1
    degrees: float = 0
    kv: float = 0
    name: str = ""
    is_star: bool = False  # the notional centre of a three-winding transformer, whose voltage has no limits


class Generator(NamedTuple):
    bus: int
    mw: float = 0
    mvar: float = 0
    max_mvar: float = NO_LIMIT
    min_mvar: float = -NO_LIMIT
    voltage: float = 1
    in_service: bool = True
    max_mw: float = 0
    name: str = ""
    fuel: str = ""


class Branch(NamedTuple):
    """The pi model in per unit, with the tap at the from bus."""

    from_bus: int
    to_bus: int
    r: float
    x: float
    charging: float = 0
    rating: float = 0  # MVA; 0 is unlimited
    tap: float = 0  # 0 is a line
    shift_degrees: float = 0
    in_service: bool = True
    name: str = ""
    length: float = 0
    end_shunts: Sequence[float] = (0, 0, 0, 0)  # g and b at the from bus, then at the to bus; they go out with it


class Element(NamedTuple):
    kind: str
    row: int  # from 0

    def __str__(self) -> str:
        return f"{self.kind}{self.row + 1}"

    @classmethod
    def named(cls, name: str) -> "Element":
        return cls(name[0], int(name[1:]) - 1)


@dataclass(frozen=True)
class Network:
    base_mva: float
    buses: Sequence[Bus]
    generators: Sequence[Generator]
    branches: Sequence[Branch]
    remarks: Sequence[str] = ()  # on what the file holds and the solver does not model

    def to_json(self) -> Json:
        """Without the remarks, on which no figure depends."""
        branches = [[*each[:-1], list(each.end_shunts)] for each in self.branches]
        tables = {"buses": list(map(list, self.buses)), "generators": list(map(list, self.generators))}
        return {"base_mva": self.base_mva, **tables, "branches": branches}

    @classmethod
    def from_json(cls, stored: Json) -> "Network":
        buses, generators = [Bus(*row) for row in stored["buses"]], [Generator(*row) for row in stored["generators"]]
        return cls(stored["base_mva"], buses, generators, [Branch(*row) for row in stored["branches"]])

    @cached_property
    def bus(self) -> dict[int, Bus]:
        return {bus.number: bus for bus in self.buses}

    @cached_property
    def slack(self) -> int:
        return next(bus.number for bus in self.buses if bus.type == SLACK)

    @cached_property
    def live_buses(self) -> list[Bus]:
        reached = self._reached(())
        return [bus for bus in self.buses if bus.number in reached]

    @cached_property
    def live_branches(self) -> dict[int, Branch]:
        """By row."""
        rows = {row for bus in self.live_buses for _, row in self._neighbours[bus.number]}
        return {row: self.branches[row] for row in sorted(rows)}

    @cached_property
    def live_generators(self) -> dict[int, Generator]:
        live = {bus.number for bus in self.live_buses}
        return {row: each for row, each in enumerate(self.generators) if each.in_service and each.bus in live}

    @cached_property
    def sites(self) -> set[frozenset[int]]:
        """The two buses of each branch, and the one of each generator."""
        return {frozenset(each[:2]) for each in self.branches} | {frozenset([each.bus]) for each in self.generators}

    @property
    def load_mw(self) -> float:
        return sum(bus.load_mw for bus in self.live_buses)

    @property
    def size(self) -> str:
        branches = "1 branch" if len(self.branches) == 1 else f"{len(self.branches):,} branches"
        return f"{len(self.buses):,} buses, {branches} and {counted(len(self.generators), 'generator')}"

    def cut_off(self, out: Iterable[Element]) -> list[Bus]:
        """Those with no path to the slack bus."""
        rows = {each.row for each in out if each.kind == BRANCH}
        if not (islands := [island for row in rows if (island := self._smaller_side(row, rows))]):
            return []
        if len(islands) == 1 and self.slack not in islands[0]:
            return [self.bus[number] for number in sorted(islands[0])]
        reached = self._reached(rows)
        return sorted(bus for bus in self.live_buses if bus.number not in reached)

    def levels(self, branch: Branch) -> tuple[float, float]:
        return self.bus[branch.from_bus].kv, self.bus[branch.to_bus].kv

    def is_transformer(self, branch: Branch) -> bool:
        """Some files give every line the tap 1."""
        return branch.tap not in (0, 1) or bool(branch.shift_degrees) or len(set(self.levels(branch))) > 1

    def label(self, element: Element) -> str:
        if element.kind == GENERATOR:
            unit = self.generators[element.row]
            return " ".join(filter(None, [f"{unit.max_mw:,.6g} MW unit", unit.name, f"at bus {unit.bus}"]))
        branch = self.branches[element.row]
        kind = "Transformer" if self.is_transformer(branch) else "Line"
        return f"{kind} {branch.from_bus}–{branch.to_bus} {branch.name}".strip()

    def elements(self, text: str) -> list[Element]:
        """From such as "B1, B5-B9, G3"."""
        found = set()
        for word in filter(None, re.split(r"[\s,;+]+", re.sub(r"\s*[-–]\s*", "-", text.upper()))):
            if not (match := _ELEMENTS.fullmatch(word)) or int(match[3] or match[2]) < int(match[2]):
                raise DataError(f"“{word[:40]}” is not an element or a range, such as B7, G3 or B10-B20.")
            count = len(self.branches if match[1] == BRANCH else self.generators)
            first, last = int(match[2]), int(match[3] or match[2])
            if first < 1 or last > count:
                raise DataError(f"The network has no {word}: it has {match[1]}1 to {match[1]}{count}.")
            found |= {Element(match[1], row) for row in range(first - 1, last)}
        return sorted(found)

    def require_live(self, elements: Iterable[Element]) -> None:
        live: dict[str, Collection[int]] = {BRANCH: self.live_branches, GENERATOR: self.live_generators}
        if idle := [str(each) for each in elements if each.row not in live[each.kind]]:
            raise DataError(f"Out of service in the base case already: {in_words(idle)}.")

    @cached_property
    def _neighbours(self) -> dict[int, list[tuple[int, int]]]:
        found: dict[int, list[tuple[int, int]]] = {bus.number: [] for bus in self.buses if bus.type != ISOLATED}
        for row, branch in enumerate(self.branches):
            if branch.in_service and branch.from_bus in found and branch.to_bus in found:
                found[branch.from_bus].append((branch.to_bus, row))
                found[branch.to_bus].append((branch.from_bus, row))
        return found

    def _smaller_side(self, row: int, without: Collection[int]) -> set[int]:
        """Empty if the branch's ends are still joined. Searching from both at once stays near it."""
        sides = [({bus}, deque([bus])) for bus in self.branches[row][:2]]
        while True:
            for (own, pending), (others, _) in (sides, sides[::-1]):
                if not pending:
                    return own
                for bus, through in self._neighbours[pending.popleft()]:
                    if bus not in own and through not in without:
                        if bus in others:
                            return set()
                        own.add(bus)
                        pending.append(bus)

    def _reached(self, without: Collection[int]) -> set[int]:
        reached, pending, neighbours = {self.slack}, [self.slack], self._neighbours
        for bus in pending:
            for other, row in neighbours[bus]:
                if other not in reached and row not in without:
                    reached.add(other)
                    pending.append(other)
        return reached
