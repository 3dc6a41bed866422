"""`plantrel backup` and `plantrel restore`, as commands."""

import json
import shutil
import sqlite3
import stat
import subprocess
import sys
import threading
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.downloads import contents
from tests.operations.jobs import quick_run
from tests.processes import EMBEDDED, PLANTREL, Server, command, only_embedded, only_with_services, wait_for

pytestmark = pytest.mark.slow
MANAGE = (sys.executable, Path(__file__).resolve().parents[2] / "manage.py")
LOG = """unit,start,end,description
石門 1,2021-01-01 08:00,2021-01-02,=1+1
보령 2,2021-03-01,,"two
lines \\N\tend"
GT3,never,,
"""


def succeeds(folder, *arguments, **extra):
    done = command(folder, *arguments, **extra)
    assert done.returncode == 0, done.stderr
    return done


def refusal(folder, *arguments, **extra):
    done = command(folder, *arguments, **extra)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    return done.stderr


def now_in(folder, **extra):
    succeeds(folder, "backup", "now.zip", "--force", **extra)
    return contents(folder / "now.zip")


def rewritten(path, target, change):
    """With correct checksums."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return target


def with_manifest(**changes):
    return lambda name, content: json.dumps(json.loads(content) | changes) if name == "manifest.json" else content


@pytest.fixture(scope="module")
def backup(tmp_path_factory):
    """Of SQLite, whichever database the tests run on. Its second import was undone, so keys have been used up."""
    folder = tmp_path_factory.mktemp("source")
    (folder / "log.csv").write_text(LOG)
    (folder / "more.csv").write_text("unit,start\nGT9,2022-01-01\n")
    for name in ("log.csv", "more.csv"):
        succeeds(folder, "import", "events", name, "--plant", "North", "--create-assets", "--skip-bad-rows", **EMBEDDED)
    succeeds(folder, "undo-import", 2, **EMBEDDED)
    assert "1 plant, 2 events" in succeeds(folder, "backup", "all.zip", **EMBEDDED).stdout
    assert stat.S_IMODE((folder / "all.zip").stat().st_mode) == 0o600
    return folder / "all.zip"


def test_a_restore_brings_back_every_value_and_gives_no_key_twice(backup, tmp_path):
    succeeds(tmp_path, "token", "admin")  # an installation that has only been started is still empty
    succeeds(tmp_path, "restore", backup)
    assert now_in(tmp_path) == contents(backup)
    succeeds(tmp_path, "import", "events", backup.with_name("more.csv"), "--plant", "North", "--create-assets")
    events, last_key = now_in(tmp_path)["logs_event"]
    assert ([each["id"] for each in events], last_key, events[0]["description"]) == ([1, 2, 4], 4, "=1+1")


@only_with_services
def test_a_backup_of_postgresql_restores_into_sqlite(backup, tmp_path):
    succeeds(tmp_path, "restore", backup)
    succeeds(tmp_path, "backup", "postgres.zip")
    succeeds(tmp_path, "restore", "postgres.zip", **EMBEDDED)
    assert now_in(tmp_path, **EMBEDDED) == contents(backup)


def test_nothing_is_overwritten_unasked_and_what_is_overwritten_is_kept(backup, tmp_path):
    succeeds(tmp_path, "import", "events", backup.with_name("more.csv"), "--plant", "South", "--create-assets")
    before = now_in(tmp_path)
    assert "exists already" in refusal(tmp_path, "backup", "now.zip")
    assert "holds data already" in refusal(tmp_path, "restore", backup)
    short = rewritten(backup, tmp_path / "short.zip", lambda name, text: b"" if name == "logs_event.jsonl" else text)
    assert "logs_event has 0 rows, and not 2" in refusal(tmp_path, "restore", short, "--force")
    assert now_in(tmp_path) == before

    succeeds(tmp_path, "restore", backup, "--force")
    assert now_in(tmp_path) == contents(backup)
    assert contents(max((tmp_path / "data" / "backups").glob("before-restore-*"))) == before


def test_a_damaged_or_newer_backup_is_refused_and_named(backup, tmp_path):
    whole = backup.read_bytes()
    with zipfile.ZipFile(backup) as archive:
        inside = archive.getinfo("logs_event.jsonl").header_offset + 80
    files = {
        "empty": (b"", "not a plantrel backup"),
        "cut": (whole[: len(whole) // 2], "is damaged"),
        "flipped": (whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :], "is damaged"),
        "other": (lambda name, text: None if name == "manifest.json" else text, "not a plantrel backup"),
        "lacking": (lambda name, text: None if name == "core_user.jsonl" else text, "is damaged"),
        "orphaned": (
            lambda name, text: text.replace(b"[1,", b"[7,") if name == "core_plant.jsonl" else text,
            "not fit",
        ),
        "format": (with_manifest(format=2), "newer plantrel"),
        "version": (with_manifest(version="99.0.0"), "newer plantrel (99.0.0)"),
        "schema": (with_manifest(migrations=[["core", "9999_later"]]), "newer plantrel"),
    }
    for name, (content, cause) in files.items():
        path = tmp_path / f"{name}.zip"
        path.write_bytes(content) if isinstance(content, bytes) else rewritten(backup, path, content)
        message = refusal(tmp_path, "restore", path.name)
        assert (path.name in message, cause in message) == (True, True), message
    succeeds(tmp_path, "restore", backup)  # none of them has left anything behind


def test_a_full_disk_leaves_no_half_backup_and_the_earlier_one_whole(backup, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    small = f"mount -t tmpfs -o size={backup.stat().st_size + 4096} tmpfs disk"
    if subprocess.run(["unshare", "-rm", "sh", "-c", small], cwd=tmp_path, check=False).returncode:
        pytest.skip("this machine lets no test mount a small disk")
    steps = [small, f"cp {backup} disk/b.zip", '"$0" backup disk/b.zip --force', "echo $?", "ls -A disk"]
    script = "; ".join([*steps, f"cmp {backup} disk/b.zip"])
    succeeds(tmp_path, "restore", backup)
    done = succeeds(tmp_path, "-rm", "sh", "-c", script, *PLANTREL, program=["unshare"])
    assert (done.stdout.split(), "No space left on device" in done.stderr) == (["2", "b.zip"], True)
    succeeds(tmp_path, "backup", disk / "after.zip")
    assert contents(disk / "after.zip") == contents(backup)
    assert b"No space left" in zipfile.ZipFile(disk / "after.zip").read("operations_backup.jsonl")


def test_backups_taken_during_writes_are_each_of_one_moment(tmp_path):
    """A record and its entry in the change log are saved together, and lie in different tables."""
    stop, acknowledged = threading.Event(), []
    with Server(tmp_path) as server:
        run = server.ended(quick_run(server))
        unit = server.api("units/", {"plant": run["plant"], "name": "GT1"})["id"]

        def write():
            while not stop.is_set():
                acknowledged.append(server.api("events/", {"unit": unit, "start": "2020-01-01T00:00"})["id"])

        (writer := threading.Thread(target=write)).start()
        try:
            for _ in range(2):
                earlier = set(wait_for(lambda: acknowledged[:]))
                tables = now_in(tmp_path)
                events = {row["id"] for row in tables["logs_event"][0]}
                logged = {row["record_id"] for row in tables["core_change"][0] if row["record_type"] == "logs.event"}
                assert earlier < events == logged < set(acknowledged)
        finally:
            stop.set()
            writer.join()
        assert server.api("status/")["last_backup"]["file"].endswith("now.zip")
    (other := tmp_path / "other").mkdir()
    succeeds(other, "restore", tmp_path / "now.zip")
    with Server(other) as restored:
        restored.token = server.token
        assert (restored.password, restored.api(f"runs/{run['id']}/")) == (None, run)


@only_embedded
def test_the_embedded_database_is_backed_up_before_it_is_migrated(backup, tmp_path):
    succeeds(tmp_path, "restore", backup)
    succeeds(tmp_path, "migrate", "operations", "zero", program=MANAGE)
    (tmp_path / "data" / "backups").touch()  # so that no backup can be written
    assert "nothing was changed" in refusal(tmp_path, "token", "admin")
    (tmp_path / "data" / "backups").unlink()

    warning = succeeds(tmp_path, "migrate").stderr
    (kept,) = (tmp_path / "data" / "backups").iterdir()
    assert (str(kept) in warning, "operations_backup.jsonl" in zipfile.ZipFile(kept).namelist()) == (True, False)
    assert succeeds(tmp_path, "migrate").stderr == ""
    older = kept.rename(tmp_path / "older.zip")
    shutil.rmtree(tmp_path / "data")
    succeeds(tmp_path, "restore", older)
    assert now_in(tmp_path) == contents(backup)


@only_embedded
def test_a_database_of_a_later_release_is_left_alone(tmp_path):
    succeeds(tmp_path, "migrate")
    with closing(sqlite3.connect(tmp_path / "data" / "plantrel.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('core', '9999_later', '2030-01-01')"
        )
    assert "newer plantrel" in refusal(tmp_path, "token", "admin")
