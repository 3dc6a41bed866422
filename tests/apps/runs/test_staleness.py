from datetime import timedelta

import pytest
from django.core.cache import cache
from django.utils import timezone

from apps.assets.models import Component, MeterReading, Unit
from apps.core.services import delete_record
from apps.logs.models import Event, ExcludedPeriod
from tests.building import add, change, finished_fit, text_of


def ago(days):
    return timezone.now() - timedelta(days=days)


@pytest.fixture
def pump(unit):
    pump = add(Component, unit=unit, name="Pump")
    for days in (400, 250, 20):
        add(Event, unit=unit, component=pump, start=ago(days))
    add(MeterReading, unit=unit, read_at=ago(10), hours=30_000)
    return pump


@pytest.fixture
def stale(pump, api):
    """Whether a fit in calendar time and one in operating hours are out of date."""
    runs = [finished_fit(component=pump, time_base=base) for base in ("calendar_hours", "operating_hours")]

    def marks():
        return [api.get(f"/api/v1/runs/{run.pk}/").json()["stale"] for run in runs]

    assert marks() == [False, False]
    return marks


def test_a_failure_logged_after_the_run_outdates_it_until_it_is_removed(pump, stale, web):
    event = add(Event, unit=pump.unit, component=pump, start=timezone.now() + timedelta(minutes=1))
    assert stale() == [True, True]
    assert text_of(web.get("/runs/")).count("Out of date") == 2
    delete_record(None, event)
    assert stale() == [False, False]


def test_a_reading_outdates_only_what_is_measured_by_that_meter(pump, stale):
    add(MeterReading, unit=pump.unit, read_at=ago(2), starts=400)
    assert stale() == [False, False]
    add(MeterReading, unit=pump.unit, read_at=ago(1), hours=30_100)
    assert stale() == [False, True]


@pytest.mark.parametrize(
    "edit",
    [
        lambda pump: change(pump.events.last(), start=ago(399)),
        lambda pump: change(pump.events.last(), action="minimal_repair"),
        lambda pump: change(pump, installed_on="2021-01-01"),
        lambda pump: add(ExcludedPeriod, plant=pump.unit.plant, start=ago(90), end=ago(80), reason="Flood"),
        lambda pump: [delete_record(None, record) for record in (*pump.events.all(), pump)],
    ],
)
def test_a_change_to_the_sample_outdates_it(pump, stale, edit):
    edit(pump)
    assert stale() == [True, True]


def test_nothing_else_does(pump, stale, monkeypatch):
    change(pump.events.first(), description="More detail")
    change(pump, name="Feed pump")
    add(Event, unit=add(Unit, plant=pump.unit.plant, name="GT2"), start=timezone.now())
    add(Event, unit=pump.unit, component=add(Component, unit=pump.unit, name="Fan"), start=timezone.now())
    later = timezone.now() + timedelta(hours=20)
    monkeypatch.setattr(timezone, "now", lambda: later)
    cache.clear()
    assert stale() == [False, False]


def test_running_again_gives_a_current_run_and_keeps_the_old_one(pump, web, api):
    old = finished_fit(component=pump)
    add(Event, unit=pump.unit, component=pump, start=ago(5))
    assert "Out of date." in text_of(web.get(old.get_absolute_url()))
    web.post(f"/runs/{old.pk}/repeat/")
    assert [run["stale"] for run in api.get("/api/v1/runs/").json()["results"]] == [False, True]
    assert api.get(f"/api/v1/runs/{old.pk}/").json()["result"] == old.result
