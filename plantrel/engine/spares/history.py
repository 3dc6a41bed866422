"""Replays the movements of one part's sets and pieces, and refuses a history that cannot have happened."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce
from itertools import groupby
from typing import NamedTuple

from plantrel.engine.errors import DataError
from plantrel.engine.numbers import counted, in_words
from plantrel.engine.spares.scenario import UNWORN, Wear

# The order in which one day's movements are tried.
KINDS = ("open", "remove", "return", "mix", "scrap", "send", "install", "retire")


class Run(NamedTuple):
    """What a stay in a unit added, and how well that is known."""

    wear: Wear = UNWORN
    estimated: bool = False  # from the unit's average rate, beyond its readings
    unknown: str = ""  # why it cannot be told


class Piece(NamedTuple):
    serial: str
    wear: Wear = UNWORN
    repairs: int = 0
    estimated: bool = False
    unknown: str = ""
    scrapped_on: date | None = None


@dataclass(frozen=True)
class Movement:
    kind: str
    day: date
    set: str
    unit: str = ""
    shop: str = ""
    source: str = ""  # of mixed pieces
    count: int | None = None  # pieces lost, mixed or scrapped
    serials: tuple[str, ...] = ()
    serviceable: bool = False  # it comes out fit for another run
    run_eoh: float | None = None
    run_starts: float | None = None


@dataclass
class SetState:
    name: str
    pieces: list[Piece]
    since: date = date.min  # of its present place
    unit: str = ""
    shop: str = ""
    awaits_repair: bool = False
    available: date = date.min
    loose: bool = False
    scrapped: list[Piece] = field(default_factory=list)

    @property
    def wear(self) -> Wear:
        """That of its most worn piece; for an installed set, when it went in."""
        return reduce(Wear.worst, {piece.wear for piece in self.pieces}, UNWORN)

    @property
    def repairs(self) -> int:
        return max((piece.repairs for piece in self.pieces), default=0)

    @property
    def place(self) -> str:
        """For a sentence."""
        since = f" since {self.since}" * (self.since > date.min)
        if not self.pieces:
            return f"scrapped or used up{since}"
        return (
            f"in {self.unit}{since}" if self.unit else f"at {self.shop}{since}" if self.shop else f"in the store{since}"
        )


def serials_in(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (each.strip() for each in re.split(r"[,;\n]", text))))


def numbered(name: str, count: int) -> tuple[str, ...]:
    """The serials of pieces that have none of their own."""
    return tuple(f"{name}/{number:0{len(str(count))}}" for number in range(1, count + 1))


class History:
    def __init__(
        self, pieces_per_set: int, max_repairs: int, run_of: Callable[[SetState, Movement], Run] = lambda *_: Run()
    ) -> None:
        self.pieces_per_set, self.max_repairs, self.run_of = pieces_per_set, max_repairs, run_of
        self.sets: dict[str, SetState] = {}

    def replay(
        self, openings: Sequence[SetState], movements: Iterable[Movement], until: date = date.max
    ) -> dict[str, SetState]:
        """The sets at the end of a day. Within a day, movements take whichever order makes them possible."""
        serials = Counter(piece.serial.casefold() for each in openings for piece in each.pieces)
        if twice := next(
            (piece for each in openings for piece in each.pieces if serials[piece.serial.casefold()] > 1), None
        ):
            raise DataError(f"The piece {twice.serial} is listed twice, and cannot be in two places.")
        self.openings = {each.name: each for each in openings}
        steps = [*(Movement("open", each.since, each.name) for each in openings), *movements]
        steps.sort(key=lambda step: (step.day, KINDS.index(step.kind)))
        for _, same_day in groupby((step for step in steps if step.day <= until), key=lambda step: step.day):
            waiting = list(same_day)
            while waiting:
                faults = [self._fault(step) for step in waiting]
                if all(faults):
                    raise DataError(faults[0])
                self._apply(waiting.pop(faults.index("")))
        return self.sets

    def _fault(self, step: Movement) -> str:
        cause = self._cause_at_opening(self.openings[step.set]) if step.kind == "open" else self._cause(step)
        done = {
            "open": f"be in {self.openings[step.set].unit or 'the store'}",
            "install": f"be installed in {step.unit}",
            "remove": "be removed" + f" from {step.unit}" * bool(step.unit),
            "send": f"be sent to {step.shop}",
            "return": "return from repair",
            "mix": f"take pieces from {step.source}",
            "scrap": "be scrapped",
            "retire": "be retired",
        }[step.kind]
        return cause and f"Set {step.set} cannot {done}{f' on {step.day}' * (step.day > date.min)}: {cause}."

    def _cause_at_opening(self, each: SetState) -> str:
        held = len(each.pieces)
        if (held > self.pieces_per_set and not each.loose) or (each.unit and held < self.pieces_per_set):
            return f"it has {counted(held, 'piece')}, and a set holds {self.pieces_per_set}"
        return self._unit_taken(each.unit)

    def _unit_taken(self, unit: str) -> str:
        other = next((each for each in self.sets.values() if unit and each.unit == unit), None)
        return f"set {other.name} is {other.place}" if other else ""

    def _cause(self, step: Movement) -> str:
        for name, called in ((step.set, "it"), *[(step.source, step.source)] * bool(step.source)):
            if name not in self.sets:
                return f"{called} is recorded only from {self.openings[name].since}"
            each = self.sets[name]
            if step.day < each.available and step.kind != "retire":
                return f"{called} is not available until {each.available}"
            allowed = {
                "remove": each.unit and step.unit in ("", each.unit),
                "return": each.shop and step.shop in ("", each.shop),
                "scrap": each.pieces and not each.unit,
                "retire": not each.unit,
            }.get(step.kind, each.pieces and not (each.unit or each.shop))
            if not allowed:
                return f"{called} is {each.place}"
        return self._cause_in_pieces(step, self.sets[step.set])

    def _cause_in_pieces(self, step: Movement, each: SetState) -> str:
        held, room = len(each.pieces), self.pieces_per_set - len(each.pieces)
        giver = self.sets[step.source] if step.kind == "mix" else each
        wanted = self._count(step, each)
        if each.loose and step.kind == "install":
            return "it is loose pieces, and no set"
        if step.kind == "install":
            return f"it has only {held} of {self.pieces_per_set} pieces" if room else self._unit_taken(step.unit)
        if step.kind == "send" and each.repairs >= self.max_repairs:
            return f"it has had {counted(each.repairs, 'repair')}, and the part allows {self.max_repairs}"
        if strangers := set(step.serials) - {piece.serial for piece in giver.pieces}:
            return f"{giver.name} does not hold {in_words(sorted(strangers))}"
        if wanted > len(giver.pieces):
            return f"{giver.name} holds only {counted(len(giver.pieces), 'piece')}"
        if step.kind == "mix" and not each.loose and not 0 < wanted <= room:
            return f"it has room for only {counted(room, 'piece')}" if room else "it is complete"
        return ""

    def _count(self, step: Movement, each: SetState) -> int:
        """Where none is given: a mix fills the set, a scrapping takes it all, and a repair loses none."""
        if step.serials or step.count is not None:
            return len(step.serials) or step.count or 0
        if step.kind == "mix":
            offered = len(self.sets[step.source].pieces)
            return offered if each.loose else min(self.pieces_per_set - len(each.pieces), offered)
        return len(each.pieces) if step.kind in ("scrap", "retire") else 0

    def _apply(self, step: Movement) -> None:
        if step.kind == "open":
            self.sets[step.set] = replace(self.openings[step.set], scrapped=[])
            return
        each = self.sets[step.set]
        if step.kind == "mix":
            giver = self.sets[step.source]
            each.pieces = each.pieces + self._take(giver, step, self._count(step, each), most_worn=False)
            each.awaits_repair |= giver.awaits_repair
            return
        if step.kind == "remove":
            run = self.run_of(each, step)
            each.pieces = [_after(piece, run) for piece in each.pieces]
            each.awaits_repair = not step.serviceable
        lost = self._take(each, step, self._count(step, each), most_worn=True)
        each.scrapped += [piece._replace(scrapped_on=step.day) for piece in lost]
        if step.kind == "return":
            each.pieces = [piece._replace(repairs=piece.repairs + 1) for piece in each.pieces]
        if step.kind in ("install", "send"):
            each.awaits_repair = False
        if step.kind not in ("scrap", "retire") or (lost and not each.pieces):
            each.since, each.unit, each.shop = (
                step.day,
                step.unit * (step.kind == "install"),
                step.shop * (step.kind == "send"),
            )

    @staticmethod
    def _take(each: SetState, step: Movement, count: int, *, most_worn: bool) -> list[Piece]:
        """Unless they are named, the most worn pieces are the ones lost, and the least worn the ones given."""
        ranked = sorted(each.pieces, key=lambda piece: (piece.wear, piece.repairs), reverse=most_worn)
        taken = [piece for piece in ranked if piece.serial in step.serials] or ranked[:count]
        gone = {piece.serial for piece in taken}
        each.pieces = [piece for piece in each.pieces if piece.serial not in gone]
        if taken and not each.pieces:
            each.since = step.day
        return taken


def _after(piece: Piece, run: Run) -> Piece:
    wear, estimated = piece.wear.plus(run.wear), piece.estimated or run.estimated
    return Piece(piece.serial, wear, piece.repairs, estimated, piece.unknown or run.unknown)
