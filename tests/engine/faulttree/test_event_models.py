import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, linalg, stats

from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.checks import problems
from plantrel.engine.faulttree.document import from_document, to_document
from plantrel.engine.faulttree.models.expressions import expression_of, figure_of
from plantrel.engine.faulttree.models.links import Ageing, Downtime
from plantrel.engine.life.distributions import distribution
from plantrel.engine.life.fitting import Estimate
from tests.trees import analysed, document, evaluated, repairable, tree_of


def single(event, links=None, **more):
    return evaluated(tree_of({"top": "or a"}, {"a": event}, **more), links)


def test_frequency_duration_and_downtime_of_repairable_events():
    rates, hours = {"a": 1e-3, "b": 2e-3, "c": 1e-5}, {"a": 50, "b": 20, "c": 100}
    result = evaluated(tree_of({"top": "or g c", "g": "and a b"}, {n: repairable(rates[n], hours[n]) for n in "abc"}))
    a, b, c = (rates[n] / (rates[n] + 1 / hours[n]) for n in "abc")
    # In the steady state as many outages end as begin, so count the repairs that clear the top.
    ends = a * b * (1 - c) * (1 / 50 + 1 / 20) + c * (1 - a * b) / 100
    top = 1 - (1 - a * b) * (1 - c)
    found = [result[key] for key in ("probability", "frequency_per_year", "duration_hours", "downtime_hours_per_year")]
    assert found == approx([top, 8760 * ends, top / ends, 8760 * top], rel=1e-12)
    assert result["gates"]["g"]["duration_hours"] == approx(1 / (1 / 50 + 1 / 20), rel=1e-12)
    assert (result["weakest_path"], result["times"]) == (["top", "g", "a"], [])


def test_an_event_without_a_rate_is_a_condition_but_cannot_be_a_cause():
    events = {
        "pump": repairable(1e-3, 10),
        "standby": 0.05,
        "timed": {"model": "fixed", "probability": 0.02, "repair_hours": 4},
    }
    gates = evaluated(tree_of({"top": "or both standby timed", "both": "and pump standby"}, events))
    assert gates["frequency_per_year"] is None
    assert gates["gates"]["both"]["frequency_per_year"] == approx(8760 * 0.05 * 1e-3 / 1.01)
    assert gates["events"]["timed"]["duration_hours"] == approx(4)


@pytest.mark.parametrize("shape", [0.3, 1, 2.5, 40])
def test_a_weibulls_means_over_the_mission(shape):
    result = single({"model": "weibull", "scale": 3000, "shape": shape, "delay": 500}, mission_hours=4380)
    life = stats.weibull_min(shape, 500, 3000)
    assert result["probability"] == approx(life.cdf(4380), rel=1e-12)
    assert result["mean_probability"] == approx(integrate.quad(life.cdf, 500, 4380, limit=200)[0] / 4380, rel=1e-6)
    assert result["frequency_per_year"] == approx(2 * life.cdf(4380), rel=1e-4)
    assert result["curve"] == approx(life.cdf(result["times"]), rel=1e-5, abs=1e-200)


def test_downtime_of_a_tested_event_is_its_mean_not_its_value_after_a_test():
    result = single({"model": "periodic", "rate": 1e-4, "interval": 730}, mission_hours=8761)
    assert result["probability"] == approx(-math.expm1(-1e-4), rel=1e-9)
    hours_down = 12 * (730 + math.expm1(-0.073) / 1e-4) + 1 + math.expm1(-1e-4) / 1e-4
    assert result["downtime_hours_per_year"] == approx(8760 * hours_down / 8761, rel=1e-9)
    assert max(result["curve"]) == approx(-math.expm1(-0.073), rel=1e-5)


def test_with_too_many_tests_the_means_are_called_estimates():
    result = single({"model": "periodic", "rate": 1e-4, "interval": 1}, mission_hours=1e6)
    assert (result["mean_probability"], "estimates" in result["warnings"][0]) == (approx(5e-5, rel=2e-3), True)


@pytest.mark.parametrize(("rate", "repair"), [(1e-4, 0.02), (2e-3, 2e-3), (5e-3, 1e-4), (1e-3, 0)])
@pytest.mark.parametrize("hours", [50, 100, 101, 820, 8760])
def test_a_tested_event_with_repair_follows_its_markov_chain(rate, repair, hours):
    moves = np.array([[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]])  # working, hidden, in repair
    state, now = np.array([1.0, 0, 0]), 0
    for test in range(100, hours, 720):
        working, hidden, repairing = state @ linalg.expm(moves * (test - now))
        state, now = np.array([working, 0, hidden + repairing]), test
    event = {"model": "periodic", "rate": rate, "repair_rate": repair, "interval": 720, "first_test": 100}
    found = analysed(tree_of({"top": "or a"}, {"a": event}, mission_hours=hours)).probability
    assert found == approx((state @ linalg.expm(moves * (hours - now)))[1:].sum(), rel=1e-11)


def test_a_repairable_event_that_starts_working():
    result = single(repairable(1e-3, 10) | {"initial": 0}, mission_hours=8760)
    assert result["mean_probability"] == approx(1e-3 / 0.101 * (1 - 1 / (0.101 * 8760)), rel=1e-8)


def test_linked_events():
    outages = Downtime(1000, [(2, 2), (8, 8), (5, 30)])
    result = single({"model": "downtime"}, {"a": outages}, state_hours=[8])
    assert (result["states"], result["duration_hours"]) == (approx([0.985, 0.002, 0.013]), approx(5))
    worn = Ageing(Estimate(distribution("weibull", {"shape": 2, "scale": 10_000}), None), 6000, 0.5)
    result, expected = single({"model": "life"}, {"a": worn}), 1 - math.exp(0.6**2 - 1.038**2)
    assert (result["probability"], result["frequency_per_year"]) == approx((expected, expected), rel=1e-7)


def test_the_states_of_a_repairable_event_are_shares_of_its_downtime():
    long = integrate.quad(lambda hours: hours * stats.expon(scale=10).pdf(hours), 8, np.inf)[0] / 10
    assert single(repairable(1e-3, 10), state_hours=[8])["states"][2] == approx(long / 101, rel=1e-8)


@pytest.mark.parametrize(
    ("kind", "factors", "shares"),
    [
        ("beta", [0.2], (0.8, 0, 0.2)),
        ("mgl", [0.2, 0.25], (0.8, 0.2 * 0.75 / 2, 0.05)),
        ("alpha", [0.7, 0.2, 0.1], (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi", [0.7, 0.2, 0.1], (0.7, 0.2, 0.1)),
    ],
)
def test_common_cause_groups_count_members_that_are_not_under_the_top(kind, factors, shares):
    group = {"name": "pumps", "type": kind, "factors": factors, "model": "fixed", "probability": 0.1}
    members = {name: {"model": "common_cause", "group": "pumps"} for name in "abc"}
    one, two, three = (0.1 * share for share in shares)
    together = 1 - (1 - two) * (1 - three)
    expected = together + (1 - together) * (1 - (1 - one) * (1 - two)) ** 2
    assert evaluated(tree_of({"top": "and a b"}, members, groups=[group]))["probability"] == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 2/4 - 0.25", 0.25),
        ("8/4/4*1", 0.5),
        ("-2^2 + 4.5", 0.5),
        ("2^-1^2", 0.5),
        ("lambda * [per-year]", 0.2),
        ("mission_time / 87600", 0.1),
        ("ite(lt(1, 2), 0.3, 1/0)", 0.3),
        ("switch(0, 0.1, geq(2, 2), 0.2, 1, 0.3, 0.4)", 0.2),
        ("mean(0.1, 0.2, max(0, 0.6))", 0.3),
        ("histogram(0, 0.1, 3, 0.5, 1)", 0.1125),
        ("exponential(0.001, 100)", 1 - math.exp(-0.1)),
        ("triangular(0, 0.1, 0.8)", 0.3),
    ],
)
def test_expressions(text, value):
    parameters = [{"name": "lambda", "value": 0.1}, {"name": "per-year", "value": "20 * lambda"}]
    for written in (text, figure_of(expression_of(text))):
        assert single(written, parameters=parameters)["probability"] == approx(value, rel=1e-12)


def test_a_long_chain_of_parameters():
    chain = [{"name": f"p{n}", "value": f"p{n + 1}"} for n in range(3000)] + [{"name": "p3000", "value": 0.25}]
    assert single("p0", parameters=chain)["probability"] == 0.25


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({}, "no probability or model yet"),
        (1.5, "is 1.5, but must be from 0 to 1"),
        ("0,5", "the decimal mark is a point"),
        ("5%", "“%” is out of place"),
        ("1 000", "“000” is out of place"),
        ("1/0", "undefined or infinite"),
        ("lt(log(-1), 1)", "undefined or infinite"),
        ("missing", "no parameter “missing”"),
        ("loop", "depends on itself"),
        ("frob(1)", "no function “frob”"),
        ("exp(1, 2)", "cannot take 2 arguments"),
        ("(" * 500 + "1" + ")" * 500, "nests more than"),
        ("1" + "+1-1" * 500, "nests more than"),
        ("lognormal(0.1, 0.5)", "then 1 or more"),
        ({"model": "weibull", "scale": 5}, "give the shape"),
        ({"model": "exponential", "rate": -1}, "must be 0 or more"),
        ({"model": "repairable", "rate": 1}, "give the mean repair time"),
        (repairable(1, 2) | {"repair_rate": 3}, "not both"),
        ({"model": "states", "states": [0.1, 0.2]}, "give a probability for each"),
        ({"model": "common_cause", "group": "x"}, "no common-cause group “x”"),
        ({"model": "downtime"}, "only the application can read"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_data_are_named(event, cause):
    with pytest.raises(DataError, match="The event “a”") as refusal:
        single(event, parameters=[{"name": "loop", "value": "2 * loop"}])
    assert cause in str(refusal.value)


def test_problems_are_found_on_their_nodes_and_block_only_under_the_top():
    gates = {"top": "or g1 vote", "g1": "and a g2", "g2": "or g1 ghost", "vote": "atleast:3 a a", "loose": "not a b"}
    found = [
        (each.name, each.blocking, each.message[:22]) for each in problems(tree_of(gates, {"a": 0.1, "b": {}}), {})
    ]
    assert sorted(found) == [
        ("b", False, "it has no probability "),
        ("g1", True, "it is its own input, i"),
        ("g2", True, "it is its own input, i"),
        ("g2", True, "nothing defines its in"),
        ("loose", False, "NOT takes 1 input, not"),
        ("vote", True, "it has the same input "),
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"top": 3}, "“top” must be text"),
        ({"format": 2}, "“format” must be"),
        ({"mision_hours": 5}, "cannot have “mision_hours”"),
        ({"state_hours": [8, 4]}, "must rise"),
        ({"events": [{"name": "top"}]}, "used twice"),
        ({"events": [{"name": "a", "model": "fixed", "rate": 1}]}, "The event “a” cannot have “rate”"),
        ({"events": [{"name": "a", "model": "fixed", "probability": True}]}, "finite number"),
        ({"events": [{"name": "a", "model": "fixed", "probability": math.nan}]}, "finite number"),
        ({"events": [{"name": "a,b"}]}, "no comma"),
        ({"events": [{"name": "a", "label": "\x00"}]}, "control characters"),
        ({"gates": [[]]}, "The gate number 1 must be a JSON object"),
        ({"gates": [{"name": "top", "type": ["or"]}]}, "must be one of or, and"),
    ],
)
def test_a_malformed_document_is_refused(change, cause):
    with pytest.raises(DataError, match=cause):
        from_document(document({"top": "or a"}, {"a": 0.1}) | change)


def test_a_document_comes_back_as_it_was():
    given = document({"top": "atleast:0 a b"}, {"a": repairable("2 * x", 5) | {"spread": 0}, "b": {"label": "β"}})
    assert to_document(from_document(given)).items() >= given.items()
