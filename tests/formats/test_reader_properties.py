"""Whatever the file, the reader gives the values that were written, or asks, or names a cause."""

import contextlib
import io
import zipfile
from datetime import datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from plantrel.engine.errors import DataError
from plantrel.formats.conventions import settle_conventions
from plantrel.formats.options import ReadOptions
from plantrel.formats.questions import Ambiguous
from plantrel.formats.tables.reader import read_table
from plantrel.formats.values.durations import to_duration
from plantrel.formats.values.moments import to_clock, to_datetime
from plantrel.formats.values.numbers import to_number
from plantrel.formats.values.text import to_text
from tests.files import FORMATS, WORKBOOKS, delimited

FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
TIME_STYLES = [
    ("", lambda t: t.isoformat()),
    ("", lambda t: f"{t:%Y%m%d %H%M}"),
    ("", lambda t: f"{t:%A, %B} {t.day}, {t:%Y %I:%M %p}"),
    ("", lambda t: f"{t:%d-%b-%y %H:%M}"),
    ("", lambda t: f"{t.year}年{t.month}月{t.day}日 {'下午' if t.hour > 11 else '上午'} {t:%I:%M}"),
    ("", lambda t: repr((t - datetime(1899, 12, 30)) / timedelta(days=1))),
    ("dmy", lambda t: f"{t:%d/%m/%Y %H:%M}"),
    ("dmy", lambda t: f"{t:%d.%m.%y %H:%M}"),
    ("mdy", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M:%S %p}"),
    ("mdy", lambda t: f"{t:%m-%d-%Y %H:%M}".translate(FULL_WIDTH)),
    ("minguo", lambda t: f"{t.year - 1911}/{t:%m/%d %H:%M}"),
]
NUMBER_STYLES = [
    ("point", lambda n: f"{n:.10g}"),
    ("point", lambda n: f"{n:,.10g}"),
    ("point", lambda n: f"{n:,.3f}".translate(FULL_WIDTH)),
    ("comma", lambda n: f"{n:.10g}".replace(".", ",")),
    ("comma", lambda n: f"{n:,.2f}".replace(",", "\xa0").replace(".", ",")),
    ("comma", lambda n: f"{n:,.10g}".translate(str.maketrans(".,", ",."))),
]
PHRASES = {
    "cp1252": ["fuite d’huile", "Kühler", "válvula", "señal"],
    "cp950": ["軸承溫度過高", "漏油", "葉片裂紋", "通霄", "許功蓋"],
    "cp949": ["냉각수펌프", "누유", "영흥", "밸브 교체"],
    "cp932": ["軸受温度上昇", "ﾎﾟﾝﾌﾟ", "川崎", "表示"],
    "gbk": ["轴承温度过高", "锅炉", "三峡", "阀门"],
}
OUR_NAMES = {"cp950": "big5", "cp932": "shift-jis"}
HEADER = ["name", "when", "amount"]

moments = st.datetimes(datetime(1960, 1, 1), datetime(2025, 1, 1)).map(lambda t: t.replace(second=0, microsecond=0))
amounts = st.integers(0, 3_000_000) | st.integers(0, 10**7).map(lambda n: n / 100)
names = st.from_regex(r"[0A-Za-z石호é][0-9a-z,;\"'<&|=]{0,6}(\n[a-z])?", fullmatch=True)
records = st.lists(st.tuples(names, moments, amounts), min_size=1, max_size=6)


def read(data, **options):
    table = read_table(data, ReadOptions(**options), HEADER.__contains__)
    table.require_sure_encoding([0, 1, 2])
    found = settle_conventions(table, ReadOptions(**options), [2], [1])
    rows = [row.cells for row in table.rows()]
    return [(to_text(a), to_datetime(b, found.date_orders[1]), to_number(c, found.decimals[2])) for a, b, c in rows]


def read_answering(data, **truth):
    """Gives each answer only when it is asked for."""
    answers = {}
    while True:
        try:
            return read(data, **answers)
        except Ambiguous as question:
            assert question.option not in answers
            assert truth[question.option] in question.choices
            answers[question.option] = truth[question.option]


@settings(max_examples=400)
@given(records, st.sampled_from(TIME_STYLES), st.sampled_from(NUMBER_STYLES), st.data())
def test_any_spelling_in_any_format_is_read_right(written, time_style, number_style, data):
    (order, spell_time), (decimal, spell_number) = time_style, number_style
    rows = [HEADER, *([name, spell_time(time), spell_number(amount)] for name, time, amount in written)]
    rows = data.draw(st.sampled_from([[], [["Log of 2024"], []], [["Printed", "2024-01-01"]]])) + rows
    rows += data.draw(st.sampled_from([[], [[], ["Total", "", "1"]]]))
    # A lone 1.234 is a decimal by the formats' own rule, except between semicolons.
    writers = [*FORMATS.values()] * (number_style is not NUMBER_STYLES[-1]) + [lambda rows: delimited(rows, ";")]
    assert read_answering(data.draw(st.sampled_from(writers))(rows), date_order=order, decimal=decimal) == written


@given(records, st.sampled_from(list(WORKBOOKS.values())))
def test_typed_cells_are_read_right(written, write):
    assert read(write([HEADER, *written])) == written


@given(st.sampled_from(list(PHRASES)), st.data())
def test_any_code_page_is_read_right(encoding, data):
    phrases = data.draw(st.lists(st.sampled_from(PHRASES[encoding]), min_size=1, max_size=4))
    file = delimited([HEADER, *([phrase, "2020-01-01", 1] for phrase in phrases)], encoding=encoding)
    assert [row[0] for row in read_answering(file, encoding=OUR_NAMES.get(encoding, encoding))] == phrases


def damaged(file, data):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(file)))
        patch = data.draw(st.binary(max_size=3) | st.sampled_from([b"99999999", b"-", b'"', b"<", b"0"]))
        file = file[:at] + patch + file[at + data.draw(st.integers(0, len(patch) + 1)) :]
    return file


def gives_a_rectangle_or_a_message(file):
    with contextlib.suppress(DataError):
        table = read_table(file)
        assert all(len(row.cells) == len(table.columns) or row.problem for row in table.rows())
        assert len(list(table.rows())) == table.row_count
        settle_conventions(table, ReadOptions(), range(len(table.columns)), range(len(table.columns)))


SAMPLES = [write([HEADER, ["a", datetime(2020, 1, 2, 3), 1.5], ["石", "x", 7]]) for write in FORMATS.values()]


@settings(max_examples=500)
@given(st.sampled_from(SAMPLES), st.data())
def test_a_damaged_file_never_crashes(file, data):
    if file.startswith(b"PK") and data.draw(st.booleans()):
        source, output = zipfile.ZipFile(io.BytesIO(file)), io.BytesIO()
        victim = data.draw(st.sampled_from([name for name in source.namelist() if name.startswith(("xl/", "con"))]))
        with zipfile.ZipFile(output, "w") as archive:
            for name in source.namelist():
                archive.writestr(name, damaged(source.read(name), data) if name == victim else source.read(name))
        gives_a_rectangle_or_a_message(output.getvalue())
    else:
        gives_a_rectangle_or_a_message(damaged(file, data))


@given(st.binary(max_size=60) | st.text('ab,;"\n\r\t1 sep=', max_size=40).map(str.encode))
def test_any_bytes_never_crash(file):
    gives_a_rectangle_or_a_message(file)


@settings(max_examples=500)
@given(
    st.text("0123456789/-.,: TZAPM+年月日時e²٣", max_size=25)
    | st.from_regex(r"[0-9]{1,4}[/.-][0-9]{1,2}[/.-][0-9]{1,4} [0-9]{1,2}:[0-9]{2}( ?[+-][0-9]{1,4})?", fullmatch=True)
    | st.one_of(st.floats(), st.datetimes(), st.dates(), st.times(), st.timedeltas(), st.booleans())
)
def test_any_cell_gives_a_value_or_a_message(cell):
    for parse in (to_number, to_datetime, to_clock, to_duration, to_text):
        with contextlib.suppress(DataError):
            assert parse(cell) is not None
