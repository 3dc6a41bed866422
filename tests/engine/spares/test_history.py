import random
from contextlib import suppress
from datetime import date, timedelta

import pytest

from plantrel.engine.errors import DataError
from plantrel.engine.spares.history import History, Movement, Piece, Run, SetState, numbered
from plantrel.engine.spares.scenario import Wear


def day(number):
    return date(2020, 1, 1) + timedelta(days=number)


def new(name, count=4, eoh=0, **state):
    return SetState(name, [Piece(serial, Wear(eoh)) for serial in numbered(name, count)], **state)


def replay(*steps, sets=None, until=date.max):
    """A run adds 10 EOH a day."""
    history = History(4, 1, lambda state, step: Run(Wear(10 * (step.day - state.since).days)))
    movements = [Movement(kind, day(number), name, **dict(*more)) for kind, number, name, *more in steps]
    return history.replay(sets or [new("A", unit="GT1", since=day(0)), new("B")], movements, until)


GT1, GT2, SHOP = {"unit": "GT1"}, {"unit": "GT2"}, {"shop": "Own"}


def test_wear_repairs_and_lost_pieces_follow_from_the_movements_in_any_order():
    steps = [
        ("install", 100, "B", GT1),
        ("send", 100, "A", SHOP),
        ("remove", 100, "A"),
        ("return", 200, "A", {"count": 1}),
    ]
    for ordered in (steps, steps[::-1]):
        sets = replay(*ordered)
        assert (sets["A"].wear.eoh, sets["A"].repairs, len(sets["A"].pieces), sets["B"].unit) == (1000, 1, 3, "GT1")
    assert replay(*steps, until=day(150))["A"].place == "at Own since 2020-04-10"


def test_a_mixed_set_has_the_wear_of_its_most_worn_piece_and_recovers_when_that_goes():
    sets = [new("A", 3, 100), new("B", 2, 900, awaits_repair=True)]
    mixed = replay(("mix", 1, "A", {"source": "B"}), sets=sets)
    assert (mixed["A"].wear.eoh, mixed["A"].awaits_repair, [piece.serial for piece in mixed["B"].pieces]) == (
        900,
        True,
        ["B/2"],
    )
    assert replay(("mix", 1, "A", {"source": "B"}), ("scrap", 2, "A", {"count": 1}), sets=sets)["A"].wear.eoh == 100


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([("install", 5, "A", GT2)], "Set A cannot be installed in GT2 on 2020-01-06: it is in GT1 since 2020-01-01."),
        ([("install", 5, "B", GT1)], "set A is in GT1 since"),
        ([("remove", 5, "B")], "cannot be removed on 2020-01-06: it is in the store"),
        ([("remove", 5, "A", GT2)], "it is in GT1"),
        ([("remove", -1, "A")], "recorded only from 2020-01-01"),
        ([("send", 5, "A", SHOP)], "it is in GT1"),
        ([("return", 5, "B")], "it is in the store"),
        ([("send", 5, "B", SHOP), ("install", 6, "B", GT2)], "it is at Own since"),
        ([("send", 5, "B", SHOP), ("return", 6, "B"), ("send", 7, "B", SHOP)], "had 1 repair, and the part allows 1"),
        ([("send", 5, "B", SHOP), ("return", 6, "B", {"count": 5})], "B holds only 4 pieces"),
        ([("scrap", 5, "B", {"count": 1}), ("install", 6, "B", GT2)], "only 3 of 4 pieces"),
        ([("scrap", 5, "B", {"serials": ("A/1",)})], "B does not hold A/1"),
        ([("scrap", 5, "B"), ("install", 6, "B", GT2)], "scrapped or used up since 2020-01-06"),
        ([("scrap", 5, "B", {"count": 1}), ("mix", 6, "B", {"source": "A"})], "A is in GT1"),
        ([("remove", 5, "A"), ("mix", 6, "B", {"source": "A"})], "it is complete"),
        ([("retire", 5, "A")], "cannot be retired"),
    ],
)
def test_an_impossible_history_is_refused_with_its_cause(steps, cause):
    with pytest.raises(DataError, match=cause):
        replay(*steps)


def test_a_piece_cannot_begin_in_two_sets():
    with pytest.raises(DataError, match="piece A/1 is listed twice"):
        replay(sets=[new("A"), SetState("B", [Piece("a/1")])])


@pytest.mark.parametrize("seed", range(10))
def test_whatever_is_accepted_keeps_each_piece_in_one_place(seed):
    rng, kept, names = random.Random(seed), [], "ABCDE"
    sets = [new(name) for name in names]
    for _ in range(250):
        kind, (name, other) = (
            rng.choice(["install", "remove", "send", "return", "mix"] * 3 + ["scrap"]),
            rng.sample(names, 2),
        )
        more = {"install": rng.choice([GT1, GT2]), "send": SHOP, "mix": {"source": other}, "remove": {}}
        step = kind, rng.randrange(60), name, more.get(kind, {"count": 1})
        with suppress(DataError):
            replay(*kept, step, sets=sets)
            kept.append(step)
    assert len(kept) > 10
    for number in range(60):
        now = replay(*kept, sets=sets, until=day(number)).values()
        assert sorted(piece.serial for each in now for piece in each.pieces + each.scrapped) == [
            piece.serial for each in sets for piece in each.pieces
        ]
        installed = [each for each in now if each.unit]
        assert len({each.unit for each in installed}) == len(installed)
        assert all(len(each.pieces) == 4 and not each.shop for each in installed)
        assert max(each.repairs for each in now) <= 1
