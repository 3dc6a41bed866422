"""Runs a computation in a forked process, which can be stopped however it misbehaves."""

import contextlib
import logging
import os
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import psutil
from celery.platforms import set_pdeathsig

from apps.core.errors import UNREACHABLE
from plantrel.engine.errors import DataError

logger = logging.getLogger(__name__)
WATCH_SECONDS, HEARTBEAT_SECONDS = 0.05, 0.5
Task = Callable[[Callable[[float], None]], Any]


class Failed(Exception):
    """With a message for the user."""


class Abandoned(Exception):
    """Nobody wants the result any more, or the job lost the database and is left for the sweeper to queue again."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_mb: int

    @property
    def too_long(self) -> str:
        return f"The job passed its time limit of {self.seconds:g} seconds (PLANTREL_RUN_SECONDS)."


def run_isolated(work: Task, limits: Limits, heartbeat: Callable[[float], bool]) -> Any:
    """`work` is given a function to report progress; `heartbeat` is given that progress."""
    receiver, sender = Pipe(duplex=False)
    child = os.fork()
    if child == 0:
        receiver.close()
        _do_work(work, sender)
    sender.close()
    try:
        return _watch(psutil.Process(child), receiver, limits, heartbeat)
    finally:
        receiver.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _do_work(work: Task, sender: Connection) -> NoReturn:
    try:
        set_pdeathsig("SIGKILL")
        sender.send(("done", work(lambda share: sender.send(("progress", share)))))
    except DataError as error:
        sender.send(("failed", str(error)))
    except UNREACHABLE as error:
        logger.warning("A job lost the database: %s", error)
        sender.send(("cut off", None))
    except MemoryError:
        sender.send(("failed", "The job needed more memory than the machine could give."))
    except Exception as error:
        logger.exception("A job crashed")
        sender.send(
            (
                "failed",
                f"A fault in plantrel stopped the job ({type(error).__name__}); the server's log has details.",
            )
        )
    finally:
        os._exit(0)  # no clean-up: the database connection belongs to the parent


def _watch(child: psutil.Process, receiver: Connection, limits: Limits, heartbeat: Callable[[float], bool]) -> Any:
    started = last_beat = time.monotonic()
    progress = 0.0
    while True:
        if receiver.poll(WATCH_SECONDS):
            try:
                news, value = receiver.recv()
            except (EOFError, OSError):
                raise Failed("The computation was killed from outside, most often for lack of memory.") from None
            if news == "done":
                return value
            if news == "cut off":
                raise Abandoned
            if news == "failed":
                raise Failed(value)
            progress = value
        now = time.monotonic()
        if now - started > limits.seconds:
            raise Failed(limits.too_long)
        with contextlib.suppress(psutil.NoSuchProcess):  # it has just ended; the pipe tells how
            if child.memory_info().rss > limits.memory_mb * 2**20:
                raise Failed(f"The job passed its memory limit of {limits.memory_mb:,} MB (PLANTREL_RUN_MEMORY_MB).")
        if now - last_beat >= HEARTBEAT_SECONDS:
            if not heartbeat(progress):
                raise Abandoned
            last_beat = now
