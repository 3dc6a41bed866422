from apps.core.models.base import ANALYSTS, PlantScoped, Record, Retirable, Role, unique_name
from apps.core.models.changes import Change
from apps.core.models.people import Membership, Token, User
from apps.core.models.plants import Plant

__all__ = [
    "ANALYSTS",
    "Change",
    "Membership",
    "Plant",
    "PlantScoped",
    "Record",
    "Retirable",
    "Role",
    "Token",
    "User",
    "unique_name",
]
