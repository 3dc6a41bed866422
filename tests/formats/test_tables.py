import contextlib
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantrel.engine.errors import DataError
from plantrel.formats import tables
from plantrel.formats.export import write_csv, write_xlsx
from plantrel.formats.tables import read_table
from plantrel.formats.values import to_datetime, to_number
from tests.building import workbook

CLEAN = 'unit,note\n007,"石門, 1"\n'


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(CLEAN.replace("\n", ending).encode() for ending in ("\r\n", "\r")),
        *(f"unit{mark}note\n007{mark}石門, 1".encode() for mark in ";\t|"),
        "sep=;\nunit;note\n007;石門, 1".encode(),
        '\n unit , note ,\n,,\n 007 , "石門, 1",\n\n'.encode(),
        workbook([[], ["", "unit", "note"], ["", "007", "石門, 1"]]),
    ],
)
def test_every_way_of_saving_gives_the_same_table(data):
    table = read_table(data)
    assert (table.columns, [row.cells for row in table.rows]) == (("unit", "note"), [("007", "石門, 1")])


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    assert [row.number for row in read_table(b'a,b\n1,"two\nlines"\n\n3,4').rows] == [2, 4]


def test_a_row_with_too_many_cells_is_marked():
    assert "has 2 cells, but the header (row 1) has 1" in read_table(b"time\n1,5").rows[0].problem


def test_further_sheets_are_not_dropped_silently():
    assert "not “Sheet2”" in read_table(workbook([["a"], [1]], [["a"], [2]])).warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"time\n", "no rows"),
        (b"a,A\n1,2", "“a” 2 times"),
        ("a\ncafé".encode("cp1252"), "Line 2 is not UTF-8"),
        (b'a,b\n1,"open\n2,3', "Row 2: a quotation mark"),
        (b"<?xml version='1.0'?><Workbook/>", "XML or HTML"),
        (workbook([["a"], [1]])[:200], "damaged"),
    ],
)
def test_an_unreadable_file_gets_its_cause(data, cause):
    with pytest.raises(DataError, match=cause):
        read_table(data)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES"])
def test_size_limits(monkeypatch, limit):
    monkeypatch.setattr(tables, limit, 100)
    with pytest.raises(DataError, match="MB"):
        read_table(workbook([["a"], [1]]))


@given(st.binary(max_size=60) | st.text('ab,;"\n\r\t1 sep=', max_size=40).map(str.encode))
def test_any_bytes_give_a_rectangle_or_a_message(data):
    with contextlib.suppress(DataError):
        table = read_table(data)
        assert {len(row.cells) for row in table.rows} == {len(table.columns)}


@pytest.mark.parametrize(("cell", "number"), [("1.5", 1.5), ("1E3", 1000), ("１２", 12), ("−4", -4), (7, 7)])
def test_numbers(cell, number):
    assert to_number(cell) == number


@pytest.mark.parametrize("cell", ["1,234", "1_0", "nan", "inf", "1e999", "10²", "5 h", True, date(2020, 1, 1)])
def test_what_is_not_plainly_a_number_is_refused(cell):
    with pytest.raises(DataError, match="not a number"):
        to_number(cell)


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2004-01-30", datetime(2004, 1, 30)),
        (20040130.0, datetime(2004, 1, 30)),
        ("2004/1/30 7:05", datetime(2004, 1, 30, 7, 5)),
        ("2004-01-30T08:00:00+08:00", datetime(2004, 1, 30, tzinfo=UTC)),
        (datetime(2004, 1, 30, 9, 59, 59, 999_000), datetime(2004, 1, 30, 10)),
    ],
)
def test_times(cell, moment):
    assert to_datetime(cell) == moment


@pytest.mark.parametrize("cell", ["03/04/2020", "2020-02-30", "2020-01-01 7:00 PM", "2020-01-01 10:00 CET", 43831.5])
def test_a_time_that_could_be_misread_is_refused(cell):
    with pytest.raises(DataError, match="date"):
        to_datetime(cell)


def test_exported_text_is_never_a_formula():
    rows = [("note", "n"), ("=1+1", -2.0)]
    assert read_table(write_csv(rows)).rows[0].cells == ("'=1+1", "-2")
    assert read_table(write_xlsx({"List": rows})).rows[0].cells == ("=1+1", -2)
