"""The arguments of `plantrel grid`."""

from argparse import ArgumentParser
from pathlib import Path

from plantrel.engine.grid.settings import Settings

DEFAULT = "(default: %(default)s)"


def add_grid_options(parser: ArgumentParser) -> None:
    add, usual = parser.add_argument, Settings()
    add("case", type=Path, metavar="CASE", help="a MATPOWER .m file, or a PSS/E .raw file of version 32 or 33")
    add("outages", type=Path, nargs="?", metavar="OUTAGES", help="a table of outage data; without it, no U, F or D")
    add("--count", action="store_true", help="only count the cases")
    add("--nose", metavar="OUT", help="only the power flow and nose curve of one case, such as B6,B7 or base")
    add("--export", type=Path, metavar="FILE", help="write the fault tree as .xml or .json")
    add("--json", action="store_true", help="print one JSON document")

    add = parser.add_argument_group("the cases", "A list is such as B1,B5-B9.").add_argument
    criteria = "n1: single outages, ll: pairs of branches, gl: the largest generator with each branch"
    add("--criteria", default=usual.criteria, help=f"{criteria} {DEFAULT}")
    add("--pair-kv", type=float, metavar="KV", help="N-2 only among branches with both ends at this level")
    add("--pair-branches", default="", metavar="LIST", help="N-2 only among these, and those at that level")
    add("--leave-out", default="", metavar="LIST", help="branches and generators that are never out")

    add = parser.add_argument_group("what counts as trouble").add_argument
    add("--max-loading", type=float, default=usual.max_loading, metavar="PU", help=f"of a branch's rating {DEFAULT}")
    add("--min-voltage", type=float, default=usual.min_voltage, metavar="PU", help=DEFAULT)
    add("--max-voltage", type=float, default=usual.max_voltage, metavar="PU", help=DEFAULT)
    add("--only-new", action="store_true", help="pass over the violations of the base case, unless they worsen")
    add("--reactive-limits", action="store_true", help="hold generators within their reactive limits")
