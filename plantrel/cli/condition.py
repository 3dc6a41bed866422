"""`plantrel condition`. It needs no database."""

import secrets
from argparse import Namespace
from dataclasses import replace

from plantrel.cli.console import print_json, print_table, read_options, reading, warn
from plantrel.engine.condition import model as usual
from plantrel.engine.condition.clock import DAY, Clock, day_at, moment_of, spoken
from plantrel.engine.condition.entries import MOST_SAME_JOB_DAYS, SAME_JOB_DAYS, Entry
from plantrel.engine.condition.history import History
from plantrel.engine.condition.model import PARAMETERS, Json, Model, Options, Range
from plantrel.engine.condition.study import Component, Study
from plantrel.engine.errors import DataError
from plantrel.engine.numbers import exact, percent, probability, require_within, rounded, rounded_if_known
from plantrel.formats.inspections import Inspections, read_inspections
from plantrel.formats.options import ReadOptions, field_pairs
from plantrel.formats.values.moments import to_datetime
from plantrel.formats.values.text import quoted


def assess_file(arguments: Namespace) -> None:
    priors = {name: _prior(name, getattr(arguments, name)) for name in PARAMETERS}
    model = Model(arguments.recovery, priors, usual.read_weights(arguments.weights))
    seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
    draws = usual.DRAWS if arguments.draws is None else arguments.draws
    options = Options(seed, usual.read_ahead(arguments.ahead), arguments.risk_level, arguments.confidence, draws)
    installed, mapping = _installed(arguments.installed), field_pairs(arguments.map, "COLUMN")
    with reading(arguments.file) as data:
        found = read_inspections(data, ReadOptions(**read_options(arguments)), mapping)
        study = _study(found, model, installed, arguments)
        study.require_sound()
        result = _compute(study, options, arguments)
    unborn = "Without --installed, the damage at the first record is taken as unknown."
    result["warnings"][:0] = [*found.warnings, *[unborn] * (found.dated and installed is None)]
    for part in () if arguments.curves else (result, *result["components"]):
        del part["curves"]
    warn(result["warnings"])
    (print_json if arguments.json else _print)(result)


def _prior(name: str, text: str | None) -> Range:
    if text is None:
        return PARAMETERS[name].prior
    low, colon, high = text.partition(":")
    try:
        return float(low), float(high if colon else low)
    except ValueError:
        raise DataError(f"--{name} must be LOW:HIGH or one number, not “{text}”.") from None


def _installed(text: str | None) -> float | None:
    try:
        return None if text is None else moment_of(to_datetime(text))
    except DataError as error:
        raise DataError(f"--installed: {error}.") from None


def _study(found: Inspections, model: Model, installed: float | None, arguments: Namespace) -> Study:
    if not found.dated and (installed is not None or arguments.same_job_days is not None):
        raise DataError("--installed and --same-job-days go with a file that has dates. This one counts months.")
    days = SAME_JOB_DAYS if arguments.same_job_days is None else arguments.same_job_days
    require_within("--same-job-days", days, (0, MOST_SAME_JOB_DAYS))
    clock, chosen, components = Clock(arguments.step, found.dated), _chosen(found, arguments.component), []
    for name, entries in chosen.items():
        first = min(entries, key=lambda entry: entry.moment)
        start = (first.moment if installed is None else installed) if found.dated else 0
        if first.moment < start:
            raise DataError(f"{first.record.capitalize()} is dated before the installation on {day_at(start)}.")
        worn = arguments.worn or (found.dated and installed is None)
        history = History.of(name or "the component", entries, clock, start, worn, days * DAY * found.dated)
        components.append(Component(history, model))
    last = max(entry.moment for entries in chosen.values() for entry in entries)
    return Study(components, clock, last, from_last_record=True)


def _chosen(found: Inspections, names: list[str]) -> dict[str, list[Entry]]:
    known = {name.casefold(): name for name in found.components}
    if missing := [name for name in names if name.casefold() not in known]:
        raise DataError(
            f"There is no component {quoted(missing)}. It has {quoted(filter(None, known.values())) or 'none'}."
        )
    return {known[name.casefold()]: found.components[known[name.casefold()]] for name in names} or found.components


def _compute(study: Study, options: Options, arguments: Namespace) -> Json:
    # Imported here, so that a bad file is refused without waiting for numba.
    from plantrel.engine.condition.calibration import calibrate
    from plantrel.engine.condition.report import assess

    if not arguments.calibrate:
        result = assess(study, options)
        return result | {"warnings": study.warnings + result["warnings"]}
    best = calibrate(study, options.seed, arguments.draws or usual.CALIBRATION_DRAWS)
    study = replace(study, components=[each.tuned(best["recovery"], best["weights"]) for each in study.components])
    result = assess(study, options)
    return result | {"calibration": best, "warnings": study.warnings + best["warnings"] + result["warnings"]}


def _print(result: Json) -> None:
    level, several = percent(result["confidence"]), len(result["components"]) > 1
    if best := result.get("calibration"):
        for name, curve in {"Recovery factor": best["recovery_curve"], **best["weight_curves"]}.items():
            print_table([(name, *map(exact, curve["value"])), ("Error", *map(percent, curve["error"]))])
            print()
        print(best["summary"], end="\n\n")
    for part in result["components"]:
        figures = [(PARAMETERS[name].label, each["mean"], each["bounds"]) for name, each in part["parameters"].items()]
        figures.append(("Damage per month", part["damage_per_month"], part["damage_per_month_bounds"]))
        rows = [(label, *map(rounded, (mean, *bounds))) for label, mean, bounds in figures]
        print_table([(part["name"] * several, "Estimate", "Low", "High"), *rows])
        print(f"Effective sample size: {part['effective_samples']:,} of {part['draws']:,}\n")
        if several:
            _print_outlook(part, "Months ahead")
    _print_outlook(result, "In series, months ahead" if several else "Months ahead")
    if curves := result.get("curves"):
        points = zip(curves["at"], curves["probability"], curves["rate"], strict=True)
        rows = [(spoken(at), probability(chance), rounded_if_known(rate)) for at, chance, rate in points]
        print_table([("", "Failure probability", "Rate a month"), *rows])
        print()
    print(f"Bounds: {level} credible. Seed: {result['seed']}\n{result['summary']}")


def _print_outlook(outlook: Json, title: str) -> None:
    rows = [
        (exact(each["months"]), *map(probability, (each["probability"], *each["bounds"])), f"{each['error']:.2%}")
        for each in (outlook["present"], *outlook["ahead"])
    ]
    print_table([(title, "Failure probability", "Low", "High", "Monte Carlo error"), *rows])
    life = outlook["remaining_life"]
    print(
        "Remaining life: {} months, from {} to {}\n".format(*map(usual.months_text, (life["median"], *life["bounds"])))
    )
