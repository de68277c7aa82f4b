import io

import numpy as np
import pandas as pd
import pytest

import lagwise as lw


def read(times, header="date", **options):
    """A file with these times and the values 1, 2, 3."""
    rows = [f"{time}\t{value}.5" for value, time in enumerate(times, 1)]
    return lw.read(io.StringIO("\n".join([f"{header}\tlevel", *rows])), **options)


def notes(y):
    return " ".join(y.attrs["notes"])


SPELLINGS = {
    ("2019-12-30", "D"): [
        "2019-12-30|2019-12-31|2020-01-01", "30/12/2019|31/12/2019|1/1/2020", "12/30/19|12/31/19|1/1/20",
        "30.12.2019|31.12.2019|01.01.2020", "2019/12/30|2019/12/31|2020/1/1", "20191230|20191231|20200101",
        "30122019|31122019|1012020", "30-Dec-19|31-Dec-19|01-Jan-20", "30DEC2019|31DEC2019|01JAN2020",
        "December 30th, 2019|December 31st, 2019|January 1st, 2020", "Mon 30 Dec 2019|Tue 31 Dec 2019|Wed 1 Jan 2020",
        "30. Dezember 2019|31. Dezember 2019|1. Jänner 2020", "30 déc. 2019|31 déc. 2019|1er janv. 2020",
        "lun, 30 de diciembre de 2019|mar, 31 de diciembre de 2019|mié, 1 de enero de 2020",
        "30 grudnia 2019|31 grudnia 2019|1 stycznia 2020", "2019年12月30日|2019年12月31日|2020年1月1日",
        "2019. 12. 30.|2019. 12. 31.|2020. 01. 01.", "43829|43830|43831", "2019-364|2019-365|2020-001",
        "2020-W01-1|2020-W01-2|2020-W01-3",
        "2019-12-30T00:00:00.000Z|2019-12-31T00:00:00.000Z|2020-01-01T00:00:00.000Z",
        "1577664000|1577750400|1577836800", "1577664000000|1577750400000|1577836800000",
        "12/30/2019 12:00:00 AM|12/31/2019 12:00:00 AM|1/1/2020 12:00:00 AM", "30.XII.2019|31.XII.2019|1.I.2020",
    ],
    ("2019-11-01", "MS"): [
        "2019-11|2019-12|2020-01", "2019M11|2019M12|2020M01", "2019m11|2019m12|2020m1", "2019-M11|2019-M12|2020-M01",
        "Nov 2019|Dec 2019|Jan 2020", "Nov-19|Dec-19|Jan-20", "19-Nov|19-Dec|20-Jan", "11/2019|12/2019|1/2020",
        "201911|201912|202001", "2019.833|2019.917|2020.000", "2019.875|2019.958|2020.042", "11/19|12/19|01/20",
        "novembre 2019|dicembre 2019|gennaio 2020", "01/11/2019|01/12/2019|01/01/2020", "11/1/2019|12/1/2019|1/1/2020",
        "2019:11|2019:12|2020:01", "11.2019|12.2019|01.2020", "2019.11|2019.12|2020.01",
    ],
    ("2019-07-01", "QS"): [
        "2019Q3|2019Q4|2020Q1", "Q3 2019|Q4 2019|Q1 2020", "3Q19|4Q19|1Q20", "2019-T3|2019-T4|2020-T1",
        "2019K3|2019K4|2020K1",
        "3. Quartal 2019|4. Quartal 2019|1. Quartal 2020", "2019 III|2019 IV|2020 I", "2019.5|2019.75|2020",
        "Jul-Sep 2019|Oct-Dec 2019|Jan-Mar 2020", "2019:Q3|2019:Q4|2020:Q1", "2019:3|2019:4|2020:1",
        "2019.3|2019.4|2020.1",
        "2019 3rd quarter|2019 4th quarter|2020 1st quarter",
    ],
    ("2019-07-01", "6MS"): ["2019H2|2020H1|2020H2", "2019-S2|2020-S1|2020-S2"],
    ("2019-12-23", "W-MON"): [
        "2019-W52|2020-W01|2020-W02", "2019W52|2020W1|2020W2", "KW 52/2019|KW 1/2020|KW 2/2020", "201952|202001|202002",
        "2019-52|2020-01|2020-02", "2019-12-23 - 2019-12-29|2019-12-30 - 2020-01-05|2020-01-06 - 2020-01-12",
    ],
    ("2010", "YS"): ["2010|2011|2012", "2010.0|2011.0|2012.0", "2010/11|2011/12|2012/13", "FY2010|FY2011|FY2012",
                     "2010-2011|2011-2012|2012-2013", "2010|2011|2012*", "2010|2011 (p)|2012 [note 1]"],
    ("2019-12-30 11:30", "h"): [
        "2019-12-30 11:30|2019-12-30 12:30|2019-12-30 13:30",
        "12/30/2019 11:30 AM|12/30/2019 12:30 PM|12/30/2019 1:30 pm",
        "30.12.2019 11.30|30.12.2019 12.30|30.12.2019 13.30", "30/12/2019 11h30|30/12/2019 12h30|30/12/2019 13h30",
        "30.12.2019, 11:30 Uhr|30.12.2019, 12:30 Uhr|30.12.2019, 13:30 Uhr", "201912301130|201912301230|201912301330",
        "30/12/2019 11:30:00 a. m.|30/12/2019 12:30:00 p. m.|30/12/2019 1:30:00 p. m.",
        "20191230T113000|20191230T123000|20191230T133000",
        "43829.47917|43829.52083|43829.5625",
        "Mon Dec 30 11:30:00 2019|Mon Dec 30 12:30:00 2019|Mon Dec 30 13:30:00 2019",
        "30DEC2019:11:30:00|30DEC2019:12:30:00|30DEC2019:13:30:00",
        "12/30/2019 11:30\u202fAM|12/30/2019 12:30\u202fPM|12/30/2019 1:30\u202fPM",
    ],
    ("2019-12-30 23:00", "h"): ["2019-12-30 23:00|2019-12-30 24:00|2019-12-31 01:00",
        "2019-12-30T23|2019-12-31T00|2019-12-31T01",
                                "30/12/2019 23:00|31/12/2019|31/12/2019 01:00"],
    ("2019-12-30 00:00:00.5", "250ms"): ["2019-12-30 00:00:00.5|2019-12-30 00:00:00.75|2019-12-30 00:00:01"],
}  # fmt: skip


@pytest.mark.parametrize(("times", "first", "step"), [(each, *key) for key in SPELLINGS for each in SPELLINGS[key]])
def test_spellings(times, first, step):
    y = read(times.split("|"))
    assert list(y.index) == list(pd.date_range(first, periods=3, freq=step))
    assert y.index.freq == step


@pytest.mark.parametrize(
    "step",
    [
        "D",
        "B",
        "W-FRI",
        "2W-SUN",
        "MS",
        "ME",
        "BME",
        "BMS",
        "QS",
        "QE",
        "QS-FEB",
        "YS",
        "YE",
        "YS-JUL",
        "5YS",
        "h",
        "15min",
        "s",
    ],
)
def test_the_frequency_is_inferred_across_a_gap(step):
    index = pd.date_range("2001-01-01", periods=30, freq=step)
    y = read(index.delete([7, 8]))
    assert y.index.freq == step
    assert list(y.index) == list(index)
    assert list(np.flatnonzero(y.isna())) == [7, 8]
    assert "2 times absent from the file became missing values" in notes(y)


def test_one_day_of_each_month():
    assert read(["2020-01-15", "2020-02-15", "2020-03-15"]).index.freq == pd.DateOffset(months=1)
    y = read(["2020-01-16", "2020-02-15", "2020-03-16", "2020-04-16"])
    assert list(y.index) == list(pd.date_range("2020-01", periods=4, freq="MS"))
    assert "moved" in notes(y)


def test_a_logger_that_runs_a_little_late():
    y = read([f"2020-01-01 10:{time}" for time in ("00:01", "01:00", "01:59", "03:00", "04:01", "05:00")])
    assert list(y.index) == list(pd.date_range("2020-01-01 10:00", periods=6, freq="min"))


def test_an_unclear_order_names_both_readings():
    times = [f"01/{month:02}/2020" for month in range(1, 13)]
    with pytest.raises(lw.LagwiseError, match="dmy for 2020-02-01 or --time-format mdy for 2020-01-02"):
        read(times)
    assert read(times, time_format="dmy").index.freq == "MS"
    assert read(times, time_format="mdy").index.freq == "D"
    assert "day first" in notes(read([*times, "01/01/2021"]))


def test_mixed_orders_are_refused():
    with pytest.raises(lw.LagwiseError, match="row 5, '01/16/2020' is not a time"):
        read(["13/01/2020", "14/01/2020", "15/01/2020", "01/16/2020"])


@pytest.mark.parametrize("position", [0, 2, 4])
@pytest.mark.parametrize("fault", ["2020-02-30", "2020-13-01", "2O20-01-03"])
def test_a_mistyped_date_is_never_skipped(position, fault):
    times = [f"2020-01-0{day}" for day in range(1, 6)]
    times[position] = fault
    with pytest.raises(lw.LagwiseError, match=f"row {position + 2}, '{fault}'"):
        read(times)


def test_two_digit_years():
    assert list(read(["98", "99", "00"], "year").index.year) == [1998, 1999, 2000]
    y = read(["Nov-49", "Dec-49", "Jan-50"])
    assert y.index[0].year == 1949
    assert "--century" in notes(y)
    assert read(["Nov-49", "Dec-49", "Jan-50"], century=1800).index[0].year == 1849


def test_times_that_are_not_dates():
    assert list(read([0, 10, 30], "t").index) == [0, 10, 20, 30]
    assert list(read([0.25, 0.5, 0.75], "Time (s)").index) == [0.25, 0.5, 0.75]
    assert list(read(["Nov", "Dec", "Jan"], "month").index) == [11, 12, 13]
    assert list(read(["23:59:59", "00:00:00", "00:00:01"], "time").index) == [86399, 86400, 86401]
    assert list(read(["Week 51", "Week 52", "Week 53"], "week").index) == [51, 52, 53]
    assert list(read([2001, 2002], time_format="number").index) == [2001, 2002]
    assert list(read(["2020-01-01", "2020-01-09", "2020-01-11"], time="none").index) == [1, 2, 3]


def test_unknown_times_are_refused_until_a_pattern_is_given():
    times = ["y20d001", "y20d002", "y20d003"]
    with pytest.raises(lw.LagwiseError, match="--time-format"):
        read(times)
    assert read(times, time_format="y%yd%j").index[0] == pd.Timestamp("2020-01-01")


def test_dates_without_a_year_are_refused():
    with pytest.raises(lw.LagwiseError, match="no year"):
        read(["30-Jan", "31-Jan", "1-Feb"])


def test_pieces_by_number():
    y = lw.read(io.StringIO("a,b,c,v\n2020,1,31,5\n2020,2,1,6\n2020,2,2,7\n"), time=[1, 2, 3])
    assert list(y.index) == list(pd.date_range("2020-01-31", periods=3))


@pytest.mark.parametrize("day", ["2021-03-27", "2021-10-30"])
@pytest.mark.parametrize("newest_first", [False, True])
def test_clock_changes(day, newest_first):
    index = pd.date_range(day, periods=48, freq="h", tz="Europe/Paris")
    written = index[::-1] if newest_first else index
    for y in (read(written), read(written.tz_localize(None), timezone="Europe/Paris")):
        assert list(y.index) == list(index)
        assert y.is_monotonic_decreasing if newest_first else y.is_monotonic_increasing


def test_clock_changes_without_a_zone_point_to_the_option():
    spring, autumn = (
        pd.date_range(day, periods=48, freq="h", tz="Europe/Paris").tz_localize(None)
        for day in ("2021-03-27", "2021-10-30")
    )
    assert "--timezone" in notes(read(spring))
    with pytest.raises(lw.LagwiseError, match=r"rows 28 and 29.*--timezone"):
        read(autumn)
    with pytest.raises(lw.LagwiseError, match="Europe/Paris"):
        read(autumn, timezone="Paris")


def test_days_are_summed_by_the_local_clock():
    index = pd.date_range("2021-10-30", "2021-11-01 23:00", freq="h", tz="Europe/Paris")
    text = "time,kwh\n" + "".join(f"{time},1\n" for time in index)
    assert list(lw.read(io.StringIO(text), every="day", aggregate="sum")) == [24, 25, 24]


def test_repeated_times_name_the_rows_and_the_remedy():
    times = ["2020-01-01", "2020-01-02", "2020-01-02", "2020-01-03"]
    with pytest.raises(lw.LagwiseError, match=r"2020-01-02 is repeated, in rows 3 and 4.*--every day and --aggregate"):
        read(times)
    assert list(read(times, every="day", aggregate="sum")) == [1.5, 6, 4.5]
    assert list(read(times, aggregate="mean")) == [1.5, 3, 4.5]


def test_irregular_times_name_the_rows_and_the_remedy():
    times = ["2020-01-06", "2020-01-09", "2020-01-14", "2020-01-16", "2020-01-29"]
    with pytest.raises(lw.LagwiseError, match=r"not evenly spaced.*\(row 3\).*--every week and --aggregate"):
        read(times)
    with pytest.raises(lw.LagwiseError, match="--aggregate"):
        read(times, every="week")
    y = read(times, every="week", aggregate="sum")
    np.testing.assert_array_equal(y, [4, 8, np.nan, 5.5])
    assert y.index.freq == "W-MON"


@pytest.mark.parametrize("how", ["sum", "mean", "min", "max", "first", "last"])
def test_aggregates_match_pandas(how):
    index = pd.date_range("2020-01-20", periods=100)
    expected = pd.Series(np.arange(100) + 1.5, index).resample("MS").agg(how)
    y = read(index, every="month", aggregate=how)
    assert y.to_dict() == expected.to_dict()
    assert ("fewer than the usual" in notes(y)) == (how == "sum")


def test_one_stray_time_does_not_halve_the_step():
    index = pd.date_range("2020-01-01", periods=30, freq="h").insert(5, pd.Timestamp("2020-01-01 04:30"))
    with pytest.raises(lw.LagwiseError, match=r"04:30:00 \(row 7\)"):
        read(index)


def test_a_mistyped_year_is_refused_not_filled():
    times = [*pd.date_range("2020-01-01", periods=50, freq="s").astype(str), "2220-01-01 00:00:50"]
    with pytest.raises(lw.LagwiseError, match=r"2220-01-01 00:00:50 \(row 52\).*mistyped"):
        read(times)
    with pytest.raises(lw.LagwiseError, match="limit is 50,000,000"):
        read(times, every="second")
    assert len(read(times, end=2020)) == 50


def test_rows_out_of_order_are_sorted_with_a_note():
    y = read(["2020-01", "2020-03", "2020-02", "2020-04"])
    assert list(y) == [1.5, 3.5, 2.5, 4.5]
    assert "row 4" in notes(y)


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [
        ("2020-02", "2020-02", 29),
        (2020, "2020-Q1", 91),
        ("2020-01-30", pd.Timestamp("2020-02-01"), 3),
        (None, 2019, 31),
    ],
)
def test_the_window_keeps_whole_periods(start, end, count):
    assert len(read(pd.date_range("2019-12-01", "2020-05-01"), start=start, end=end)) == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "soon"}, "--from must be a time"),
        ({"end": "01/02/2020"}, "--to must be a time"),
        ({"start": 2021}, "runs from 2020-01-01 to 2020-03-01"),
        ({"start": 2021, "end": 2020}, "is after"),
        ({"every": "often"}, "every must be a step"),
        ({"aggregate": "mode"}, "aggregate must be one of"),
        ({"time_format": "%Q"}, "time format"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        read(["2020-01", "2020-02", "2020-03"], **options)


def test_a_row_counter_orders_months_that_have_no_year(tmp_path):
    rows = [f'"{i + 1}",{i * 7 % 11 + 0.5},{60 + i * 5 % 9},{5 + i // 30},{i % 30 + 1}' for i in range(90)]
    path = tmp_path / "air.csv"
    path.write_text("\n".join(['"","Ozone","Temp","Month","Day"', *rows]))
    assert lw.read(path, column="ozone").tolist() == [i * 7 % 11 + 0.5 for i in range(90)]
