from typing import Any


def estimates(result: dict[str, Any]) -> list[tuple[str, float | None, float | None, float | None]]:
    """A report's figures as rows of name, estimate, low and high."""
    parameters, bounds = result["parameters"], result["bounds"]
    figures = [
        ("Shape", parameters["shape"], bounds["shape"]),
        ("Scale", parameters["scale"], bounds["scale"]),
        ("MTTF", result["mttf"], result["mttf_bounds"]),
        *((f"B{life['percent']}", life["life"], life["bounds"]) for life in result["b_lives"]),
    ]
    return [(name, estimate, low, high) for name, estimate, (low, high) in figures]
