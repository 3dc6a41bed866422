"""A fault tree as people write it. It may be a draft: `checks` says what keeps it from being evaluated."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

Figure = float | str  # a number, or an expression
HOURS_A_YEAR = 8760.0

GATES = {
    "or": "OR",
    "and": "AND",
    "atleast": "At least k of n",
    "not": "NOT",
    "xor": "XOR",
    "nand": "NAND",
    "nor": "NOR",
    "iff": "If and only if",
    "imply": "Implies",
    "cardinality": "From k to m of n",
}
COHERENT_GATES = ("or", "and", "atleast")
MODELS = {
    "fixed": "Fixed probability",
    "exponential": "Exponential",
    "weibull": "Weibull",
    "repairable": "Repairable",
    "periodic": "Periodically tested",
    "states": "Probability of each state",
    "downtime": "Linked: logged downtime",
    "life": "Linked: life model",
    "condition": "Linked: condition from inspections",
    "common_cause": "Member of a common-cause group",
    "house": "House event",
}
LINKED = ("downtime", "life", "condition")
# The figures that a model needs, and those that it may have.
FIGURES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "fixed": (("probability",), ("repair_hours",)),
    "exponential": (("rate",), ()),
    "weibull": (("scale", "shape"), ("delay",)),
    "repairable": (("rate",), ("repair_hours", "repair_rate", "initial")),
    "periodic": (("rate", "interval"), ("first_test", "repair_hours", "repair_rate")),
}
FIGURE_NAMES = {
    "probability": "probability",
    "rate": "failure rate",
    "scale": "scale",
    "shape": "shape",
    "delay": "failure-free time",
    "repair_hours": "mean repair time",
    "repair_rate": "repair rate",
    "initial": "probability at the start",
    "interval": "test interval",
    "first_test": "time of the first test",
}
GROUP_TYPES = {"beta": "Beta factor", "mgl": "Multiple Greek letters", "alpha": "Alpha factor", "phi": "Phi factor"}


@dataclass(frozen=True)
class Gate:
    name: str
    label: str = ""
    type: str = "or"
    inputs: tuple[str, ...] = ()
    min: int | None = None
    max: int | None = None


@dataclass(frozen=True)
class Event:
    name: str
    label: str = ""
    model: str = ""
    figures: Mapping[str, Figure] = field(default_factory=dict)
    states: tuple[Figure, ...] = ()  # the probabilities of state 1, 2 and so on
    component: int | None = None  # with downtime, none means the outages that name no component
    failure_mode: str = ""
    without_parts: bool = False
    group: str = ""
    occurs: bool = False  # a house event's setting
    undeveloped: bool = False
    spread: float | None = None  # its own fuzzy range, as a share

    @property
    def plain_probability(self) -> float | None:
        """If a valid number is all that it has. That is by far the commonest case, and needs no evaluating."""
        given = self.figures.get("probability") if len(self.figures) == 1 else None
        return given if isinstance(given, float) and 0 <= given <= 1 else None


@dataclass(frozen=True)
class Group:
    """A common-cause group. Its model gives each member's total probability."""

    name: str
    label: str = ""
    type: str = "beta"
    factors: tuple[Figure, ...] = ()
    model: str = ""
    figures: Mapping[str, Figure] = field(default_factory=dict)


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str = ""
    value: Figure | None = None
    unit: str = ""


@dataclass(frozen=True)
class Tree:
    """Gates and events share one set of names."""

    top: str
    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    groups: Mapping[str, Group] = field(default_factory=dict)
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    mission_hours: float = HOURS_A_YEAR
    state_hours: tuple[float, ...] = ()  # the outage lengths at which states 2, 3 and so on begin

    def inputs(self, name: str) -> tuple[str, ...]:
        return self.gates[name].inputs if name in self.gates else ()

    def under(self, tops: Iterable[str], leaves: Iterable[str] = ()) -> list[str]:
        """These names and all below them, each after its inputs, unless they form a cycle. It stops at `leaves`."""
        found, seen, stops = [], set(), set(leaves)
        pending = [(name, False) for name in tops][::-1]
        while pending:
            name, finished = pending.pop()
            if finished:
                found.append(name)
            elif name not in seen:
                seen.add(name)
                if name in self.gates and name not in stops:
                    pending += [(name, True), *((each, False) for each in self.gates[name].inputs[::-1])]
                else:
                    found.append(name)
        return found

    @cached_property
    def in_use(self) -> list[str]:
        return self.under([self.top])

    @cached_property
    def roots(self) -> list[str]:
        used = {name for gate in self.gates.values() for name in gate.inputs}
        return [name for name in self.gates if name not in used]

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """By group."""
        found: dict[str, list[str]] = {name: [] for name in self.groups}
        for event in self.events.values():
            if event.model == "common_cause" and event.group in found:
                found[event.group].append(event.name)
        return {name: sorted(members) for name, members in found.items()}

    def pruned(self) -> "Tree":
        """Without the gates, events and groups that the top does not depend on."""
        used = set(self.in_use)
        groups = {event.group for event in self.events.values() if event.name in used and event.group}
        return replace(
            self,
            gates={name: gate for name, gate in self.gates.items() if name in used},
            events={name: each for name, each in self.events.items() if name in used or each.group in groups},
            groups={name: group for name, group in self.groups.items() if name in groups},
        )

    def label(self, name: str) -> str:
        node = self.gates.get(name) or self.events.get(name)
        return node.label if node and node.label else name
