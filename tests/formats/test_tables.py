"""Bytes to a table: formats, encodings, the header and the limits."""

import io
import struct
import zipfile
from datetime import datetime

import pytest
import xlwt

from plantrel.engine.errors import DataError
from plantrel.formats.export import write_csv, write_xlsx
from plantrel.formats.options import ReadOptions
from plantrel.formats.questions import Ambiguous
from plantrel.formats.tables import limits
from plantrel.formats.tables.reader import read_table
from plantrel.formats.values.moments import to_datetime
from tests import files
from tests.files import FORMATS, WORKBOOKS, delimited, excel_cell, ods_cell, workbook

ROWS = [["unit", "note"], ["007", "石門, 1\nA & B"]]
KNOWN = {"unit", "start", "time"}.__contains__


def contents(data, **options):
    table = read_table(data, ReadOptions(**options), KNOWN)
    return [list(table.columns), *(row.cells for row in table.rows())]


@pytest.mark.parametrize(
    "data",
    [
        *(write(ROWS) for write in FORMATS.values()),
        *(delimited(ROWS, encoding=name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(delimited(ROWS, lineterminator=ending, quoting=1) for ending in ("\n", "\r")),
        *(delimited(ROWS, mark) for mark in ";\t|"),
        *(write(ROWS, name) for write in (files.excel_xml, files.web_page) for name in ("big5", "utf-16")),
        b"sep=^\n" + delimited(ROWS, "^"),
        b"\r\n " + files.excel_xml(ROWS),
        '\n unit , note ,\n,,\n ="007" , "石門, 1\nA & B",\n\n\x1a'.encode(),
        workbook([[], [], ["", "", *ROWS[0]], ["", "", *ROWS[1]]]),
    ],
    ids=lambda data: "",  # numbered: a workbook holds the time of writing, so even its length varies
)
def test_every_way_of_saving_gives_the_same_table(data):
    assert contents(data) == ROWS


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "café"),
        ("cp1252", "Ölpumpe überhitzt, 85 °C"),
        ("cp950", "許功蓋更換軸承"),  # second bytes that are backslashes
        ("cp950", "石門"),
        ("cp949", "베어링"),
        ("cp949", "영흥 1호기"),
        ("cp932", "表示ポンプ故障"),
        ("gbk", "轴承温度过高"),
        ("gbk", "漏油"),
        ("gbk", "二号机组凝结水泵电机驱动端轴承温度突然升高，值班人员紧急停运并联系检修班组解体检查。" * 3),
        ("cp949", "보령 삼호기 급수펌프 축봉부에서 누수가 확인되어 예비기로 절체한 뒤 밀봉 부품을 새것으로 바꾸었음"),
    ],
)
def test_a_few_words_show_the_code_page(encoding, text):
    table = read_table(delimited([["unit", "note"], ["GT1", text]], encoding=encoding))
    table.require_sure_encoding([0, 1])
    assert (next(table.rows()).cells[1], "The text is read as" in table.warnings[0]) == (text, True)


def test_a_doubtful_code_page_is_asked_about_if_it_matters():
    data = "unit,note\nGT1,閥".encode("big5")
    read_table(data).require_sure_encoding([0])
    with pytest.raises(Ambiguous) as asked:
        read_table(data).require_sure_encoding([1])
    assert (asked.value.option, asked.value.choices["big5"]) == ("encoding", "Big5: “閥”")
    assert contents(data, encoding="cp950")[1] == ["GT1", "閥"]


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_titles_gaps_totals_and_page_headers_are_passed_over_and_named(write):
    header, first, second = ["unit", "start", "hours"], ["GT1", "2021-01-01", "5"], ["Total", "2021-01-02", "7"]
    rows = [["Outages; 2021, all"], ["Printed", "2022-01-05"], [], header, first, ["GT1 Total", "", "5"], [], header]
    table = read_table(write([*rows, second, ["合計", "", "12"]]), None, KNOWN)
    assert [(row.number, row.cells) for row in table.rows()] == [(5, first), (9, second)]
    assert (table.header_row, table.row_count) == (4, 2)
    assert table.warnings[1:] == ["Passed over as totals: row 6, 10.", "Passed over as the header again: row 8."]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("Report\nPlant,North\n\nA,B,C,D\nx,1,2,3\ny,1,2,3", ["A", "B", "C", "D"]),
        ("Asset,,Period,\nA,B,C,D\nx,1,2,3\ny,1,2,3", ["A", "B", "C", "D"]),
        ("Plant,North\nExported,2024-01-01\ntime\n1\n2\n3\n4", ["time"]),
        ("unit,GT1\nstart,time\n2020-01-01,1", ["start", "time"]),
        ("A,,C\nx,y,z\nx,y,w", ["A", "(column 2)", "C"]),
        ("A,B\nx,1\nunit,y\nz,2", ["A", "B"]),
        ("start\n\ntime\n1\n2", ["time"]),
        ("time\n1,5\n2,75", ["time"]),
        ("A;B\n1,5;2,5", ["A", "B"]),
        ("Date,Time,date\n1,2,3", ["Date", "Time", "date (2)"]),
    ],
)
def test_the_header_is_found(text, header):
    assert contents(text.encode())[0] == header


def test_the_header_row_can_be_given():
    assert contents(b"A,B\nC,D\n1,2", header_row=2) == [["C", "D"], ["1", "2"]]
    assert contents(b"1,2", header_row=0) == [["(column 1)", "(column 2)"], ["1", "2"]]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    assert [row.number for row in read_table(b'a,b\n1,"two\nlines"\n\n3,4').rows()] == [2, 4]


@pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)
def test_a_margin_does_not_shift_the_numbers_and_a_name_is_not_a_total(write):
    table = read_table(write([[], [], ["", "unit", "MW"], ["", "GT1", "5"], [], ["", "Total Energy", "7"]]))
    assert [(row.number, row.cells) for row in table.rows()] == [(4, ["GT1", "5"]), (6, ["Total Energy", "7"])]


def test_a_row_with_too_many_cells_is_marked():
    assert "has 3 cells, but the header (row 1) has 2" in next(read_table(b"time,n\n1,5,2").rows()).problem


def test_the_sheet_with_known_headers_is_proposed_and_the_others_are_named():
    data = workbook([["About"], ["Our log"]], [["time"], [1]], [["time"], [2]])
    assert read_table(data, None, KNOWN).warnings == ["Only the sheet “Sheet2” is read, not “Sheet1”, “Sheet3”."]
    assert contents(data, sheet="sheet3") == [["time"], [2]]
    with pytest.raises(DataError, match=r"no sheet “Log”\. The file has “Sheet1”"):
        contents(data, sheet="Log")


@pytest.mark.parametrize("write", WORKBOOKS.values(), ids=WORKBOOKS)
def test_a_workbooks_numbers_and_dates_keep_their_type(write):
    (_, (number, moment)) = contents(write([["a", "b"], [1.234, datetime(2020, 4, 3, 10, 1)]]))
    assert (number, to_datetime(moment)) == (1.234, datetime(2020, 4, 3, 10, 1))


def tricky_xlsx(book):
    sheet = book.worksheets()[0]
    sheet.merge_range("A2:A3", "Pump")
    sheet.write_number("B2", 7, book.add_format({"num_format": "000"}))
    sheet.write_formula("B3", "=1/0", None, "#DIV/0!")


def tricky_xls(sheet):
    sheet.write_merge(1, 2, 0, 0, "Pump")
    sheet.write(1, 1, 7, xlwt.easyxf(num_format_str="000"))
    sheet.row(2).set_cell_error(1, 7)


@pytest.mark.parametrize(
    "data",
    [
        workbook([["a", "b"]], finish=tricky_xlsx),
        files.old_workbook([["a", "b"]], tricky_xls),
        files.excel_xml_of(
            f"<Row>{excel_cell('a')}{excel_cell('b')}</Row>"
            + "<Row>{}{}</Row>".format(excel_cell("Pump", 'ss:MergeDown="1"'), excel_cell(7, 'ss:StyleID="z"'))
            + '<Row><Cell ss:Index="2"><Data ss:Type="Error">#N/A</Data></Cell></Row>'
        ),
        files.ods_of(
            f"<table:table-row>{ods_cell('a')}{ods_cell('b')}</table:table-row><table:table-row>"
            + ods_cell("Pump", 'table:number-rows-spanned="2"')
            + '<table:table-cell office:value-type="float" office:value="7"><text:p>007</text:p></table:table-cell>'
            + "</table:table-row><table:table-row><table:covered-table-cell/>"
            + ods_cell("Err:502", 'xmlns:calcext="urn:calc" calcext:value-type="error"')
            + '</table:table-row><table:table-row table:number-rows-repeated="1048000">'
            + '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
        ),
        b"<table><tr><th>a<th>b<tr><td rowspan=2>Pump<td>007<tr><td>#ERROR!</table>",
    ],
    ids=["xlsx", "xls", "xml", "ods", "html"],
)
def test_merges_padded_numbers_and_errors_read_as_they_show(data):
    assert contents(data) == [["a", "b"], ["Pump", "007"], ["Pump", "#ERROR!"]]


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    data = workbook([["a", "b"], [1]], finish=lambda book: book.worksheets()[0].write_formula("B2", "=1+1", None, ""))
    assert contents(data)[1] == [1, "#UNCALCULATED!"]


def test_serial_dates_count_from_the_workbooks_own_year():
    table = read_table(workbook([["a", "b"], [42369, datetime(2020, 1, 1)]], date_1904=True))
    assert {to_datetime(cell, "", table.epoch) for cell in next(table.rows()).cells} == {datetime(2020, 1, 1)}


def looping_xls():
    """Its workbook is said to lie in short sectors, whose table sends the first to itself."""
    data = bytearray(files.old_workbook(ROWS))
    root, book = (data.index(name.encode("utf-16-le")) for name in ("Root Entry", "Workbook"))
    struct.pack_into("<ii", data, book + 116, 0, 100)
    struct.pack_into("<ii", data, root + 116, 0, 3584)
    struct.pack_into("<ii", data, 60, 7, 1)
    struct.pack_into("<i", data, 512 * (1 + struct.unpack_from("<i", data, 76)[0]) + 4 * 6, -2)
    return bytes(data)


def understated_xlsx():
    data = bytearray(workbook(ROWS))
    struct.pack_into("<I", data, data.rindex(b"xl/sharedStrings.xml") - 22, 10)
    return bytes(data)


def archive_of(name):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr(name, "a\n1")
    return output.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        ("a\ncafé\n".encode() + "Kühler".encode("cp1252"), "Line 3 is not UTF-8 text. The file may mix"),
        (b'a,b\n1,"open\n2,3', "Row 2: a quotation mark"),
        (b"<?xml version='1.0'?><notes/>", "holds no table"),
        (b"<?xml version='1.0'?><!DOCTYPE w [<!ENTITY a 'b'>]><Workbook>&a;</Workbook>", "DOCTYPE"),
        (files.excel_xml(ROWS)[:-30], "damaged"),
        (files.web_page(ROWS)[:-30], "cut short"),
        (workbook(ROWS)[:200], "damaged"),
        (files.old_workbook(ROWS)[:700], "damaged"),
        (understated_xlsx(), "damaged.*sharedStrings"),
        (looping_xls(), "form a loop"),
        (archive_of("log.csv"), "neither an XLSX nor an ODS"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)) * 3, "neither a workbook nor text"),
        (workbook(ROWS, finish=lambda book: book.worksheets()[0].write("ALL1000000", 1)), "stray cell"),
        (
            files.ods_of(f'<table:table-row table:number-rows-repeated="999999999">{ods_cell(1)}</table:table-row>'),
            "limit",
        ),
        (b"<table><tr><td colspan=99999999>a</table>", "1,000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_gets_its_cause(data, cause):
    with pytest.raises(DataError, match=cause):
        read_table(data)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(DataError, match="than the limit of"):
        read_table(workbook(ROWS))


def test_exported_text_is_never_a_formula_and_comes_back_as_it_was():
    texts = ["=1+1", "+x", "-3 bar", "@here", "'=guarded", "'quoted'", '="007"']
    rows = [["note", "n"], *([text, -2.0] for text in texts)]
    assert not any(line.lstrip('"').startswith(tuple("=+-@")) for line in write_csv(rows).decode().splitlines())
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(write_xlsx({"List": rows}))).read("xl/worksheets/sheet1.xml")
    assert contents(write_csv(rows))[1:] == [[text, "-2"] for text in texts]
    assert contents(write_xlsx({"List": rows})) == rows


def test_a_text_too_long_for_a_workbook_is_not_cut():
    with pytest.raises(DataError, match="Export CSV"):
        write_xlsx({"List": [["note"], ["x" * 40_000]]})


def test_chinese_that_also_spells_rare_korean_is_not_taken_for_it():
    with pytest.raises(Ambiguous, match="encoding"):
        read_table("unit,note\nGT1,范荆堕黎范荆堕黎".encode("gbk")).require_sure_encoding([1])
