"""One search over the records that people look for by name."""

import re
from typing import Any, NamedTuple

from django.db.models import Q

from apps.core.filters import matching
from apps.core.models import User
from apps.core.resources import RESOURCES, Listing
from apps.procurement.catalogue import ORDERS, PLANS

SEARCHED = (
    *("units", "components", "part-sets", "fault-trees", "orders", "plants", "component-types", "part-types"),
    *("repair-shops", "life-models", "life-samples", "networks"),
)
NAMES = ("name", "serial", "number", "code", "tag")
MOST_OF_A_TYPE, LONGEST_QUERY = 8, 200


class Found(NamedTuple):
    listing: Listing
    records: list[Any]
    more: bool
    exact: bool


def search(user: User, text: str) -> list[Found]:
    """Records with that very name come first, and so do their types."""
    by_slug = {resource.slug: resource for resource in RESOURCES.values()}
    found = [_among(listing, user, text) for listing in (*map(by_slug.__getitem__, SEARCHED), PLANS) if text]
    return sorted((each for each in found if each.records), key=lambda each: not each.exact)


def _among(listing: Listing, user: User, text: str) -> Found:
    rows = listing.rows(user).defer(*listing.deferred)
    named = Q(*((f"{name}__iexact", text) for name in NAMES if listing.field(name)), _connector=Q.OR)
    if listing is ORDERS and (called := re.fullmatch(r"order (.+)", text, re.I)):  # as its page is headed
        named |= Q(number__iexact=called[1]) | Q(
            number="", pk=called[1] if re.fullmatch("[0-9]{1,9}", called[1]) else 0
        )
    exact = list(rows.filter(named)[:MOST_OF_A_TYPE])
    records = list(dict.fromkeys([*exact, *matching(rows, listing.search, text)[: MOST_OF_A_TYPE + 1]]))
    return Found(listing, records[:MOST_OF_A_TYPE], len(records) > MOST_OF_A_TYPE, bool(exact))
