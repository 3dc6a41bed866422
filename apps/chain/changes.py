"""What differs between two results of one question, in sentences."""

from collections.abc import Callable, Iterator

from apps.procurement.analyses import PLAN
from apps.procurement.comparing import what_moved
from apps.runs.kinds import Json
from apps.runs.models import Run
from plantrel.engine.numbers import chance, counted, probability, rounded
from plantrel.engine.spares.money import in_whole
from plantrel.formats.plan_tables import movement

Figures = Iterator[tuple[str, str]]
LINES_TOLD = 6


def changes(old: Run, new: Run) -> list[str]:
    if new.kind == PLAN.name:
        return list(_of_plans(old, new))
    figures = FIGURES.get(new.kind, lambda _: iter(()))
    before, after = dict(figures(old.result)), dict(figures(new.result))
    if not after:
        return [f"It said: {old.result['summary']}", f"Now: {new.result['summary']}"] * (
            old.result["summary"] != new.result["summary"]
        )
    pairs = ((name, before.get(name, "none"), after.get(name, "none")) for name in before | after)
    return [f"{name} goes from {was} to {now}." for name, was, now in pairs if was != now]


def _of_plans(old: Run, new: Run) -> Iterator[str]:
    names, moved = (
        {part["part"]: part["name"] for run in (old, new) for part in run.result["parts"]},
        what_moved(old, new),
    )
    was, now = old.result, new.result
    if was["shortage_count"] != now["shortage_count"]:
        yield f"The number of shortages goes from {was['shortage_count']} to {now['shortage_count']}."
    for line in moved["lines"][:LINES_TOLD]:
        yield _of_line(line, names[line["part"]])
    if more := moved["lines"][LINES_TOLD:]:
        yield f"There are changes in {counted(len(more), 'later line')} too."
    if (costs := [in_whole(each["cost"]) for each in (was, now)])[0] != costs[1]:
        yield f"The cost goes from {costs[0]} to {costs[1]} {now['currency']}."


def _of_line(line: Json, part: str) -> str:
    subject = {
        "set": f"The order for set {line['set']} of {part}",
        "repair": f"The repair of set {line['set']} of {part}",
        "pieces": f"The order for {line['what']} ({line['serves']})",
    }[line["kind"]]
    if line["days"]:
        return f"{subject} moves {movement(line)}, to {line['order_by']}."
    return {
        "added": f"{subject} is new, and is due by {line['order_by']}.",
        "dropped": f"{subject} is no longer needed.",
        "ordered": f"{subject} has been placed.",
    }.get(line["change"]) or f"{subject} keeps its date. {' '.join(line['why'][:1])}"


def _fit(result: Json) -> Figures:
    unit, planned = result["time_unit"], result["pattern"] == "planned"
    yield f"The number of {'intervals' if planned else 'failures'}", f"{result['failures']:,}"
    if "shape" in result["parameters"]:
        yield "The shape", rounded(result["parameters"]["shape"], 3)
    yield "The mean interval" if planned else "The mean life", f"{rounded(result['mttf'])} {unit}"
    for life in result["b_lives"]:
        if life["percent"] == 10 and not planned:
            yield "The B10 life", f"{rounded(life['life'])} {unit}"


def _forecast(result: Json) -> Figures:
    periods = result["periods"]
    if overhaul := result["before_overhaul"]:
        yield "The chance of a failure before the next overhaul", probability(overhaul["failed"])
        yield "That overhaul's date", overhaul["date"]
    yield f"The chance of a failure within {counted(len(periods), result['step'])}", probability(periods[-1]["failed"])
    yield "The likeliest cause", result["components"][0]["name"]


def _availability(result: Json) -> Figures:
    for name in ("af", "eaf", "for", "efor"):
        if (share := result["total"][name]) is not None:
            yield f"The {name.upper()}", f"{share:.2%}"


def _repairable(result: Json) -> Figures:
    yield "The number of failures", f"{result['failures']:,}"
    yield "The MTBF", f"{rounded(result['mtbf'])} {result['time_unit']}"
    yield "The trend", str(result["trend"] or "none")


def _condition(result: Json) -> Figures:
    yield "The chance that it has failed", probability(result["present"]["probability"])
    yield "The next inspection", result["next_inspection"]["at"] or "none in sight"


def _risk(result: Json) -> Figures:
    yield "The mean number of overhauls that lack a set", f"{result['short_overhauls']:.1f}"
    for name in ("p50", "p90"):
        yield f"The {name.upper()} cost", in_whole(str(result["total"][name]), result["currency"])


FIGURES: dict[str, Callable[[Json], Figures]] = {
    "life_fit": _fit,
    "unit_forecast": _forecast,
    "availability": _availability,
    "repairable": _repairable,
    "condition": _condition,
    "parts_risk": _risk,
    "fault_tree": lambda result: iter([("The top event's probability", chance(result["probability"]))]),
}
