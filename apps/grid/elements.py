"""A network's branches and generators with their outage data, for its page and the API."""

from apps.grid.models import Network
from apps.grid.rates import gather_rates
from apps.runs.kinds import Json
from plantrel.engine.grid.network import BRANCH, GENERATOR, Element
from plantrel.engine.grid.outages import Rates


def elements_of(network: Network) -> tuple[list[Json], list[str]]:
    """Generators first; and the warnings. Raises DataError if a rate matches no element."""
    case, found, rows = network.case, gather_rates(network), []
    own = {(element, index): key for key, element, index in network.rates.values_list("pk", "element", "index")}
    tables = {"generator": (GENERATOR, len(case.generators), case.live_generators.keys())}
    tables["branch"] = (BRANCH, len(case.branches), case.live_branches.keys())  # type: ignore[assignment]
    for word, (kind, count, live) in tables.items():
        for row in range(count):
            rates, unit = found.resolved.rates.get(name := f"{kind}{row + 1}"), found.units.get(name)
            rows.append(
                {"id": name, "element": word, "index": row + 1, "label": case.label(Element(kind, row))}
                | {"in_service": row in live, "outage_rate": own.get((word, row + 1)), "unit": unit and unit.pk}
                | {key: rates and getattr(rates, key) for key in Rates._fields}
                | {"lacks": found.resolved.lacking.get(name)}
            )
    return rows, found.resolved.warnings
