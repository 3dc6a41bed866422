from apps.grid.one_case import CASE
from apps.grid.screening import SCREENING
from apps.runs.kinds import register

__all__ = ["CASE", "SCREENING"]

register(SCREENING)
register(CASE)
