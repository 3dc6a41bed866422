"""A snapshot's links as the engine takes them. This needs no database."""

from apps.life.sources import estimate_of
from apps.runs.kinds import Json
from plantrel.engine.errors import DataError
from plantrel.engine.faulttree.models.links import Ageing, Condition, Downtime, Link

ANY_CONFIDENCE = 0.95  # draws do not depend on it


def links_or_errors(links: Json, models: Json, contexts: Json | None = None) -> dict[str, Link | DataError]:
    """With the `contexts` of its models, a fitted life has the uncertainty of its fit."""
    estimates = {key: estimate_of(each, (contexts or {}).get(key, {}), ANY_CONFIDENCE) for key, each in models.items()}
    found: dict[str, Link | DataError] = {}
    for name, link in links.items():
        if "error" in link:
            found[name] = DataError(link["error"])
        elif "model" in link:
            found[name] = Ageing(estimates[link["model"]], link["age"], link["per_hour"])
        elif "probability" in link:
            found[name] = Condition(link["probability"], link["deviation"])
        else:
            found[name] = Downtime(link["hours"], link["outages"])
    return found


def sound(links: dict[str, Link | DataError]) -> dict[str, Link]:
    return {name: link for name, link in links.items() if not isinstance(link, DataError)}
