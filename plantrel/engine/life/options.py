"""The choices of a fit."""

from dataclasses import dataclass

METHODS = {
    "mle": "Maximum likelihood (MLE)",
    "rry": "Rank regression on Y (RRY)",
    "rrx": "Rank regression on X (RRX)",
    "moments": "Moments",
}
POSITIONS = {"benard": "Benard, (i − 0.3)/(n + 0.4)", "hazen": "Hazen, (i − 0.5)/n"}
STATUSES = ("failure", "suspension", "left", "interval")
CONFIDENCE_RANGE = (0.5, 0.999)
FIXED_SHAPE_RANGE = (0.01, 1000.0)


@dataclass(frozen=True)
class FitOptions:
    method: str = "mle"
    positions: str = "benard"
    confidence: float = 0.95  # two-sided
    fixed_shape: float | None = None
    seed: int = 0  # of the simulation behind the bounds of rank regression and moments
