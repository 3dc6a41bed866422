from apps.runs.kinds import Json
from plantrel.engine.grid.indices import ranked
from plantrel.engine.grid.network import Element


def ranked_elements(result: Json) -> list[Json]:
    """Those in a screening's cut sets. They are sorted anew, since PostgreSQL does not keep the order of keys."""
    names = ranked(result["rrw"]) or sorted(result["elements"], key=Element.named)
    return [{"element": name, "rrw": result["rrw"].get(name)} | result["elements"][name] for name in names]
