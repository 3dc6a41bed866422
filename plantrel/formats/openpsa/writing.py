"""A tree as one Open-PSA file, in the forms that SCRAM too accepts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.checks import problems, require_none
from plantrel.engine.faulttree.models.events import Events
from plantrel.engine.faulttree.models.expressions import MISSION_TIME, Call, Expression, expression_of
from plantrel.engine.faulttree.models.links import Link
from plantrel.engine.faulttree.tree import LINKED, Event, Gate, Group, Tree
from plantrel.engine.numbers import in_words
from plantrel.formats.openpsa.vocabulary import FUNCTIONS, GROUP_TYPES, MISSION_ATTRIBUTE, TOP_ATTRIBUTE, UNITS

TAGS = {function: tag for tag, function in FUNCTIONS.items()} | {"lognormal_mu_sigma": "lognormal-deviate"}
GROUP_MODELS = {kind: model for model, kind in GROUP_TYPES.items()}
# The letters of XML 1.0's fourth edition that names are likely to use; validators know no later ones.
UNNAMEABLE = re.compile(r"[^-\w]|[^\x00-\x7fÀ-ÖØ-öø-ıΑ-ΡΣ-ώА-яぁ-ゔァ-ヺ一-龥가-힣]")


class Export(NamedTuple):
    xml: bytes
    notes: list[str]  # what the format cannot hold; the file begins with them too


def write_model(tree: Tree, title: str, links: Mapping[str, Link | DataError]) -> Export:
    without_data = {name for name, event in tree.events.items() if not event.model}
    require_none(each for each in problems(tree, links) if each.kind != "event" or each.name not in without_data)
    writer = _Writer(tree, Events(tree, (), {name: link for name, link in links.items() if isinstance(link, Link)}))
    for space, names in (("node", [*tree.gates, *tree.events]), ("group", tree.groups), ("parameter", tree.parameters)):
        writer.name_all(space, names)
    settings = {TOP_ATTRIBUTE: writer.names["node", tree.top], MISSION_ATTRIBUTE: repr(tree.mission_hours)}
    attributes = _tag("attributes", *(_tag("attribute", name=key, value=value) for key, value in settings.items()))
    logic = [
        _label(title),
        attributes,
        *map(writer.gate, tree.gates.values()),
        *map(writer.group, tree.groups.values()),
    ]
    data = [writer.event(event) for event in tree.events.values()]
    for name, parameter in tree.parameters.items():
        if parameter.value in (None, ""):
            raise DataError(f"The parameter “{name}” has no value.")
        writer.parameter(
            writer.names["parameter", name], expression_of(parameter.value or 0.0), parameter.label, parameter.unit
        )
    notes = [f"{what}: {in_words(dict.fromkeys(names))}." for what, names in writer.notes.items()]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *(f"<!-- {re.sub('-(?=-)', '- ', note)} -->" for note in notes),
        "<opsa-mef>",
        f"  <define-fault-tree name={quoteattr(_identifier(title))}>",
        *(f"    {line}" for line in logic if line),
        "  </define-fault-tree>",
        "  <model-data>",
        *(f"    {line}" for line in (*data, *writer.parameters) if line),
        "  </model-data>",
        "</opsa-mef>\n",
    ]
    return Export("\n".join(lines).encode(), notes)


@dataclass
class _Writer:
    tree: Tree
    events: Events
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    taken: set[tuple[str, str]] = field(default_factory=set)
    parameters: list[str] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=dict)
    owner: str = ""

    def note(self, what: str) -> None:
        self.notes.setdefault(what, []).append(self.owner)

    def name_all(self, space: str, names: Iterable[str]) -> None:
        for self.owner in sorted(names, key=lambda name: _identifier(name) != name):  # the valid ones keep theirs
            self.names[space, self.owner] = self._new_name(space, _identifier(self.owner))
            if self.names[space, self.owner] != self.owner:
                self.note("Renamed, since Open-PSA's names have only letters, digits, underscores and single hyphens")

    def gate(self, gate: Gate) -> str:
        formula = _formula(gate, [self._reference(name) for name in gate.inputs])
        return _tag("define-gate", _label(gate.label), formula, name=self.names["node", gate.name])

    def event(self, event: Event) -> str:
        self.owner, name, label = event.name, self.names["node", event.name], _label(event.label)
        if event.spread is not None:
            self.note("Written without their own fuzzy range")
        if event.model == "house":
            return _tag("define-house-event", label, _tag("constant", value=str(event.occurs).lower()), name=name)
        if event.model == "common_cause":
            if event.label:
                self.note("Written without their descriptions, as members of common-cause groups")
            return ""
        flavor = _tag("attributes", _tag("attribute", name="flavor", value="undeveloped")) * event.undeveloped
        expression = self._xml(self._model(event)) if event.model else ""
        return _tag("define-basic-event", label, flavor, expression, name=name)

    def group(self, group: Group) -> str:
        self.owner, members = group.name, self.tree.members[group.name]
        first = {"beta": len(members), "mgl": 2}.get(group.type, 1)
        factors = enumerate(map(expression_of, group.factors), first)
        return _tag(
            "define-CCF-group",
            _label(group.label),
            _tag("members", *map(self._reference, members)),
            _tag("distribution", self._xml(self._model(group))),
            _tag("factors", *(_tag("factor", self._xml(each), level=str(level)) for level, each in factors)),
            name=self.names["group", group.name],
            model=GROUP_MODELS[group.type],
        )

    def parameter(self, name: str, expression: Expression, label: str = "", unit: str = "") -> None:
        self.owner = name
        if unit and unit not in UNITS:
            label = f"{label} ({unit})"
        units = {"unit": unit} if unit in UNITS else {}
        self.parameters.append(_tag("define-parameter", _label(label), self._xml(expression), name=name, **units))

    def _reference(self, name: str) -> str:
        event = self.tree.events.get(name)
        tag = "gate" if event is None else "house-event" if event.model == "house" else "basic-event"
        return _tag(tag, name=self.names["node", name])

    def _model(self, source: Event | Group) -> Expression:
        if isinstance(source, Event) and source.model in LINKED:
            self.note("Linked to the plant's records, and written as today's probability at the mission time")
            return float(np.ravel(self.events.curve(source, self.events.scope([self.tree.mission_hours])).down)[0])
        if isinstance(source, Event) and source.model == "states":
            self.note("Written as the sum of their states' probabilities")
            return Call("add", (*map(expression_of, source.states), 0.0))
        given = {name: expression_of(figure) for name, figure in source.figures.items()}
        if source.model == "fixed":
            if "repair_hours" in given:
                self.note("Written without their mean repair time")
            return given["probability"]
        if source.model == "exponential":
            return Call("exponential", (given["rate"], MISSION_TIME))
        if source.model == "weibull":
            return Call("weibull", (given["scale"], given["shape"], given.get("delay", 0.0), MISSION_TIME))
        repair = Call("div", (1.0, given["repair_hours"])) if "repair_hours" in given else given.get("repair_rate")
        if source.model == "periodic":
            interval = given["interval"] if "first_test" in given else self._shared(given["interval"])
            rates = (given["rate"],) if repair is None else (given["rate"], repair)
            return Call("periodic_test", (*rates, interval, given.get("first_test", interval), MISSION_TIME))
        assert repair is not None
        if "initial" in given:
            return Call("glm", (given["initial"], given["rate"], repair, MISSION_TIME))
        rate, repair = self._shared(given["rate"]), self._shared(repair)  # begun in the steady state, it stays there
        return Call("glm", (Call("div", (rate, Call("add", (rate, repair)))), rate, repair, MISSION_TIME))

    def _shared(self, expression: Expression) -> Expression:
        """A parameter for what is needed twice, so that both places get the same draw."""
        if not isinstance(expression, Call):
            return expression
        owner, name = self.owner, self._new_name("parameter", f"{_identifier(self.owner)}-figure")
        self.names["parameter", f"[{name}"] = name  # no parameter of the tree has a bracket
        self.parameter(name, expression)
        self.owner = owner
        return f"[{name}"

    def _xml(self, expression: Expression) -> str:
        if isinstance(expression, str):
            if ("parameter", expression) not in self.names:
                raise DataError(f"“{self.owner}”: there is no parameter “{expression}”.")
            return _tag("parameter", name=self.names["parameter", expression])
        if not isinstance(expression, Call):
            return _tag("float", value=repr(expression))
        function, arguments = expression
        if expression == MISSION_TIME:
            return _tag("system-mission-time")
        if function == "triangular" and len(arguments) == 3:
            return self._xml(self._like_triangular(*arguments))
        if function not in TAGS:
            raise DataError(f"“{self.owner}”: there is no function “{function}”.")
        parts = [*map(self._xml, arguments), *[self._xml(0.95)] * ((function, len(arguments)) == ("lognormal", 2))]
        if function == "histogram":
            parts[1:] = [_tag("bin", *parts[place : place + 2]) for place in range(1, len(parts), 2)]
        elif function == "switch":
            parts[:-1] = [_tag("case", *parts[place : place + 2]) for place in range(0, len(parts) - 1, 2)]
        elif function in ("add", "sub", "mul", "div", "min", "max", "mean") and len(parts) == 1:
            return parts[0]
        return _tag(TAGS[function], *parts)

    def _like_triangular(self, *figures: Expression) -> Expression:
        self.note("Written with a beta of the same range, mean and variance, since Open-PSA has no triangular")
        scope = self.events.scope([self.tree.mission_hours])
        low, mode, high = (float(np.ravel(scope.value(each))[0]) for each in figures)
        if low == high:
            return low
        peak = (mode - low) / (high - low)
        mean, variance = (1 + peak) / 3, (1 - peak + peak**2) / 18
        weight = mean * (1 - mean) / variance - 1
        return Call("add", (low, Call("mul", (high - low, Call("beta", (mean * weight, (1 - mean) * weight))))))

    def _new_name(self, space: str, stem: str) -> str:
        name, number = stem, 1
        while (space, name) in self.taken:
            name = f"{stem}_{(number := number + 1)}"
        self.taken.add((space, name))
        return name


def _formula(gate: Gate, inputs: Sequence[str]) -> str:
    """SCRAM takes no gate of one input, no XOR of three, and no at-least that is an AND or an OR."""
    kind = gate.type
    if kind == "atleast" and not gate.min:
        return _tag("constant", value="true")
    if kind == "atleast" and gate.min in (1, len(inputs)):
        kind = "or" if gate.min == 1 else "and"
    if kind in ("xor", "iff"):
        return reduce(lambda first, second: _tag(kind, first, second), inputs)
    inputs = inputs if kind == "imply" else list(dict.fromkeys(inputs))
    if len(inputs) == 1 and kind in ("and", "or", "nand", "nor"):
        return inputs[0] if kind in ("and", "or") else _tag("not", *inputs)
    counts = {"atleast": {"min": gate.min}, "cardinality": {"min": gate.min, "max": gate.max}}.get(kind, {})
    return _tag(kind, *inputs, **{key: str(count) for key, count in counts.items()})


def _tag(tag: str, /, *content: str, **attributes: str) -> str:
    opening = "".join([tag, *(f" {key}={quoteattr(value)}" for key, value in attributes.items())])
    return f"<{opening}>{''.join(content)}</{tag}>" if any(content) else f"<{opening}/>"


def _label(text: str) -> str:
    return _tag("label", escape(" ".join(text.split()))) if text.strip() else ""


def _identifier(name: str) -> str:
    plain = re.sub("-+", "-", UNNAMEABLE.sub("_", name)).strip("-")
    return plain if re.match(r"[^\W\d]", plain) else f"_{plain}"
