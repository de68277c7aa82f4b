import bz2
import datetime as dt
import gzip
import io
import json
import lzma
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lagwise as lw
from lagwise.reading import limits
from lagwise.reading.request import Request
from lagwise.reading.series.express import express

TEXT = "Monat;Größe\nFebruar 2020;1,5\nMärz 2020;2,5\nApril 2020;3,125\n"
FRAME = pd.DataFrame({"month": pd.date_range("2020-02", periods=3, freq="MS"), "level": [1.5, 2.5, 3.125]})
EXPECTED = dict(zip(FRAME.month, FRAME.level, strict=True))


def read(data, **options):
    return lw.read(io.BytesIO(data), **options)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end):
    y = read(TEXT.replace("\n", end).encode(encoding))
    assert (y.name, y.to_dict()) == ("Größe", EXPECTED)


def test_other_scripts():
    data = "Месяц;Продажи товаров\nфевраль 2020;1,5\nмарт 2020;2,5\nапрель 2020;3,125\n".encode("cp1251")
    assert read(data).to_dict() == EXPECTED
    assert read(data, encoding="cp1251").name == "Продажи товаров"
    with pytest.raises(lw.LagwiseError, match="not utf-8 text"):
        read(data, encoding="utf-8")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a.csv": data})])
def test_packed_files(pack):
    data = pack(TEXT.encode())
    assert read(data).to_dict() == EXPECTED
    with pytest.raises(lw.LagwiseError, match="Cannot unpack"):
        read(data[:-12])


def test_a_zip_with_notes_or_several_tables():
    assert (
        read(zipped({"README.txt": "Made in 2020.", "data/a.csv": TEXT, "__MACOSX/._a.csv": "1"})).to_dict() == EXPECTED
    )
    both = zipped({"a.csv": TEXT, "b.csv": TEXT.replace("1,5", "9")})
    with pytest.raises(lw.LagwiseError, match=r"'a.csv' and 'b.csv'.*--sheet"):
        read(both)
    assert read(both, sheet="B.CSV").iloc[0] == read(both, sheet=2).iloc[0] == 9


@pytest.mark.parametrize("name", ["book.xlsx", "book.ods"])
def test_workbooks(tmp_path, name):
    FRAME.to_excel(tmp_path / name, index=False, startrow=2, startcol=1)
    assert lw.read(tmp_path / name, column=3).to_dict() == EXPECTED


def test_sheets():
    rows = [["month", "level"], *([when.date(), value] for when, value in EXPECTED.items())]
    data = workbook(Notes=[["Version", 3], ["Made", dt.date(2024, 1, 1)]], Data=rows)
    assert read(data).to_dict() == read(data, sheet="data", decimal="comma").to_dict() == EXPECTED
    with pytest.raises(lw.LagwiseError, match="Did you mean 'Data'"):
        read(data, sheet="Dta")


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "values"])
@pytest.mark.parametrize("date_format", ["iso", "epoch"])
@pytest.mark.filterwarnings("ignore:.*epoch")
def test_json_from_pandas(orient, date_format):
    text = FRAME.to_json(orient=orient, date_format="iso" if orient == "table" else date_format)
    assert read(text.encode()).to_dict() == EXPECTED


def test_json_lines_and_wrapped_records():
    records = [{"place": {"id": "GH"}, "date": str(when.date()), "value": value} for when, value in EXPECTED.items()]
    keyed = {"about": {"unit": "m"}, "series": {each["date"]: {"close": str(each["value"])} for each in records}}
    columns = {"daily": {"time": [each["date"] for each in records], "level": list(FRAME.level)}, "height": 3}
    for text in ("\n".join(map(json.dumps, records)), *map(json.dumps, ([{"page": 1}, records], keyed, columns))):
        assert read(text.encode()).to_dict() == EXPECTED


def test_parquet():
    assert read(FRAME.set_index("month").to_parquet()).to_dict() == EXPECTED


def test_stacked_tables_need_a_choice():
    data = b"Anomaly\nyear,level\n2001,1\n2002,2\n\nStandardised\nyear,level\n2001,3\n2002,4\n"
    with pytest.raises(lw.LagwiseError, match=r"headers in rows 2 and 7.*--header"):
        read(data)
    assert (list(read(data, header=2)), list(read(data, header=7))) == ([1, 2], [3, 4])


def test_files_joined_end_to_end():
    assert list(read(b"year,level\n2001,1\n2002,2\nyear,level\n2003,3\n")) == [1, 2, 3]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"date,value\n", "no rows of numbers"),
        (b"date,value\n2020-01,a\n2020-02,b\n", "No column has numbers.*'value' has 'a'"),
        (b"<!DOCTYPE html><html>404</html>", "web page"),
        (bytes(range(256)) * 4, "not a table"),
        (b'[{"a": 1}, {"a"', "not valid JSON"),
        (b"\xd0\xcf\x11\xe0 and no more", "Cannot open the workbook"),
        (b"a b c\n1 2 3\n20 5\n300 4 7\n4 1 1\n", "Row 3 has fewer fields"),
    ],
)
def test_bad_files(data, message):
    with pytest.raises(lw.LagwiseError, match=message):
        read(data)


def test_bad_sources(tmp_path):
    for source, message in [(tmp_path / "no.csv", "No such file"), (tmp_path, "Cannot read"), ([1, 2], "file name"),
                            ("example:sunspot", "Did you mean 'sunspots'")]:  # fmt: skip
        with pytest.raises(lw.LagwiseError, match=message):
            lw.read(source)


def test_what_unpacks_past_the_limit_is_refused_without_being_kept(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 150_000_000)
    data = gzip.compress(b"1\n" * 5_000_000) * 30
    tracemalloc.start()
    with pytest.raises(lw.LagwiseError, match="more than 150,000,000 bytes"):
        read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000_000
    monkeypatch.setattr(limits, "MOST_BYTES", 10)
    with pytest.raises(lw.LagwiseError, match="more than 10 bytes"):
        read(zipped({"a.csv": TEXT}))


def test_a_cell_in_the_far_corner_is_refused():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved)
    with pytest.raises(lw.LagwiseError, match="spans 17,179,869,184 cells"):
        read(saved.getvalue())


@pytest.fixture(scope="module")
def large():
    values = np.random.default_rng(0).normal(size=12_000)
    values[5000] = np.nan
    return pd.Series(values, pd.date_range("2020-01-01", periods=len(values), freq="min", name="time"), name="level")


@pytest.mark.parametrize("layout", [{}, {"sep": ";", "decimal": ","}, {"lineterminator": "\r\n", "quoting": 1}])
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_the_quick_way_is_exact(large, layout, zone):
    expected = large.tz_localize(zone)
    y = express(io.BytesIO(expected.drop(expected.index[7000]).to_csv(**layout).encode()), "a.csv", Request()).y
    np.testing.assert_array_equal(y, expected.where(np.arange(len(y)) != 7000))
    assert (y.index == expected.index).all()


@pytest.mark.parametrize(
    ("end", "message"),
    [
        ("2020-01-09 08:00:00,1,234", "more fields"),
        ("2020-01-09 07:59:00,1", "repeated"),
        ("2020-01-09 08:00:00,x1", "row 12002"),
    ],
)
def test_a_fault_far_down_a_large_file(large, end, message):
    with pytest.raises(lw.LagwiseError, match=message):
        read((large.to_csv() + end).encode())
