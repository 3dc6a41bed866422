import pytest
from playwright.sync_api import sync_playwright

from tests.processes import Server, require_tool

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-proxy-server"]


@pytest.fixture
def server(tmp_path):
    require_tool("chromium", "chromium-browser", "google-chrome")
    with Server(tmp_path) as running:
        yield running


@pytest.fixture
def page(server):
    """Logged in to an empty installation. Any console error, or request to another host, fails the test."""
    faults = []
    with sync_playwright() as playwright:
        chromium = require_tool("chromium", "chromium-browser", "google-chrome")
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(base_url=server.url)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda request: request.url.startswith((server.url, "data:", "blob:")) or faults.append(request.url),
        )
        page.goto("/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(server.password)
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url("/")
        yield page
    assert faults == []
