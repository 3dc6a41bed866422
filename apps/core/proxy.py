"""What a trusted proxy may say of a request: where it came from, and who sent it."""

from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.contrib import auth
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError
from django.http import HttpRequest, HttpResponse

from apps.core.models import User
from apps.core.services import save_record

Handler = Callable[[HttpRequest], HttpResponse]
VOUCHED_NAME, SIGNED_ON = "plantrel.vouched_name", "signed_on"  # in the request's META, and in the session


def client_address(get_response: Handler) -> Handler:
    """Without it, the limit on login attempts would take everyone behind the proxy for one."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if _is_proxy(request.META.get("REMOTE_ADDR", "")):
            request.META[VOUCHED_NAME] = settings.SIGN_ON_HEADER and request.headers.get(settings.SIGN_ON_HEADER, "")
            # Only the last was seen by our proxy; the client may have written the others.
            with suppress(ValueError):
                nearest = request.headers.get("X-Forwarded-For", "").rpartition(",")[2]
                request.META["REMOTE_ADDR"] = str(ip_address(nearest.strip()))
        return get_response(request)

    return middleware


def single_sign_on(get_response: Handler) -> Handler:
    """A session that the header began lasts only while the header names the same user."""

    def middleware(request: HttpRequest) -> HttpResponse:
        has_token = request.path.startswith("/api/") and request.headers.get("Authorization", "").startswith(
            "Bearer plr_"
        )
        if settings.SIGN_ON_HEADER and not has_token:
            if name := request.META.get(VOUCHED_NAME):
                user = _user_named(name.encode("latin-1").decode(errors="replace"))
                if request.user != user:
                    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
                    request.session[SIGNED_ON] = True
            elif request.session.get(SIGNED_ON):
                auth.logout(request)
        return get_response(request)

    return middleware


def _is_proxy(address: str) -> bool:
    try:
        peer = ip_address(address)
    except ValueError:
        return False
    return any((getattr(peer, "ipv4_mapped", None) or peer) in network for network in settings.TRUSTED_PROXIES)


def _user_named(name: str) -> User:
    """A newcomer gets an account with no role, and so sees nothing until an administrator gives one."""
    accounts = User.objects.filter(username__iexact=name)
    if not (user := accounts.first()):
        user = User(username=name)
        user.set_unusable_password()
        try:
            save_record(None, user, "First single sign-on")
        except (ValidationError, IntegrityError):
            if not (user := accounts.first()):  # unless another request has just made it
                raise PermissionDenied(f"The sign-on service gave “{name}”, which cannot be a username.") from None
    if not user.is_active:
        raise PermissionDenied(f"The account “{user}” is inactive.")
    return user
