"""Passwords and API tokens."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta

from axes.utils import reset as end_lockout
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from apps.core import services
from apps.core.models import Token, User

ADMIN = "admin"
TOKEN_PREFIX = "plr_"
DEFAULT_TOKEN_DAYS, MOST_TOKEN_DAYS = 90, 730
PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"  # none that look alike


def ensure_admin() -> None:
    """A new installation has the user `admin`, who gets a password when the server first starts."""
    if not User.objects.exists():
        admin = User(username=ADMIN, is_superuser=True)
        admin.set_unusable_password()
        services.save_record(None, admin)


def save_user(actor: User | None, user: User, password: str | None) -> User:
    if not password:
        if user.pk is None:
            if not settings.SIGN_ON_HEADER:
                raise ValidationError({"new_password": "A new user needs a password."})
            user.set_unusable_password()
        return services.save_record(actor, user)
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise ValidationError({"new_password": error}) from None
    user.set_password(password)
    services.save_record(actor, user, note="Password set")
    end_lockout(username=user.username)
    return user


@transaction.atomic
def change_own_password(user: User, password: str) -> None:
    user.set_password(password)
    user.version += 1
    user.save(update_fields=["password", "version"])
    services.log_note(user, user, "Password set")


def generate_password(user: User) -> str:
    password = "".join(secrets.choice(PASSWORD_LETTERS) for _ in range(16))
    save_user(None, user, password)
    return password


def issue_token(
    actor: User | None,
    user: User,
    name: str,
    *,
    can_write: bool,
    days: int,
    not_after: datetime | None = None,
    digest_of: Callable[[str], str] = Token.digest_of,
) -> tuple[Token, str]:
    """The token and its secret, which cannot be recovered later. With another digest it does not open the API."""
    if not 1 <= days <= MOST_TOKEN_DAYS:
        raise ValidationError({"days": f"A token lasts between 1 and {MOST_TOKEN_DAYS} days."})
    secret = TOKEN_PREFIX + secrets.token_hex(24)
    expires_at = timezone.now() + timedelta(days=days)
    token = Token(
        user=user,
        name=name,
        prefix=secret[:10],
        digest=digest_of(secret),
        can_write=can_write,
        expires_at=min(expires_at, not_after or expires_at),
    )
    return services.save_record(actor, token), secret
