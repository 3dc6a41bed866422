"""The continuation power flow: all load and generation grow together, from a light load up to the nose."""

from typing import NamedTuple

from plantrel.engine.grid.power_flow import Complex, Flow

FIRST_FACTORS, HIGHEST_FACTOR = (0.1, 0.5, 0.8, 0.0), 100.0
FINEST_STEP, ITERATIONS = 2e-5, 12
LARGEST_MOVE = 0.08  # of a voltage's magnitude from its prediction; further, it may be on another branch


class Point(NamedTuple):
    factor: float
    voltages: Complex


def upper_branch(flow: Flow, until: float = HIGHEST_FACTOR, step: float = 0.25) -> list[Point]:
    """Its last point is the nose, or at `until`. It passes through the factor 1. Empty if no load can be solved."""
    grid = flow.grid
    for factor in FIRST_FACTORS:
        if (first := flow.solve_from_any(grid.flat, grid.as_filed, factor=factor)) is not None:
            break
    else:
        return []
    points, stride = [Point(factor, first)], step
    while (last := points[-1].factor) < until and stride > FINEST_STEP * max(last, 1):
        wanted = min(last + stride, 1 if last < 1 else until)
        if point := _next(flow, points, wanted):
            points.append(point)
            stride = min(1.3 * stride, step * max(wanted, 1))
        else:
            stride = (wanted - last) / 2
    return points


def lower_branch(flow: Flow, upper: list[Point], step: float) -> list[Point]:
    """From the nose down to half its load. Near the nose the curve is a parabola, so this mirrors the upper one."""
    nose = upper[-1]
    mirrored = next((each for each in reversed(upper) if each.factor < 0.998 * nose.factor), None)
    if not mirrored:
        return []
    voltages = flow.solve(nose.voltages**2 / mirrored.voltages, mirrored.factor)
    if voltages is None or abs(voltages).sum() > abs(nose.voltages).sum():
        return []
    points, stride = [Point(mirrored.factor, voltages)], nose.factor - mirrored.factor
    while (last := points[-1].factor) > nose.factor / 2 and stride > 1e-3 * nose.factor:
        if point := _next(flow, points, last - stride):
            points.append(point)
            stride = min(1.5 * stride, step * nose.factor)
        else:
            stride /= 2
    return points


def _next(flow: Flow, points: list[Point], factor: float) -> Point | None:
    guess = points[-1].voltages
    if points[1:]:  # along the secant, in magnitude and angle
        (earlier, before), (later, _) = points[-2:]
        guess = guess * (guess / before) ** ((factor - later) / (later - earlier))
    found = flow.solve(guess, factor, ITERATIONS)
    return None if found is None or abs(abs(found) - abs(guess)).max() > LARGEST_MOVE else Point(factor, found)
