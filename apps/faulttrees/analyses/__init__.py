"""The kinds of run on a fault tree. Each imports the compiled engine only when it computes, so pages never load it."""

from apps.faulttrees.analyses.evaluation import EVALUATION
from apps.faulttrees.analyses.fleet import FLEET
from apps.faulttrees.analyses.uncertainty import UNCERTAINTY
from apps.runs.kinds import register

__all__ = ["EVALUATION", "FLEET", "UNCERTAINTY"]

for kind in (EVALUATION, UNCERTAINTY, FLEET):
    register(kind)
