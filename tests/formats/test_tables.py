import contextlib
import io
from datetime import UTC, date, datetime

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from plantrel.engine.errors import DataError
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


@pytest.mark.parametrize("limit", ["tables.MAX_FILE_BYTES", "workbooks.MAX_UNPACKED_BYTES"])
def test_size_limits(monkeypatch, limit):
    monkeypatch.setattr(f"plantrel.formats.{limit}", 100)
    with pytest.raises(DataError, match="MB"):
        read_table(workbook([["a"], [1]]))


def sheet_with(write):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b"])
        sheet.write_column(1, 0, [1, 2])
        write(sheet)
    return output.getvalue()


def test_a_formula_error_is_not_an_empty_cell():
    table = read_table(sheet_with(lambda sheet: sheet.write_formula("B3", "=1/0", None, "#DIV/0!")))
    assert [row.cells for row in table.rows] == [(1, ""), (2, "#ERROR!")]


def test_nor_is_a_formula_that_was_never_calculated():
    table = read_table(sheet_with(lambda sheet: sheet.write_formula("B2", "=1+1", None, "")))
    assert table.rows[0].cells == (1, "#UNCALCULATED!")


def test_a_merged_cell_holds_for_all_its_rows():
    table = read_table(sheet_with(lambda sheet: sheet.merge_range("B2:B3", "Pump")))
    assert [row.cells for row in table.rows] == [(1, "Pump"), (2, "Pump")]


def test_a_stray_cell_far_out_is_refused_before_it_exhausts_memory():
    with pytest.raises(DataError, match="stray cell"):
        read_table(sheet_with(lambda sheet: sheet.write("XFD1000000", 1)))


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
