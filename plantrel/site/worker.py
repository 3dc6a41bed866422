"""The Celery worker that `plantrel serve` starts."""

import os
import signal
import threading
import warnings

from plantrel.site.celery import app


def end_with_the_server(pipe: int) -> None:
    """The pipe closes when the server ends, even by `kill -9`."""
    os.read(pipe, 1)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=end_with_the_server, args=[os.dup(0)], daemon=True).start()
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    app.worker_main(["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"])
