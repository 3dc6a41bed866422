"""Hot-part scenarios for tests: the two reference files, seeded random ones, and an exhaustive search."""

import json
import math
import random
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from plantrel.engine.spares.options import Planning
from plantrel.engine.spares.planning import make_plan
from plantrel.engine.spares.problem import Problem

DATA = Path(__file__).parent / "data"
GT41, MIXED_FLEET = DATA / "published" / "gt41_baskets.json", DATA / "parts" / "mixed_fleet.json"
START = date(2030, 1, 1)
# The study's table: the overhaul, the set in, the set out, and when that is back from repair.
PUBLISHED_SCHEDULE = [
    ("2013-02-09", "002", "001", "2013-08-08"),
    ("2013-12-27", "001", "002", "2014-06-25"),
    ("2014-11-13", "002", "001", None),
    ("2015-09-30", "003", "002", "2016-03-28"),
    ("2016-08-16", "002", "003", "2017-02-12"),
    ("2017-07-03", "003", "002", None),
    ("2018-05-20", "004", "003", "2018-11-16"),
    ("2019-04-06", "003", "004", "2019-10-03"),
    ("2020-02-21", "004", "003", None),
]


def read(path):
    return json.loads(path.read_text())


def planned(document, **settings):
    return make_plan(Problem.of(document), Planning(**settings))


def schedule_of(plan):
    back = {(row["set"], row["sent"]): row["back"] for row in plan["repairs"]}
    return [
        (row["date"], row["set"], row["removed"], back.get((row["removed"], row["date"]))) for row in plan["installs"]
    ]


def on(day):
    return (START + timedelta(days=day)).isoformat()


def day_of(text):
    return (date.fromisoformat(text) - START).days


def one_unit(days, sets=(), horizon=3650, unit=(), **part):
    """A unit of 8,000 EOH a run with overhauls on these days. Sets are ("A", {...}), new unless they say otherwise."""
    usual = {"code": "P", "name": "Blades", "pieces_per_set": 72, "life_eoh": 24000, "max_repairs": 2, "lead_days": 730}
    usual |= {"price": 720_000, "shops": [{"name": "Maker", "days": 180, "yield": 1, "cost": 100_000}]}
    return {
        "as_of": on(0),
        "horizon": on(horizon),
        "parts": [usual | part],
        "units": [{"name": "GT1", "interval_eoh": 8000, "overhauls": [on(day) for day in days], **dict(unit)}],
        "sets": [{"id": name, "part": "P", "eoh": 0, "repairs": 0} | state for name, state in sets],
    }


def small(seed):
    """One part and six overhauls, with only what `cheapest` knows."""
    rng, units, sets = random.Random(seed), [], []
    for number in range(count := rng.randint(1, 3)):
        days = [rng.randint(100, 900)]
        while len(days) < 6 // count:
            days.append(days[-1] + rng.randint(200, 500))
        interval = {
            "interval_eoh": rng.choice([6000, 8000, 8000, 12000, 7321.5]),
            "interval_starts": rng.choice([100, 250]),
        }
        units.append({"name": f"U{number}", "overhauls": [on(day) for day in days], **interval})
        sets.append({"installed_in": f"U{number}", "eoh": rng.choice([0, 8000]), "repairs": 0})
    for _ in range(rng.randint(0, 2)):
        place = rng.choice([{}, {"available": on(rng.randint(1, 800))}, {"awaits_repair": True}])
        sets.append({"eoh": rng.choice([0, 6000, 12000]), "repairs": rng.randint(0, 1), **place})
    if rng.random() < 0.3:
        sets.append(
            {"eoh": 0, "repairs": 0, "loose": True, "pieces": rng.randint(1, 6), "available": on(rng.choice([0, 700]))}
        )
    shops = [
        {
            "name": f"S{number}",
            "days": rng.randint(60, 600),
            "yield": rng.choice([1, 1, 0.75, 0.5]),
            "cost": rng.choice([0, 100, 250, 700]),
        }
        for number in range(rng.randint(1, 2))
    ]
    part = {
        "code": "P",
        "pieces_per_set": 8,
        "life_eoh": 24000,
        "max_repairs": rng.randint(1, 3),
        "price": 1000,
        "shops": shops,
    }
    part |= {
        "lead_days": rng.choice([0, 300, 730]),
        "piece_lead_days": rng.choice([0, 500]),
        "life_starts": rng.choice([None, 500]),
    }
    sets = [{"id": f"A{number}", "part": "P"} | each for number, each in enumerate(sets)]
    return {
        "as_of": on(0),
        "horizon": on(5000),
        "discount_rate": rng.choice([0, 0.08]),
        "parts": [part],
        "units": units,
        "sets": sets,
    }


def varied(seed):
    """Two parts, with everything that a scenario can hold."""
    rng, document = random.Random(-seed), small(seed)
    first, cycle = document["parts"][0], ["combustion", "major"]
    for unit in document["units"]:
        unit["cycle"] = rng.sample(cycle, 2)
        if rng.random() < 0.5:
            unit |= {"eoh_per_year": rng.randint(5000, 9000), "starts_per_year": 60, "overhauls": []}
            unit["last_overhaul"] = {"date": on(-rng.randint(0, 200))}
    document["horizon"] = on(rng.randint(1500, 3000))
    document["commitments"] = [{"part": "P", "date": on(rng.randint(0, 900)), "cost": "123.45"}]
    first |= {"spares": rng.randint(0, 1), "piece_price": rng.choice([None, "133.33"])}
    shops = [
        {"name": "S", "days": [200, 300], "yield": [0.9, 0.7], "cost": "333.33"},
        {"name": "T", "days": [90, None], "yield": 1, "cost": 900},
    ]
    second = first | {
        "code": "Q",
        "life_eoh": 50000,
        "life_starts": None,
        "max_repairs": 2,
        "changed_at": ["major"],
        "shops": shops,
        "price": "2000.10",
    }
    document["parts"].append(second)
    states = [{"pieces": 5}, {"pieces": 6, "eoh": 9000}, {"pieces": 2, "loose": True, "eoh": 100}, {"spare": True}, {}]
    states += [
        {"installed_in": "U0", "shop": "S", "promised": on(rng.choice([0, 1500]))},
        {"awaits_repair": True, "pieces": 7},
    ]
    states += [{"available": on(150), "repairs": 1, "eoh": 14000, "pieces": 6}]
    document["sets"] += [
        {"id": f"B{number}", "part": "Q", "eoh": 0, "repairs": 0} | each
        for number, each in enumerate(rng.sample(states, 5))
    ]
    return document


def cheapest(document):
    """The least discounted cost for each number of shortages, by trying every set at every overhaul and every shop."""
    [part], rate = document["parts"], document.get("discount_rate", 0)
    whole, piece_lead = part["pieces_per_set"], part.get("piece_lead_days", part["lead_days"])
    runs = {unit["name"]: (unit["interval_eoh"], unit.get("interval_starts", 0)) for unit in document["units"]}
    overhauls = sorted((day_of(day), unit["name"]) for unit in document["units"] for day in unit["overhauls"])
    lots = [(day_of(each["available"]), each["pieces"]) for each in document["sets"] if each.get("loose")]

    def paid(amount, day):
        return amount * (1 + rate) ** (-day / 365.25)

    def merge(best, more, shortages, cost):
        for count, least in more.items():
            best[count + shortages] = min(best.get(count + shortages, math.inf), least + cost)

    def fates(worn, day):
        yield (), 0
        usable = worn and worn[2] < part["max_repairs"] and worn[0] + min(runs.values())[0] <= part["life_eoh"]
        for shop in part["shops"] if usable else ():
            back = day + shop["days"]
            yield ((back, *worn[:2], worn[2] + 1, whole - int(whole * shop["yield"])),), paid(shop["cost"], back)

    @cache
    def search(waiting, place, shelf, inside, taken):
        best = {}
        if waiting:
            for repaired, cost in fates(waiting[0], 0):
                merge(best, search(waiting[1:], 0, shelf + repaired, inside, 0), 0, cost)
            return best
        if place == len(overhauls):
            return {0: 0}
        (day, unit), inside = overhauls[place], dict(inside)
        store = sum(pieces for ready, pieces in lots if ready <= day) - taken
        for index, (ready, eoh, starts, repairs, missing) in [*enumerate(shelf), (None, (0, 0, 0, 0, 0))]:
            worn = eoh + runs[unit][0], starts + runs[unit][1], repairs
            if ready <= day and worn[0] <= part["life_eoh"] and worn[1] <= (part.get("life_starts") or math.inf):
                bought = whole if index is None else max(missing - store, 0)
                lead = part["lead_days"] if index is None else piece_lead
                price, short = paid(part["price"] * bought / whole, max(day, lead)), bool(bought and day < lead)
                rest = tuple(
                    (each[0] * (each[0] > day), *each[1:]) for other, each in enumerate(shelf) if other != index
                )
                for repaired, cost in fates(inside.get(unit), day):
                    after = tuple(sorted(rest + repaired)), tuple((inside | {unit: worn}).items())
                    merge(best, search((), place + 1, *after, taken + min(missing, store)), short, price + cost)
        return best

    sets = [each for each in document["sets"] if not each.get("loose")]
    inside = [
        (unit, (each["eoh"] + runs[unit][0], runs[unit][1], each["repairs"]))
        for each in sets
        if (unit := each.get("installed_in"))
    ]
    waiting = [(each["eoh"], 0, each["repairs"]) for each in sets if each.get("awaits_repair")]
    shelf = [
        (day_of(each.get("available", on(0))), each["eoh"], 0, each["repairs"], 0)
        for each in sets
        if not (each.get("installed_in") or each.get("awaits_repair"))
    ]
    return search(tuple(waiting), 0, tuple(shelf), tuple(inside), 0)
