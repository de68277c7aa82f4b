"""Files with types, nesting, settings or quotes of their own."""
# ruff: noqa: E501

import bz2
import io
import json
import struct
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import lagwise as lw
from lagwise.reading.files.extent import check_sheet
from lagwise.reading.layout.sheets import table_of
from lagwise.reading.pipeline import read_series
from lagwise.reading.request import Request
from lagwise.reading.series.express import express

VALUES = [1.5, 2.5, 4.0, 3.25]
DAYS = ["2020-01-13", "2020-01-14", "2020-01-15", "2020-01-16"]


def read(data, **options):
    return lw.read(io.BytesIO(data if isinstance(data, bytes) else data.encode()), **options)


@pytest.mark.parametrize("step", ["D", "M", "Q-MAR", "Y", "W-SAT", "h"])
@pytest.mark.parametrize("as_index", [False, True])
def test_saved_periods_are_dated_by_their_starts(step, as_index):
    frame = pd.DataFrame({"when": pd.period_range("2020-01", periods=4, freq=step), "level": VALUES})
    y = read((frame.set_index("when") if as_index else frame).to_parquet())
    assert y.to_dict() == dict(zip(frame.when.dt.start_time, VALUES, strict=True))


@pytest.mark.parametrize(
    "index",
    [
        pd.timedelta_range("0s", periods=4, freq="250ms"),
        pd.timedelta_range("2000D", periods=4, freq="D", unit="s"),
        pd.date_range("2021-10-31 01:00", periods=4, freq="h", tz="Europe/Paris"),
        pd.RangeIndex(10, 50, 10, name="step"),
    ],
)
def test_a_saved_index_comes_back(index):
    y = read(pd.DataFrame({"level": VALUES}, index).to_parquet())
    assert list(y) == VALUES
    assert list(map(str, y.index)) == list(map(str, index))


def test_columns_that_have_no_text_are_passed_over():
    columns = {"day": DAYS, "image": [b"\xff\xfe"] * 4, "tags": [[1]] * 4, "level": np.array(VALUES, np.float16)}
    saved = io.BytesIO()
    pq.write_table(pa.table(columns), saved)
    assert list(read(saved.getvalue())) == VALUES


def test_feather():
    saved = io.BytesIO()
    pd.DataFrame({"day": pd.period_range("2020-01-13", periods=4), "level": VALUES}).to_feather(saved)
    assert read(saved.getvalue()).to_dict() == dict(zip(pd.to_datetime(DAYS), VALUES, strict=True))


def test_regressors_may_be_words():
    text = (
        "year,sales,promo,open,sky,feast\n2001,5,yes,True,Sun,\n2002,6,No,False,rain,\n2003,7,,TRUE,NA,Easter\n"
        "2004,8,no,True,sun,\n2005,,yes,False,none,\n"
    )
    y, past, future = read_series(io.StringIO(text), Request(), ["promo", "open", "sky", "feast"])
    both = pd.concat([past, future])
    assert (list(y), len(future)) == ([5, 6, 7, 8], 1)
    np.testing.assert_array_equal(both[["promo", "open"]].T, [[1, 0, np.nan, 0, 1], [1, 0, 1, 1, 0]])
    assert (list(both.sky.cat.categories), list(both.sky.cat.codes)) == (["none", "rain", "Sun"], [2, 1, -1, 2, 0])
    assert list(both.feast) == ["(none)", "(none)", "Easter", "(none)", "(none)"]


def test_a_regressor_does_not_divide_the_rows_into_series():
    assert len(read_series(io.StringIO("v,promo\n5,yes\n9,no\n6,yes\n8,no\n"), Request(), ["promo"]).y) == 4


def test_rows_with_only_a_regressor_need_no_times():
    text = "v,promo\n,no\n5,yes\n9,no\n6,yes\n8,no\n,yes\n,no\n,see the notes\n"
    y, _, future = read_series(io.StringIO(text), Request(), ["promo"])
    assert (y.name, y.dropna().to_dict(), list(future.promo)) == ("v", {2: 5, 3: 9, 4: 6, 5: 8}, [1, 0])


def test_saved_categories_stay_categories():
    frame = pd.DataFrame({"day": DAYS, "level": VALUES, "shelf": pd.Categorical([1, 3, 2, 1])})
    shelf = read_series(io.BytesIO(frame.to_parquet()), Request(), ["shelf"]).regressors.shelf
    assert list(shelf.cat.codes) == [0, 2, 1, 0]


def records(add=0):
    return [{"date": day, "level": value + add} for day, value in zip(DAYS, VALUES, strict=True)]


def station(name, add):
    about = {"name": name, "code": [{"value": f"0{add}"}], "notes": [{"k": "a"}, {"k": "b"}], "height": add}
    about |= {"zone": {"offset": "-05:00"}, "types": [], "remarks": []}
    return {
        "about": about,
        "updated": f"2024-05-0{add + 1}",
        "values": [{"value": records(add), "method": [{"id": 1}], "levels": [], "sources": []}],
    }


@pytest.mark.parametrize(
    "document",
    [
        {"sites": [station("Weir", 0)]},
        {"sites": [station(name, add) for add, name in enumerate(["Weir", "Mill", "Ford", "Lock", "Dam"])]},
        {"Weir": records(), "Mill": records(1)},
        {"01": {"name": "Weir", "data": records()}, "02": {"name": "Mill", "data": records(1)}},
        [
            {"name": name, "data": [list(row.values()) for row in records(add)]}
            for add, name in enumerate(["Weir", "X"])
        ],
        [{"name": name, "data": dict(map(dict.values, records(add)))} for add, name in enumerate(["Weir", "Mill"])],
        {"name": "Weir", "flags": ["a"], "sources": ["b"], "data": records()},
        [
            {"name": name, "points": [[v + add, day] for day, v in zip(DAYS, VALUES, strict=True)]}
            for add, name in enumerate(["Weir", "X"])
        ],
        [
            {"date": row["date"], "readings": [{"at": "Weir", "level": row["level"]}, {"at": "Mill", "level": 0}]}
            for row in records()
        ],
        {"result": [{"meta": {"name": "Weir"}, "timestamp": DAYS, "quote": [{"level": VALUES}]}]},
    ],
)
def test_dated_records_nested_in_json(document):
    assert read(json.dumps(document), series="weir").to_dict() == dict(zip(pd.to_datetime(DAYS), VALUES, strict=True))


def test_a_lone_station_answers_to_its_code():
    assert list(read(json.dumps({"sites": [station("Weir", 0)]}), series="00")) == VALUES


def test_a_station_with_no_data_does_not_lend_its_name():
    document = {"01": {"name": "Weir", "data": records()}, "02": {"name": "Mill", "data": []}}
    assert list(read(json.dumps(document), series="Weir")) == VALUES
    with pytest.raises(lw.LagwiseError, match="no series 'Mill'"):
        read(json.dumps(document), series="Mill")


def test_hours_within_dated_records_are_a_table_of_their_own():
    days = [
        row | {"hours": [{"time": f"{row['date']} {hour:02}:00", "t": hour} for hour in (0, 12)]} for row in records()
    ]
    assert list(read(json.dumps({"days": days}))) == VALUES
    assert list(read(json.dumps({"days": days}), sheet="days.hours", column="t")) == [0, 12] * 4


@pytest.mark.parametrize("comment", ["// made today", "# made today", "/* made\ntoday */"])
@pytest.mark.parametrize("line", [0, 1, 6])
def test_a_comment_in_json_is_named(comment, line):
    lines = ["[", *(json.dumps(row) + "," for row in records()[:3]), json.dumps(records()[3]), "]"]
    lines.insert(line, comment)
    with pytest.raises(lw.LagwiseError, match=f"comment in line {line + 1}, which JSON does not allow"):
        read("\n".join(lines))


SAMPLES = "".join(f"{value}\n" for value in VALUES)
SEGMENT = "\t\nChannels\t1\t\nX0\t0.5\t\nDelta_X\t0.25\t\n***End_of_Header***\t\t\nX_Value\tForce\tComment\n"


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("X,CH1,Start,Increment,\nSequence,Volt,-5e-1,2.5e-1,\n" + "".join(f"{k},{v},\n" for k, v in enumerate(VALUES)), -0.5),
        ("# Sample rate: 4 Hz\n# Gain: 10\nlevel\n" + SAMPLES, 0),
        ("Model,A1\nSample Interval,250,ms\nRecord Length,4\n\nlevel\n" + SAMPLES, 0),
        ("Sampling rate (kHz) = 0.004\nt0 = 2\n\n" + SAMPLES, 2),
        ("Writer\t2\n***End_of_Header***\t\n" + SEGMENT + "\t1.5\n\t2.5\n" + SEGMENT + "\t4\n\t3.25\n", 0.5),
        ("Writer\t2\n***End_of_Header***\t\n" + SEGMENT.replace("X_Value", "\nX_Value") + "".join(f"\t{v}\n" for v in VALUES), 0.5),
        ("channel names:\nai0\ndt:\n0.25\ndata:\n" + SAMPLES, 0),
        ("Events\nType\tEvent\tTime\n1\tstart\t0\n2\tstop\t1\n\nData1\nTime (s)\tAI 1\n" + "".join(f"{k / 4}\t{v}\n" for k, v in enumerate(VALUES)), 0),
        ("Sample rate,1000\n\ntime,level\n" + "".join(f"{k / 4},{v}\n" for k, v in enumerate(VALUES)), 0),
    ],
)  # fmt: skip
def test_a_stated_step_times_the_rows(text, first):
    assert read(text).to_dict() == {first + k / 4: value for k, value in enumerate(VALUES)}


def test_samples_run_along_the_lines_if_their_stated_number_says_so():
    values = np.random.default_rng(0).normal(size=43).round(4)
    lines = ["".join(f"{value:15.7E}" for value in values[first : first + 5]) for first in range(0, 43, 5)]
    y = read("\n".join(["ACCELERATION IN UNITS OF G", "NPTS=     43, DT=   .2500 SEC", *lines]))
    assert y.to_dict() == {k / 4: value for k, value in enumerate(values)}


def test_named_channels_stay_apart_whatever_count_is_stated():
    assert list(read("Samples,8\n\na,b\n" + "".join(f"{v},7\n" for v in VALUES), column="a")) == VALUES


def test_each_channel_has_its_own_times():
    text = "X_Value\ta\tX_Value\tb\n" + "".join(f"{k / 2}\t{v}\t{k / 4}\t{v}\n" for k, v in enumerate(VALUES))
    assert (read(text, column="a").index[-1], read(text, column="b").index[-1]) == (1.5, 0.75)


NOTE = '"see\n2020-01-20,99\nthe log"'


@pytest.mark.parametrize("other", ['"a stray', '"a" stray', 'a 5" pipe', f'"{"long " * 40_000}"'], ids=lambda t: t[:9])
@pytest.mark.parametrize("order", [1, -1])
def test_the_lines_of_a_note_never_become_rows(other, order):
    notes = [NOTE, "", other, ""][::order]
    y = read("day,level,note\n" + "".join(map("{},{},{}\n".format, DAYS, VALUES, notes)))
    assert list(y) == VALUES


def test_quotes_that_can_be_read_in_two_ways():
    with pytest.raises(lw.LagwiseError, match="opens in row 2 may close in row 4"):
        read('day,level,note\n2020-01-13,1,"a "big" one\n2020-01-14,99\nends here"\n2020-01-15,3,\n')
    with pytest.warns(lw.LagwiseWarning, match="row 2 takes in lines that look like rows"):
        read('day,level,note\n2020-01-13,1,"a\n2020-01-14,2,5"\n2020-01-15,3,\n2020-01-16,3,\n')


@pytest.mark.parametrize("row", ["2003\t7", "2003\t7\t1\t234"])
def test_a_row_that_does_not_fit_is_noticed(row):
    with pytest.warns(lw.LagwiseWarning, match="Most rows have 3 fields, but not row 4"):
        read(f"year\ta\tb\n2001\t1\t5\n2002\t2\t6\n{row}\n2004\t4\t8\n", column="a")


def test_a_blank_and_a_remark_do_not_shift_a_row():
    text = "year    a     b\n2001  1.5   5.5\n2002        6.5  late\n2003  3.5   7.5\n2004  4.5   8.5\n"
    assert list(read(text, column="b")) == [5.5, 6.5, 7.5, 8.5]


def test_text_copied_from_a_page():
    aligned = "day         level\n" + "".join(map("{}  {:5}\n".format, DAYS, VALUES))
    for text in (aligned.replace(" ", "\xa0"), f"```json\n{json.dumps(records(), indent=1)}\n```\n"):
        assert read(text, column="level").tolist() == VALUES


@pytest.mark.parametrize("level", [1, 5])
def test_bzip2_at_any_level(level):
    assert list(read(bz2.compress(SAMPLES.encode(), level))) == VALUES


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved


def test_a_stray_cell_is_named_and_spoils_only_its_sheet():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Clean")):
        for row in zip(DAYS, VALUES, strict=True):
            sheet.append(row)
    book.active["Z1048576"] = "x"
    book.save(saved)
    with pytest.raises(lw.LagwiseError, match="Cell Z1048576 of the sheet 'Sheet' lies far"):
        read(saved.getvalue())
    assert list(read(saved.getvalue(), sheet="Clean")) == VALUES


def test_one_endless_row_does_not_widen_the_table():
    text = "year,level\n" + "".join(f"{1900 + k},{k}.5{',' * 16_000 * (k == 50)}\n" for k in range(100))
    assert len(table_of(text.encode(), "a.csv", Request(), []).columns) < 2000
    assert list(read(text)) == [k + 0.5 for k in range(100)]


def test_a_stray_cell_in_an_open_document():
    saved = io.BytesIO()
    pd.DataFrame({"day": DAYS, "level": VALUES}).to_excel(saved, engine="odf", index=False)
    members = {name: zipfile.ZipFile(saved).read(name) for name in zipfile.ZipFile(saved).namelist()}
    blank = '<table:table-row table:number-rows-repeated="1048570"><table:table-cell/></table:table-row>'
    stray = '<table:table-cell table:number-columns-repeated="25"/><table:table-cell office:value="1"/>'

    def ending_in(rows):
        content = members["content.xml"].replace(b"</table:table>", f"{rows}</table:table>".encode())
        return zipped(members | {"content.xml": content}).getvalue()

    assert list(read(ending_in(blank))) == VALUES
    with pytest.raises(lw.LagwiseError, match="Cell Z1048576 "):
        read(ending_in(f"{blank}<table:table-row>{stray}</table:table-row>"))


def test_a_stray_cell_in_a_binary_workbook():
    row, number = struct.pack("<BBI", 0, 4, 1_048_575), struct.pack("<BBIId", 5, 16, 25, 0, 1.0)
    with pytest.raises(lw.LagwiseError, match="Cell Z1048576 "):
        check_sheet(zipfile.ZipFile(zipped({"xl/worksheets/sheet1.bin": row + number})), "Data", 0, "a.xlsb")


@pytest.fixture(scope="module")
def large():
    index = pd.date_range("2020-01-01", periods=9000, freq="min", name="time")
    return pd.DataFrame({"level": np.random.default_rng(0).normal(size=len(index)), "flag": "a"}, index)


@pytest.mark.parametrize("footer", ["\n", "\nSource: a survey of 2019\n© 2024", "Total,12.5,\n\n1) provisional\n"])
def test_a_footer_keeps_to_the_quick_way(large, footer):
    content = (large.to_csv() + footer).encode("cp1252")
    y = express(io.BytesIO(content), "a.csv", Request()).y
    pd.testing.assert_series_equal(y, large.level, check_index_type=False)
    assert ("Left out row 9002, 'Total 12.5'." in y.attrs["notes"]) == ("Total" in footer)


@pytest.mark.parametrize("odd", ['"1.5\n2020-02-01,3"', "1,5", "<1"])
def test_a_file_on_disk_goes_the_quick_way_only_if_clean(large, tmp_path, odd):
    lines, path = large.level.to_csv().split("\n"), tmp_path / "a.csv"
    path.write_text("Levels\n\n" + "\n".join(lines) + "Source: a survey")
    with path.open("rb") as stream:
        assert express(stream, "a.csv", Request()).y.tolist() == large.level.tolist()
    lines[4000] = lines[4000].split(",")[0] + "," + odd
    path.write_text("\n".join(lines))
    with pytest.raises(lw.LagwiseError, match="ow 4001"):
        lw.read(path)


@pytest.mark.parametrize("flags", [('"a', 'a"'), ("a,1", "a")])
def test_the_quick_way_leaves_odd_rows_to_the_general_one(large, flags):
    lines = large.to_csv().split("\n")
    lines[4000], lines[4005] = lines[4000][:-1] + flags[0], lines[4005][:-1] + flags[1]
    assert express(io.BytesIO("\n".join(lines).encode()), "a.csv", Request()) is None


def test_threads_leave_the_warning_filters_alone(large):
    content, before = large.to_csv().encode(), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert all(len(y) == len(large) for y in pool.map(read, [content] * 12))
    assert warnings.filters == before
