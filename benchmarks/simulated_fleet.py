"""A simulated fleet of 8 gas turbines with 10 hot parts, over 20 years, as a scenario document."""

import random
from datetime import date, timedelta
from typing import Any

Json = dict[str, Any]
AS_OF = date(2027, 1, 1)
CYCLE = ["combustion", "combustion", "hot gas path", "combustion", "combustion", "major"]
# Name, pieces, life in EOH, repairs allowed, price, and whether it is changed at every overhaul.
PARTS = [
    ("Combustor baskets", 16, 24_000, 2, 900_000, True),
    ("Transition pieces", 16, 36_000, 3, 1_400_000, True),
    ("Fuel nozzles", 16, 40_000, 4, 700_000, True),
    ("Cross-fire tubes", 16, 20_000, 1, 120_000, True),
    ("Row 1 vanes", 48, 56_000, 2, 2_600_000, False),
    ("Row 1 blades", 72, 52_000, 1, 3_200_000, False),
    ("Row 2 vanes", 48, 78_000, 2, 2_100_000, False),
    ("Row 2 blades", 72, 76_000, 2, 2_500_000, False),
    ("Ring segments", 36, 54_000, 2, 800_000, False),
    ("Row 3 blades", 88, 100_000, 3, 2_300_000, False),
]


def fleet(seed: int, *, every_overhaul: bool = False) -> Json:
    """Each unit has its own interval and duty. With `every_overhaul` all ten parts are changed each time: harder."""
    rng = random.Random(seed)
    units = [_unit(rng, f"GT{number}") for number in range(1, 9)]
    parts, sets = [], []
    for number, (name, pieces, life, repairs, price, always) in enumerate(PARTS, 1):
        life = life if always or not every_overhaul else life * 2 // 5 + 2_000
        shops = [
            {"name": "Maker", "days": rng.randint(300, 420), "yield": 1.0, "cost": round(price * 0.28)},
            {"name": "Own shop", "days": rng.randint(170, 240), "yield": [0.9, 0.75], "cost": round(price * 0.13)},
        ]
        part = {"code": f"P{number}", "name": name, "pieces_per_set": pieces, "life_eoh": life, "max_repairs": repairs}
        part |= {"lead_days": 730, "piece_lead_days": 300, "price": price, "shops": shops, "spares": number % 2}
        parts.append(part if always or every_overhaul else part | {"changed_at": ["hot gas path", "major"]})
        places = [{"installed_in": unit["name"]} for unit in units] + [{}] * (9 if always or every_overhaul else 6)
        sets += [
            {"id": f"P{number}-{serial:02}", "part": f"P{number}", "eoh": 0, "repairs": 0} | place
            for serial, place in enumerate(places, 1)
        ]
    dates = {"as_of": AS_OF.isoformat(), "horizon": "2046-12-31", "discount_rate": 0.06}
    return dates | {"parts": parts, "units": units, "sets": sets}


def _unit(rng: random.Random, name: str) -> Json:
    turn = rng.randrange(len(CYCLE))
    return {
        "name": name,
        "interval_eoh": rng.randrange(7_000, 9_000, 50),
        "eoh_per_year": rng.randrange(6_500, 9_000, 100),
        "last_overhaul": {"date": (AS_OF - timedelta(days=rng.randint(10, 250))).isoformat()},
        "cycle": CYCLE[turn:] + CYCLE[:turn],
    }
