"""From an entry in the log to the purchasing page, and on to paper."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

PASSWORD = "correct-horse-7"


def day(number):
    return (datetime.now(UTC).date() + timedelta(number)).isoformat()


@pytest.fixture
def plant(server):
    """The unit adds 20 EOH a day, and is overhauled every 8,000. Its set is good for one run, and takes 200 days."""

    def add(route, **values):
        return server.api(f"{route}/", values)["id"]

    def run(kind, **parameters):
        done = server.ended(server.api("runs/", {"kind": kind, "parameters": parameters}))
        assert done["state"] == "succeeded", done["error"]
        return done["id"]

    plant = add("plants", name="보령 電廠")
    unit = add("units", plant=plant, name="石門 1", first_firing=day(-100))
    add("meter-readings", unit=unit, read_at=f"{day(-50)}T00:00", eoh=1000)
    add("overhaul-rules", unit=unit, interval_eoh=8000)
    blades = {
        "code": "B",
        "name": "Blades",
        "pieces_per_set": 72,
        "life_eoh": 8000,
        "lead_days": 200,
        "price": "900000",
    }
    add("part-sets", plant=plant, part_type=add("part-types", plant=plant, **blades), serial="003", installed_in=unit)
    kind = add("component-types", plant=plant, name="Igniter")
    igniter = add("components", unit=unit, name="Igniter", type=kind)
    for number in (-85, -60, -48, -20):
        add("events", unit=unit, component=igniter, start=f"{day(number)}T00:00")
    server.api(f"runs/{run('life_fit', component_type=kind, time_base='calendar_days')}/adopt/", {"current": True})
    run("unit_forecast", unit=unit)
    server.api(f"plans/{add('plans', run=run('parts_plan', plant=plant, method='plain', years=2))}/approve/", {})
    add("users", username="buyer", new_password=PASSWORD)
    add("memberships", plant=plant, user="buyer", role="purchaser")


def test_a_failure_and_a_reading_move_an_order_once_people_accept(plant, page, server):
    page.goto("/")
    outdated = page.locator("#outdated")
    expect(outdated).to_contain_text("matches today's records")
    page.get_by_role("link", name="Log a failure").click()
    page.get_by_label("Component").select_option(label="Igniter")
    page.get_by_role("button", name="Save").click()
    expect(outdated.get_by_role("listitem")).to_have_text([re.compile("Weibull"), re.compile("forecast")])

    # 2,000 EOH in 80 days are 25 a day, so the overhaul comes at day 220, and not at 300.
    page.get_by_role("link", name="Add a reading").click()
    page.get_by_label("Read at").fill(f"{day(-20)}T00:00")
    page.get_by_label("EOH").fill("2000")
    page.get_by_role("button", name="Save").click()
    expect(outdated.get_by_role("listitem")).to_have_count(3)
    page.get_by_role("button", name="Recompute").click()
    expect(page.locator(".verdict")).to_contain_text("no model or plan has been replaced")
    expect(page.locator("#steps")).to_contain_text("The number of failures goes from 4 to 5.")
    moved = re.compile(rf"The order for set \S+ of Blades moves 80 days earlier, to {day(20)}\.")
    expect(page.locator("#steps")).to_contain_text(moved)

    page.get_by_role("button", name="Accept the new model").click()
    expect(page.locator("#steps .step")).to_have_text([re.compile("forecast")])
    page.get_by_role("link", name="Purchasing").click()
    first_line = page.locator("#lines tbody tr").first
    expect(first_line).to_contain_text(day(100))
    expect(page.locator("#proposals")).to_contain_text(moved)
    page.get_by_role("button", name="Send to purchasing").click()

    page.get_by_role("button", name="admin").click()
    page.get_by_role("button", name="Log out").click()
    page.get_by_label("Username").fill("buyer")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.locator("#reviews").get_by_role("link", name="Parts plan 2").click()
    page.get_by_role("button", name="Approve").click()
    expect(first_line).to_contain_text(day(20))
    expect(first_line).to_contain_text("Due soon")
    expect(page.get_by_text("Out of date")).to_have_count(0)

    page.keyboard.press("Control+k")
    page.keyboard.type("石門\n")
    page.get_by_role("link", name="石門 1").first.click()
    page.get_by_role("link", name="Report", exact=True).click()
    for url, charts in ((page.url, 2), ("/reports/procurement/1/", 1)):
        page.goto(url)
        expect(page.locator(".report .js-plotly-plot")).to_have_count(charts)
        page.emulate_media(media="print")
        expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
        assert (
            page.locator(".report").evaluate("report => report.scrollWidth") <= 680
        )  # what A4 has between its margins
        assert page.pdf(format="A4").startswith(b"%PDF")
        page.emulate_media(media="screen")

    page.goto("/runs/1/")
    page.locator("#shape .term").first.focus()
    expect(page.get_by_role("tooltip")).to_contain_text("above 1 it rises")
