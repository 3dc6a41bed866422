"""GT41's overhauls and combustor baskets."""

from datetime import date, datetime

from apps.assets.models import PartSet, PartType, Unit
from apps.core.models import Plant
from apps.dashboard.demo.building import add, run
from apps.life import analyses
from apps.logs.models import Overhaul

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
    as_published = "As it stood on 2012-02-09."
    add(
        PartSet(
            plant=plant,
            part_type=basket,
            serial="001",
            eoh=7323.37,
            repairs=1,
            installed_in=unit,
            notes=as_published,
        )
    )
    add(PartSet(plant=plant, part_type=basket, serial="002", available_on=date(2012, 12, 1), notes=as_published))
    for method in ("mle", "moments"):
        run(analyses.FIT, unit=unit.pk, intervals="overhauls", time_base="eoh", method=method)
