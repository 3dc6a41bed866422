import pytest

from apps.faulttrees.models import FaultTree
from apps.faulttrees.services import create
from tests.building import add
from tests.trees import tree_of


@pytest.fixture(autouse=True)
def _warm(warm_worker):
    pass


@pytest.fixture
def stored(plant):
    def stored_tree(gates, events, unit=None, **more):
        tree = FaultTree(plant=plant, unit=unit, name=f"Tree {FaultTree.objects.count() + 1}")
        return create(None, tree, tree_of(gates, events, **more), "")

    return stored_tree


@pytest.fixture
def tree(stored):
    """0.1 + 0.9 · 0.2 · 0.3 = 0.154."""
    return stored({"top": "or a g", "g": "and b c"}, {"a": 0.1, "b": 0.2, "c": 0.3})


@pytest.fixture
def blank(plant):
    return add(FaultTree, plant=plant, name="Blank")
