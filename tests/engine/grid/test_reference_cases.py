import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from plantrel.engine.faulttree.budget import OverBudget
from plantrel.engine.grid import report
from plantrel.engine.grid.network import Element
from plantrel.engine.grid.nose import examine
from plantrel.engine.grid.screening import Screener
from plantrel.engine.grid.settings import Settings
from plantrel.formats.networks.outage_table import read_outages
from plantrel.formats.networks.reader import read_network
from tests.networks import RATES, RBTS, by_pypower, flows_of, screening, tables_of

INDICES = {"U": "unavailability", "F_per_year": "frequency_per_year", "D_hours": "duration_hours"}


@pytest.fixture(params=["rbts6", "case24_ieee_rts"])
def study(request):
    folder = RBTS.parent if request.param == "rbts6" else request.getfixturevalue("shared") / "grid"
    network = read_network((folder / f"{request.param}.m").read_bytes())
    rows = read_outages((folder / f"{request.param}_outages.csv").read_bytes(), network).rows
    return network, rows, json.loads((folder / f"{request.param}.expected.json").read_text())


def test_every_class_and_its_figures(study):
    network, rows, expected = study
    result = screening(network, rows)
    found = {frozenset(case["out"]): case for case in [result["base_case"], *result["contingencies"]]}
    wanted = [expected["base_case"], *(case for group in expected["contingencies"].values() for case in group)]
    assert len(found) == len(wanted)
    for case in wanted:
        ours = found[frozenset(case["out"])]
        for key in case.keys() & {"class", "violations", "buses_cut_off", "load_cut_off_mw", "empty_island"}:
            assert ours[key] == case[key], case
        for key in case.keys() & {"max_loading", "vmin", "vmax"}:
            assert ours[key] == approx(case[key], abs=2e-6), case
        assert ours["borderline"] or not case.get("borderline_decides")
        if case["class"] == "not_converged":
            assert (ours["cause"], ours["nose_load_factor"]) == (
                "voltage_collapse",
                approx(case["nose_load_factor"], abs=1e-3),
            )
        if "nose_load_factor" in case:
            nose = examine(network, network.elements(" ".join(case["out"])), False)["nose_load_factor"]
            assert nose == approx(case["nose_load_factor"], abs=1e-3), case
    for group, counts in expected["counts"].items():
        assert {name: n for name, n in result["counts"][group].items() if n and name != "voltage_collapse"} == counts
    for key in ("largest_generator", "normal_pairs_containing_a_harmful_single"):
        assert result[key] == expected[key]


def test_every_cut_set_and_index(study):
    network, rows, expected = study
    whole = screening(network, rows)
    found = [screening(network, rows, leave_out=f"G1-G{len(network.generators)}"), whole, *whole["criteria"].values()]
    for ours, tree in zip(found, expected["fault_trees"].values(), strict=True):
        assert ours["minimal_cut_sets"] == tree["minimal_cut_sets"]
        if not tree["minimal_cut_sets"]:
            assert (ours["unavailability"], ours["frequency_per_year"], ours["duration_hours"]) == (0, 0, None)
            continue
        for method, figures in (("exact", ours), ("rare_event", ours["rare_event"])):
            assert {key: figures[name] for key, name in INDICES.items()} == approx(tree[method], rel=1e-10)
            ranking = {each["id"]: each["RRW"] for each in tree[f"top10_RRW_{method}"]}
            assert {name: figures["rrw"][name] for name in ranking} == approx(ranking, rel=1e-9)
            assert list(figures["rrw"].values())[: len(ranking)] == approx(list(ranking.values()), rel=1e-9)


@pytest.mark.parametrize("reactive_limits", [False, True])
def test_a_batch_gives_what_each_case_gives_alone(reactive_limits):
    """With what the batch's model lacks: shunts that go out with their branch."""
    network = read_network(RBTS.read_bytes())
    changed = {"end_shunts": (0.01, 0.05, 0, -0.02), "tap": 0.98, "shift_degrees": 3}
    network = replace(
        network, branches=[b._replace(**changed) if at % 3 else b for at, b in enumerate(network.branches)]
    )
    screener = Screener(network, Settings(reactive_limits=reactive_limits))
    outages = [(*pair, Element("G", 6)) for pair in combinations(network.elements("B1-B9"), 2)]
    for out, together in zip(outages, screener.screen(outages), strict=True):
        (alone,) = screener.screen([out])
        keys = {"class", "cause", "vmin", "max_loading"} & alone.keys()
        assert {key: together[key] for key in keys} == approx({key: alone[key] for key in keys}, abs=2e-6)


def test_a_tree_past_the_budget_gets_rare_event_sums_and_says_so(monkeypatch):
    def too_large(*_):
        raise OverBudget(1)

    monkeypatch.setattr(report, "exact_indices", too_large)
    network = read_network(RBTS.read_bytes())
    result = screening(network, read_outages(RATES.read_bytes(), network).rows)
    assert (result["method"], result["unavailability"]) == ("rare_event", approx(0.004644158520861795))
    assert "too complex to solve exactly" in " ".join(result["warnings"])


@pytest.mark.parametrize("name", ["case14", "case118", "case1354pegase"])
def test_a_case_solves_as_in_pypower(shared, name):
    path = shared / "grid" / f"{name}.m"
    found = flows_of(examine(read_network(path.read_bytes()), [], False))
    for ours, theirs in zip(found, by_pypower(tables_of(path.read_text())), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-5)


def test_outages_solve_as_in_pypower(shared):
    path, rng = shared / "grid" / "case118.m", np.random.default_rng(1)
    network, solved = read_network(path.read_bytes()), 0
    screener = Screener(network, Settings())
    for branch, unit in zip(rng.permutation(186)[:25], rng.permutation(29)[:25], strict=True):
        tables = tables_of(path.read_text())
        tables["branch"][branch, 10] = tables["gen"][unit, 7] = 0
        if "vmin" in (ours := next(screener.screen([network.elements(f"B{branch + 1} G{unit + 1}")]))):
            voltages, solved = by_pypower(tables)[0][:, 0], solved + 1
            assert (ours["vmin"], ours["vmax"]) == approx((voltages.min(), voltages.max()), abs=1e-6)
    assert solved > 20
