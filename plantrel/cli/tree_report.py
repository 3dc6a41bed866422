"""The result of `plantrel tree` as tables."""

from itertools import islice
from typing import Any

from plantrel.cli.console import print_table
from plantrel.engine.faulttree.options import METHODS
from plantrel.engine.numbers import chance, exact, rounded, rounded_if_known, worth

Json = dict[str, Any]
SHOWN = 20
MEASURES = {
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "diagnostic": "Diagnostic",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "fim": "FIM",
    "fuim": "FUIM",
}
FIGURES = {
    "frequency_per_year": "Failures a year",
    "duration_hours": "Mean duration (h)",
    "downtime_hours_per_year": "Downtime (h a year)",
}


def print_report(result: Json) -> None:
    print(f"{result['top']}: {METHODS[result['method']].lower()}, at {exact(result['mission_hours'])} hours\n")
    print_table([(label, value) for label, value in _facts(result) if value])
    if cut_sets := result.get("cut_sets"):
        print("\nThe most probable cut sets")
        for each in cut_sets:
            print(f"{chance(each['probability']):>10}  {', '.join(each['events']) or '(none needs to occur)'}")
    if importance := result["importance"]:
        keys = [key for key in MEASURES if key in next(iter(importance.values()))]
        rows = [
            (name, *(_measure(key, each[key], result["probability"]) for key in keys))
            for name, each in islice(importance.items(), SHOWN)
        ]
        print()
        print_table([("Event", *(MEASURES[key] for key in keys)), *rows])
        if len(importance) > SHOWN:
            print(f"And {len(importance) - SHOWN:,} more, which --json gives.")
    if gates := result.get("gates"):
        rows = [
            (name, chance(each["probability"]), *(rounded_if_known(each[key]) for key in FIGURES))
            for name, each in gates.items()
        ]
        print()
        print_table([("Gate", "Probability", *FIGURES.values()), *rows])
        print(f"\nWeakest path: {' > '.join(result['weakest_path'])}")
    for assumption in result.get("assumptions", []):
        print(f"\n{assumption}")


def _facts(result: Json) -> list[tuple[str, str | None]]:
    facts: list[tuple[str, str | None]] = [("Probability", chance(result["probability"], 6))]
    if what_if := result.get("what_if"):
        facts.append(("With nothing forced", chance(what_if["unforced_probability"], 6)))
    if result.get("times"):
        facts.append(("Mean over the mission", chance(result["mean_probability"], 6)))
    facts += [(f"In state {state}", chance(each, 6)) for state, each in enumerate(result.get("states") or [])]
    facts += [(label, None if result.get(key) is None else rounded(result[key], 6)) for key, label in FIGURES.items()]
    facts.append(("Minimal cut sets", None if result["cut_set_count"] is None else f"{result['cut_set_count']:,}"))
    if cuts := result.get("fuzzy"):
        facts.append((f"Fuzzy, ±{100 * cuts['spread']:g}%", f"{chance(cuts['low'][0])} to {chance(cuts['high'][0])}"))
    if drawn := result.get("monte_carlo"):
        facts.append((f"Mean of {drawn['samples']:,} samples (seed {drawn['seed']})", chance(drawn["mean"], 6)))
        facts.append(("Its standard error", chance(drawn["standard_error"], 2)))
        facts += [(f"Percentile {level}", chance(drawn["percentiles"][level])) for level in ("5", "50", "95")]
    return facts


def _measure(key: str, value: float | None, top: float) -> str:
    if key == "rrw" and value is None and top:
        return "∞"
    return worth(value) if key in ("raw", "rrw") else chance(value)
