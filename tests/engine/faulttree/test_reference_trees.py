"""Published values, and the Open-PSA models in ../shared."""

import csv
import json

import pytest
from pytest import approx

from plantrel.engine.faulttree.diagrams.cut_sets import count_of
from plantrel.engine.faulttree.fleet import compare_units
from plantrel.engine.faulttree.fuzzy import fuzzy
from plantrel.engine.faulttree.models.links import Downtime
from plantrel.engine.faulttree.ranks import falling_ranks, fmea_rank
from tests.building import PUBLISHED
from tests.trees import analysed, evaluated, from_files, like, tree_of

HYDRO = {
    "A": (1.642, 1.702, 1.068),
    "B": (0.990, 1.321, 1.095),
    "C": (2.904, 1.193, 0.655),
    "D": (0.705, 0.772, 0.462),
    "E": (0.080, 0.081, 0.114),
    "F": (0.272, 0.576, 0.234),
    "G": (1.196, 1.237, 1.237),
    "H": (0, 0, 0.023),
}
SLOW = ("das9701", "nus9601")  # in benchmarks/fault_trees.py


@pytest.mark.parametrize(
    ("name", "method", "published", "last_digit"),
    [
        ("bus_protection", "exact", 1.19950e-3, 1e-8),
        ("bus_protection", "rare_event", 1.200125e-3, 1e-9),
        ("remote_trip", "exact", 6.00222e-4, 1e-9),
        ("remote_trip", "rare_event", 6.00357e-4, 1e-9),
        ("bus_protection_one_dc_supply", "exact", 1.24939e-3, 1e-8),
    ],
)
def test_the_switchyard(name, method, published, last_digit):
    assert analysed(from_files(PUBLISHED / f"{name}.xml"), method=method).probability == approx(
        published, abs=last_digit / 2
    )


def test_a_breakers_rrw():
    rrw = evaluated(from_files(PUBLISHED / "bus_protection.xml"), method="rare_event")["importance"]["BR01"]["rrw"]
    assert round(rrw, 5) == 1.14284  # the study prints 1.14283


def test_the_remote_trips_fim():
    measures = fuzzy(analysed(from_files(PUBLISHED / "remote_trip.xml"), method="rare_event"), 0.3)["importance"]
    published = {"BR10": 15.55635, "line1-main-relay-fails": 5.529250e-3, "line1-fibre-equipment": 5.529250e-3}
    for name, fim in (published | {"line1-microwave-channel": 2.527657e-3}).items():
        assert measures[name]["fim"] == approx(fim, rel=4e-7)


def test_one_dc_supply_is_a_single_point_of_failure():
    singles = [
        each
        for each in evaluated(from_files(PUBLISHED / "bus_protection_one_dc_supply.xml"))["cut_sets"]
        if not each["events"][1:]
    ]
    assert sorted(each["probability"] for each in singles) == [5e-5] + [1.5e-4] * 8


def test_the_hydro_units():
    tree = tree_of({"top": f"or {' '.join(HYDRO)}"}, {name: {"model": "downtime"} for name in HYDRO})
    links = [{name: Downtime(100, [(hours[unit],) * 2]) for name, hours in HYDRO.items()} for unit in range(3)]
    result = compare_units(analysed(tree, links[0]), links)
    # The study prints 7.55, 6.691 and 4.30.
    assert [round(100 * unit["probability"], 3) for unit in result["units"]] == [7.560, 6.691, 4.792]
    sums = [(row["name"], row["sum_of_ranks"]) for row in result["subsystems"]]
    assert sums == [("A", 6), ("G", 7), ("B", 8), ("C", 9), ("D", 15), ("F", 18), ("E", 21), ("H", 24)]


def test_the_multi_state_example():
    given = {"A": [0.02, 0.01], "B": [0.06, 0.04], "C": [0.15, 0.05]}
    events = {name: {"model": "states", "states": states} for name, states in given.items()}
    result = evaluated(tree_of({"top": "or A both", "both": "and B C"}, events, state_hours=[8]))
    assert result["states"] == approx([0.9506, 0.03742, 0.01198], rel=1e-12)
    assert result["gates"]["both"]["states"] == approx([0.98, 0.018, 0.002], rel=1e-12)


def test_fmea_ranks_begin_at_the_published_odds():
    for rank, odds in zip(range(10, 0, -1), (2, 3, 8, 20, 80, 400, 2000, 15_000, 150_000, 1_500_000), strict=True):
        assert (fmea_rank(1 / odds), fmea_rank(0.999 / odds)) == (rank, max(rank - 1, 1))


def test_ties_share_a_rank():
    assert falling_ranks([0, 0.2, 0, 0.1]) == [3.5, 1, 3.5, 2]


def test_the_small_models(shared):
    folder = shared / "openpsa" / "small"
    cases = json.loads((folder / "expected.json").read_text())
    assert len(cases) > 50
    for case in cases:
        result = evaluated(from_files(*(folder / name for name in case["files"]), mission_hours=case["mission_hours"]))
        assert result["probability"] == approx(case["probability"], rel=1e-9, abs=0), case["files"]
        assert [result[key] for key in ("top", "cut_set_count", "coherent")] == [
            case[key] for key in ("top", "cut_set_count", "coherent")
        ]
        assert result["importance"].keys() == case["importance"].keys()
        for name, measures in case["importance"].items():
            expected = {key: None if value == "inf" else value for key, value in measures.items()}
            assert {key: result["importance"][name][key] for key in expected} == like(expected, rel=1e-9, abs=1e-15)


def test_the_aralia_trees(shared):
    folder = shared / "openpsa" / "aralia"
    rows = [
        row for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()) if row["name"] not in SLOW
    ]
    assert len(rows) == 33
    for row in rows:
        analysis = analysed(from_files(folder / f"{row['name']}.xml"))
        assert analysis.probability == approx(float(row["probability"]), rel=1e-9, abs=0), row["name"]
        assert count_of(analysis.family) == int(row["minimal_cut_sets"]), row["name"]
