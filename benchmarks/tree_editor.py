"""The editor's frame times on a simulated tree of 2,000 nodes, beside one of 20.

    .venv/bin/python benchmarks/tree_editor.py

It starts a server of its own, and needs Chromium. Every gate is open, and each frame does one step of the action.
"""

import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

SIZES, FRAMES = (20, 2000), 120
TARGET_MILLISECONDS = 100  # for 19 frames in 20: the usual limit for an answer to feel immediate
QUIET = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
ACTIONS = {
    "Pan": "diagram.dispatchEvent(new WheelEvent('wheel', { deltaX: frame % 60 < 30 ? 60 : -60 }))",
    "Zoom out and in": "press(frame % 40 < 20 ? '-' : '+')",
    "Walk along a row": "press(frame < 3 ? 'ArrowDown' : 'ArrowRight')",
    "Add and undo": "frame % 2 ? press('z', true) : press('e')",
    "Type a description": "box().value += 'x'; box().dispatchEvent(new Event('input'))",
}
TIMED = """async () => {
    const diagram = document.getElementById("tree-diagram"), box = () => document.querySelector("#tree-form input");
    const press = (key, ctrlKey) =>
        diagram.dispatchEvent(new KeyboardEvent("keydown", { key, ctrlKey, bubbles: true }));
    const times = [];
    for (let frame = 0; frame <= FRAMES; frame++) {
        ACTION;
        await new Promise(requestAnimationFrame);
        times.push(performance.now());
    }
    return times.slice(1).map((time, index) => time - times[index]);
}"""


def simulated(size: int) -> dict[str, Any]:
    rng, gates, events = random.Random(1), list[dict[str, Any]](), list[dict[str, Any]]()
    for number in range(size):
        node: dict[str, Any] = {"name": f"N{number}", "label": f"Simulated part {number} fails"}
        if gates:
            gates[min((number - 1) // 4, len(gates) - 1)]["inputs"].append(node["name"])
        if number < (size - 1) // 4:
            gates.append(node | {"type": rng.choice(["or", "or", "and"]), "inputs": []})
        else:
            events.append(node | {"model": "repairable", "rate": rng.uniform(1e-6, 1e-4), "repair_hours": 24})
    return {"top": "N0", "gates": gates, "events": events}


def frame_times(page: Page, size: int) -> dict[str, list[float]]:
    page.goto("/fault-trees/import/")
    content = json.dumps(simulated(size)).encode()
    page.get_by_label("Files").set_input_files({"name": "tree.json", "mimeType": "text/plain", "buffer": content})
    page.get_by_role("button", name="Import").click()
    page.get_by_role("button", name="Evaluate").click()
    page.get_by_role("link", name="cut sets, importance").wait_for(timeout=120_000)
    page.get_by_role("button", name="Expand all").click()
    scripts = {name: TIMED.replace("FRAMES", str(FRAMES)).replace("ACTION", each) for name, each in ACTIONS.items()}
    found = {name: page.evaluate(script) for name, script in scripts.items()}
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_text("Saved as revision").wait_for()
    return found


def measure(announced: str) -> dict[int, dict[str, list[float]]]:
    url, password = (re.findall(pattern, announced)[0] for pattern in (r"(http://\S+)/", r"Password: (\S+)"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(base_url=url, viewport={"width": 1920, "height": 1080})
        page.goto("/plants/add/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Log in").click()
        page.get_by_label("Name").fill("Simulated")
        page.get_by_role("button", name="Save").click()
        return {size: frame_times(page, size) for size in SIZES}


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(Path(sys.executable).with_name("plantrel")), "serve", "--port", "0"]
        server = subprocess.Popen(command, env=os.environ | {"PLANTREL_DATA_DIR": folder}, stdout=subprocess.PIPE)
        try:
            assert server.stdout
            announced = ""
            while "Ctrl-C" not in announced and server.poll() is None:
                announced += server.stdout.readline().decode()
            times = measure(announced)
        finally:
            server.terminate()
            server.wait()
    print(f"{'Milliseconds a frame: median, 95%':34}", *(f"{f'{size:,} nodes':>14}" for size in SIZES))
    slowest = 0.0
    for action in ACTIONS:
        found = [statistics.quantiles(times[size][action], n=20) for size in SIZES]
        print(f"{action:34}", *(f"{each[9]:7.0f}{each[18]:7.0f}" for each in found))
        slowest = max(slowest, found[-1][18])
    return int(slowest > TARGET_MILLISECONDS)


if __name__ == "__main__":
    sys.exit(main())
