"""Competing failure modes: one fit for each, in which the others' failures are suspensions."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from plantrel.engine.errors import DataError
from plantrel.engine.life.curves import age_range, bare_curves
from plantrel.engine.life.figures import Json, listed
from plantrel.engine.life.fitting import fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.points import survival_steps
from plantrel.engine.life.report import FEW_FAILURES, report
from plantrel.engine.life.sample import Observation, Sample
from plantrel.engine.life.uncertainty.bounds import Progress
from plantrel.engine.numbers import in_words, rounded

UNRECORDED, THE_REST = "(not recorded)", "(all other modes)"
MOST_MODES = 12
MIDDLE_OF_INTERVAL = (
    "Where another mode's failure is known only to an interval, it is a suspension at the middle of it."
)


def mode_key(mode: str) -> str:
    return " ".join(mode.casefold().split()) or UNRECORDED


def failures_by_mode(rows: Sequence[Observation]) -> dict[str, int]:
    """The most frequent first, each under its first spelling."""
    counts: Counter[str] = Counter()
    names: dict[str, str] = {}
    for row in rows:
        if row.status != "suspension" and row.count:
            counts[names.setdefault(mode_key(row.mode), row.mode.strip() or UNRECORDED)] += int(row.count)
    return dict(counts.most_common())


def only_modes(rows: Sequence[Observation], modes: Collection[str]) -> list[Observation]:
    """Row for row. An item that failed in another way has survived these modes until then."""
    keys = set(map(mode_key, modes))
    return [row if row.status == "suspension" or mode_key(row.mode) in keys else _survivor(row) for row in rows]


def only_mode(rows: Sequence[Observation], mode: str) -> tuple[list[Observation], list[str]]:
    """The rows, and what they assume. A mode that never occurs is refused, since it is usually misspelt."""
    known = failures_by_mode(rows)
    if mode_key(mode) not in map(mode_key, known):
        others = f"The modes are {in_words([f'“{name}”' for name in known])}." if known else "Nothing has failed."
        raise DataError(f"No failure in the sample has the mode “{mode}”. {others}")
    rough = any(row.status in ("left", "interval") and mode_key(row.mode) != mode_key(mode) for row in rows)
    rest = [f"“{name}”" for name in known if mode_key(name) != mode_key(mode)]
    remark = f"Only failures of the mode “{mode}” count." + f" Those of {in_words(rest)} are suspensions." * bool(rest)
    return only_modes(rows, [mode]), [remark, *[MIDDLE_OF_INTERVAL] * rough]


def fit_modes(
    rows: Sequence[Observation], options: FitOptions, time_unit: str = "", progress: Progress = lambda _: None
) -> Json:
    """The modes are taken to be independent, so the item's reliability is the product of theirs."""
    counts, whole = failures_by_mode(rows), Sample.of(rows)
    names = list(counts)
    kept = names if len(names) <= MOST_MODES else names[: MOST_MODES - 1]
    groups = {name: [name] for name in kept} | ({THE_REST: names[len(kept) :]} if len(kept) < len(names) else {})
    modes: list[Json] = []
    models = {}
    for name, members in groups.items():
        sample = Sample.of(only_modes(rows, members))
        try:
            fitted = fit(sample, options)
            models[name] = fitted.model
            outcome = report(fitted, time_unit)
        except DataError as error:
            outcome = {"failures": sample.failures, "error": str(error)}
        modes.append({"mode": name, "pooled": len(members) > 1} | outcome)
        progress(len(modes) / len(groups))
    if not models:
        raise DataError(f"No failure mode can be fitted. {modes[0]['error']}")

    ages = np.linspace(0, min(age_range(models.values(), whole)[-1], 1.3 * whole.oldest), 201)[1:]
    together = -np.expm1(sum(model.log_reliability(ages) for model in models.values()))
    return {
        "distribution": options.distribution,
        "confidence": options.confidence,
        "bounds_method": next(mode["bounds_method"] for mode in modes if "error" not in mode),
        "modes": modes,
        "failures": whole.failures,
        "suspensions": whole.suspensions,
        "summary": _summary(modes, f" {time_unit}".rstrip()),
        "warnings": _warnings(modes, whole),
        "nonparametric": survival_steps(whole, None, options.confidence),
        "curves": [{"mode": name} | bare_curves(model, ages) for name, model in models.items()],
        "combined": {"age": ages.tolist(), "failed": listed(together)} if len(models) == len(groups) else None,
    }


def _survivor(row: Observation) -> Observation:
    earliest = row.entry if row.status == "left" else row.time
    return replace(row, time=(earliest + (row.time_upper or row.time)) / 2, status="suspension", time_upper=None)


def _summary(modes: list[Json], unit: str) -> str:
    commonest, total = modes[0], sum(mode["failures"] for mode in modes)
    text = f"“{commonest['mode']}” is the commonest mode, with {commonest['failures']:,} of {total:,} failures"
    if "error" not in commonest:
        b10 = next(life["life"] for life in commonest["b_lives"] if life["percent"] == 10)
        text += f"; alone it would take one item in ten by {rounded(b10, 3)}{unit}"
    for pattern, words in (("wear_out", "Wear-out is shown for"), ("early", "Early failures are shown for")):
        if named := [f"“{mode['mode']}”" for mode in modes if mode.get("pattern") == pattern]:
            text += f". {words} {in_words(named)}"
    return f"{text}."


def _warnings(modes: list[Json], whole: Sample) -> list[str]:
    warnings = [MIDDLE_OF_INTERVAL] * bool(whole.bracketed.any())
    if unfitted := [f"“{mode['mode']}”" for mode in modes if "error" in mode]:
        warnings.append(f"There is no fit for {in_words(unfitted)}, so the modes cannot be combined into one curve.")
    if few := [f"“{mode['mode']}”" for mode in modes if "error" not in mode and mode["failures"] < FEW_FAILURES]:
        warnings.append(f"With under {FEW_FAILURES} failures, the estimates are rough for {in_words(few)}.")
    if any(mode["mode"] == UNRECORDED for mode in modes):
        warnings.append("Some failures name no mode. If they belong to the named modes, those lives are overstated.")
    return warnings
