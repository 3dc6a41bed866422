"""The mail of the deadlines that concern each person."""

import logging
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.utils import timezone

from apps.core.models import ANALYSTS, Plant, Role, User
from apps.dashboard.attention import Attention
from apps.dashboard.models import Digest
from apps.procurement.models import BUYERS
from apps.runs.kinds import Json
from plantrel.engine.numbers import counted

logger = logging.getLogger(__name__)
SENDING_HOUR, OVERHAUL_DAYS, INSPECTION_DAYS = 6, 60, 30
RETRY = timedelta(hours=1)


def digest_of(user: User) -> Digest:
    return Digest.objects.filter(user=user).first() or Digest(user=user)


def choose_frequency(user: User, frequency: str) -> None:
    Digest.objects.update_or_create(user=user, defaults={"frequency": frequency, "error": ""})


def deadlines_of(user: User) -> dict[str, list[Json]]:
    """Buyers hear of orders and reviews, and engineers of overhauls, inspections and readings."""

    def where(roles: frozenset[Role]) -> Attention:
        return Attention(user, list(Plant.where_user_is(user, roles).filter(retired_on=None)))

    buying, keeping = where(BUYERS), where(ANALYSTS)
    return {
        "orders": buying.orders,
        "reviews": buying.reviews,
        "overhauls": [row for row in keeping.overhauls if row["days_left"] <= OVERHAUL_DAYS],
        "inspections": [row for row in keeping.inspections if row["days_left"] <= INSPECTION_DAYS],
        "readings": keeping.readings,
    }


def message_for(user: User) -> tuple[str, str] | None:
    """Its subject and text; None if nothing is due."""
    deadlines = deadlines_of(user)
    if not (rows := [row for section in deadlines.values() for row in section]):
        return None
    late = sum(bool(row.get("late")) for row in rows)
    subject = f"plantrel: {counted(len(rows), 'deadline')}" + f", {late} late" * bool(late)
    return subject, render_to_string("dashboard/digest.txt", deadlines | {"site": settings.SITE_URL}).strip() + "\n"


def send_due() -> None:
    """Once in its day or week, from six in the morning at the person's first plant."""
    if not settings.SENDS_MAIL:
        return
    for user in User.objects.filter(is_active=True).exclude(email="").exclude(digest__frequency=Digest.Frequency.NEVER):
        plant, now = Plant.visible_to(user).first(), timezone.now()
        local, digest = (
            now.astimezone(plant.zone if plant else ZoneInfo("UTC")),
            Digest.objects.get_or_create(user=user)[0],
        )
        since = local.date() - timedelta(local.weekday() * (digest.frequency == Digest.Frequency.WEEKLY))
        waits = digest.error and digest.tried_at and now - digest.tried_at < RETRY
        if local.hour >= SENDING_HOUR and (digest.done_on or date.min) < since and not waits:
            _send(digest, local.date())


def _send(digest: Digest, today: date) -> None:
    """The day is claimed first, so that two schedulers send one mail."""
    row = Digest.objects.filter(pk=digest.pk)
    if row.filter(tried_at=digest.tried_at).update(done_on=today, tried_at=timezone.now(), error=""):
        try:
            if message := message_for(digest.user):
                send_mail(*message, None, [digest.user.email])
        except Exception as error:
            logger.warning("The digest of %s was not sent: %r", digest.user, error)
            row.update(done_on=digest.done_on, error=str(error) or type(error).__name__)
