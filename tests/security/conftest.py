import pytest

from tests.world import build


@pytest.fixture
def world(db, warm_worker):
    return build()
