"""What a record leaves in doubt, as far as that shows without computing."""

from collections.abc import Collection, Iterator
from itertools import groupby, pairwise
from statistics import median

from plantrel.engine.condition.clock import Clock
from plantrel.engine.condition.entries import MINIMAL_REPAIR
from plantrel.engine.condition.history import History, Report
from plantrel.engine.condition.model import Model
from plantrel.engine.numbers import counted, in_words

FEW_FAILURES = 3
DISTRUSTED = 0.25  # of the greatest weight. Such a source is known to err, so its errors are no news.
SOON_AGAIN, LONG_SILENCE = 2.5, 36  # months


def about_the_record(history: History, model: Model, clock: Clock, sources: Collection[str]) -> Iterator[str]:
    """`sources` are those of all the run's components, which may share their weights."""
    if unknown := [f"“{source}”" for source in model.weights if source not in sources]:
        yield f"A weight is given for {in_words(unknown)}, but no inspection has that source. Check the spelling."
    cycles = [[report for report in cycle.reports if report.weight(model)] for cycle in history.cycles]
    if not (reports := [report for cycle in cycles for report in cycle]):
        return
    yield from _scarcity(cycles)
    heeded = DISTRUSTED * max(report.weight(model) for report in reports)
    yield from _contradictions([[each for each in cycle if each.weight(model) > heeded] for cycle in cycles], clock)
    if cycles[-1] and cycles[-1][-1].failed:
        yield f"It was reported failed {clock.during([cycles[-1][-1].time])}, and no repair is recorded since."
    jobs = [job for job in history.jobs if job.action != MINIMAL_REPAIR]
    if again := [later.moment for earlier, later in pairwise(jobs) if later.time - earlier.time <= SOON_AGAIN]:
        yield f"Work {clock.during(again)} follows other work closely. Each counts: check that they are not one job."
    times = sorted({report.time for report in reports} | {job.time for job in jobs})
    lead = times[0] - history.start
    if times[1:] and lead > max(LONG_SILENCE, 4 * median(later - earlier for earlier, later in pairwise(times))):
        yield (
            f"Nothing is recorded in its first {counted(lead, 'month')}, so it is taken to have had no repair then. "
            "If the records only begin later, say when."
        )


def _scarcity(cycles: list[list[Report]]) -> Iterator[str]:
    failures = sum(any(report.failed for report in cycle) for cycle in cycles)
    if not failures:
        yield (
            "The data say little: it was never found failed. They show only how fast it cannot be wearing, and the "
            "rest comes from the priors."
        )
    elif all(report.failed for cycle in cycles for report in cycle):
        yield "The data say little: it was never found good, so only the priors limit how fast it may be wearing."
    elif failures < FEW_FAILURES:
        yield f"The data say little: they hold only {counted(failures, 'failure')}, so the priors still matter."


def _contradictions(cycles: list[list[Report]], clock: Clock) -> Iterator[str]:
    disputed, healed = [], []
    for reports in cycles:
        was_failed = False
        for time, together in groupby(reports, lambda report: report.time):
            if len(findings := {report.failed for report in together}) > 1:
                disputed.append(time)
                continue
            if was_failed and False in findings:
                healed.append(time)
            was_failed = True in findings
    if disputed:
        yield f"The reports {clock.during(disputed)} disagree, good against failed. Each counts by its source's weight."
    if healed:
        yield (
            f"It was found good {clock.during(healed)} after being reported failed, with no repair between. Damage "
            "never heals in this model, so a report is taken to be mistaken. If it was repaired, record that."
        )
