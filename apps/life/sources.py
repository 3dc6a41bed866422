"""A life model or a fit as the input of another analysis.

The snapshot of a fitted one carries its ages, without names or dates. The worker fits them again,
so that bounds on anything, at any confidence, are those that the fit itself would give.
"""

from dataclasses import dataclass

from apps.core.models import Plant
from apps.life.models import LifeModel
from apps.life.parameters import fit_options
from apps.life.services import fit_bases, fit_name
from apps.life.time_bases import TIME_BASES
from apps.runs.kinds import Json
from apps.runs.models import Run
from apps.runs.services import is_stale
from plantrel.engine.life.distributions import distribution
from plantrel.engine.life.fitting import Estimate, fit
from plantrel.engine.life.options import FitOptions
from plantrel.engine.life.sample import Sample


@dataclass(frozen=True)
class Source:
    name: str
    reference: str
    plants: list[Plant]  # whose members may see it
    time_unit: str
    time_base: str | None
    distribution: str
    parameters: dict[str, float]
    simulated: bool
    run: Run | None

    @classmethod
    def of_model(cls, model: LifeModel) -> "Source":
        facts = model.time_unit, model.time_base, model.distribution, model.parameters, model.simulated
        return cls(model.name, model.reference, [model.plant], *facts, model.run)

    @classmethod
    def of_fit(cls, run: Run) -> "Source":
        bases, result = fit_bases(run), run.result
        base = bases[0] if len(bases) == 1 else None
        unit = TIME_BASES[base].unit if base else result["time_unit"]
        facts = unit, base, result["distribution"], result["parameters"], run.simulated
        return cls(fit_name(run), run.reference, [run.plant, *run.other_plants.all()], *facts, run)

    @property
    def data(self) -> Json:
        """A finished run never changes, so its id stands for its ages."""
        fitted = {"fit": self.run.pk, "fit_out_of_date": is_stale(self.run)} if self.run else {}
        return {"distribution": self.distribution, "parameters": self.parameters, "time_unit": self.time_unit} | fitted

    def context(self, *, with_ages: bool) -> Json:
        context: Json = {"name": self.name, "record": self.reference}
        if self.run and with_ages:
            options = vars(fit_options(self.run.parameters, self.run.seed))
            context["basis"] = {"rows": self.run.inputs["data"]["rows"], "options": options}
        return context

    @property
    def caveats(self) -> list[str]:
        if not self.run:
            return []
        settings, failures = self.run.parameters, self.run.result["failures"]
        doubts = {
            "is out of date: its records have changed since it was fitted. Fit it again": is_stale(self.run),
            f"counts only the failure mode “{settings['failure_mode']}”": settings["failure_mode"],
            "leaves out the suspensions, so it understates life": settings["failures_only"],
            "is of intervals between planned overhauls, not of failures": settings["intervals"] == "overhauls",
            "rests on no failure at all, so its lives are lower bounds": not failures,
            "was rejected by a test of its fit": self.run.result.get("rejected"),
        }
        return [f"“{self.name}” {doubt}." for doubt, holds in doubts.items() if holds]


def estimate_of(data: Json, context: Json, confidence: float) -> Estimate:
    """In the worker, from a source's `data` and `context`."""
    if basis := context.get("basis"):
        return fit(Sample.of_rows(basis["rows"]), FitOptions(**basis["options"] | {"confidence": confidence}))
    return Estimate(distribution(data["distribution"], data["parameters"]), None)
