"""Schemathesis against a real server with something of everything in it. FUZZ_EXAMPLES makes it try more."""

import os
import sys
from pathlib import Path

import pytest

from tests.processes import WEB_ALONE, Server, command

BACKUP = max(Path(__file__).parents[1].glob("releases/*/backup.zip"))


@pytest.mark.slow
def test_no_request_brings_a_server_error(tmp_path):
    assert command(tmp_path, "restore", BACKUP).returncode == 0
    with Server(tmp_path, program=WEB_ALONE) as server:
        options = {
            "--header": f"Authorization: Bearer {server.token}",
            "--checks": "not_a_server_error",
            "--phases": "fuzzing",
            "--max-examples": os.environ.get("FUZZ_EXAMPLES", 4),
            "--seed": os.environ.get("FUZZ_SEED", 1),
            "--generation-database": "none",
            "--suppress-health-check": "all",
            "--exclude-operation-id": "tokens_destroy",  # it would revoke its own
        }
        arguments = ["run", f"{server.url}/api/v1/schema/", *(word for option in options.items() for word in option)]
        program = [Path(sys.executable).with_name("schemathesis")]
        done = command(tmp_path, *arguments, program=program, patience=3000, NO_PROXY="127.0.0.1")
        assert (done.returncode, "Traceback" in server.output) == (0, False), (
            done.stdout[-6000:] + server.output[-6000:]
        )
        assert server.api("changes/?page_size=1")["results"][0]["user"] == "admin"  # some requests got as far as saving
