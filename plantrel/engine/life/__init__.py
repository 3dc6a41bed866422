"""Life data analysis. Only the names in `__all__` are public."""

from plantrel.engine.errors import DataError
from plantrel.engine.life.fitting import fit_weibull

__all__ = ["DataError", "fit_weibull"]
