from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

PASSWORD = "a long enough phrase"


def log_in_as(page, username):
    page.context.clear_cookies()
    page.goto("/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("/")


def test_an_engineer_makes_a_plan_and_a_purchaser_approves_it_and_raises_an_order(page, server):
    def day(number):
        return (datetime.now(UTC).date() + timedelta(days=number)).isoformat()

    plant = server.api("plants/", {"name": "North"})["id"]
    for role in ("engineer", "purchaser"):
        server.api("users/", {"username": role, "new_password": PASSWORD})
        server.api("memberships/", {"plant": plant, "user": role, "role": role})
    unit = server.api("units/", {"plant": plant, "name": "GT1", "first_firing": day(-200)})["id"]
    blades = {"code": "B1", "name": "Row 1 blades", "pieces_per_set": 72, "life_eoh": 24000, "lead_days": 730}
    part = server.api("part-types/", {"plant": plant, **blades, "price": "3200000.00"})["id"]
    server.api(
        "part-sets/", {"plant": plant, "part_type": part, "serial": "001", "installed_in": unit, "since": day(-200)}
    )

    log_in_as(page, "engineer")
    page.get_by_role("link", name="Overhaul calendar").click()
    page.get_by_role("link", name="Add a rule").click()
    page.get_by_label("Interval (EOH)").fill("20000")
    page.get_by_label("Planned EOH a year").fill("7305")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name=f"Pin GT1 {day(800)}").click()
    page.get_by_label("Date").fill(day(790))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name=day(790))).to_contain_text("Pinned")
    page.get_by_role("link", name="Plan the parts").click()
    page.get_by_role("button", name="Make the plan").click()
    expect(page.locator(".verdict")).to_contain_text(f"The first set must be ordered by {day(60)}")
    expect(page.locator("#chart-sets_0 .bars .point").first).to_be_visible()
    page.get_by_label("Note to the purchasing office").fill("Please order soon.")
    page.get_by_role("button", name="Send to purchasing").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("In review")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)

    log_in_as(page, "purchaser")
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Purchasing").click()
    page.get_by_role("link", name="Review").click()
    expect(page.locator("#review")).to_contain_text("Please order soon.")
    page.get_by_role("button", name="Approve").click()
    line = page.locator("#lines tbody tr")
    for text in ("Due soon", "72 pieces", day(60), "3,200,000", f"GT1 overhaul of {day(790)}"):
        expect(line).to_contain_text(text)
    page.get_by_label("New set of Row 1 blades (002)").check()
    page.get_by_role("button", name="Raise orders").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Proposed")
    for step in ("Approve", "Mark as ordered"):
        page.get_by_role("link", name=step, exact=True).click()
        page.get_by_role("button", name=step).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Ordered")
    [order] = server.api("orders/")["results"]
    assert (order["state"], order["cost"], order["due_on"]) == ("ordered", "3200000.00", day(730))
