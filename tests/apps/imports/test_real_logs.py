"""Four real logs, against the facts that come with them."""

from collections import Counter

import pytest

from apps.logs.models import Event
from tests.building import load, merged_episodes


@pytest.fixture
def load_log(shared, plant):
    return lambda name, **options: load(plant, (shared / "logs" / name).read_bytes(), **options)


def facts(report):
    return report["rows"], report["created"], report["duplicates"], report["units"], round(report["summed_hours"], 3)


def test_ercot(load_log):
    mapping = ["unit=STATION+UNIT NAME", "available_mw=AVAILABLE MW AFTER OUTAGE/DERATE"]
    report = load_log("ercot_feb2021_outages.csv", map=mapping, skip_bad_rows=True)
    assert (facts(report), report["rejected_count"]) == ((1796, 1661, 0, 459, 66441.35), 135)
    assert merged_episodes(Event.objects.all())[0] == 894
    full = Event.objects.filter(kind="failure")
    assert (full.count(), merged_episodes(full)) == (511, (393, 19393.5))


@pytest.mark.parametrize("reviewed", [False, True])
def test_caiso(load_log, reviewed):
    assert facts(load_log("caiso_10_units_2024.csv", reviewed=reviewed)) == (1119, 1101, 18, 10, 42325.483)
    assert merged_episodes(Event.objects.all()) == (301, 40622.083)
    assert Event.objects.filter(cause="AMBIENT_DUE_TO_TEMP", kind="derate").exists() == reviewed
    assert load_log("caiso_10_units_2024.csv")["duplicates"] == 1119


def test_edp(load_log):
    assert facts(load_log("edp_wind_failures.csv")) == (23, 23, 0, 5, 0)
    expected = {"GENERATOR": 7, "GENERATOR_BEARING": 6, "HYDRAULIC_GROUP": 5, "TRANSFORMER": 3, "GEARBOX": 2}
    assert Counter(Event.objects.values_list("component__name", flat=True)) == expected


@pytest.mark.parametrize("options", [{"set": ["unit=WT1"]}, {"reviewed": True}])
def test_enercon(load_log, options):
    report = load_log("enercon_service_orders.xls", **options)
    assert (facts(report), report["first_start"][:10], report["last_start"][:10]) == (
        (94, 94, 0, 1, 0),
        "2014-05-01",
        "2015-05-01",
    )
    assert Event.objects.values("start").order_by().distinct().count() == 35
    assert Event.objects.get(work_order="000093377778").description == "LADDER ADJUSTMENT"
