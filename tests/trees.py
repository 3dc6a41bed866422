"""Short ways to write fault trees, random ones, and a truth table to judge them by."""

import itertools
import math
import random
from dataclasses import replace

from pytest import approx

from plantrel.engine.faulttree.analysis import Analysis
from plantrel.engine.faulttree.document import from_document
from plantrel.engine.faulttree.evaluation import Wanted, evaluate
from plantrel.engine.faulttree.options import Options
from plantrel.formats.trees import read_tree


def document(gates, events, **more):
    """`gates` maps a name to "TYPE[:MIN[:MAX]] INPUT...", the top first; `events` to a probability or an entry."""

    def gate(name, text):
        head, *inputs = text.split()
        kind, *counts = head.split(":")
        return {"name": name, "type": kind, "inputs": inputs} | dict(
            zip(("min", "max"), map(int, counts), strict=False)
        )

    def event(name, given):
        return {"name": name} | (given if isinstance(given, dict) else {"model": "fixed", "probability": given})

    listed = {"gates": [*itertools.starmap(gate, gates.items())], "events": [*itertools.starmap(event, events.items())]}
    return {"top": next(iter(gates))} | listed | more


def tree_of(gates, events, **more):
    return from_document(document(gates, events, **more))


def analysed(tree, links=None, **options):
    return Analysis(tree, Options(**options), links or {})


def evaluated(tree, links=None, listed=100, **options):
    return evaluate(analysed(tree, links, **options), Wanted(cut_sets=listed))


def from_files(*paths, top="", **changes):
    return replace(read_tree([(path.name, path.read_bytes()) for path in paths], top).tree, **changes)


def like(measures, **tolerance):
    return {key: None if value is None else approx(value, **tolerance) for key, value in measures.items()}


def repairable(rate, hours):
    return {"model": "repairable", "rate": rate, "repair_hours": hours}


def random_tree(seed, coherent, events=7, gates=8):
    rng = random.Random(seed)
    kinds = (
        ["and", "or"] * 3 + ["atleast"] + ["not", "xor", "nand", "nor", "iff", "imply", "cardinality"] * (not coherent)
    )
    leaves = {f"e{n}": rng.choice([rng.random(), rng.random(), 10 ** -rng.uniform(1, 5)]) for n in range(events)}
    if seed % 4 == 0:
        leaves["house"] = {"model": "house", "occurs": rng.random() < 0.5}
    made, unused = {}, list(leaves)
    for number in range(gates):
        kind, pool = rng.choice(kinds), [*leaves, *made]
        count = {"not": 1, "imply": 2}.get(kind, rng.randint(2, 4))
        # Half the time it takes what nothing uses yet, so that there are modules as well as shared parts.
        inputs = rng.sample(unused if len(unused) >= count and rng.random() < 0.5 else pool, count)
        if number == gates - 1:
            kind, inputs = rng.choice(["and", "or"]), [name for name in unused if name in made] + inputs[:1]
            inputs = list(dict.fromkeys(inputs))
        least = rng.randint(1, count)
        counts = {"atleast": f":{least}", "cardinality": f":{least - 1}:{rng.randint(least - 1, count)}"}.get(kind, "")
        made[f"g{number}"] = f"{kind}{counts} {' '.join(inputs)}"
        unused = [name for name in unused if name not in inputs] + [f"g{number}"]
    return tree_of(dict(reversed(made.items())), leaves)


class TruthTable:
    """Every combination of the fixed events under the top, tried one by one."""

    def __init__(self, tree):
        self.tree, used = tree, [tree.events[name] for name in tree.in_use if name in tree.events]
        self.chances = {event.name: event.figures["probability"] for event in used if event.model == "fixed"}
        sets = (itertools.combinations(self.chances, size) for size in range(len(self.chances) + 1))
        self.rows = {frozenset(each): self._outcomes(each) for each in itertools.chain(*sets)}

    def _outcomes(self, occurred):
        outcomes = {name: name in occurred or event.occurs for name, event in self.tree.events.items()}
        for name in filter(self.tree.gates.__contains__, self.tree.in_use):
            gate = self.tree.gates[name]
            values = [outcomes[each] for each in gate.inputs]
            true, least = sum(values), gate.min or 0
            outcomes[name] = {
                "and": all(values),
                "or": any(values),
                "nand": not all(values),
                "nor": not any(values),
                "not": not values[0],
                "xor": true % 2 == 1,
                "iff": (len(values) - true) % 2 == 0,
                "imply": not values[0] or values[-1],
                "atleast": true >= least,
                "cardinality": least <= true <= (gate.max or 0),
            }[gate.type]
        return outcomes

    def chance_that(self, holds, **given):
        chances = self.chances | given
        rows = filter(holds, self.rows)
        return math.fsum(math.prod(p if name in row else 1 - p for name, p in chances.items()) for row in rows)

    def probability(self, gate=None, **given):
        return self.chance_that(lambda row: self.rows[row][gate or self.tree.top], **given)

    def cut_sets(self, gate=None):
        found = []
        for row, outcomes in self.rows.items():
            if outcomes[gate or self.tree.top] and not any(smaller <= row for smaller in found):
                found.append(row)
        return found

    def monotone(self):
        top = self.tree.top
        return all(self.rows[row | {name}][top] for row in self.rows if self.rows[row][top] for name in self.chances)

    def products(self, gate=None, **given):
        return [math.prod((self.chances | given)[name] for name in each) for each in self.cut_sets(gate)]
