"""Open-PSA's words beside ours."""

from plantrel.engine.faulttree.models.operations import OPERATIONS

GROUP_TYPES = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
FUNCTIONS = {
    **{name: name for name in OPERATIONS},
    **{f"{name}-deviate": name for name in ("uniform", "normal", "lognormal", "gamma", "beta")},
    "exponential": "exponential",
    "GLM": "glm",
    "Weibull": "weibull",
    "periodic-test": "periodic_test",
    "histogram": "histogram",
}
REFERENCES = ("event", "gate", "basic-event", "house-event")
UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")
# Attributes of a fault tree, for what the format has no place for.
TOP_ATTRIBUTE, MISSION_ATTRIBUTE = "plantrel-top", "plantrel-mission-hours"
