import dataclasses
import inspect
import io

import pandas as pd
import pytest

import lagwise as lw
from lagwise.cli.source import SourceOptions
from lagwise.reading.request import Request

TEXT = "Datum;Menge\n30.01.2020;1,5\n31.01.2020;-99\n02.02.2020;3\n"


def test_the_series_goes_to_stdout_and_how_it_was_read_to_stderr(cli, tmp_path):
    (tmp_path / "a.csv").write_text(TEXT)
    status, out, err = cli("read", tmp_path / "a.csv", "--missing", "-99")
    assert (status, out) == (0, "time,value\n2020-01-30,1.5\n2020-01-31,\n2020-02-01,\n2020-02-02,3\n")
    assert "Read 4 values (2 missing) in column 'Menge'" in err


def test_standard_input_and_a_warning(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    status, out, err = cli("read", "-", "--from", "2020-01-30")
    assert (status, out.splitlines()[2]) == (0, "2020-01-31,-99")
    assert "Warning: The value -99" in err


def test_its_output_reads_back(cli, tmp_path):
    (tmp_path / "a.csv").write_text(
        "t,v\n2021-10-31 01:00,1\n2021-10-31 02:00,2\n2021-10-31 02:00,3\n2021-10-31 03:00,4\n"
    )
    assert cli("read", tmp_path / "a.csv", "--timezone", "Europe/Paris", "--output", tmp_path / "b.csv").out == ""
    assert "2021-10-31T02:00:00+01:00,3\n" in (tmp_path / "b.csv").read_text()
    assert lw.read(tmp_path / "b.csv", timezone="Europe/Paris").equals(
        lw.read(tmp_path / "a.csv", timezone="Europe/Paris")
    )


def test_bad_input_is_one_message_and_status_2(cli, tmp_path):
    status, out, err = cli("read", tmp_path / "absent.csv")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "No such file" in err


def test_the_command_and_the_function_have_the_same_options():
    keywords = list(inspect.signature(lw.read).parameters)[1:]
    for options in (SourceOptions, Request):
        assert [field.name for field in dataclasses.fields(options)] == keywords


def test_the_output_has_the_format_of_its_name(cli, tmp_path):
    for name in ("y.xlsx", "y.parquet"):
        assert cli("read", "example:sunspots", "--from", 2000, "--output", tmp_path / name).status == 0
        assert (tmp_path / name).read_bytes()[:2] in (b"PK", b"PA")
        assert cli("read", tmp_path / name).out == cli("read", "example:sunspots", "--from", 2000).out


@pytest.mark.parametrize(
    ("name", "read"), [("t.xlsx", lambda path: pd.read_excel(path, engine="calamine")), ("t.parquet", pd.read_parquet)]
)
@pytest.mark.parametrize("flag", ["--output", "--fill"])
def test_an_analysis_writes_the_format_of_the_name_too(cli, tmp_path, flag, name, read):
    arguments = ("analyze", "example:sunspots", "--from", 1960, "--order", "2,0,0", flag)
    assert cli(*arguments, tmp_path / name).status == 0
    expected = pd.read_csv(io.StringIO(cli(*arguments, "-").out), parse_dates=["time"])
    pd.testing.assert_frame_equal(read(tmp_path / name), expected, check_dtype=False)
