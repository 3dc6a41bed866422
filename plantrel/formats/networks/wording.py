"""A screened case in words, for tables."""

from plantrel.engine.grid.network import Json
from plantrel.engine.grid.settings import OUTCOMES
from plantrel.engine.numbers import exact, first_of, in_words


def finding(case: Json, most: int = 3) -> str:
    if "buses_cut_off" in case:
        lost = [
            f"{exact(round(case[f'{key}_cut_off_mw'], 1))} MW of {key}"
            for key in ("load", "generation")
            if case[f"{key}_cut_off_mw"]
        ]
        buses = first_of(case["cut_off_count"], [str(bus) for bus in case["buses_cut_off"][:most]])
        return f"Cuts off bus {buses}" + (
            ", which is empty" if case["empty_island"] else f", with {in_words(lost)}" * bool(lost)
        )
    if "nose_load_factor" in case:
        return f"No solution above {case['nose_load_factor']:.1%} of the load"
    if "by_continuation" in case:
        if solved := case["by_continuation"]:
            return f"A solution exists, and is {OUTCOMES[solved['class']].lower()}. {finding(solved, most)}"
        return "No solution was found at any load"
    overloads = [f"{each['branch']} at {each['loading']:.1%}" for each in case.get("overloads", [])[:most]]
    voltages = [f"bus {each['bus']} at {each['voltage']:.3f}" for each in case.get("voltages", [])[:most]]
    loads, volts = first_of(case.get("overload_count", 0), overloads), first_of(case.get("voltage_count", 0), voltages)
    heaviest = f"{case['max_loading_branch']} at {case['max_loading']:.1%}" if case["max_loading_branch"] else ""
    text = "; ".join(filter(None, [loads or heaviest, volts or f"voltages {case['vmin']:.3f} to {case['vmax']:.3f}"]))
    return text[0].upper() + text[1:]
