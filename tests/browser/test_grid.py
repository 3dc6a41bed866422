from playwright.sync_api import expect

from tests.networks import RATES, RBTS


def test_from_a_network_s_file_to_a_nose_curve_and_a_fault_tree(page, server):
    server.api("plants/", {"name": "Grid"})
    page.get_by_role("link", name="Networks").click()
    page.get_by_role("link", name="Add network").click()
    page.get_by_label("Name").fill("RBTS")
    page.get_by_label("Network file").set_input_files(RBTS)
    page.get_by_label("Outage data").set_input_files(RATES)
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Screen outages").click()
    expect(page.locator("#case-count b")).to_have_text("65")
    page.get_by_label("Criteria").select_option("n1,ll")
    expect(page.locator("#case-count b")).to_have_text("56")
    page.get_by_role("button", name="Screen").click()
    expect(page.locator("#unavailability b")).to_have_text("4.637e-03")
    expect(page.locator("#chart-network .annotation")).to_have_count(9)
    screening = page.url

    page.locator("#cases").get_by_label("Class").select_option("voltage_collapse")
    expect(page.locator("#cases tbody tr")).to_have_count(1)
    page.get_by_role("link", name="Nose curve with B1 and B6 out").click()
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#nose b")).to_have_text("71.7%")

    page.goto(screening)
    page.get_by_role("button", name="Open the fault tree").click()
    page.get_by_role("button", name="Evaluate").click()
    expect(page.get_by_text("has a probability of 4.637e-03").first).to_be_visible()
