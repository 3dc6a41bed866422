import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import Server, require_tool

expect.set_options(timeout=60_000)  # the first worker of a checkout compiles the fault-tree engine
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-proxy-server"]


@pytest.fixture
def server(tmp_path):
    require_tool("chromium", "chromium-browser", "google-chrome")
    with Server(tmp_path) as running:
        yield running


@pytest.fixture
def faults():
    """Console errors, and requests to another host. Any that is left fails the test."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def page(server, faults):
    """Logged in to an empty installation."""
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
