"""A PostgreSQL and a Redis of our own, on free loopback ports and scratch folders.

`python -m tests.services COMMAND...` runs a command with both, which is how `./run test --services` works.
"""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
import redis

POSTGRES, REDIS = os.environ.get("TEST_POSTGRES_URL"), os.environ.get("TEST_REDIS_URL")
REDIS_DATABASES = 1000


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def postgres_tools():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or filter(None, [shutil.which("initdb")])
    return next((Path(each).parent for each in found), None) or sys.exit("PostgreSQL's initdb is not installed.")


class Postgres:
    def __init__(self, password=None, initdb=("--locale=C.UTF-8",), durable=False):
        self.port, self.password, self.durable = free_port(), password or secrets.token_hex(8), durable
        self.url = f"postgresql://plantrel:{self.password}@127.0.0.1:{self.port}"
        self.folder = Path(tempfile.mkdtemp(prefix="plantrel-postgres-"))
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        (self.folder / "password").write_text(self.password)
        if self.user:
            shutil.chown(self.folder, self.user)
        login = ("--username=plantrel", "--pwfile=password", "--auth=scram-sha-256")
        self._run("initdb", "-D", "data", "--no-sync", *login, *initdb)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder}" + " -c fsync=off" * (not self.durable)
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "--wait", "start")

    def crash(self):
        self._run("pg_ctl", "-D", "data", "--mode=immediate", "--wait", "stop")

    def create(self, name):
        with psycopg.connect(
            host="127.0.0.1", port=self.port, user="plantrel", password=self.password, dbname="postgres"
        ) as link:
            link.autocommit = True
            link.execute(f"CREATE DATABASE {name}")

    def _run(self, tool, *arguments):
        command = [postgres_tools() / tool, *arguments]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, stdout=subprocess.DEVNULL)


class Redis:
    def __init__(self, command=("redis-server", "--save", "", "--databases", str(REDIS_DATABASES))):
        self.port, self.command = free_port(), command
        self.url = f"redis://127.0.0.1:{self.port}"
        self.client = redis.Redis("127.0.0.1", self.port, retry=None)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()

    def start(self):
        command = [*self.command, "--bind", "127.0.0.1", "--port", str(self.port)]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.05)
        raise TimeoutError("Redis did not start")

    def crash(self):
        self.process.kill()
        self.process.wait()


def new_installation():
    """The settings of an empty database and queue in the shared services."""
    with redis.Redis.from_url(REDIS) as client:
        number = client.incr("installations")
    with psycopg.connect(f"{POSTGRES}/postgres", autocommit=True) as link:
        link.execute(f"CREATE DATABASE site_{number}")
    return {"PLANTREL_DATABASE_URL": f"{POSTGRES}/site_{number}", "PLANTREL_REDIS_URL": f"{REDIS}/{number}"}


if __name__ == "__main__":
    with Postgres() as database, Redis() as broker:
        urls = {"TEST_POSTGRES_URL": database.url, "TEST_REDIS_URL": broker.url}
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | urls, check=False).returncode)
