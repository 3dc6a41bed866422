import pytest
from django.core.exceptions import ValidationError

from apps.assets.models import Component, Unit
from apps.core.models import Change, Plant
from apps.logs.models import Event
from tests.building import add, change, member, text_of


@pytest.fixture
def event(unit):
    return add(Event, unit=unit, start="2021-03-01T10:00Z", cause="dust")


def typed(**values):
    return {"version": 1, "kind": "failure", "forced": "True", "start": "2021-03-01T10:00"} | values


def test_a_change_keeps_who_when_before_and_after(web, api, event, engineer):
    web.post(f"/events/{event.pk}/edit/", typed(cause="rust"))
    api.delete(f"/api/v1/events/{event.pk}/")
    log = api.get("/api/v1/changes/", {"record_type": "logs.event", "record_id": event.pk}).json()["results"]
    causes = [(c["action"], c["user"], (c["before"] or {}).get("cause"), (c["after"] or {}).get("cause")) for c in log]
    assert causes == [
        ("deleted", engineer.username, "rust", None),
        ("updated", engineer.username, "dust", "rust"),
        ("created", None, None, "dust"),
    ]
    assert log[0]["at"] > log[1]["at"] > log[2]["at"]
    assert "rust" in text_of(web.get(f"/events/{event.pk}/", follow=True))


def test_the_log_entry_and_the_change_are_one_transaction(event, monkeypatch):
    monkeypatch.setattr(Change, "save", lambda self: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        change(event, cause="rust")
    assert Event.objects.get().cause == "dust"


def test_an_outdated_form_is_refused_with_the_input_kept(web, event):
    change(event, cause="their finding")
    refused = web.post(f"/events/{event.pk}/edit/", typed(cause="my finding"))
    assert (refused.status_code, Event.objects.get().cause) == (409, "their finding")
    assert 'value="my finding"' in text_of(refused)
    assert "their finding" in text_of(refused)
    assert 'name="version" value="2"' in text_of(refused)
    web.post(f"/events/{event.pk}/edit/", typed(cause="my finding", version=2))
    assert Event.objects.get().cause == "my finding"


def test_input_is_kept_when_the_record_was_deleted_meanwhile(web, api, event):
    api.delete(f"/api/v1/events/{event.pk}/")
    refused = web.post(f"/events/{event.pk}/edit/", typed(cause="my finding"))
    assert (refused.status_code, Event.objects.count()) == (409, 0)
    assert 'value="my finding"' in text_of(refused)
    web.post(refused.context["action"], typed(cause="my finding"))
    assert Event.objects.get().cause == "my finding"


def test_outdated_writes_and_deletions_are_refused_everywhere(web, api, event):
    change(event, cause="newer")
    assert api.patch(f"/api/v1/events/{event.pk}/", {"cause": "older", "version": 1}).status_code == 409
    assert web.post(f"/events/{event.pk}/remove/", {"version": 1}).status_code == 409
    assert Event.objects.get().cause == "newer"


def test_a_record_with_dependants_is_retired(web, event, unit):
    assert "1 event" in text_of(web.get(f"/units/{unit.pk}/remove/"))
    too_early = web.post(f"/units/{unit.pk}/remove/", {"version": 1, "retired_on": "2020-05-01"})
    assert "Its last event is later than this, on 2021-03-01" in text_of(too_early)
    web.post(f"/units/{unit.pk}/remove/", {"version": 1, "retired_on": "2022-05-01"})
    assert (str(Unit.objects.get().retired_on), Event.objects.count()) == ("2022-05-01", 1)
    assert Change.objects.first().action == "retired"
    assert [len(web.get("/units/", {"retired": word}).context["page"]) for word in ("true", "false")] == [1, 0]


def test_the_log_of_a_deleted_plant_still_opens(client, admin):
    client.force_login(admin)
    plant = add(Plant, name="Typo")
    client.post(f"/plants/{plant.pk}/remove/", {"version": 1})
    assert not Plant.objects.exists()
    for url in ("/changes/", "/changes/export.csv", "/api/v1/changes/", Change.objects.first().get_absolute_url()):
        assert "Typo" in text_of(client.get(url))


def test_the_log_is_limited_by_plant_and_role(event, plant, other_plant, api_as):
    def types_seen_by(user):
        return {(c["plant"], c["record_type"]) for c in api_as(user).get("/api/v1/changes/").json()["results"]}

    assert types_seen_by(member(plant, "viewer")) == {
        (plant.pk, name) for name in ("core.plant", "assets.unit", "logs.event")
    }
    assert types_seen_by(member(other_plant, "administrator")) == {
        (other_plant.pk, "core.plant"),
        (other_plant.pk, "core.membership"),
    }


def test_links_stay_within_the_unit_and_records_do_not_move(api, event, plant):
    second = add(Unit, plant=plant, name="GT2")
    foreign = add(Component, unit=second, name="Pump")
    assert (
        "belongs to GT2" in api.patch(f"/api/v1/events/{event.pk}/", {"component": foreign.pk}).json()["component"][0]
    )
    assert "cannot move" in api.patch(f"/api/v1/events/{event.pk}/", {"unit": second.pk}).json()["unit"][0]


@pytest.mark.parametrize("capacity", [float("nan"), float("inf"), -1])
def test_unusable_numbers_are_refused(plant, capacity):
    with pytest.raises(ValidationError, match="capacity_mw"):
        add(Unit, plant=plant, name="GT9", capacity_mw=capacity)
