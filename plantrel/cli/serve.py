"""`plantrel web`, and `plantrel serve`, which starts and stops a worker and the scheduler with it."""

import gc
import ipaddress
import os
import socket
import time
from argparse import Namespace
from contextlib import nullcontext

from django.conf import settings
from django.db import connections
from django.urls import reverse
from waitress.server import create_server

from plantrel.cli.database import application
from plantrel.cli.stopping import until_stopped
from plantrel.cli.supervisor import embedded_worker_and_scheduler
from plantrel.engine.errors import DataError
from plantrel.formats.tables.limits import MAX_FILE_BYTES

DEMO_PATIENCE_SECONDS = 90


def serve(arguments: Namespace) -> None:
    _serve(arguments, embedded=True)


def web(arguments: Namespace) -> None:
    _serve(arguments, embedded=False)


def _serve(arguments: Namespace, embedded: bool) -> None:
    with until_stopped(), _bind(arguments.host, arguments.port) as listener:
        address, port = listener.getsockname()[:2]
        _allow_hosts(address)
        with application():
            from apps.dashboard.demo import load_demo
            from plantrel.site.wsgi import application as site

            new_demo = arguments.demo and load_demo()
            with embedded_worker_and_scheduler() if embedded else nullcontext():
                if new_demo and embedded:
                    _await_runs()
                server = create_server(
                    site,
                    sockets=[listener],
                    threads=8,
                    connection_limit=900,  # a browser keeps up to six open
                    asyncore_use_poll=True,
                    clear_untrusted_proxy_headers=False,  # apps.core.proxy judges them
                    max_request_body_size=MAX_FILE_BYTES + 2**20,
                    ident="plantrel",
                )
                _load_pages()
                _announce(address, port)
                connections.close_all()
                server.run()


def _bind(host: str, port: int) -> socket.socket:
    """Before anything else, so that a taken port costs nothing. It listens only once the site is ready."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except (OSError, OverflowError, TypeError) as error:
        listener.close()
        raise DataError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another with --host or --port."
        ) from None
    return listener


def _allow_hosts(address: str) -> None:
    """Open to the network, the site answers to any name unless the settings give some."""
    if not os.environ.get("PLANTREL_ALLOWED_HOSTS") and not os.environ.get("PLANTREL_URL"):
        os.environ["PLANTREL_ALLOWED_HOSTS"] = address if ipaddress.ip_address(address).is_loopback else "*"


def _load_pages() -> None:
    """Then keeps them from the garbage collector, whose every full round would hold a request up by 0.1 s."""
    reverse("home")
    gc.freeze()


def _await_runs() -> None:
    from apps.runs.models import Run

    deadline = time.monotonic() + DEMO_PATIENCE_SECONDS
    while Run.objects.filter(state__in=Run.UNFINISHED).exists() and time.monotonic() < deadline:
        time.sleep(0.1)


def _announce(address: str, port: int) -> None:
    from apps.core.credentials import ADMIN, generate_password
    from apps.core.models import User

    host = (
        "127.0.0.1" if ipaddress.ip_address(address).is_unspecified else f"[{address}]" if ":" in address else address
    )
    admin = User.objects.filter(username=ADMIN).first()
    if admin and not admin.has_usable_password():
        login = [
            "  User:     admin",
            f"  Password: {generate_password(admin)}",
            "  (It is shown only this once.)",
        ]
    else:
        login = ["  Locked out? `plantrel password admin` (in a checkout, `./run password admin`) makes a new one."]
    lines = [f"plantrel is running at http://{host}:{port}/", *login, f"  Data:     {settings.DATA_DIR}"]
    print(*lines, "Ctrl-C stops it.", sep="\n", flush=True)
