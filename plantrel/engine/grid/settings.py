"""What a screening looks at and what it counts as trouble, and so the cases that it has."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from plantrel.engine.errors import DataError
from plantrel.engine.grid.network import BRANCH, GENERATOR, Element, Network
from plantrel.engine.numbers import exact, in_words, require_within

CRITERIA = {"n1": "N-1: each branch and generator", "ll": "N-2: each pair of branches"}
CRITERIA |= {"gl": "N-2: the largest generator with each branch"}
# The groups in which cases are counted, with their criterion.
GROUPS = {"N-1_branch": "n1", "N-1_generator": "n1", "N-2_LL": "ll", "N-2_GL": "gl"}
GROUP_LABELS = dict(zip(GROUPS, ("One branch", "One generator", "Two branches", "Generator and branch"), strict=True))
NORMAL, ISLANDED, NOT_CONVERGED = "normal", "islanded", "not_converged"
VIOLATIONS = ("overload", "low_voltage", "high_voltage")  # by precedence
COLLAPSE, SOLVER_FAILURE = "voltage_collapse", "solver_failure"
# As classes are counted and shown: `not_converged` is split by its cause.
OUTCOMES = {name: name.replace("_", " ").capitalize() for name in (NORMAL, *VIOLATIONS, ISLANDED, COLLAPSE)}
OUTCOMES[SOLVER_FAILURE] = "Not converged"
RANGES = {"max_loading": (0.1, 10.0), "min_voltage": (0.1, 1.0), "max_voltage": (1.0, 2.0)}
MOST_CASES = 200_000


@dataclass(frozen=True)
class Settings:
    criteria: str = ",".join(CRITERIA)
    max_loading: float = 1.1
    min_voltage: float = 0.9
    max_voltage: float = 1.1
    reactive_limits: bool = False
    only_new: bool = False
    pair_kv: float | None = None
    pair_branches: str = ""
    leave_out: str = ""

    def __post_init__(self) -> None:
        if not set(self.criteria.split(",")) <= CRITERIA.keys():
            raise DataError(f"The criteria are any of {in_words(CRITERIA)}, such as n1,gl, not “{self.criteria}”.")
        for name, limits in RANGES.items():
            require_within(f"The {name.replace('_', ' ')}", getattr(self, name), limits, " p.u.")

    @property
    def chosen(self) -> list[str]:
        return [name for name in CRITERIA if name in self.criteria.split(",")]


class Case(NamedTuple):
    group: str
    out: tuple[Element, ...]


class Cases:
    def __init__(self, network: Network, settings: Settings) -> None:
        self.network, self.settings = network, settings
        left_out = set(network.elements(settings.leave_out))
        self.branches = [each for row in network.live_branches if (each := Element(BRANCH, row)) not in left_out]
        units = (Element(GENERATOR, row) for row, unit in network.live_generators.items() if unit.max_mw > 0)
        self.generators = [each for each in units if each not in left_out]
        self.largest = max(self.generators, key=lambda each: network.generators[each.row].max_mw, default=None)
        self.paired = self._paired()

    @cached_property
    def counts(self) -> dict[str, int]:
        paired = len(self.paired)
        counts = (len(self.branches), len(self.generators), math.comb(paired, 2), paired * bool(self.largest))
        return {
            group: count for group, count in zip(GROUPS, counts, strict=True) if GROUPS[group] in self.settings.chosen
        }

    def __len__(self) -> int:
        return sum(self.counts.values())

    def __iter__(self) -> Iterator[Case]:
        outages = (
            combinations(self.branches, 1),
            combinations(self.generators, 1),
            combinations(self.paired, 2),
            ((each, self.largest) for each in self.paired if self.largest),
        )
        for group, each in zip(GROUPS, outages, strict=True):
            if group in self.counts:
                yield from (Case(group, out) for out in each)

    @property
    def obstacle(self) -> str | None:
        if len(self) > MOST_CASES:
            return (
                f"These settings give {len(self):,} cases, and the limit is {MOST_CASES:,}. Restrict N-2 to a voltage "
                "level or a list of branches, or choose fewer criteria."
            )
        return None if len(self) else "These settings leave no case to screen."

    @property
    def warnings(self) -> Iterator[str]:
        network, chosen = self.network, self.settings.chosen
        if "n1" not in chosen:
            yield "Without N-1, an element that is harmful alone counts only in its pairs, so U and F are far too low."
        if len(self.paired) < len(self.branches) and chosen != ["n1"]:
            yield f"N-2 covers {len(self.paired):,} of {len(self.branches):,} branches. Other pairs count as harmless."
        if left_out := network.elements(self.settings.leave_out):
            yield f"Left out, and so taken never to fail: {in_words(map(str, left_out))}."
        at_slack = [row for row, each in network.live_generators.items() if each.bus == network.slack]
        if len(at_slack) == 1 and Element(GENERATOR, at_slack[0]) in self.generators and chosen != ["ll"]:
            yield (
                f"G{at_slack[0] + 1} is the only generator at the slack bus. That bus supplies whatever is missing "
                "even without it, so its outage tells nothing."
            )

    def _paired(self) -> list[Element]:
        network, kv = self.network, self.settings.pair_kv
        listed = set(network.elements(self.settings.pair_branches))
        if wrong := [str(each) for each in sorted(listed) if each.kind != BRANCH]:
            raise DataError(f"N-2 can be restricted to branches only, not to {in_words(wrong)}.")
        if kv is None and not listed:
            return self.branches
        level = {
            Element(BRANCH, row) for row, each in network.live_branches.items() if network.levels(each) == (kv, kv)
        }
        if kv is not None and not level:
            levels = in_words(map(exact, sorted({bus.kv for bus in network.live_buses}, reverse=True)), most=12)
            raise DataError(f"No branch has both ends at {exact(kv)} kV. The network's levels are {levels} kV.")
        return [each for each in self.branches if each in listed or each in level]
