from django import template
from django.urls import reverse

from apps.runs.kinds import Json
from apps.runs.templatetags.runs import record_url
from plantrel.engine.numbers import counted

register = template.Library()
WIDTH, HEIGHT, MARGIN, LEAST_RANGE = 150, 36, 4, 0.01


@register.filter
def days_away(row: Json) -> str:
    days = row["days_left"]
    return "today" if not days else f"in {counted(days, 'day')}" if days > 0 else f"{counted(-days, 'day')} ago"


@register.filter
def late(rows: list[Json]) -> int:
    return sum(bool(row["late"]) for row in rows)


@register.filter
def minus(number: int, other: int) -> int:
    return number - other


@register.filter
def risk_note(row: Json) -> str:
    left_out = row["components_left_out"]
    return f"{row['likeliest']}" + f", and {counted(left_out, 'component')} without a model" * bool(left_out)


@register.filter
def order_note(row: Json) -> str:
    advised = f", best by {row['advised']}" if row["advised"] and not row["late"] else ""
    return str(row["trouble"] or ("Delivery due" if row["step"] == "delivery" else f"To order{advised}"))


@register.filter
def overhaul_url(row: Json) -> str:
    if row["basis"] == "logged":
        return record_url(row["record"])
    return f"{reverse('overhaul-calendar')}?plant={row['plant']}#{row['record'].replace(':', '-')}"


@register.filter
def readings_url(row: Json) -> str:
    return f"{reverse('meterreading-list')}?{row['record'].replace(':', '=')}"


@register.inclusion_tag("dashboard/_trend.html")
def trend(periods: list[Json]) -> Json:
    """A small line of the availability factor. Its scale spans a point at least, so that noise looks like noise."""
    shares = [each["af"] for each in periods]
    low, high = min(shares), max(shares)
    span, step = max(high - low, LEAST_RANGE), (WIDTH - 2 * MARGIN) / max(len(shares) - 1, 1)
    points = [
        (f"{MARGIN + place * step:.1f}", f"{MARGIN + (high - share) / span * (HEIGHT - 2 * MARGIN):.1f}")
        for place, share in enumerate(shares)
    ]
    return {
        "points": points,
        "last": points[-1],
        "low": low,
        "high": high,
        "first": periods[0],
        "size": (WIDTH, HEIGHT),
    }
