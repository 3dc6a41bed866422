"""The arguments of `plantrel condition`."""

from argparse import ArgumentParser
from pathlib import Path

from plantrel.engine.condition import model
from plantrel.engine.condition.clock import STEPS
from plantrel.engine.condition.entries import SAME_JOB_DAYS

DEFAULT = "(default: %(default)s)"


def add_condition_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help="columns: month or date, result, and optionally repaired, action, source, component")
    add("--recovery", type=float, default=model.RECOVERY, metavar="M", help=f"of repairs {DEFAULT}")
    add("--ahead", default=model.AHEAD_TEXT, metavar="MONTHS", help=f"after the last record {DEFAULT}")
    add("--seed", type=int, metavar="N")
    add("--weights", default="", metavar="LIST", help="of sources, such as diver=1,camera=0.5 (default: 1 each)")
    add("--risk-level", type=float, default=model.RISK_LEVEL, metavar="P", help=f"of the next inspection {DEFAULT}")
    add("--confidence", type=float, default=model.CONFIDENCE, help=f"of the credible bounds {DEFAULT}")
    add("--calibrate", action="store_true", help="first find the best recovery factor and weights, and use those")
    add("--curves", action="store_true", help="add the failure probability and rate over time")
    add("--json", action="store_true", help="print one JSON document")

    add = parser.add_argument_group("the record").add_argument
    add("--component", action="append", default=[], metavar="NAME", help="default: all in the file, in series")
    add("--installed", metavar="DATE", help="when it was new, for a file with dates")
    add("--worn", action="store_true", help="its damage is unknown at month 0, or on that date")
    add(
        "--same-job-days",
        type=int,
        metavar="N",
        help=f"between two sources' dates of one job (default: {SAME_JOB_DAYS})",
    )

    add = parser.add_argument_group("the model", "A prior is LOW:HIGH, or one value that fixes it.").add_argument
    for name, parameter in model.PARAMETERS.items():
        add(
            f"--{name}", metavar="PRIOR", help="{} (default: {:.4g}:{:.4g})".format(parameter.meaning, *parameter.prior)
        )
    add("--step", choices=list(STEPS), default="month", help=f"records within one count at the same time {DEFAULT}")
    add("--draws", type=int, metavar="N", help=f"default: {model.DRAWS}, and {model.CALIBRATION_DRAWS} to calibrate")
