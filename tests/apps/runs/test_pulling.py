"""What REST clients ask for again and again."""

from datetime import UTC, datetime

from apps.core.models import Change
from apps.logs.models import Event
from apps.runs.models import Run
from tests.building import add, finished_fit, queued_fit


def test_the_latest_result_of_each_asset_and_kind(chain, api):
    newer = finished_fit(component_type=chain.pump.type, distribution="lognormal")
    queued_fit(component_type=chain.pump.type)
    finished_fit(component_type=chain.pump.type, until=chain.on(-10))
    chain.plan(price_change=20)
    rows = api.get("/api/v1/runs/latest/").json()["results"]
    assert {row["id"] for row in rows} == {
        newer.pk,
        *(run.pk for name, run in chain.runs.items() if name != "pump fit"),
    }
    (row,) = api.get("/api/v1/runs/latest/", {"kind": "life_fit", "subject": chain.pump.type.reference}).json()[
        "results"
    ]
    assert (row["result"], row["stale"]) == (newer.result, False)


def test_what_changed_since_a_time(chain, api):
    for model, field in ((Run, "finished_at"), (Change, "at"), (Event, "updated_at")):
        model.objects.update(**{field: datetime(2020, 1, 1, 8, tzinfo=UTC)})
    event = add(Event, unit=chain.unit, component=chain.valve, start=chain.moment(-3))
    run = finished_fit(component_type=chain.valve.type)

    def since(route, time="2020-01-01T16:00:01+08:00"):  # a plus sign that is not escaped, as people type it
        return api.get(f"/api/v1/{route}/?changed_since={time}").json()

    assert [[row["id"] for row in since(route)["results"]] for route in ("runs/latest", "events")] == [
        [run.pk],
        [event.pk],
    ]
    assert [row["record_id"] for row in since("changes")["results"]] == [event.pk]
    assert since("events", "2020-01-01T08:00:00Z")["count"] == 9
    assert since("events", "2019-12-31T10:00:00-22:00")["count"] == 9  # an offset that PostgreSQL does not know
    assert "“5%s” is not a date" in api.get("/api/v1/events/", {"date_from": "5%s"}).json()["date_from"][0]
    assert "with its offset" in since("events", "2020-01-01T08:00")["changed_since"][0]
