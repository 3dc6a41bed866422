import math

import numpy as np
import pytest
from pytest import approx

from plantrel.engine.faulttree.diagrams import building, fussell_vesely, store
from plantrel.engine.faulttree.fuzzy import fuzzy
from tests.trees import TruthTable, analysed, evaluated, like, random_tree


def close(value):
    return approx(value, rel=1e-9, abs=1e-300)


@pytest.fixture
def cramped(monkeypatch):
    """Makes small trees go through all that large ones do: pauses, growth, tidying and the race."""
    for name, value in {"SLICE": 3, "FEWEST_SLOTS": 8, "TIDIED_FROM": 1}.items():
        monkeypatch.setattr(store, name, value)
    monkeypatch.setattr(building, "FIRST_TRY", 4)
    monkeypatch.setattr(fussell_vesely, "SPARE_NODES", 0)


def check_exact(tree):
    table, result = TruthTable(tree), evaluated(tree, listed=10_000)
    top, sets = table.probability(), table.cut_sets()
    assert result["probability"] == close(top)
    assert result["coherent"] == table.monotone()
    assert result["cut_set_count"] == len(sets)
    assert sorted(each["events"] for each in result["cut_sets"]) == sorted(map(sorted, sets))
    for gate, figures in result["gates"].items():
        assert figures["probability"] == close(table.probability(gate))
    assert result["importance"].keys() == table.chances.keys()
    for name, measures in result["importance"].items():
        chance, if_so, if_not = table.chances[name], table.probability(**{name: 1}), table.probability(**{name: 0})
        assert measures["birnbaum"] == approx(if_so - if_not, rel=1e-9, abs=1e-15)
        if top:
            assert measures["criticality"] == approx(chance * (if_so - if_not) / top, rel=1e-9, abs=1e-13)
            assert (measures["raw"], measures["diagnostic"]) == close((if_so / top, chance * if_so / top))
            assert measures["rrw"] == (close(top / if_not) if if_not else None)
            holding = table.chance_that(lambda row, name=name: any(name in each and each <= row for each in sets))
            assert measures["fussell_vesely"] == (close(holding / top) if result["coherent"] else None)


@pytest.mark.parametrize("coherent", [True, False])
def test_exact_results(coherent):
    for seed in range(120):
        check_exact(random_tree(seed, coherent))


@pytest.mark.parametrize("coherent", [True, False])
def test_exact_results_when_every_operation_is_interrupted(coherent, cramped):
    for seed in range(200, 230):
        check_exact(random_tree(seed, coherent, events=9, gates=16))


@pytest.mark.parametrize("coherent", [True, False])
def test_interruptions_change_nothing_on_larger_trees(coherent, request):
    trees = [random_tree(seed, coherent, events=30, gates=45) for seed in range(12)]
    plain = [evaluated(tree) for tree in trees]
    request.getfixturevalue("cramped")
    for tree, expected in zip(trees, plain, strict=True):
        found = evaluated(tree)
        assert (found["probability"], found["cut_set_count"]) == (
            close(expected["probability"]),
            expected["cut_set_count"],
        )
        for name, measures in expected["importance"].items():
            assert found["importance"][name] == like(measures, rel=1e-7, abs=1e-12)


def test_simplifying_keeps_the_function():
    """Many gates over few events give the rewriting rules the most to do."""
    for seed in range(500):
        tree = random_tree(seed, seed % 3 > 0, events=6, gates=6 + seed % 20)
        assert analysed(tree).probability == close(TruthTable(tree).probability())


def test_the_likeliest_cut_sets_come_first():
    for seed in range(60):
        tree = random_tree(seed, seed % 3 > 0, events=9, gates=10)
        listed = [each["probability"] for each in evaluated(tree, listed=3)["cut_sets"]]
        assert listed == close(sorted(TruthTable(tree).products(), reverse=True)[:3])


def upper_bound(products):
    return 1.0 if 1 in products else -math.expm1(sum(math.log1p(-each) for each in products))


@pytest.mark.parametrize(("method", "combined"), [("rare_event", math.fsum), ("mcub", upper_bound)])
def test_approximations(method, combined):
    for seed in range(60):
        tree = random_tree(seed, seed % 3 > 0)
        table, result = TruthTable(tree), evaluated(tree, method=method)
        top = combined(table.products())
        for gate, figures in result["gates"].items():
            assert figures["probability"] == close(min(combined(table.products(gate)), 1))
        for name, measures in result["importance"].items() if top else ():
            if_so, if_not = (combined(table.products(**{name: value})) for value in (1, 0))
            assert measures["birnbaum"] == approx(if_so - if_not, rel=1e-9, abs=1e-14)
            assert (measures["raw"], measures["rrw"]) == (close(if_so / top), close(top / if_not) if if_not else None)
            holding = [each for each, events in zip(table.products(), table.cut_sets(), strict=True) if name in events]
            assert measures["fussell_vesely"] == approx(combined(holding) / top, rel=1e-7, abs=1e-12)


def test_forcing_an_event_is_conditioning_on_it():
    for seed in range(40):
        tree = random_tree(seed, False)
        table = TruthTable(tree)
        forced = dict(zip(table.chances, (True, False), strict=False))
        result = evaluated(tree, forced=forced)
        assert result["probability"] == close(table.probability(**forced))
        assert result["what_if"]["unforced_probability"] == close(table.probability())


def test_fuzzy_measures_by_their_definition():
    def cuts(table, **fixed):
        sides = [[1 + sign * 0.3 * (1 - alpha / 10) for sign in (-1, 1)] for alpha in range(11)]
        moved = [[{name: min(p * by, 1) for name, p in table.chances.items()} for by in pair] for pair in sides]
        return np.array([[table.probability(**chances | fixed) for chances in pair] for pair in moved])

    def distance(first, second):
        return np.hypot(*(first - second).T).sum()

    for seed in range(8):
        table = TruthTable(random_tree(seed, True, events=5))
        found, top = fuzzy(analysed(table.tree), 0.3), cuts(table)
        assert close(top) == np.array([found["low"], found["high"]]).T
        for name, chance in table.chances.items():
            fim = distance(cuts(table, **{name: 1}), cuts(table, **{name: 0}))
            fuim = distance(top, cuts(table, **{name: chance}))
            assert found["importance"][name] == approx({"fim": fim, "fuim": fuim}, rel=1e-8, abs=1e-14)
