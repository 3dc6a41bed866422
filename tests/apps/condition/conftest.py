import pytest

from apps.assets.models import Component
from apps.logs.models import Inspection
from tests.building import add

# Seven shocks fail it, at one in two months: its life is a gamma distribution.
KNOWN = {"size_low": 0.15, "size_high": 0.15, "rate_low": 0.5, "rate_high": 0.5}


@pytest.fixture(autouse=True)
def _warm(warm_worker):
    pass


@pytest.fixture
def known():
    return KNOWN


@pytest.fixture
def gate(unit):
    return add(Component, unit=unit, name="Gate")


@pytest.fixture
def seal(gate):
    return add(Component, unit=gate.unit, name="Seal", parent=gate)


@pytest.fixture
def inspect(seal):
    def inspected(day, result="good", action="", source="diver", component=seal):
        found = {"result": result, "action": action, "source": source}
        return add(Inspection, unit=component.unit, component=component, inspected_at=f"{day}T00:00Z", **found)

    return inspected
