"""The Roy Billinton Test System, at its peak load of 185 MW."""

from apps.core.models import Plant
from apps.dashboard.demo.building import add, run
from apps.grid.analyses import CASE, SCREENING
from apps.grid.models import Network, OutageRate
from plantrel.engine.grid import network
from plantrel.engine.grid.checks import checked
from plantrel.engine.grid.power_flow import missing_solver

PLANT = "RBTS test system"
SOURCE = "Billinton et al., IEEE Transactions on Power Systems 4(3), 1989"
LOADS_MW = (0, 20, 85, 40, 20, 20)
# Bus, output and capacity in MW, failures a year, and repair hours.
GENERATORS = [
    *[(1, 40, 40, 6, 45)] * 2,
    *[(1, 10, 10, 4, 45), (1, 10, 20, 5, 45)],
    *[(2, 5, 5, 2, 45)] * 2,
    (2, 30, 40, 3, 60),
    *[(2, 20, 20, 2.4, 55)] * 4,
]
REACTIVE_LIMITS = {5: (5, 0), 10: (7, 0), 20: (12, -7), 40: (17, -15)}  # by capacity
# By length in km: r, x, b and the rating.
CIRCUITS = {50: (0.0228, 0.12, 0.0142, 71), 75: (0.0342, 0.18, 0.0212, 85), 200: (0.0912, 0.48, 0.0564, 71)}
CIRCUITS[250] = (0.114, 0.6, 0.0704, 71)
LINES = [(1, 3, 75), (2, 4, 250), (1, 2, 200), (3, 4, 50), (3, 5, 50), (1, 3, 75), (2, 4, 250), (4, 5, 50), (5, 6, 50)]


def load() -> None:
    plant = add(Plant(name=PLANT, timezone="America/Regina", currency="CAD", notes=f"A test system of {SOURCE}."))
    types = {1: network.SLACK, 2: network.PV}
    buses = [network.Bus(n, types.get(n, network.PQ), mw, mw / 5, kv=230) for n, mw in enumerate(LOADS_MW, 1)]
    units = [
        network.Generator(bus, mw, 0, *REACTIVE_LIMITS[most], 1.05, True, most) for bus, mw, most, *_ in GENERATORS
    ]
    lines = [network.Branch(first, second, *CIRCUITS[km]) for first, second, km in LINES]
    record = Network(plant=plant, name="RBTS", notes=f"Six buses at their peak load of 185 MW. Figures of {SOURCE}.")
    record.take(checked(network.Network(100, buses, units, lines)))
    add(record)

    def rate(element: str, **values: object) -> None:
        add(OutageRate(plant=plant, network=record.name, element=element, **values))

    rate("branch", element_class="230 kV line", failures_per_km_year=0.02, repair_hours=10)
    for index, (first, second, km) in enumerate(LINES, 1):
        rate("branch", index=index, from_bus=first, to_bus=second, length_km=km)
    for index, (bus, _, _, failures, hours) in enumerate(GENERATORS, 1):
        rate("generator", index=index, from_bus=bus, failures_per_year=failures, repair_hours=hours)
    if not missing_solver():
        run(SCREENING, network=record.pk)
        run(CASE, network=record.pk, out="B1, B6")
