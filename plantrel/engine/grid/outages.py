"""How often each element fails and how long its repair takes, from rows about elements and about classes of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.tree import HOURS_A_YEAR
from plantrel.engine.grid.network import BRANCH, GENERATOR, Element, Network
from plantrel.engine.numbers import counted, exact, in_words

KINDS = {"branch": BRANCH, "generator": GENERATOR}
RATES = ("failures_per_year", "failures_per_km_year", "failures_per_gw_year")
ALL, MOST_FAILURES, REPAIR_RANGE = "all", 1e6, (0.001, 1e6)


@dataclass(frozen=True)
class Row:
    """About the element at an index, about all at some buses, or else about a class."""

    element: str
    index: int | None = None
    from_bus: int | None = None
    to_bus: int | None = None
    element_class: str = ""
    length_km: float | None = None
    failures_per_year: float | None = None
    failures_per_km_year: float | None = None
    failures_per_gw_year: float | None = None
    repair_hours: float | None = None

    def __post_init__(self) -> None:
        is_branch = self.element == "branch"
        faults = {
            "give the index, the buses, or a class such as “all”": not (self.names_elements or self.element_class),
            "the index counts from 1": self.index is not None and self.index < 1,
            "a generator has one bus, so give it as the from bus": not is_branch and self.to_bus is not None,
            "give both of a branch's buses": is_branch and (self.from_bus is None) != (self.to_bus is None),
            "give one failure rate, not several": len(self.rates) > 1,
            "a generator has no length": not is_branch and (self.length_km, self.failures_per_km_year) != (None, None),
            "a branch has no rate per GW": is_branch and self.failures_per_gw_year is not None,
            "a rate or a length must be from 0 to 1,000,000": not all(
                0 <= (getattr(self, name) or 0) <= MOST_FAILURES for name in (*RATES, "length_km")
            ),
            "the repair time must be from 0.001 to 1,000,000 hours": self.repair_hours is not None
            and not REPAIR_RANGE[0] <= self.repair_hours <= REPAIR_RANGE[1]
            and not (self.never_fails and self.repair_hours == 0),
        }
        if fault := next((text for text, holds in faults.items() if holds), None):
            raise DataError(fault)

    @property
    def rates(self) -> list[float]:
        return [rate for name in RATES if (rate := getattr(self, name)) is not None]

    @property
    def never_fails(self) -> bool:
        return 0 in self.rates

    @property
    def names_elements(self) -> bool:
        return self.index is not None or self.from_bus is not None

    @property
    def subject(self) -> str:
        """No two rows have the same."""
        if self.index is not None:
            return f"{KINDS[self.element]}{self.index}"
        if self.from_bus is None:
            return _of_class(self.element, self.element_class)
        return _at(self.element, [self.from_bus, self.to_bus])

    def require_match(self, network: Network) -> None:
        """A row about a class may match nothing."""
        table = network.branches if self.element == "branch" else network.generators
        if self.index is not None:
            if self.index > len(table):
                kind = KINDS[self.element]
                raise DataError(f"{self.subject} matches no element: the network has {kind}1 to {kind}{len(table)}")
            if self.from_bus is not None:
                actual = _place_of(network, Element(KINDS[self.element], self.index - 1))
                if actual != (given := _at(self.element, [self.from_bus, self.to_bus])):
                    raise DataError(f"{self.subject} matches no element: the row says {given}, but it is {actual}")
        elif self.names_elements:
            buses = frozenset(bus for bus in (self.from_bus, self.to_bus) if bus is not None)
            if buses not in network.sites or self.from_bus == self.to_bus:
                raise DataError(f"{self.subject} matches no element of the network")


class Rates(NamedTuple):
    failures_per_year: float
    repair_hours: float
    basis: str = ""

    @property
    def unavailability(self) -> float:
        return self.failures_per_year / (self.failures_per_year + HOURS_A_YEAR / self.repair_hours)


class Resolved(NamedTuple):
    rates: dict[str, Rates]
    lacking: dict[str, str]  # what each other element lacks
    warnings: list[str]


def resolve(network: Network, rows: Iterable[Row]) -> Resolved:
    """An element takes each figure from the most particular row that has it."""
    by_subject = {row.subject: row for row in rows}
    found, used, borrowed = Resolved({}, {}, []), set(), 0
    tables = ((BRANCH, network.live_branches), (GENERATOR, network.live_generators))
    for element in (Element(kind, row) for kind, table in tables for row in table):
        subjects = list(_subjects(network, element, by_subject))
        own = [by_subject[subject] for subject in subjects if subject in by_subject]
        used.update(subjects)
        rated = next((row for row in own if row.rates), None)
        # What never fails needs no repair time, and any will do for the arithmetic.
        hours = next((row.repair_hours for row in own if row.repair_hours), 1 if rated and rated.never_fails else None)
        length = next((row.length_km for row in own if row.length_km is not None), None)
        if rated is None or hours is None:
            found.lacking[str(element)] = "no repair time" if rated else "no failure rate"
        elif rated.failures_per_year is not None:
            found.rates[str(element)] = Rates(rated.failures_per_year, hours, _basis(rated))
        elif rated.failures_per_gw_year is not None:
            gw = max(network.generators[element.row].max_mw, 0) / 1000
            found.rates[str(element)] = Rates(rated.failures_per_gw_year * gw, hours, _basis(rated, f"{exact(gw)} GW"))
        elif (km := network.branches[element.row].length or None if length is None else length) is None:
            found.lacking[str(element)] = "a rate per km, but no length"
        else:
            borrowed += length is None
            rate = (rated.failures_per_km_year or 0) * km
            found.rates[str(element)] = Rates(rate, hours, _basis(rated, f"{exact(km)} km"))
    if unused := [name for name, row in by_subject.items() if not row.names_elements and name not in used]:
        found.warnings.append(f"The outage data for {in_words(unused)} match no element in service.")
    if borrowed:
        found.warnings.append(f"The network's file gives {counted(borrowed, 'length')} without a unit: taken as km.")
    return found


def lacks(elements: Iterable[str], lacking: dict[str, str]) -> str:
    """Such as "B9 (no failure rate)"; empty if all have their data."""
    by_lack = defaultdict(list)
    for name in elements:
        if name in lacking:
            by_lack[lacking[name]].append(name)
    return "; ".join(f"{in_words(names, most=12)} ({lack})" for lack, names in by_lack.items())


def _subjects(network: Network, element: Element, by_subject: dict[str, Row]) -> Iterator[str]:
    own = [str(element), _place_of(network, element)]
    yield from own
    word = "branch" if element.kind == BRANCH else "generator"
    for row in (by_subject[subject] for subject in own if subject in by_subject):
        if row.element_class:
            subject = _of_class(word, row.element_class)
            if subject not in by_subject and (row.repair_hours is None or not row.rates):
                raise DataError(f"{element} is of the class “{row.element_class}”, which has no row of outage data.")
            yield subject
    if element.kind == GENERATOR:
        classes = [network.generators[element.row].fuel]
    else:
        branch = network.branches[element.row]
        kind = "transformer" if network.is_transformer(branch) else "line"
        classes = [f"{max(network.levels(branch)):g} kV {kind}", kind]
    yield from (_of_class(word, name) for name in (*classes, ALL) if name)


def _of_class(word: str, name: str) -> str:
    return f"the {word} class “{''.join(name.casefold().split())}”"


def _at(word: str, buses: Iterable[int | None]) -> str:
    numbers = sorted(bus for bus in buses if bus is not None)
    return f"a {word} {'between buses' if numbers[1:] else 'at bus'} {' and '.join(map(str, numbers))}"


def _place_of(network: Network, element: Element) -> str:
    if element.kind == BRANCH:
        return _at("branch", network.branches[element.row][:2])
    return _at("generator", [network.generators[element.row].bus])


def _basis(row: Row, amount: str = "") -> str:
    return ", ".join(filter(None, ["Its own row" if row.names_elements else f"Class “{row.element_class}”", amount]))
