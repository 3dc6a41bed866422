"""docker-compose.yml as plain processes: its own commands, settings, order and health checks.

Only addresses and the data folder are replaced, by free loopback ports and a scratch folder.
"""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from graphlib import TopologicalSorter
from pathlib import Path

import yaml

from tests.processes import Client, wait_for
from tests.services import Postgres, Redis, free_port, postgres_tools

ROOT = Path(__file__).resolve().parents[2]


def services_with(variables):
    def value(match):
        name, rule, other = match.groups()
        if rule == "?" and not variables.get(name):
            raise KeyError(other)
        return variables.get(name) or other

    text = json.dumps(yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"])
    return json.loads(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, text))


class Compose(Client):
    def __init__(self, folder):
        self.folder, self.services = folder, services_with({"POSTGRES_PASSWORD": "p@ss/word#1"})
        self.processes, self.stack, self.port = {}, ExitStack(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        with self.stack:
            needs = {name: service.get("depends_on", {}) for name, service in self.services.items()}
            for name in TopologicalSorter(needs).static_order():
                self.start(name)
            self.token = self.run("web", "plantrel", "token", "admin", "--write").stdout.strip()
            wait_for(lambda: all(self.healthy(name) for name in self.services if name != "migrate"))
            self.stack = self.stack.pop_all()
        return self

    def __exit__(self, *_):
        self.stack.close()

    def start(self, name):
        service = self.services[name]
        if name == "db":
            given = service["environment"]
            database = Postgres(given["POSTGRES_PASSWORD"], given["POSTGRES_INITDB_ARGS"].split())
            self.database = self.stack.enter_context(database)
            database.create(given["POSTGRES_USER"])  # as the image does
        elif name == "redis":
            self.redis = self.stack.enter_context(Redis(service["command"]))
        elif service["restart"] == "no":
            done = self.run(name, *service["command"])
            assert done.returncode == 0, done.stderr
        else:
            with (self.folder / f"{name}.log").open("a") as log:
                process = subprocess.Popen(
                    self._here(service["command"]), **self._setting(name), stdout=log, stderr=log
                )
            self.stack.callback(process.wait, 30)
            self.stack.callback(process.terminate)
            self.processes.setdefault(name, []).append(process)

    def run(self, name, *command):
        return subprocess.run(self._here(command), **self._setting(name), capture_output=True, text=True, check=False)

    def healthy(self, name):
        form, *command = self.services[name]["healthcheck"]["test"]
        assert form == "CMD"
        return self.run(name, *command).returncode == 0

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def _setting(self, name):
        given = self.services[name].get("environment", {})
        path = os.pathsep.join([str(Path(sys.executable).parent), str(postgres_tools()), os.environ["PATH"]])
        image = {"PATH": path, "PLANTREL_DATA_DIR": str(self.folder / "data"), "LANG": "C.UTF-8"}
        return {"env": image | dict(zip(given, self._here(given.values()), strict=True)), "cwd": self.folder}

    def _here(self, texts):
        redis = getattr(self, "redis", None)
        places = {"@db:": "@127.0.0.1:", "//redis:": "//127.0.0.1:", "0.0.0.0": "127.0.0.1"}
        places |= {"5432": self.database.port, "6379": redis and redis.port, "8000": self.port}
        return [re.sub("|".join(map(re.escape, places)), lambda found: str(places[found[0]]), each) for each in texts]
