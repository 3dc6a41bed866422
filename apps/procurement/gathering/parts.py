"""A part type and its shops as its entry in a scenario."""

from decimal import Decimal

from apps.assets.models import PartType, RepairTerms
from apps.assets.models.scopes import scopes_in
from apps.procurement.gathering.reading import Reading
from apps.runs.kinds import Json


def part_entry(part: PartType, units: list[str], reading: Reading) -> Json:
    """`units` are those that it fits; none is all."""
    if part.lead_days is None:
        reading.obstacles.append(f"{part} has no lead time. Give it one, or retire the part.")
    if part.price is None:
        reading.warnings.append(f"{part} has no price, so its purchases are missing from the cost.")
    entry = {
        **{
            name: getattr(part, name)
            for name in ("code", "name", "pieces_per_set", "life_eoh", "life_starts", "max_repairs")
        },
        "lead_days": part.lead_days or 0,
        "price": str(part.price or 0),
        "piece_lead_days": part.piece_lead_days,
        "piece_price": None if part.piece_price is None else str(part.piece_price),
        "spares": part.spares or None,
        "units": units or None,
        "changed_at": scopes_in(part.changed_at) or None,
        "shops": _shops(part, reading),
    }
    return {key: value for key, value in entry.items() if value is not None}


def terms_for(part: PartType, shop: str, number: int) -> RepairTerms | None:
    """Those for this very repair, or else the shop's general ones."""
    found = [
        each for each in part.repair_terms.all() if each.shop.name == shop and each.repair_number in (number, None)
    ]
    return max(found, key=lambda each: each.repair_number or 0, default=None)


def _shops(part: PartType, reading: Reading) -> list[Json]:
    """The usual shop first, and then the cheapest, counting the pieces that each loses."""
    whole = (part.price or Decimal()) if part.piece_price is None else part.piece_price * part.pieces_per_set
    open_terms = [
        each for each in part.repair_terms.all() if not each.shop.retired_on or each.shop.retired_on >= reading.as_of
    ]
    ranked = sorted(
        open_terms,
        key=lambda each: (not each.usual, each.cost + whole * Decimal(1 - each.yield_percent / 100), each.shop.name),
    )
    shops = []
    for name in dict.fromkeys(each.shop.name for each in ranked if part.max_repairs):
        terms = [terms_for(part, name, number) for number in range(1, part.max_repairs + 1)]
        shops.append(
            {
                "name": name,
                "days": [each and each.days for each in terms],
                "cost": [each and str(each.cost) for each in terms],
                "yield": [each and round(each.yield_percent / 100, 12) for each in terms],
            }
        )
    return shops
