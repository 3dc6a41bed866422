"""`plantrel token` and `plantrel password`."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from plantrel.cli.database import application
from plantrel.engine.errors import DataError

if TYPE_CHECKING:
    from apps.core.models import User


def new_token(arguments: Namespace) -> None:
    with application():
        from apps.core.credentials import issue_token

        user = _active_user(arguments.user)
        token, secret = issue_token(None, user, "Command line", can_write=arguments.write, days=arguments.days)
    print(secret)
    if sys.stdout.isatty():
        print(f"It expires on {token.expires_at:%Y-%m-%d} and cannot be shown again.", file=sys.stderr)


def new_password(arguments: Namespace) -> None:
    with application():
        from apps.core.credentials import generate_password

        print(generate_password(_active_user(arguments.user)))


def _active_user(username: str) -> "User":
    from apps.core.models import User

    if user := User.objects.filter(username=username, is_active=True).first():
        return user
    raise DataError(f"There is no active user “{username}”.")
