import json
import re
import sys
from pathlib import Path

from tests.downloads import contents
from tests.processes import WEB_ALONE, Server, command

ROOT = Path(__file__).resolve().parents[2]
BACKUP = max(ROOT.glob("tests/releases/*/backup.zip"))


def test_the_examples_of_pulling_results_run(tmp_path):
    text, tables = (ROOT / "docs" / "pulling-results.md").read_text(), contents(BACKUP)
    shell, python = (re.findall(rf"```{language}\n(.*?)```", text, re.S) for language in ("sh", "python"))
    command(tmp_path, "restore", BACKUP)
    with Server(tmp_path, program=WEB_ALONE) as server:
        given = {"PLANTREL": server.url, "TOKEN": command(tmp_path, "token", "admin").stdout.strip(), "no_proxy": "*"}
        forecast, changed = (
            json.loads(command(tmp_path, "-c", each, program=["sh"], **given).stdout) for each in shell
        )
        checks = "print(len(fits), len(changes), len(failures))"
        done = command(tmp_path, "-c", "\n".join([*python, checks]), program=[sys.executable], **given)
    assert [(run["kind"], len(run["result"]["periods"])) for run in forecast["results"]] == [("unit_forecast", 12)]
    assert {run["kind"] for run in changed["results"]} == {row["kind"] for row in tables["runs_run"][0]}
    logged = len(tables["core_change"][0]) + 2  # and the admin's first password, and the token
    failures = sum(row["kind"] == "failure" for row in tables["logs_event"][0])
    assert done.stdout.splitlines()[-1:] == [f"1 {logged} {failures}"], done.stderr


def test_every_link_between_pages_leads_somewhere():
    def headings(page):
        return {
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-")
            for each in re.findall(r"^#+ (.*)", page.read_text(), re.M)
        }

    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    for page in pages:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in headings(target)), (page.name, name, anchor)
    assert all(f"docs/{page.name}" in pages[0].read_text() for page in pages[1:])
