"""Open-PSA's expressions as ours."""

import math
import re
from collections.abc import Callable

from plantrel.engine.faulttree.models.expressions import DEEPEST, MISSION_TIME, TOO_DEEP, Call, Expression, figure_of
from plantrel.engine.faulttree.models.scope import BUILT_INS
from plantrel.engine.faulttree.tree import HOURS_A_YEAR, Figure
from plantrel.engine.json_values import LONGEST_TEXT
from plantrel.formats.openpsa.definitions import unsupported
from plantrel.formats.openpsa.elements import Element
from plantrel.formats.openpsa.vocabulary import FUNCTIONS

Finder = Callable[[Element], str]  # the parameter that a reference means
NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
PAIRS = {"switch": "case", "histogram": "bin"}


def truth(element: Element) -> bool:
    if (value := element.need("value")) not in ("true", "false", "1", "0"):
        element.refuse(f"“{value}” is neither true nor false")
    return value in ("true", "1")


def number(element: Element) -> float:
    if not NUMBER.fullmatch(value := element.need("value")) or math.isinf(float(value)):
        element.refuse(f"“{value}” is not a number{' (the decimal mark is a point)' * (',' in value)}")
    return float(value)


def figure(element: Element, find: Finder) -> Figure:
    return _written(_expression(element, find, 0), element)


def model(element: Element, find: Finder) -> tuple[str, dict[str, Figure]]:
    """One of our models where the expression is one at the mission time; otherwise a fixed probability."""
    expression = _expression(element, find, 0)
    if isinstance(expression, Call) and expression.arguments[-1:] == (MISSION_TIME,):
        name, figures = BUILT_INS.get((expression.function, len(expression.arguments)), ("", ()))
        if name:
            return name, {
                key: _written(each, element) for key, each in zip(figures, expression.arguments, strict=False)
            }
    return "fixed", {"probability": _written(expression, element)}


def _written(expression: Expression, element: Element) -> Figure:
    written = figure_of(expression)
    if isinstance(written, str) and len(written) > LONGEST_TEXT:
        element.refuse("the expression is too long; split it into parameters")
    return written


def _expression(element: Element, find: Finder, depth: int) -> Expression:
    tag = element.tag
    if depth > DEEPEST // 2:
        element.refuse(TOO_DEEP.replace(str(DEEPEST), str(DEEPEST // 2)))
    if tag not in FUNCTIONS and element.children:
        unsupported(element.children[0] if tag in ("float", "int", "bool", "parameter") else element)
    if tag in ("float", "int"):
        return number(element)
    if tag in ("bool", "constant"):
        return float(truth(element))
    if tag == "parameter":
        return find(element)
    if tag in ("system-mission-time", "mission-time"):
        if (unit := element.attributes.get("unit", "hours")) not in ("hours", "years"):
            element.refuse(f"the mission time cannot be in “{unit}”")
        return MISSION_TIME if unit == "hours" else Call("div", (MISSION_TIME, HOURS_A_YEAR))
    if tag not in FUNCTIONS:
        unsupported(element)
    operands = []
    for child in element.children:
        if child.tag == PAIRS.get(tag) and len(child.children) != 2:
            child.refuse(f"<{child.tag}> takes two expressions")
        operands += child.children if child.tag == PAIRS.get(tag) else [child]
    if tag == "periodic-test" and len(operands) not in (4, 5):
        element.refuse(f"<periodic-test> is supported with 4 or 5 arguments, not with {len(operands)}")
    if bool(operands) == (tag == "pi"):
        element.refuse(f"<{tag}> {'takes no' if operands else 'needs its'} arguments")
    function = "lognormal_mu_sigma" if tag == "lognormal-deviate" and len(operands) == 2 else FUNCTIONS[tag]
    return Call(function, tuple(_expression(each, find, depth + 1) for each in operands))
