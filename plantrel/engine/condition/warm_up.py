"""Compiles the lattice's loops, or loads them from numba's cache, by using each once."""

from plantrel.engine.compiling import set_leftovers_aside
from plantrel.engine.condition.clock import Clock
from plantrel.engine.condition.entries import FAILED, REPAIR, Entry
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import DRAW_LIMITS, Model, Options
from plantrel.engine.condition.report import assess
from plantrel.engine.condition.study import Component, Study


def warm_up() -> None:
    history = History.of("", [Entry(3, FAILED, REPAIR)], Clock())
    assess(Study([Component(history, Model())], Clock(), 3), Options(0, draws=DRAW_LIMITS[0]))
    set_leftovers_aside()
