import pytest

from plantrel.engine.errors import DataError
from plantrel.engine.life.sample import Observation
from plantrel.formats.life_data import read_life_data


def test_every_column_is_read():
    data = read_life_data(b"Entry,Time,Status,Time upper,Count,tag\n1,5,Interval,8,3,a\n,9,S,,,b")
    assert data.observations == (Observation(5, "interval", 8, 3, 1), Observation(9, "suspension"))
    assert data.warnings == ("Columns not used: “tag”.",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time\n5\n-3", "Row 3: time is negative"),
        ("time\nsoon", "Row 2: time “soon” is not a number"),
        ("hours\n5", "no column “time”; it has “hours”"),
        ("time,status\n5,", "Row 2: status is empty"),
        ("time,status\n5,1", "status is “1”"),
        ("time,status\n5,interval", "needs time_upper"),
        ("time,status,time_upper\n5,interval,4", "must be greater than time"),
        ("time,time_upper\n5,9", "status is failure, not interval"),
        ("time,count\n5,1.5", "whole number"),
        ("time,entry\n5,6", "entry .6. is later than time"),
        ("time,censored\n5,1", "“censored” looks like the status"),
        ("time,qty\n5,12", "“qty” looks like the count"),
        ("time;status\n1.200;failure\n950;failure", "could mark decimals or thousands"),
    ],
)
def test_bad_input_names_row_and_cause(text, cause):
    with pytest.raises(DataError, match=cause):
        read_life_data(text.encode())
