"""A file as people save or type it gives the same result as a clean one."""

import bz2
import csv
import gzip
import io
import json
import zipfile
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rho7.epi.errors import Refusal
from rho7.streams.feeds import read_frame
from tests.support.files import contents, read, values

HEADER = ["date", "region", "name", "cases", "rate", "population"]
ROWS = [
    [date(2021, 3, 9) + timedelta(day), id, name, cases * (day + 1), 0.25 + 1.5 * day, people]
    for id, name, cases, people in [
        ("CI", "Côte d'Ivoire", 331, 25716554),
        ("NA", "Namibia, all", 7, 2494524),
    ]
    for day in range(8)
]
RECORDS = [dict(zip(HEADER, [str(row[0]), *row[1:]], strict=True)) for row in ROWS]


def written(separator=",", dates="%Y-%m-%d", marks=("", "."), header=HEADER, **dialect):
    def cell(value):
        if isinstance(value, date):
            return value.strftime(dates)
        return value if isinstance(value, str) else f"{value:,}".translate({44: marks[0], 46: marks[1]})

    text = io.StringIO()
    csv.writer(text, delimiter=separator, **{"lineterminator": "\n"} | dialect).writerows(
        [header, *([cell(value) for value in row] for row in ROWS)]
    )
    return text.getvalue()


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return packed.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


CLEAN = written()
LINES = CLEAN.splitlines(keepends=True)
DATES = (
    "%d/%m/%Y|%m/%d/%y|%d.%m.%Y|%Y/%m/%d|%Y%m%d|%d-%b-%y|%A, %B %d, %Y|%d%b%Y|%Y年%m月%d日|%d/%m/%Y 11:59 PM"
)
SPELLINGS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
    **{f"dates {form}": written(dates=form) for form in DATES.split("|")},
    **{f"separator {mark!r}": written(mark) for mark in ";\t|"},
    **{
        f"marks {marks}": written(";", marks=marks)
        for marks in [(".", ","), (",", "."), ("\u202f", ","), ("'", ".")]
    },
    "time zone": written(dates="%Y-%m-%dT23:30:00-08:00"),
    "quoted commas": written(marks=(",", "."), quoting=csv.QUOTE_ALL),
    "encoded twice": CLEAN.encode().decode("cp1252"),
    "stray byte": CLEAN.encode() + b"\xa9 The ministry\n",
    "windows": written(lineterminator="\r\n"),
    "old mac": written(lineterminator="\r"),
    "header": written(header=[" DATE", "Region ", "Name", "Cases", "RATE", "Population"]),
    "spaces": written("|", quoting=csv.QUOTE_ALL).replace("|", ", "),
    "letter case": CLEAN.replace("2021-03-10,CI", "2021-03-10, ci "),
    "titles": "sep=,\nCases by day, 2021\n\nExported,2021-04-01\n" + CLEAN,
    "units": LINES[0] + ",,,people,per 100k,people\n" + "".join(LINES[1:]),
    "footnotes": CLEAN
    + '\nTotal,,,12168,,\n"Source: us,\nand others"\n* Late, as ever, and, so, on, and, on, and',
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "two files joined": "".join([*LINES[:5], LINES[0], *LINES[5:]]),
    "rows twice": CLEAN + "".join(LINES[1:]),
    "trailing separators": "".join([LINES[0], *(line[:-1] + ",,\n" for line in LINES[1:])]),
    "gzip": gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zip": zipped(a_csv="".join(LINES[:5]), b_csv="".join([LINES[0], *LINES[5:]]), readme_txt="Hello"),
    "xlsx": workbook(Notes=[["About"]], Data=[["A title"], [], HEADER, *ROWS, [], ["Source: us"]]),
    "xlsx in gzip": gzip.compress(workbook(Data=[HEADER, *ROWS])),
    "json": json.dumps(RECORDS),
    "wrapped json": json.dumps({"fields": [{"id": "date"}], "result": {"records": RECORDS}}, indent=1),
    "json by column": json.dumps({key: [record[key] for record in RECORDS] for key in HEADER}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "pandas json": pd.DataFrame(ROWS, columns=HEADER).to_json(orient="split", date_format="iso"),
}


def test_the_clean_file():
    places, signals = contents(read(CLEAN))
    assert places["CI"] == ("default", "Côte d'Ivoire", None, 25716554)
    assert (signals["cases"]["CI", "2021-03-16"], signals["rate"]["NA", "2021-03-10"]) == (2648, 1.75)
    assert len(signals["cases"]) == 16


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_spelling_changes_nothing(name):
    assert contents(read(SPELLINGS[name], strict=True)) == contents(read(CLEAN))


@pytest.mark.parametrize("index", [[], ["date"], ["region", "date"]])
def test_a_data_frame_is_read_as_a_file(index):
    frame = pd.DataFrame(ROWS, columns=HEADER).astype({"date": "datetime64[s]", "region": "category"})
    assert contents(read_frame(frame.set_index(index) if index else frame)) == contents(read(CLEAN))


def test_a_data_frames_missing_values_are_blanks():
    frame = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=3, tz="Asia/Tokyo"), "region": 7})
    found = values(read_frame(frame.assign(cases=pd.array([1, None, 3], "Int64"))))
    assert found == {("7", "2021-01-01"): 1, ("7", "2021-01-03"): 3}


@given(st.permutations(LINES[1:]))
@settings(max_examples=20)
def test_the_order_of_rows_changes_nothing(lines):
    assert contents(read(LINES[0] + "".join(lines))) == contents(read(CLEAN))


@given(
    st.sampled_from(sorted(SPELLINGS)),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from(b'",;\n\0\xff9e-.{]') | st.none()),
        max_size=4,
    ),
)
@settings(max_examples=400)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(name, edits):
    content = SPELLINGS[name] if isinstance(SPELLINGS[name], bytes) else SPELLINGS[name].encode()
    for share, length, byte in edits:
        at = int(share * len(content))
        content = content[:at] + (b"" if byte is None else bytes([byte])) + content[at + length :]
    try:
        reading = read(content)
    except Refusal:
        return
    assert all((history.days[1:] > history.days[:-1]).all() for history in reading.histories)


def test_sheets_that_contradict_each_other_are_read_one_at_a_time():
    book = workbook(flu=[HEADER, *ROWS], rsv=[HEADER, [*ROWS[0][:3], 5, *ROWS[0][4:]]])
    with pytest.raises(Refusal, match=r"different cases for CI .* --sheet NAME"):
        read(book)
    assert values(read(book, sheet="RSV")) == {("CI", "2021-03-09"): 5}


@pytest.mark.parametrize(("name", "encoding"), [("Łódzkie", "cp1250"), ("Москва", "cp1251")])
def test_a_guessed_encoding_is_said_and_can_be_named(name, encoding):
    content = f"date,region,cases\n2021-01-01,{name},1\n".encode(encoding)
    assert "--encoding" in read(content).warnings[0]
    reading = read(content, encoding=encoding)
    assert (reading.histories[0].region, reading.warnings) == (name, [])
