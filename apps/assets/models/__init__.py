from apps.assets.models.components import Component, ComponentType
from apps.assets.models.meters import MeterReading, MeterReplacement
from apps.assets.models.parts import PartFit, PartType
from apps.assets.models.sets import PartSet, SetMovement
from apps.assets.models.shops import RepairShop, RepairTerms
from apps.assets.models.units import Unit, UnitRecord

__all__ = [
    "Component",
    "ComponentType",
    "MeterReading",
    "MeterReplacement",
    "PartFit",
    "PartSet",
    "PartType",
    "RepairShop",
    "RepairTerms",
    "SetMovement",
    "Unit",
    "UnitRecord",
]
