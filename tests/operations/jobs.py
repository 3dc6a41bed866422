"""Work to give a real server."""

from itertools import count

from tests.processes import wait_for

NUMBERS = count(1)
IMPORTED_ROWS = 25_000


def new_plant(server):
    return server.api("plants/", {"name": f"Plant {next(NUMBERS)}"})["id"]


def fit(server, rows, **parameters):
    sample = server.api("life-samples/", {"plant": new_plant(server), "name": "Seals", "rows": rows})
    return server.api("runs/", {"kind": "life_fit", "parameters": {"life_sample": sample["id"], **parameters}})


def quick_run(server):
    return fit(server, [{"time": age} for age in (3, 5, 8)])


def slow_run(server):
    """Simulating the bounds of this many failures takes a few seconds. It has begun when this returns."""
    run = fit(server, [{"time": age, "count": 5000} for age in range(1, 101)], method="rry")
    return server.run_when(run, lambda now: now["progress"] > 0)


def greedy_run(server):
    """The diagram of this vote takes over 500 MB."""
    return server.api("runs/", {"kind": "fault_tree", "parameters": {"tree": _vote(server, 2000, 4000)}})


def monte_carlo(server):
    """It takes minutes."""
    parameters = {"tree": _vote(server, 100, 1000), "samples": 1_000_000}
    return server.api("runs/", {"kind": "tree_uncertainty", "parameters": parameters})


def _vote(server, least, among):
    events = [{"name": f"e{number}", "model": "fixed", "probability": 0.05 + number / 1e4} for number in range(among)]
    gates = [{"name": "top", "type": "atleast", "min": least, "inputs": [each["name"] for each in events]}]
    tree = server.api("fault-trees/", {"plant": new_plant(server), "name": "Vote"})["id"]
    document = {"top": "top", "gates": gates, "events": events}
    server.api(f"fault-trees/{tree}/revisions/", {"base": 0, "document": document})
    return tree


def large_import(server):
    """The import's address. A worker has begun it when this returns."""
    text = "unit,start,notes\n" + "".join(f"GT1,2021-01-01,{number:040}\n" for number in range(IMPORTED_ROWS))
    url = f"imports/{server.api('imports/', {'plant': new_plant(server), 'text': text, 'create_assets': True})['id']}/"
    wait_for(lambda: server.api(url)["job"]["progress"] > 0)
    return url
