import io
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

from lagwise import LagwiseError
from lagwise.storage import tables
from lagwise.storage.tables import write_table

read_excel = partial(pd.read_excel, engine="openpyxl")
TABLE = pd.DataFrame(
    {"value": [0.1, np.nan, 3.0], "filled": [False, True, False], "name": ["東京", "a,b", None]},
    pd.date_range("2020-01-01", periods=3, unit="us"),
)


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("t.csv", pd.read_csv),
        ("t.dat", pd.read_csv),
        ("t.csv.gz", pd.read_csv),
        ("t.tsv.xz", pd.read_table),
        ("t.XLSX", read_excel),
        ("t.parquet", pd.read_parquet),
        ("t.feather", pd.read_feather),
    ],
)
def test_the_name_gives_the_format(tmp_path, monkeypatch, name, read):
    monkeypatch.setattr(tables, "_ROWS_AT_ONCE", 2)
    write_table(tmp_path / name, TABLE)
    back = read(tmp_path / name)
    assert pd.to_datetime(back.pop("time")).tolist() == TABLE.index.tolist()
    pd.testing.assert_frame_equal(back, TABLE.reset_index(drop=True), check_dtype=False)


@pytest.mark.parametrize("name", ["t.xls", "t.ods", "t.json", "t.parquet.gz", "t.zip", "t.png"])
def test_other_formats_are_refused(tmp_path, name):
    with pytest.raises(LagwiseError, match=r"End the name in \.csv"):
        write_table(tmp_path / name, TABLE)
    assert not list(tmp_path.iterdir())


def test_text_never_becomes_a_formula(tmp_path):
    table = pd.DataFrame({"=name": ["=1+1", "-3"]}, pd.date_range("2020", periods=2, freq="h", tz="Asia/Tokyo"))
    write_table(tmp_path / "t.csv", table)
    write_table(tmp_path / "t.xlsx", table)
    assert (tmp_path / "t.csv").read_text().split()[:2] == ["time,'=name", "2020-01-01T00:00:00+09:00,'=1+1"]
    assert read_excel(tmp_path / "t.xlsx").loc[0].to_dict() == {"time": "2020-01-01T00:00:00+09:00", "=name": "=1+1"}


def test_standard_output_gets_utf8(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", "replace"))
    write_table("-", TABLE[:1], time=None)
    assert sys.stdout.buffer.getvalue().decode() == "value,filled,name\n0.1,False,東京\n"


def test_a_gzip_file_holds_no_name_or_time(tmp_path):
    write_table(tmp_path / "t.csv.gz", TABLE)
    assert (tmp_path / "t.csv.gz").read_bytes()[3:8] == bytes(5)  # the flags and the time, as in RFC 1952
