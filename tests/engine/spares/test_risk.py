"""The simulation: against the plan, against a plain loop, and against distributions worked out here."""

import math

import pytest
from scipy import stats

from benchmarks import plain_futures
from plantrel.engine.errors import DataError
from plantrel.engine.spares.options import NO_RANDOMNESS, Uncertainty
from plantrel.engine.spares.problem import Problem
from plantrel.engine.spares.risk.simulation import simulate
from plantrel.engine.spares.risk.summary import summarise
from tests.scenarios import GT41, day_of, on, one_unit, planned, read, small, varied

IN_UNIT, FUTURES = ("A", {"installed_in": "GT1"}), 20_000
DUTY = {"eoh_per_year": 2922, "last_overhaul": {"date": on(0)}}  # 1,000 days a run


def risk(document, plan=None, player=None, **given):
    problem, plan, given = Problem.of(document), plan or planned(document), Uncertainty(**given)
    return summarise(
        problem,
        plan,
        given,
        (simulate(problem, plan, given, index, player=player) for index in range(len(problem.demands))),
    )


def only(document, **given):
    return risk(document, **NO_RANDOMNESS | {"futures": FUTURES} | given)


def near(chance):
    return pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / FUTURES))


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_with_the_randomness_off_it_equals_the_plan(seed, optimise):
    for document in (small(seed), varied(seed), *[read(GT41)] * (seed == 0)):
        plan = planned(document, optimise=optimise)
        found = risk(document, plan, futures=100, **NO_RANDOMNESS)
        short = {(row["part"], row["unit"], row["date"]): row["days_late"] for row in plan["shortages"]}
        for row in found["installs"]:
            late = short.get((row["part"], row["unit"], row["date"]))
            assert (row["short"], row["short_if_advised"], row["wait_days"], row["spare_used"]) == (
                bool(late),
                bool(late),
                late,
                0,
            )
        assert len(found["installs"]) == len(plan["installs"])
        assert [(row["p10"], row["p50"], row["p90"]) for row in found["budget"]] == [
            (row["total"],) * 3 for row in plan["budget"]
        ]
        assert {row["days_earlier"] for row in found["orders"]} <= {0}
        assert not any(
            part["extra_orders"] or part["extra_sets_p90"] or part["extra_pieces_p90"] for part in found["parts"]
        )


@pytest.mark.parametrize("seed", range(8))
def test_a_plain_python_loop_gives_the_very_same(seed):
    document = varied(seed)
    document["parts"][0]["early_failures"] = {"cumulative_hazard": [0, 0, 0.1, 0.6], "repairs_keep_age": bool(seed % 2)}
    plan, given = planned(document, optimise=seed > 3), {"futures": 100, "seed": seed, "duty_spread": 0.2}
    found = risk(document, plan, **given)
    assert found == risk(document, plan, plain_futures.play, **given)
    assert found != risk(document, plan, **given | {"seed": 99})


def test_delivery_delay_and_the_date_that_meets_the_service_level():
    found = only(one_unit([1500], [IN_UNIT]), delay_days=100, service_level=0.9)
    [order], [install] = found["orders"], found["installs"]
    assert (install["short"], install["short_if_advised"]) == (near(math.exp(-0.5 / 100)), near(0.1))
    assert (order["days_earlier"], install["wait_days"]) == (
        pytest.approx(100 * math.log(10), abs=8),
        pytest.approx(100, abs=4),
    )
    assert day_of(order["advised"]) == 1500 - 730 - order["days_earlier"]


def test_repair_time_is_lognormal_and_a_spare_covers_a_late_one():
    document = one_unit([100, 300], [IN_UNIT, ("B", {})])
    sigma = math.sqrt(math.log(1 + 0.3**2))
    late = stats.lognorm.sf(200.5, sigma, scale=180 * math.exp(-(sigma**2) / 2))
    assert only(document, repair_spread=0.3)["installs"][1]["short"] == near(late)
    document["sets"].append({"id": "S", "part": "P", "eoh": 0, "repairs": 0, "spare": True})
    covered = only(document, repair_spread=0.3)["installs"][1]
    assert (covered["short"], covered["spare_used"]) == (0, near(late))


def test_yield_is_binomial():
    document = one_unit(
        [800, 1100], [IN_UNIT, ("B", {})], shops=[{"name": "Own", "days": 200, "yield": 0.75, "cost": 0}]
    )
    assert only(document, random_yield=True)["installs"][1]["short"] == near(stats.binom.sf(18, 72, 0.25))


def test_duty_and_intervals_move_a_projected_overhaul_and_not_a_pinned_one():
    document, sigma = (
        one_unit([], [IN_UNIT, ("B", {"available": on(900)})], horizon=1100, unit=DUTY),
        math.sqrt(math.log(1.04)),
    )
    harder = stats.lognorm.sf(1000 / 899.5, sigma, scale=math.exp(-(sigma**2) / 2))
    assert only(document, duty_spread=0.2)["overhauls"][0]["short"] == near(harder)
    # A shape of 4.49399 has GT41's spread: a deviation of 1850.37 about 7330.
    sooner = stats.weibull_min.cdf(899.5, 4.49399, scale=1000 / math.gamma(1 + 1 / 4.49399))
    assert only(document, interval_spread=1850.37 / 7330)["overhauls"][0]["short"] == near(sooner)
    document["units"][0]["overhauls"] = [on(1000)]
    assert only(document, duty_spread=0.2, interval_spread=0.2)["overhauls"][0]["short"] == 0


def test_early_failures_come_at_their_rate_and_each_costs_a_set():
    document = one_unit([], [IN_UNIT], horizon=999, unit=DUTY)
    document["units"][0]["overhauls"], document["horizon"] = [on(1000)], on(1000)
    found = only(document, early_failure=0.2)
    mean = -math.log(0.8) * 0.8  # 8,000 EOH
    assert found["parts"][0]["early_failures"] == pytest.approx(mean, abs=0.015)
    assert float(found["total"]["p90"]) - float(found["total"]["p50"]) >= 620_000


def test_a_life_model_takes_the_place_of_the_rate():
    document = one_unit(
        [1000], [IN_UNIT], horizon=1000, unit=DUTY, early_failures={"cumulative_hazard": [0, 0.05, 0.5, 2]}
    )
    assert only(document, early_failure=None)["parts"][0]["early_failures"] == pytest.approx(0.05, abs=0.007)
    document["parts"][0]["early_failures"]["cumulative_hazard"] = [0, 5000]
    with pytest.raises(DataError, match="fail several times in every run"):
        only(document, early_failure=None, futures=100)


def test_a_set_that_too_many_futures_lack_is_advised_as_an_extra():
    document = one_unit([1000], [IN_UNIT, ("B", {"eoh": 16000})], horizon=1000, unit=DUTY, max_repairs=0)
    found = only(document, interval_spread=0.1)
    assert found["installs"][0]["short"] > 0.4
    assert (found["parts"][0]["extra_orders"], found["installs"][0]["short_if_advised"]) == ([on(270)], 0)


def test_parts_share_each_futures_overhaul_dates():
    document = one_unit([], [IN_UNIT, ("B", {"available": on(950)})], horizon=1100, unit=DUTY)
    document["parts"].append(document["parts"][0] | {"code": "Q"})
    document["sets"] += [each | {"part": "Q"} for each in document["sets"]]
    found = only(document, duty_spread=0.1, interval_spread=0.1)
    assert 0 < found["overhauls"][0]["short"] == found["installs"][0]["short"] == found["installs"][1]["short"]


def test_a_run_that_is_drawn_longer_than_the_life_is_no_failure():
    found = only(one_unit([1000], [IN_UNIT], horizon=1000, unit=DUTY, life_eoh=8000), interval_spread=0.3, futures=100)
    assert found["parts"][0]["early_failures"] == 0
