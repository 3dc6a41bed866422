"""Failures of five combined-cycle components. The study gives ages, not dates, so they are life samples."""

from apps.core.models import Plant
from apps.dashboard.demo.building import add, fit
from apps.life.models import LifeSample

PLANT = "Combined-cycle study"
CREDIT = (
    "From Lee, Byun and Kim, “Failure Prediction of the Generator Using a Combined Reliability Model of its "
    "Individual Components”."
)
FAILURES_BY_YEAR = {
    "Control equipment": {1: 1, 2: 2, 4: 1, 5: 2, 6: 7, 7: 3, 9: 2, 10: 1, 18: 1, 19: 2, 20: 2, 21: 2},
    "Generator relay": {1: 1, 2: 1, 4: 3, 5: 2, 6: 3, 7: 3, 19: 1},
    "Gas-turbine compressor": {1: 1, 3: 2, 4: 1, 5: 2, 6: 2, 7: 1, 24: 1},
    "Exhaust duct": {2: 2, 3: 1, 4: 1, 5: 1, 6: 1, 7: 1, 18: 2},
    "Cooling-water pump": {1: 2, 3: 1, 4: 2, 5: 1, 6: 1},
}
MISPRINTS = {
    "Control equipment": " The study prints shape 1.5252 and scale 10.7598, which its counts do not give.",
    "Generator relay": " Corrected: the printed table has one failure too many in year 2.",
    "Gas-turbine compressor": " Corrected: the printed table lacks one failure in year 7.",
}


def load() -> None:
    plant = add(Plant(name=PLANT, timezone="Asia/Seoul", currency="KRW", notes=CREDIT))
    for name, failures in FAILURES_BY_YEAR.items():
        rows = [{"time": year, "count": count} for year, count in failures.items()]
        notes = CREDIT + MISPRINTS.get(name, "")
        sample = add(LifeSample(plant=plant, name=name, time_unit="years", rows=rows, notes=notes))
        fit(life_sample=sample.pk, method="rry", positions="hazen")
