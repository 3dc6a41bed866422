"""A set's history, and the life that it has used."""

import pytest
from django.core.exceptions import ValidationError

from apps.assets.models import MeterReading, PartFit, PartSet, PartType, SetMovement, Unit
from apps.core.errors import Refusal
from apps.core.services import delete_record
from tests.building import add, change, load, member, text_of


def state(api, part_set):
    return api.get(f"/api/v1/part-sets/{part_set.pk}/state/").json()


def test_life_used_follows_the_meters_from_the_start_of_the_overhaul(site, api):
    assert (
        state(api, site.a).items()
        >= {"place": "installed", "where": "GT1", "eoh": 4000, "counted_to": site.on(-100)}.items()
    )
    add(MeterReading, unit=site.unit, read_at=site.moment(-20), eoh=14000)
    site.move(site.a, "remove", -60)
    site.move(site.a, "send", -50, shop=site.shop)
    site.move(site.a, "return", -5, piece_serials="A/07, A/09")
    found = state(api, site.a)
    assert found.items() >= {"place": "stock", "eoh": 5000, "repairs": 1, "pieces": 70, "doubt": None}.items()
    assert [piece["serial"] for piece in found["piece_list"] if piece["scrapped_on"]] == ["A/07", "A/09"]
    assert [row["place"] for row in api.get("/api/v1/part-sets/state/").json()["results"]] == ["stock", "stock"]


def test_a_run_beyond_the_readings_is_marked_as_estimated_unless_it_is_typed(site, api, web):
    removal = site.move(site.a, "remove", -50)
    assert (state(api, site.a)["eoh"], "estimated" in text_of(web.get(site.a.get_absolute_url()))) == (5000, True)
    change(removal, run_eoh=5555)
    assert (state(api, site.a)["eoh"], state(api, site.a)["doubt"]) == (5555, None)


def test_a_run_that_cannot_be_told_stops_the_plan(site, api):
    change(site.a, since=None)
    site.move(site.a, "remove", -150)
    answer = api.post("/api/v1/runs/", {"kind": "parts_plan", "parameters": {"plant": site.plant.pk}})
    assert (answer.status_code, "the day it went into GT1 is not given" in text_of(answer)) == (400, True)


def test_every_way_to_an_impossible_history_is_refused(site):
    other = add(Unit, plant=site.plant, name="GT2")
    removal = site.move(site.a, "remove", -200)
    site.move(site.b, "install", -200, unit=site.unit)
    for attempt, cause in [
        (lambda: site.move(site.b, "install", -100, unit=other), "B cannot be installed in GT2 .* it is in GT1"),
        (lambda: site.move(site.b, "install", -250, unit=other), "B cannot be installed in GT1 .* it is in GT2"),
        (lambda: change(SetMovement.objects.get(pk=removal.pk), day=site.day(-150)), "set A is in GT1"),
        (lambda: change(PartSet.objects.get(serial="A"), since=site.day(-100)), "recorded only from"),
        (lambda: change(PartSet.objects.get(serial="B"), retired_on=site.day(-1)), "cannot be retired"),
        (lambda: change(PartSet.objects.get(serial="B"), pieces=70), "only 70 of 72"),
        (lambda: site.new_set("C", piece_serials="X1\nA/01"), "listed twice"),
        (lambda: site.move(site.a, "send", 1, shop=site.shop), "in the future"),
        (lambda: site.move(site.a, "send", -1), "needs this"),
        (lambda: site.move(site.a, "scrap", -1, unit=other), "does not take this"),
        (lambda: site.move(site.a, "mix", -1, source=site.a), "another set"),
    ]:
        with pytest.raises(ValidationError, match=cause):
            attempt()
    with pytest.raises(Refusal, match=r"Without it: Set B cannot be installed"):
        delete_record(None, removal)
    add(PartFit, plant=site.plant, part_type=site.part, unit=site.unit)
    with pytest.raises(ValidationError, match="not among the units"):
        site.move(site.a, "install", -1, unit=other)
    assert SetMovement.objects.count() == 2


def test_a_whole_stay_can_be_backdated_and_taken_out_in_the_api(site, api):
    site.move(site.b, "scrap", -10)
    stay = [{"kind": "return", "day": site.on(-100)}, {"kind": "send", "day": site.on(-200), "shop": site.shop.pk}]
    stay = [each | {"plant": site.plant.pk, "part_set": site.b.pk} for each in stay]
    url = "/api/v1/set-movements/together/"
    assert "it is in the store" in text_of(api.post(url, {"add": stay[:1]}))
    assert api.post(url, {"add": [stay[1], stay[0] | {"unit": site.unit.pk}]}).json() == {
        "add": {"1": {"unit": ["“Return from repair” does not take this. Leave it empty."]}}
    }
    assert SetMovement.objects.count() == 1
    ids = [each["id"] for each in api.post(url, {"add": stay}).json()]
    assert api.delete(f"/api/v1/set-movements/{ids[1]}/").status_code == 409
    assert (api.post(url, {"delete": ids}).status_code, SetMovement.objects.count()) == (200, 1)


def test_the_history_page_saves_its_rows_together(site, web, client):
    removal, url = site.move(site.a, "remove", -50, notes="kept"), f"/part-sets/{site.a.pk}/history/"
    rows = [
        {"id": removal.pk, "version": 1, "kind": "remove", "day": site.on(-50)},
        {"kind": "remove", "day": site.on(-250)},
    ]

    def post(rows):
        cells = {f"form-{place}-{name}": value for place, row in enumerate(rows) for name, value in row.items()}
        return web.post(
            url,
            {f"form-{place}-version": 1 for place in range(5)}
            | cells
            | {"form-TOTAL_FORMS": 5, "form-INITIAL_FORMS": 1},
        )

    assert web.get(url).status_code == 200
    assert "it is in the store" in text_of(post(rows))
    assert "needs this" in text_of(post([*rows, {"kind": "install", "day": site.on(-200)}]))
    assert "Someone changed" in text_of(post([rows[0] | {"version": 7, "day": site.on(-40)}]))
    assert post([*rows, {"kind": "install", "day": site.on(-200), "unit": site.unit.pk}]).status_code == 302
    assert [(each.kind, each.notes) for each in site.a.movements.all()] == [
        ("remove", "kept"),
        ("install", ""),
        ("remove", ""),
    ]
    client.force_login(member(site.plant, "viewer"))
    assert client.get(url).status_code == 403


def test_movements_import_in_any_order_and_a_shared_serial_must_name_its_part(site):
    vanes = add(PartType, plant=site.plant, code="V1", name="Vanes", pieces_per_set=4, life_eoh=9000)
    add(PartSet, plant=site.plant, part_type=vanes, serial="B")
    text = f"date,set,movement,unit,shop\n{site.on(-9)},A,sent,,Own\n"
    text += f"{site.on(-20)},B1 B,installed,GT1,\n{site.on(-20)},A,removed,,\n{site.on(-1)},B,scrapped,,"
    report = load(site.plant, text, "set-movements", skip_bad_rows=True)
    assert (report["created"], [(row["row"], "could be" in row["reason"]) for row in report["rejected"]]) == (
        3,
        [(5, True)],
    )


def test_the_part_form_keeps_its_units_and_scopes(site, web):
    url = f"/part-types/{site.part.pk}/edit/"
    given = {"code": "B1", "name": "Blades", "pieces_per_set": 72, "life_eoh": 24000, "max_repairs": 2, "spares": 0}
    web.post(url, given | {"version": 1, "units": [site.unit.pk], "changed_at": ["hot gas path", "major"]})
    assert (PartType.objects.get().changed_at, str(PartFit.objects.get())) == ("hot gas path, major", "Blades fits GT1")
    web.post(url, given | {"version": 2})
    assert (PartType.objects.get().changed_at, PartFit.objects.count()) == ("", 0)
