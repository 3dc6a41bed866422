"""A tree's finished evaluations."""

from collections.abc import Iterable

from django.db.models import QuerySet

from apps.faulttrees.analyses import EVALUATION
from apps.faulttrees.models import FaultTree
from apps.runs.models import Run

OTHER_QUESTIONS = ("revision", "top", "mission_hours", "unit", "forced_on", "forced_off", "since", "until")


def evaluations_of(trees: Iterable[FaultTree]) -> QuerySet[Run]:
    subjects = [tree.reference for tree in trees]
    return Run.objects.filter(kind=EVALUATION.name, subject__in=subjects, state=Run.State.SUCCEEDED)


def last_plain_evaluations(trees: Iterable[FaultTree]) -> dict[int, int]:
    """The runs' ids by tree, of those without options that would give other figures."""
    return {
        given["tree"]: pk
        for pk, given in evaluations_of(trees).order_by("pk").values_list("pk", "parameters")
        if given["method"] == "exact" and all(given[name] in (None, "") for name in OTHER_QUESTIONS)
    }
