from datetime import date

import pytest

from plantrel.engine.condition.clock import DAY, Clock, day_at, moment_of
from plantrel.engine.condition.entries import Entry
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import Model, read_ahead, read_weights
from plantrel.engine.condition.timeline import Timeline
from plantrel.engine.errors import DataError


def seen(day, result="failed", action="repair", source="diver"):
    return Entry(day * DAY, result, action, source)


def logged(day, result="none", action="repair", ended=None):
    return Entry(day * DAY, result, action, from_log=True, ended=ended and ended * DAY)


def history_of(*entries):
    return History.of("", entries, Clock(dated=True), window=30 * DAY)


@pytest.mark.parametrize(
    ("entries", "jobs"),
    [
        ([seen(100), logged(110)], ["repair"]),
        ([seen(100), logged(140)], ["repair", "repair"]),
        ([logged(10, ended=95), seen(100)], ["repair"]),
        ([seen(100), logged(110, action="replacement")], ["replacement"]),
        ([seen(100), seen(103, source="camera"), logged(110)], ["repair"]),
        ([seen(100), seen(100.2)], ["repair"]),
        ([seen(100), seen(125), logged(101), logged(126)], ["repair", "repair"]),
        ([logged(100, "failed", "", ended=102)], ["repair"]),
        ([logged(100, "failed", "", ended=102), seen(101, action="minimal_repair")], ["minimal_repair"]),
        ([logged(100, "failed", "")], []),
    ],
)
def test_each_job_counts_once(entries, jobs):
    assert [job.action for job in history_of(*entries).jobs] == jobs


def test_a_replacement_starts_the_count_of_repairs_again():
    actions = ["repair", "minimal_repair", "repair", "replacement", "repair"]
    history = history_of(*(seen(100 * place, action=action) for place, action in enumerate(actions, 1)))
    assert [job.number for job in history.jobs] == [1, 0, 2, 0, 1]


@pytest.mark.parametrize("weight", [1, 0.25])
def test_a_failure_that_is_both_found_and_logged_weighs_as_one(weight):
    history = history_of(seen(100), logged(101, "failed"))
    assert Timeline.of(history, Model(weights={"diver": weight})).marks.tolist() == [[0, 1, 0], [0, 0, 1]]


def test_a_good_report_after_the_repair_in_the_same_month_is_of_the_repaired_component():
    marks = Timeline.of(history_of(seen(95), seen(99, "good", "")), Model()).marks
    assert marks.tolist() == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]


@pytest.mark.parametrize(
    ("step", "first", "last", "length"),
    [
        ("month", date(2024, 2, 1), date(2024, 2, 29), 1),
        ("quarter", date(1995, 10, 1), date(1995, 12, 31), 3),
        ("week", date(2026, 12, 21), date(2026, 12, 27), 7 * DAY),
        ("day", date(2026, 12, 21), date(2026, 12, 21), DAY),
    ],
)
def test_a_step_is_one_of_the_calendar(step, first, last, length):
    place = Clock(step, dated=True).place
    assert place(moment_of(first)) == place(moment_of(last))
    assert first <= day_at(place(moment_of(first))) <= last
    assert place(moment_of(last) + DAY) - place(moment_of(last)) == pytest.approx(length)


def test_weights_and_horizons_as_people_type_them():
    assert read_weights(" Diver = 1; ROV  camera=0,5, Lee, J=.25") == {"diver": 1, "rov camera": 0.5, "lee, j": 0.25}
    assert read_ahead("24, 0.5;12 12") == (0.5, 12, 24)
    for read, text in [(read_weights, each) for each in ("diver", "a=2", "a=-1", "a=1,A=0")] + [
        (read_ahead, each) for each in ("", "-3", "nan", "5000")
    ]:
        with pytest.raises(DataError):
            read(text)
