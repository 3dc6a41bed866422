"""The Celery worker that `plantrel serve` starts."""

import logging
import os
import signal
import threading
import warnings

import psutil

from plantrel.site.celery import app


def end_with_the_server(pipe: int) -> None:
    """The pipe closes when the server ends, even by `kill -9`.

    Celery's own shutdown takes seconds on a polling broker, and is not needed: the sweeper takes
    up an interrupted run at the next start.
    """
    os.read(pipe, 1)
    logging.disable()  # or the pool reports each process that we end
    try:
        children = psutil.Process().children()
        for child in children:
            child.kill()
        psutil.wait_procs(children, timeout=1)
    finally:
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=end_with_the_server, args=[os.dup(0)], daemon=True).start()
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    app.worker_main(["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"])
