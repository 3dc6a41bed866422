from apps.assets.models.components import Component, ComponentType
from apps.assets.models.meters import MeterReading, MeterReplacement
from apps.assets.models.parts import PartSet, PartType
from apps.assets.models.units import Unit, UnitRecord

__all__ = [
    "Component",
    "ComponentType",
    "MeterReading",
    "MeterReplacement",
    "PartSet",
    "PartType",
    "Unit",
    "UnitRecord",
]
