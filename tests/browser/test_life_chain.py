import math

from playwright.sync_api import expect

# Simulated: day of failure in 2021, hours down, and mode.
FAILURES = [
    ("02-20", 5, "Leak"),
    ("04-25", 9, "Wear"),
    ("06-05", 30, "Leak"),
    ("08-20", 7, "Wear"),
    ("10-15", 12, "Wear"),
]


def drawn(page, *charts):
    for chart in charts:
        expect(page.locator(f"#chart-{chart} :is(.js-line, .bars .point)").first).to_be_attached()


def test_from_the_log_to_a_forecast_and_a_policy_and_out_of_date_again(page, server):
    plant = server.api("plants/", {"name": "North"})["id"]
    unit = server.api("units/", {"plant": plant, "name": "GT1", "first_firing": "2021-01-01"})["id"]
    kinds = {name: server.api("component-types/", {"plant": plant, "name": name})["id"] for name in ("Pump", "Fan")}
    pump, _ = (
        server.api("components/", {"unit": unit, "name": name, "type": kind})["id"] for name, kind in kinds.items()
    )
    for day, hours, mode in FAILURES:
        end = f"2021-{day}T{hours % 24:02}:00"
        server.api(
            "events/",
            {
                "unit": unit,
                "component": pump,
                "start": f"2021-{day}T00:00",
                "end": end,
                "failure_mode": mode,
                "cause": mode,
            },
        )

    page.goto(f"/component-types/{kinds['Pump']}/")
    page.get_by_role("link", name="Fit its life").click()
    page.get_by_role("button", name="By failure mode").click()
    drawn(page, "reliability", "hazard")
    page.get_by_role("link", name="Settings").click()
    page.get_by_role("button", name="Compare distributions").click()
    page.get_by_role("link", name="Fit the Weibull", exact=True).click()
    page.get_by_label("Bounds").select_option(label="Likelihood ratio")
    page.wait_for_url("**/*bounds=likelihood_ratio*")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("#method")).to_contain_text("Likelihood ratio")
    page.get_by_role("link", name="Adopt as a life model").click()
    page.get_by_role("button", name="Save").click()

    page.locator("main").get_by_role("link", name="Replacement policy").click()
    page.get_by_label("Cost of a planned replacement").fill("1000")
    page.get_by_label("Cost of a failure").fill("20000")
    page.get_by_role("button", name="Find the least cost").click()
    expect(page.locator(".verdict")).to_contain_text("Replace at an age of")
    drawn(page, "cost")

    page.goto(f"/component-types/{kinds['Fan']}/")
    page.get_by_role("link", name="Type one in").click()
    page.get_by_label("Name").fill("Maker's fan")
    page.get_by_label("Distribution").select_option(label="Exponential")
    expect(page.get_by_label("Shape")).to_be_hidden()
    page.get_by_label("Time base").select_option(label="Calendar years")
    page.get_by_label("Mean").fill("4")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Calculate", exact=True).click()
    page.get_by_label("Reliability at the age").fill("2")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#answers")).to_contain_text(f"{math.exp(-0.5):.2%}")
    drawn(page, "reliability", "overlay", "hazard")

    for link, button, charts in (
        ("MTBF, MTTR and trend", "Analyse", ("crow", "mtbf", "mcf")),
        ("Availability", "Calculate", ("pareto_cause", "pareto_component", "availability")),
        ("Forecast", "Forecast", ("forecast", "shares", "periods")),
    ):
        page.goto(f"/units/{unit}/")
        page.get_by_role("button", name="Analyse").click()
        page.locator("main").get_by_role("link", name=link, exact=True).click()
        page.get_by_role("button", name=button).click()
        drawn(page, *charts)
    expect(page.locator("#components")).to_contain_text("Maker's fan")
    server.api("events/", {"unit": unit, "component": pump, "start": "2021-12-01T00:00"})
    page.reload()
    expect(page.locator("main")).to_contain_text("Out of date.")
