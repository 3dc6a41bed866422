from datetime import UTC, datetime

import pytest

from apps.assets.models import Component, Unit
from apps.logs.models import Event, ExcludedPeriod, Overhaul
from tests.building import add, change, text_of


@pytest.fixture
def berlin(plant, unit):
    change(plant, timezone="Europe/Berlin")
    return unit


def log(web, unit, **values):
    return web.post(f"/events/add/?unit={unit.pk}", {"kind": "failure", "forced": "True"} | values)


def test_times_are_typed_shown_and_exported_in_plant_time(web, api, berlin):
    log(web, berlin, start="2021-03-27T12:00", end="2021-03-28T12:00")
    event = Event.objects.get()
    assert (event.start, event.duration_hours) == (datetime(2021, 3, 27, 11, tzinfo=UTC), 23)
    assert "2021-03-27 12:00" in text_of(web.get("/events/"))
    assert "2021-03-27 12:00:00,2021-03-28 12:00:00,23," in text_of(web.get("/events/export.csv"))
    assert api.get(f"/api/v1/events/{event.pk}/").json()["end"] == "2021-03-28T12:00:00+02:00"


@pytest.mark.parametrize("start", ["2021-07-01T12:00", "2021-07-01T10:00Z", "2021-07-01T18:00+08:00"])
def test_the_api_reads_a_bare_time_as_plant_time(api, berlin, start):
    assert (
        api.post("/api/v1/events/", {"unit": berlin.pk, "start": start}).json()["start"] == "2021-07-01T12:00:00+02:00"
    )


def test_the_repeated_hour_is_asked_about_and_survives_editing(web, berlin):
    asked = text_of(log(web, berlin, start="2021-10-31T02:30"))
    assert "happened twice" in asked
    assert 'type="text" name="start"' in asked
    log(web, berlin, start="2021-10-31 02:30+01:00")
    assert 'value="2021-10-31T02:30+01:00"' in text_of(web.get(f"/events/{Event.objects.get().pk}/edit/"))
    assert "2021-10-31 02:30:00+01:00" in text_of(web.get("/events/export.csv"))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"start": "2021-05-02T00:00", "end": "2021-05-01T00:00"}, "The end (2021-05-01 00:00) is before the start"),
        ({"start": "2021-03-28T02:30"}, "does not exist in Europe/Berlin"),
        ({"start": "2019-12-31T23:00"}, "before GT1 first fired"),
        ({"start": "2150-01-01T00:00"}, "in the future"),
        ({"start": "0001-01-01T00:00"}, "The year 1 is not between"),
        ({"start": "2021-05-02T00:00", "derate_mw": 5}, "belongs to a derate"),
    ],
)
def test_a_bad_event_gets_its_cause_and_is_not_saved(web, api, berlin, values, cause):
    for answer in (log(web, berlin, **values), api.post("/api/v1/events/", values | {"unit": berlin.pk})):
        assert (answer.status_code, cause in text_of(answer)) == (400, True)
    assert not Event.objects.exists()


def test_an_event_cannot_precede_its_component(api, unit):
    pump = add(Component, unit=unit, name="Pump", installed_on="2021-01-01")
    early = api.post("/api/v1/events/", {"unit": unit.pk, "component": pump.pk, "start": "2020-06-01T00:00"})
    assert "before Pump was installed" in early.json()["start"][0]
    add(Event, unit=unit, component=pump, start="2021-06-01T00:00Z")
    late = api.patch(f"/api/v1/components/{pump.pk}/", {"installed_on": "2022-01-01"})
    assert "first event is earlier" in late.json()["installed_on"][0]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, "cba"),
        ({"q": "SEAL gt1"}, "a"),
        ({"kind": "outage"}, "b"),
        ({"forced": "false"}, "b"),
        ({"date_from": "2021-02-01", "date_to": "2021-02-01"}, "b"),
        ({"date_to": "2021-01-31"}, "a"),
        ({"ordering": "start"}, "abc"),
        ({"ordering": "-duration_hours"}, "acb"),
    ],
)
def test_the_page_the_api_and_the_export_filter_alike(web, api, berlin, query, expected):
    second = add(Unit, plant=berlin.plant, name="GT2")
    add(Event, unit=berlin, start="2021-01-31T22:59Z", end="2021-02-09T00:00Z", cause="seal", description="a")
    add(
        Event,
        unit=berlin,
        start="2021-01-31T23:00Z",
        end="2021-02-01T00:00Z",
        kind="outage",
        forced=False,
        description="b",
    )
    add(Event, unit=second, start="2021-02-01T23:00Z", end="2021-02-03T00:00Z", cause="seal", description="c")
    assert "".join(event.description for event in web.get("/events/", query).context["page"]) == expected
    assert "".join(event["description"] for event in api.get("/api/v1/events/", query).json()["results"]) == expected
    assert (
        "".join(line.split(",")[-3] for line in text_of(web.get("/events/export.csv", query)).splitlines()[1:])
        == expected
    )


@pytest.mark.parametrize("query", [{"kind": "fire"}, {"forced": "maybe"}, {"unit": 999}, {"date_from": "03/04/2020"}])
def test_a_bad_filter_is_an_error_not_the_whole_list(web, api, unit, query):
    answers = [web.get("/events/", query), web.get("/events/export.csv", query), api.get("/api/v1/events/", query)]
    assert {answer.status_code for answer in answers} == {400}


def test_the_timeline_joins_all_logs(web, api, unit):
    add(Event, unit=unit, start="2021-01-01T00:00Z", description="<b>Leak</b>")
    add(Overhaul, unit=unit, start="2021-02-01T00:00Z", eoh=8000)
    add(ExcludedPeriod, plant=unit.plant, start="2021-03-01T00:00Z", end="2021-04-01T00:00Z", reason="Typhoon")
    titles = [entry["title"] for entry in api.get(f"/api/v1/units/{unit.pk}/timeline/").json()["results"]]
    assert titles == ["Typhoon", "Overhaul at 8,000 EOH", "<b>Leak</b>"]
    page = web.get(f"/units/{unit.pk}/")
    assert all(title in text_of(page) for title in titles)
    assert b"<b>Leak" not in page.content
