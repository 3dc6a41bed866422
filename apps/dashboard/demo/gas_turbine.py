"""GT41's overhauls and combustor baskets."""

from datetime import date, datetime

from apps.assets.models import PartSet, PartType, RepairShop, RepairTerms, Unit
from apps.core.models import Plant
from apps.dashboard.demo.building import add, run
from apps.life import analyses
from apps.logs.models import Overhaul
from apps.procurement.analyses import PLAN
from apps.procurement.models import OverhaulRule, PinnedOverhaul

PLANT = "Southern Taiwan gas turbines"
CREDIT = (
    "Taiwan Power Company's records, as published by Wang, Liao, Yan and Wang in their MTBF-based demand "
    "analysis for gas-turbine thermal parts."
)
EOH_AT_OVERHAUL = {
    "2004-01-30": 8948,
    "2004-11-13": 15666,
    "2005-06-06": 20268,
    "2006-01-06": 24259,
    "2007-01-05": 32118,
    "2007-12-26": 40850,
    "2008-11-28": 49652,
    "2010-01-05": 57709,
    "2011-03-23": 65970,
}
STUDY_DAY = date(2012, 2, 9)
PINNED = (
    *("2013-02-09", "2013-12-27", "2014-11-13", "2015-09-30", "2016-08-16"),
    *("2017-07-03", "2018-05-20", "2019-04-06", "2020-02-21"),
)


def load() -> None:
    plant = add(Plant(name=PLANT, timezone="Asia/Taipei", currency="TWD", notes=CREDIT))
    unit = add(Unit(plant=plant, name="GT41", type=Unit.Type.GAS_TURBINE, first_firing=date(2003, 5, 2), notes=CREDIT))
    for day, eoh in EOH_AT_OVERHAUL.items():
        add(Overhaul(unit=unit, start=datetime.fromisoformat(day), eoh=eoh))
    basket = add(
        PartType(
            plant=plant,
            code="33000001",
            name="Combustor basket",
            pieces_per_set=16,
            life_eoh=24000,
            max_repairs=2,
            lead_days=730,
            notes=CREDIT,
        )
    )
    as_published = f"As it stood on {STUDY_DAY}, where the study begins."
    add(
        PartSet(
            plant=plant,
            part_type=basket,
            serial="001",
            eoh=7323.37,
            repairs=1,
            installed_in=unit,
            since=STUDY_DAY,
            notes=as_published,
        )
    )
    add(PartSet(plant=plant, part_type=basket, serial="002", available_on=date(2012, 12, 1), notes=as_published))
    shop = add(RepairShop(plant=plant, name="OEM"))
    add(RepairTerms(plant=plant, shop=shop, part_type=basket, days=180, cost=0, notes="The study gives no costs."))
    add(OverhaulRule(unit=unit, interval_eoh=7323.37, notes="The study's MTBF."))
    for day in PINNED:
        add(PinnedOverhaul(unit=unit, day=date.fromisoformat(day), notes="The study's schedule."))
    run(PLAN, plant=plant.pk, method="plain", as_of=STUDY_DAY.isoformat(), horizon="2020-12-31")
    for method in ("mle", "moments"):
        run(analyses.FIT, unit=unit.pk, intervals="overhauls", time_base="eoh", method=method)
