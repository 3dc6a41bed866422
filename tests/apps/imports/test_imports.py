from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.assets.models import Component, MeterReading, Unit
from apps.core.models import Change
from apps.core.resources import RESOURCES
from apps.core.services import delete_record, snapshot
from apps.imports import services
from apps.imports.models import Import, ImportedRow
from apps.logs.models import Event, ExcludedPeriod, Overhaul
from plantrel.engine.errors import DataError
from tests.building import PUBLISHED, add, change, member, text_of, workbook

LOG = "Unit,Component,Start,End,Remarks\nGT1,Pump,2021-01-01 10:00,2021-01-01 12:30,leak\nGT2,Fan,2021-02-01 10:00,,\n"
BAD_ROW = "GT3,Valve,2021-03-02 10:00,2021-03-01 10:00,\n"


def load(plant, content, record_type="events", **options):
    data = content.encode() if isinstance(content, str) else content
    source = services.upload(None, plant, record_type, "log.csv", data)
    return services.run_import(None, source, services.Options(**{"create_assets": True} | options)).report


def everything():
    return {model: model.objects.count() for model in (*RESOURCES, Change, ImportedRow)}


def file_of(text):
    return SimpleUploadedFile("log.csv", text.encode())


def test_a_log_imports_with_its_assets_and_history(unit):
    change(unit.plant, timezone="Asia/Taipei")
    report = load(unit.plant, LOG)
    assert (report["created"], report["units"], report["summed_hours"]) == (2, 2, 2.5)
    assert report["first_start"] == "2021-01-01T10:00:00+08:00"
    assert report["new_assets"] == {"units": 1, "components": 2, "component types": 2}
    assert "every event is a failure" in report["warnings"][0]
    event = unit.events.get()
    assert (event.start, event.component.type.name, event.description) == (
        datetime(2021, 1, 1, 2, tzinfo=UTC),
        "Pump",
        "leak",
    )
    assert Change.objects.get(record_type="logs.event", record_id=event.pk).note == "Imported from log.csv"


def test_the_same_rows_add_nothing_again_even_as_a_workbook(plant):
    assert load(plant, LOG + LOG.splitlines()[1])["duplicates"] == 1
    rows = [
        ["component", "unit", "start", "end", "remarks"],
        ["Pump", "GT1", datetime(2021, 1, 1, 10), datetime(2021, 1, 1, 12, 30), "leak"],
        ["Pump", "GT1", datetime(2021, 5, 1, 10), None, "again"],
    ]
    report = load(plant, workbook(rows))
    assert (report["created"], report["duplicates"]) == (1, 1)
    delete_record(None, Event.objects.get(description="leak"))
    assert load(plant, LOG)["created"] == 1


def test_rows_that_look_already_logged_are_warned_about(unit):
    add(Event, unit=unit, start="2021-01-01T10:00Z")
    assert "same unit and start for 1 row." in " ".join(load(unit.plant, LOG, dry_run=True)["warnings"])


@pytest.mark.parametrize("options", [{}, {"dry_run": True, "skip_bad_rows": True}])
def test_with_a_bad_row_or_in_a_dry_run_nothing_is_saved(plant, options):
    before = everything()
    report = load(plant, LOG + BAD_ROW, **options)
    assert [row["row"] for row in report["rejected"]] == [4]
    assert "is before the start" in report["rejected"][0]["reason"]
    assert (report["saved"], everything(), Import.objects.count()) == (False, before, 0)


def test_a_skipped_row_leaves_no_asset_behind(plant):
    assert load(plant, LOG + BAD_ROW, skip_bad_rows=True)["created"] == 2
    assert sorted(Unit.objects.values_list("name", flat=True)) == ["GT1", "GT2"]


def test_a_crash_while_saving_leaves_nothing(plant, monkeypatch):
    before = everything()
    monkeypatch.setattr(ImportedRow.objects, "bulk_create", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        load(plant, LOG)
    assert everything() == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("unit,start\nGT9,2021-01-01", "has no unit “GT9”"),
        ("unit,start,component\nGT1,2021-01-01,Bearing", "could be “A > Bearing” or “B > Bearing”"),
        ("unit,start\nGT1,03/04/2021", "not a date with the year first"),
        ("unit,start\n,2021-01-01", "“unit” is empty"),
        ("unit,start,kind\nGT1,2021-01-01,", "“kind” is empty"),
        ("unit,start,kind\nGT1,2021-01-01,U1", "not one of failure, outage, derate"),
        ("unit,start,forced\nGT1,2021-01-01,perhaps", "neither yes nor no"),
        ("unit,start,time_zone\nGT1,2021-01-01,Asia/Seoul", "times are in Asia/Seoul"),
        ("plant,unit,start\nSouth,GT1,2021-01-01\nNorth,GT1,2021-01-01", "belongs to the plant “South”"),
    ],
)
def test_a_bad_row_gets_its_cause(unit, text, cause):
    for name in "AB":
        add(Component, unit=unit, name="Bearing", parent=add(Component, unit=unit, name=name))
    (rejected,) = load(unit.plant, text, create_assets=False)["rejected"]
    assert (rejected["row"], cause in rejected["reason"]) == (2, True), rejected


def test_columns_can_be_mapped_and_joined(plant):
    text = "Station,No,Day,Time\nWAP,2,2021-02-14,07:30\nWAP,,2021-02-14,07:30"
    with pytest.raises(DataError, match="No column is mapped to unit or start"):
        load(plant, text)
    with pytest.raises(DataError, match="no column “Site”"):
        load(plant, text, mapping={"unit": "Site"})
    report = load(plant, text, mapping={"unit": "Station+No", "start": "Day+Time"}, skip_bad_rows=True)
    assert (report["first_start"], Event.objects.get().unit.name) == ("2021-02-14T07:30:00+00:00", "WAP 2")
    assert "“No” is empty" in report["rejected"][0]["reason"]


def test_a_meter_running_backwards_is_found_within_the_file(unit):
    text = "unit,date,hours\n" + "".join(f"GT1,2021-0{m}-01,{h}\n" for m, h in enumerate([100, 200, 20, 400, 500], 1))
    report = load(unit.plant, text, "meter-readings")
    assert [row["row"] for row in report["rejected"]] == [3, 4]
    assert ("run backwards" in report["rejected"][0]["reason"], MeterReading.objects.count()) == (True, 0)
    load(unit.plant, text, "meter-readings", skip_bad_rows=True)
    assert sorted(MeterReading.objects.values_list("hours", flat=True)) == [100, 400, 500]


def test_gt41s_overhauls(plant):
    assert load(plant, (PUBLISHED / "gt41_overhauls.csv").read_bytes(), "overhauls")["created"] == 9
    assert (Overhaul.objects.first().eoh, Overhaul.objects.first().local_time) == (65970, "2011-03-23 00:00")


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_imports_into_another_plant(records, web, other_plant, extension):
    def values(record):
        return {k: v["name"] if isinstance(v, dict) else v for k, v in snapshot(record).items() if k != "plant"}

    change(other_plant, timezone="UTC")
    for model in (Unit, Component, MeterReading, Event, Overhaul, ExcludedPeriod):
        slug = RESOURCES[model].slug
        assert load(other_plant, web.get(f"/{slug}/export.{extension}").content, slug)["created"] == 1
        assert values(model.objects.latest("pk")) == values(records[model])


def test_in_the_browser_a_file_is_previewed_and_then_committed_once(web, plant):
    url = web.post("/imports/add/", {"plant": plant.pk, "record_type": "events", "file": file_of(LOG + BAD_ROW)})[
        "Location"
    ]
    preview = web.get(url)
    assert "is before the start" in text_of(preview)
    choices = preview.context["form"].data | {"commit": ""}
    assert (web.post(url, choices).status_code, Event.objects.count(), Unit.objects.count()) == (400, 0, 0)
    for _ in range(2):
        done = web.post(url, choices | {"skip_bad_rows": "on"}, follow=True)
        assert ("Imported by" in text_of(done), Event.objects.count()) == (True, 2)
    assert "log.csv" in text_of(web.get("/imports/"))


def test_over_the_api(api, api_as, plant, other_plant):
    def post(client, text, **options):
        return client.post(
            "/api/v1/imports/", {"plant": plant.pk, "file": file_of(text), "create_assets": True} | options, "multipart"
        )

    assert post(api_as(member(plant, "viewer")), LOG).status_code == 403
    assert "does not exist" in text_of(post(api_as(member(other_plant, "engineer")), LOG))
    assert [post(api, LOG, dry_run=True).status_code, post(api, LOG + BAD_ROW).status_code] == [200, 400]
    saved = post(api, LOG, map=["cause=Remarks"])
    assert (saved.status_code, saved.json()["created"]) == (201, 2)
    assert Event.objects.filter(cause="leak", description="").exists()
    assert api.get("/api/v1/imports/").json()["results"][0]["records_created"] == 2
    assert api_as(member(other_plant, "administrator")).get("/api/v1/imports/").json()["results"] == []


def test_the_real_caiso_log(shared, plant):
    mapping = {"unit": "RESOURCE ID", "start": "CURTAILMENT START DATE TIME", "end": "CURTAILMENT END DATE TIME"}
    report = load(plant, (shared / "logs" / "caiso_10_units_2024.csv").read_bytes(), mapping=mapping)
    assert [report[key] for key in ("rows", "duplicates", "units")] == [1119, 18, 10]
    assert report["summed_hours"] == pytest.approx(42325.483, abs=1e-3)
