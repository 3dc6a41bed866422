"""Plant time. Instants are stored in UTC, and typed and shown in the plant's zone."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils import timezone

from plantrel.formats.values.moments import EARLIEST_YEAR, LATEST_YEAR

AMBIGUOUS = "ambiguous_time"


def check_year(value: date) -> None:
    if not EARLIEST_YEAR <= value.year <= LATEST_YEAR:
        raise ValidationError(f"The year {value.year} is not between {EARLIEST_YEAR} and {LATEST_YEAR}.")


def to_instant(value: datetime, zone: ZoneInfo) -> datetime:
    """In UTC, since Python subtracts two times of one zone by the wall clock, across a clock change too."""
    if value.tzinfo is UTC and not value.microsecond:
        return value
    if value.tzinfo is None:
        first, second = value.replace(tzinfo=zone, fold=0), value.replace(tzinfo=zone, fold=1)
        if first.timestamp() < second.timestamp():
            raise ValidationError(
                f"{value:%Y-%m-%d %H:%M} happened twice in {zone.key}, when the clocks went back. Write "
                f"{first.isoformat(' ', 'minutes')} for the first or {second.isoformat(' ', 'minutes')} "
                "for the second.",
                code=AMBIGUOUS,
            )
        # Where the clocks jump at midnight, a bare date still means the start of its day.
        if first.timestamp() > second.timestamp() and value.time() != time():
            raise ValidationError(f"{value:%Y-%m-%d %H:%M} does not exist in {zone.key}: the clocks went forward.")
        value = first
    return value.astimezone(UTC).replace(microsecond=0)


def today(zone: ZoneInfo) -> date:
    return timezone.now().astimezone(zone).date()


def start_of_day(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)


def end_of_day(day: date, zone: ZoneInfo) -> datetime:
    return start_of_day(day + timedelta(days=1), zone)


def local_text(instant: datetime, zone: ZoneInfo) -> str:
    return instant.astimezone(zone).isoformat(" ", "minutes")[:16]


def local_day(time: float | datetime, zone: ZoneInfo) -> date:
    """Of an instant, or of POSIX seconds."""
    return datetime.fromtimestamp(time.timestamp() if isinstance(time, datetime) else time, zone).date()
