from apps.procurement.models.orders import Order
from apps.procurement.models.overhauls import OverhaulRule, PinnedOverhaul
from apps.procurement.models.plans import BUYERS, Comment, Plan

__all__ = ["BUYERS", "Comment", "Order", "OverhaulRule", "PinnedOverhaul", "Plan"]
