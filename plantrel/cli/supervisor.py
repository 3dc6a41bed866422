"""Keeps the embedded worker alive, and runs the sweeper."""

import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Self

from django.db import connections

logger = logging.getLogger(__name__)
SWEEP_SECONDS, STOP_SECONDS = 2, 3


class Supervisor:
    def __enter__(self) -> Self:
        self._stopping, self._lock = threading.Event(), threading.Lock()
        self._worker = _start_worker()
        threading.Thread(target=self._watch, name="sweeper", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._stopping.set()
            _stop_worker(self._worker)

    def _watch(self) -> None:
        from apps.runs.recovery import sweep

        while not self._stopping.wait(SWEEP_SECONDS):
            try:
                self._revive_worker()
                sweep()
            except Exception:
                logger.exception("The sweeper failed, and will try again")
                connections.close_all()

    def _revive_worker(self) -> None:
        with self._lock:
            if self._worker.poll() is not None and not self._stopping.is_set():
                logger.warning("The worker ended with status %s; starting another", self._worker.returncode)
                _stop_worker(self._worker)
                self._worker = _start_worker()


def _start_worker() -> "subprocess.Popen[bytes]":
    """In a process group of its own, so that it can be ended whole. It stops when its input closes."""
    # -P keeps the current folder off the import path, where a stray `apps` folder would shadow ours.
    command = [sys.executable, "-P", "-m", "plantrel.site.worker"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)


def _stop_worker(worker: "subprocess.Popen[bytes]") -> None:
    with suppress(subprocess.TimeoutExpired):
        worker.communicate(timeout=STOP_SECONDS)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()
