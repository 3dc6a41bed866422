"""A server of the benchmark's own, on loopback and a scratch data folder."""

import json
import os
import re
import subprocess
import sys
import urllib.request
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import psutil

PLANTREL = str(Path(sys.executable).with_name("plantrel"))


@dataclass
class Site:
    url: str
    token: str
    process: psutil.Process

    def api(self, path: str, body: Mapping[str, Any] | None = None) -> Any:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}api/v1/{path}", data, headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return json.load(answer)


@contextmanager
def served(settings: Mapping[str, str], log: IO[str] | None = None) -> Iterator[Site]:
    environment = os.environ | dict(settings)
    command = [PLANTREL, "serve", "--port", "0"]
    process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log, text=True)
    try:
        assert process.stdout
        url = re.findall(r"http://\S+", process.stdout.readline())[0]
        token = subprocess.check_output([PLANTREL, "token", "admin", "--write"], env=environment, text=True).strip()
        yield Site(url, token, psutil.Process(process.pid))
    finally:
        process.terminate()
        process.wait()
