"""Expressions as text, such as `2 * lognormal([pump-rate], 3)`, and as trees."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from plantrel.engine.errors import DataError

DEEPEST = 60
TOO_DEEP = f"the expression nests more than {DEEPEST} deep; split it into parameters"
CONSTANTS = ("mission_time", "pi")
SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
WORD = r"[^\W\d]\w*"
TOKEN = re.compile(rf"\s*(?:((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|({WORD})|\[([^\[\]]+)\]|(\S))")


class Call(NamedTuple):
    function: str
    arguments: "tuple[Expression, ...]" = ()


Expression: TypeAlias = float | str | Call  # a string names a parameter
MISSION_TIME = Call("mission_time")


def expression_of(figure: float | str) -> Expression:
    return _parse(figure) if isinstance(figure, str) else figure


def figure_of(expression: Expression) -> float | str:
    return expression if isinstance(expression, float) else _written(expression)


def parts(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        yield (each := pending.pop())
        if isinstance(each, Call):
            pending += each.arguments


def parameters_in(expression: Expression) -> list[str]:
    return [each for each in parts(expression) if isinstance(each, str)]


def _written(expression: Expression, inside: bool = False) -> str:
    if isinstance(expression, str):
        return expression if re.fullmatch(WORD, expression) and expression not in CONSTANTS else f"[{expression}]"
    if not isinstance(expression, Call):
        return repr(expression).removesuffix(".0")
    function, arguments = expression
    if function in SIGNS and len(arguments) > 1:
        text = f" {SIGNS[function]} ".join(_written(each, inside=True) for each in arguments)
        return f"({text})" if inside else text
    return function if function in CONSTANTS else f"{function}({', '.join(map(_written, arguments))})"


@lru_cache(maxsize=2**14)
def _parse(text: str) -> Expression:
    parser = _Parser(text)
    expression = parser.chain(("add", "sub"), 0)
    if parser.tokens:
        parser.fail()
    return expression


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, TOKEN.findall(text.rstrip())[::-1]

    def takes(self, sign: str) -> bool:
        return bool(self.tokens and self.tokens[-1][3] == sign and self.tokens.pop())

    def fail(self) -> None:
        found = "".join(self.tokens[-1]) if self.tokens else ""
        hint = " (the decimal mark is a point)" * (found == ",")
        problem = f"“{found}” is out of place{hint}" if found else "it ends too soon"
        raise DataError(f"“{self.text[:80]}” is no number or expression: {problem}")

    def chain(self, functions: tuple[str, str], depth: int) -> Expression:
        """Operands joined from the left by the signs of these functions."""

        def operand() -> Expression:
            return self.chain(("mul", "div"), depth) if "add" in functions else self.power(depth)

        joined, operands = "", [operand()]
        while function := next((each for each in functions if self.takes(SIGNS[each])), ""):
            if joined not in ("", function):
                operands, depth = [Call(joined, tuple(operands))], depth + 1
            joined = function
            operands.append(operand())
        return Call(joined, tuple(operands)) if joined else operands[0]

    def power(self, depth: int) -> Expression:
        if depth > DEEPEST:
            raise DataError(TOO_DEEP)
        if self.takes("-"):
            negated = self.power(depth + 1)
            return -negated if isinstance(negated, float) else Call("neg", (negated,))
        base = self.atom(depth + 1)
        return Call("pow", (base, self.power(depth + 1))) if self.takes("^") else base

    def atom(self, depth: int) -> Expression:
        if self.takes("("):
            return self.listed(depth, single=True)[0]
        if not self.tokens or self.tokens[-1][3]:
            self.fail()
        number, word, bracketed, _ = self.tokens.pop()
        if number:
            if math.isinf(float(number)):
                raise DataError(f"{number} is too large")
            return float(number)
        if word and self.takes("("):
            return Call(word, self.listed(depth))
        return Call(word) if word in CONSTANTS else str(word or bracketed)

    def listed(self, depth: int, single: bool = False) -> tuple[Expression, ...]:
        found = [self.chain(("add", "sub"), depth)]
        while not single and self.takes(","):
            found.append(self.chain(("add", "sub"), depth))
        if not self.takes(")"):
            self.fail()
        return tuple(found)
