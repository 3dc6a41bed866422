"""What people type into forms is read as a file's cells are, and never guessed at."""

import pytest

from apps.logs.models import Overhaul
from tests.building import text_of


def submit(web, unit, **typed):
    return web.post(f"/overhauls/add/?unit={unit.pk}", {"start": "2021-04-13"} | typed)


@pytest.mark.parametrize(
    ("start", "eoh"),
    [("13/04/2021 2:30 PM", "1,234.5"), ("110/04/13 14:30", "1234,5"), ("13 Apr 2021 14:30", "１ ２３４．５")],
)
def test_any_spelling_with_one_meaning_is_taken(web, unit, start, eoh):
    submit(web, unit, start=start, eoh=eoh)
    assert (Overhaul.objects.get().local_time, Overhaul.objects.get().eoh) == ("2021-04-13 14:30", 1234.5)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"eoh": "1,234"}, "could be 1234 or 1.234"),
        ({"start": "03/04/2021"}, "could be 3 April 2021 or 4 March 2021"),
        ({"start": "44299"}, "is not a date"),
    ],
)
def test_a_spelling_with_two_is_refused(web, unit, typed, cause):
    page = text_of(submit(web, unit, **typed))
    assert (cause in page, 'type="number"' in page, Overhaul.objects.count()) == (True, False, 0)
