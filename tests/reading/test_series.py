import io

import numpy as np
import pandas as pd
import pytest
from helpers import public_data

import lagwise as lw
from lagwise.reading.panel import read_panel
from lagwise.reading.pipeline import read_series
from lagwise.reading.request import Request

WIDE = """Province,Country,Lat,1/30/20,1/31/20,2/1/20,2/2/20
,Ghana,7.9,0,2,5,4
Alberta,Canada,53.9,1,1,2,4
Yukon,Canada,64.2,0,10,20,40
Faroe,Denmark,61.8,0,1,1,1
,Denmark,56.2,5,6,7,8
"""
CROSSED = "country,measure,year,value\n" + "".join(
    f"{country},{measure},{2000 + k},{k + base}\n"
    for base, (country, measure) in enumerate(
        [("Ghana", "GDP"), ("Ghana", "People"), ("Togo", "GDP"), ("Togo", "People")]
    )
    for k in range(3)
)


def read(text, **options):
    return lw.read(io.StringIO(text), **options)


def panel(text, **options):
    return read_panel(io.StringIO(text), Request(**options))


def test_provinces_are_summed():
    assert list(read(WIDE, series="canada")) == [1, 11, 22, 44]
    assert list(read(WIDE, series="Denmark")) == [5, 7, 8, 9]
    assert list(read(WIDE, series="Yukon")) == [0, 10, 20, 40]
    assert list(read(WIDE, series=["Denmark", ""])) == [5, 6, 7, 8]


def test_what_must_not_be_summed():
    for text, name in [
        (CROSSED, "Ghana"),
        (WIDE + ",Canada,60,1,11,22,44\n", "Canada"),
        (WIDE.replace(",40", ",4.5"), "Canada"),
    ]:
        with pytest.raises(lw.LagwiseError, match="Choose one with another --series"):
            read(text, series=name)
    assert list(read(CROSSED, series="Ghana", id_column="country", aggregate="sum")) == [1, 3, 5]
    assert list(read(CROSSED, series="Togo / GDP")) == [2, 3, 4]


def test_running_totals():
    y = read(WIDE, series="Ghana", cumulative=True)
    assert (y.name, y.index[0], list(y)) == ("Ghana", pd.Timestamp("2020-01-31"), [2, 3, -1])
    assert "falls 1 time, first on 2020-02-02" in y.attrs["notes"][-1]
    assert list(read(WIDE, series="Ghana", cumulative=True, start="2020-02-01", end="2020-02-01")) == [3]
    assert list(read(WIDE, series="Canada", cumulative=True, every="month", aggregate="sum")) == [33]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WIDE, {}, "has 5 series.*'Ghana'.*--series"),
        (WIDE, {"series": "Gana"}, "Did you mean 'Ghana'"),
        (WIDE, {"series": ["Ghana", "Yukon"]}, "No row has"),
        ("year,a,b\n2001,1,2\n2002,3,4\n", {}, "'a' and 'b'.*--column"),
        ("year,cases,b\n2001,1,2\n2002,3,4\n", {"column": "case"}, "Did you mean 'cases'"),
        ("year,a,b\n2001,1,2\n2002,3,4\n", {"column": 0}, "no column '0'"),
        ("year,a,a\n2001,1,2\n2002,3,4\n", {"column": "a"}, "Columns 2, 3"),
        ("year,a,b\n2001,1,\n2002,3,\n", {"column": "b"}, "Every value"),
        ("year,a,b\n2001,1,x1\n2002,3,x2\n", {"column": "b"}, "'x1' in row 2"),
    ],
)
def test_unclear_or_wrong_choices(text, options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        read(text, **options)


def test_spellings_of_one_name():
    rows = [f"{name},{2000 + k},{k}" for k, name in enumerate(["NORTH", "North.", " North", *["North"] * 5, "Nortth"])]
    y = read("\n".join(["region,year,v", *rows, *(f"South,{2000 + k},1" for k in range(9))]), series="north")
    assert (y.name, list(y)) == ("North", list(range(8)))
    assert "'Nortth' in row 10 was left out" in y.attrs["notes"][-1]


def test_regressors_run_on_past_the_series():
    text = "month,sales,price,promo\n2020-01,5,1.5,0\n2020-02,,1.6,1\n2020-03,7,1.7,0\n2020-04,,1.8,1\n2020-05,,,\n"
    y, past, future = read_series(io.StringIO(text), Request(), ["Price", "promo"])
    np.testing.assert_array_equal(y, [5, np.nan, 7])
    assert past.index.equals(y.index)
    assert future.to_dict("index") == {pd.Timestamp("2020-04"): {"price": 1.8, "promo": 1}}
    cut = read_series(io.StringIO(text), Request(column="sales", end="2020-01"), ["price"])
    assert (len(cut.y), len(cut.future_regressors)) == (1, 3)


def test_a_panel_sums_provinces():
    table = panel(WIDE, cumulative=True).table
    assert table.groupby("unique_id", sort=False).y.agg(list).to_dict() == {
        "Ghana": [2, 3, -1],
        "Canada": [10, 11, 22],
        "Denmark": [2, 1, 1],
    }


def test_a_panel_of_columns_or_of_some_names():
    assert list(panel("year,a,b\n2001,1,2\n2002,3,4\n").table.unique_id) == list("aabb")
    assert set(panel(CROSSED, series="GDP").table.unique_id) == {"Ghana / GDP", "Togo / GDP"}


def test_a_panel_gives_each_series_as_it_is_alone_and_lists_the_failures():
    days = pd.date_range("2020-01-01", periods=40)
    times = {
        "whole": days, "gap": days.delete(9), "late": days[20:], "reversed": days[::-1], "weekly": days[::7],
        "weekdays": days[days.day_of_week < 5], "twice": days.insert(3, days[3]), "word": days, "empty": days,
    }  # fmt: skip
    cells = {"word": lambda k: "abc" if k == 5 else k, "empty": lambda k: ""}
    text = "id,day,y\n" + "".join(
        f"{name},{day.date()},{cells.get(name, int)(k)}\n" for name in times for k, day in enumerate(times[name])
    )
    found = panel(text)
    assert list(found.failures) == ["twice", "word", "empty"]
    assert "'abc'" in found.failures["word"]
    assert list(found.table.unique_id.unique()) == list(times)[:6]
    for name, rows in found.table.groupby("unique_id"):
        alone = read(text, series=name)
        np.testing.assert_array_equal(rows.y, alone)
        assert list(rows.ds) == list(alone.index)


def test_examples():
    sunspots, elnino = lw.example("sunspots"), lw.example("elnino")
    assert (len(sunspots), sunspots.index[0].year, sunspots.index.freq) == (309, 1700, "YS")
    assert (len(elnino), elnino.index[-1], elnino.index.freq) == (732, pd.Timestamp("2010-12"), "MS")


# The counts and sums are those of the README that comes with the data.
@pytest.mark.parametrize(
    ("name", "options", "count", "total"),
    [
        ("fred_DCOILWTICO.csv", {}, 1258, 83156.49),
        ("datamarket_international-airline-passengers.csv", {}, 144, 40363),
        ("noaa_co2_mm_mlo.txt", {"column": 4, "missing": -99.99}, 712, 251555.24),
        ("worldbank_API_SP.POP.TOTL_DS2_en_csv_v2.csv", {"series": "Ghana"}, 56, 829254782),
        ("who_covid_global_cut.csv", {"series": "Namibia", "column": "New_cases"}, 389, 32425),
        ("destatis_61111-0002_de.csv", {"column": 3}, 406, 34938.2),
    ],
)
def test_published_files(name, options, count, total):
    y = lw.read(public_data(f"wild/{name}"), **options)
    assert (y.count(), y.sum()) == (count, pytest.approx(total, rel=1e-12))


def test_the_johns_hopkins_file():
    path = public_data("covid/time_series_covid19_confirmed_global.csv")
    assert len(lw.read(path, series="Ghana", cumulative=True, end="2022-03-31")) == 799
    expected = pd.read_csv(path).groupby("Country/Region", sort=False).sum(numeric_only=True).iloc[:, 2:]
    np.testing.assert_array_equal(read_panel(path, Request()).table.y, expected.to_numpy().ravel())
