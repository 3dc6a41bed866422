"""Keeps the worker of `plantrel serve` alive."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

logger = logging.getLogger(__name__)
STOP_SECONDS = 3


@contextmanager
def embedded_worker_and_scheduler() -> Iterator[None]:
    from apps.operations.scheduler import scheduling

    worker = _Worker()
    with scheduling(worker.revive):
        try:
            yield
        finally:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self._process, self._lock, self._stopped = _start(), threading.Lock(), False

    def revive(self) -> None:
        with self._lock:
            if self._process.poll() is not None and not self._stopped:
                logger.warning("The worker ended with status %s; starting another", self._process.returncode)
                _end(self._process)
                self._process = _start()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            _end(self._process)


def _start() -> "subprocess.Popen[bytes]":
    """In a process group of its own, so that it can be ended whole. It stops when its input closes."""
    # -P keeps the current folder off the import path, where a stray `apps` folder would shadow ours.
    command = [sys.executable, "-P", "-m", "plantrel.cli.supervisor"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)


def _end(worker: "subprocess.Popen[bytes]") -> None:
    with suppress(subprocess.TimeoutExpired):
        worker.communicate(timeout=STOP_SECONDS)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()


def _end_with_the_server(pipe: int) -> None:
    """The pipe closes when the server ends, even by `kill -9`."""
    os.read(pipe, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    threading.Event().wait(STOP_SECONDS - 1)  # compiled code and a locked database heed no signal
    os.killpg(0, signal.SIGKILL)


def _be_the_worker() -> None:
    from plantrel.cli.database import django_started
    from plantrel.cli.stopping import until_stopped

    threading.Thread(target=_end_with_the_server, args=[os.dup(0)], daemon=True).start()
    with until_stopped(), django_started():
        from plantrel.site.worker import work

        work()


if __name__ == "__main__":
    _be_the_worker()
