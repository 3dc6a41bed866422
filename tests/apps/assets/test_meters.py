import pytest
from django.core.exceptions import ValidationError

from apps.assets.models import MeterReading, MeterReplacement
from apps.assets.usage import meters_of
from apps.logs.models import Overhaul
from tests.building import add, change, text_of


def read(unit, day, **values):
    return add(MeterReading, unit=unit, read_at=f"{day}T00:00Z", **values)


@pytest.fixture
def metered(unit):
    read(unit, "2020-06-01", hours=1000, starts=10)
    read(unit, "2021-06-01", hours=6000, starts=50)
    return unit


@pytest.mark.parametrize(
    ("day", "values", "cause"),
    [
        ("2022-01-01", {"hours": 5999}, "run backwards: Operating hours from 6,000 .meter reading of 2021-06-01"),
        ("2021-01-01", {"starts": 51}, "run backwards: Starts from 51"),
        ("2021-06-11", {"hours": 6300}, "faster than the clock"),
        ("2020-01-02", {"hours": 900}, "from 0 .first firing"),
        ("2021-06-01", {"hours": 6000}, "at this very time"),
        ("2022-01-01", {"hours": -1}, "cannot be negative"),
        ("2022-01-01", {}, "at least one meter"),
        ("2019-01-01", {"hours": 0}, "before GT1 first fired"),
        ("2150-01-01", {"hours": 9000}, "in the future"),
    ],
)
def test_an_impossible_reading_is_refused_with_its_cause(metered, day, values, cause):
    with pytest.raises(ValidationError, match=cause):
        read(metered, day, **values)
    assert MeterReading.objects.count() == 2


def test_the_page_and_the_api_name_the_meter(metered, web, api):
    values = {"read_at": "2022-01-01T00:00", "hours": 10}
    assert "run backwards" in text_of(web.post(f"/meter-readings/add/?unit={metered.pk}", values))
    assert "run backwards" in api.post("/api/v1/meter-readings/", values | {"unit": metered.pk}).json()["hours"][0]


def test_an_edit_is_checked_against_its_neighbours(metered):
    with pytest.raises(ValidationError, match="run backwards"):
        change(MeterReading.objects.get(starts=10), starts=60)
    assert change(MeterReading.objects.get(starts=10), starts=40).starts == 40


def test_a_replaced_meter_starts_again_and_the_total_goes_on(metered, api):
    swap = add(
        MeterReplacement, unit=metered, meter="hours", replaced_at="2021-07-01T00:00Z", old_final=6400, new_initial=5
    )
    read(metered, "2021-08-01", hours=305, starts=55)
    assert meters_of(metered)["hours"].totals == (0, 1000, 6000, 6400, 6700)
    assert "run backwards" in api.delete(f"/api/v1/meter-replacements/{swap.pk}/").json()["detail"]
    with pytest.raises(ValidationError, match="Operating hours from 6,000"):
        change(swap, meter="trips")


def test_a_replacement_cannot_make_later_readings_impossible(metered):
    with pytest.raises(ValidationError, match="faster than the clock"):
        add(MeterReplacement, unit=metered, meter="hours", replaced_at="2021-05-20T00:00Z", old_final=5900)


def test_eoh_follow_the_units_factors(metered):
    assert meters_of(metered)["eoh"].totals == ()
    change(metered, eoh_per_hour=1, eoh_per_start=20)
    assert meters_of(metered)["eoh"].totals == (0, 1200, 7000)


def test_an_overhauls_eoh_is_a_reading_too(unit):
    add(Overhaul, unit=unit, start="2021-01-01T00:00Z", eoh=8000)
    with pytest.raises(ValidationError, match=r"from 8,000 \(overhaul of 2021-01-01"):
        read(unit, "2021-02-01", eoh=7000)
    with pytest.raises(ValidationError, match="run backwards"):
        add(Overhaul, unit=unit, start="2022-01-01T00:00Z", eoh=7500)


@pytest.mark.parametrize(("day", "cause"), [("2020-07-01", "first meter reading is earlier"), ("2020-05-30", "faster")])
def test_first_firing_must_fit_the_readings(metered, day, cause):
    with pytest.raises(ValidationError, match=cause):
        change(metered, first_firing=day)


def test_a_count_that_postgresql_could_not_hold_is_refused_on_any_database(unit, api):
    reading = {"unit": unit.pk, "read_at": "2021-01-01T00:00Z"}
    assert [api.post("/api/v1/meter-readings/", reading | {"starts": 2**31 - less}).status_code for less in (0, 1)] == [
        400,
        201,
    ]
