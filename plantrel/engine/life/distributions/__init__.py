"""The life distributions."""

import math
from collections.abc import Mapping

from plantrel.engine.life.distributions.base import Distribution
from plantrel.engine.life.distributions.gamma import Gamma
from plantrel.engine.life.distributions.gaussian import Lognormal, Normal
from plantrel.engine.life.distributions.weibull import Exponential, Weibull, Weibull3

FAMILIES: dict[str, type[Distribution]] = {
    family.key: family for family in (Weibull, Weibull3, Exponential, Normal, Lognormal, Gamma)
}


def distribution(key: str, parameters: Mapping[str, float]) -> Distribution:
    """From the parameters as users give them."""
    values = {"shape": 1.0, "scale": parameters["mean"]} if key == "exponential" else dict(parameters)
    if "scale" in values:
        values["log_scale"] = math.log(values.pop("scale"))
    return FAMILIES[key](**values)
