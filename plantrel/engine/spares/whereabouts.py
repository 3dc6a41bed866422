"""Where each set is through a plan, for the Gantt chart."""

from collections import defaultdict

from plantrel.engine.spares.scenario import Json, PartSet, Scenario

STATES = {
    "installed": "Installed",
    "repair": "In repair",
    "stock": "In stock",
    "order": "On order",
    "spare": "Held as a spare",
    "laid_up": "Laid up",
}
Step = tuple[str, int, str, str]  # from this date and turn within it, the state and the unit or shop


def whereabouts(scenario: Scenario, plan: Json) -> list[Json]:
    spares = {(row["part"], row["set"]) for row in plan["spares"]}
    steps: dict[tuple[str, str], list[Step]] = defaultdict(list)
    for each in scenario.sets:
        if each.pieces and not (each.loose or each.scrapped):
            steps[each.part, each.id] = _opening(scenario, each)
    for row in plan["orders"]:
        steps[row["part"], row["set"]] = [
            (max(row["order_by"], plan["as_of"]), 0, "order", ""),
            (row["needed"], 1, "stock", ""),
        ]
    for row in plan["repairs"]:
        steps[row["part"], row["set"]] += [(row["sent"], 2, "repair", row["shop"]), (row["back"], 3, "stock", "")]
    for row in plan["retired"]:
        steps[row["part"], row["set"]].append((row["date"], 2, row["fate"], ""))
    for row in plan["installs"]:
        steps[row["part"], row["set"]].append((row["date"], 4, "installed", row["unit"]))
    left = {(each.part, each.id): each.pieces for each in scenario.sets}
    for row in plan["mixes"]:
        left[row["part"], row["set"]] += row["pieces"]
        left[giver := (row["part"], row["from"])] -= row["pieces"]
        if giver in steps and not left[giver]:
            steps[giver].append((row["date"], 5, "scrapped", ""))
    return [
        {"part": part, "set": name, "spans": _spans(sorted(its), plan["horizon"], (part, name) in spares)}
        for (part, name), its in steps.items()
    ]


def _opening(scenario: Scenario, part_set: PartSet) -> list[Step]:
    today = scenario.date_of(0)
    if part_set.installed_in:
        return [(today, 0, "installed", part_set.installed_in)]
    return [
        (today, 0, "repair" if part_set.repairs else "order", ""),
        (scenario.date_of(part_set.ready), 1, "stock", ""),
    ]


def _spans(steps: list[Step], horizon: str, spare: bool) -> list[Json]:
    ends = [min(step[0], horizon) for step in steps[1:]] + [horizon]
    return [
        {"state": "spare" if spare and state == "stock" else state, "start": start, "end": end, "where": where}
        for (start, _, state, where), end in zip(steps, ends, strict=True)
        if start < end and state in STATES
    ]
