"""Codes for a missing value, suffixes, and lists of transactions."""
# ruff: noqa: E501

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import lagwise as lw

DAYS = pd.date_range("2021-01-01", periods=400)
SOME = np.random.default_rng(0).random(400) < 0.03


def read(values, name="level", **options):
    return lw.read(io.StringIO(pd.Series(values, DAYS[: len(values)], name=name).to_csv()), **options)


def codes_in(values):
    with warnings.catch_warnings(record=True, action="always") as caught:
        np.testing.assert_array_equal(read(values), values)
    return sorted(float(str(each.message).split("--missing ")[1][:-1]) for each in caught)


def noise(mean, sd):
    return np.random.default_rng(1).normal(mean, sd, 400).round(1)


@pytest.mark.parametrize(
    ("values", "code"),
    [(noise(10, 8), -200), (noise(55, 12), 255), (noise(1000, 200), -200), (noise(20, 3), 6999), (noise(0, 1), -77.7)],
)
def test_a_code_is_known_by_its_behaviour(values, code):
    assert codes_in(np.where(SOME, code, values)) == [code]


@pytest.mark.parametrize("outage", [~SOME, DAYS > "2021-02", (DAYS > "2021-12") & (DAYS < "2022-02-04")])
def test_a_long_outage_does_not_follow_the_calendar(outage):
    assert codes_in(np.where(outage, -200, noise(500, 20))) == [-200]


def test_several_codes_are_each_named():
    values = noise(20, 3)
    values[[5, 50]], values[[9, 70, 71]], values[[100, 130]] = -777, -555, 4000
    assert codes_in(values) == [-777, -555, 4000]


@pytest.mark.parametrize(
    "values",
    [
        np.where(SOME, 0, noise(500, 20)),
        np.where(DAYS.day == 1, 60, noise(20, 1)),
        np.where(DAYS.is_month_end, -1200, noise(20, 1)),
        np.where(DAYS.day_of_week > 4, 5, noise(500, 20)),
        np.where(SOME, 60, 20),
        np.repeat([1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 17], 50),
        np.minimum(noise(95, 5), 100),
        np.random.default_rng(2).poisson(0.4, 400),
        np.random.default_rng(3).standard_t(2, 400).round(1),
    ],
)
def test_zeros_calendar_effects_steps_and_ceilings_are_data(values):
    assert codes_in(values) == []


@pytest.mark.parametrize(
    "cells",
    ["950|1.02K|3M|2.5B", "950|1.02 k|3 M|2.5 bn", "$950|$1.02K|$3M|$2.5B", "950|1,02K|3M|2,5B", "0.95K|1.02K|3.0M|2,500.0M"],
)  # fmt: skip
def test_suffixes(cells):
    assert list(read(cells.split("|"))) == [950, 1020, 3e6, 2.5e9]


def test_letters_that_are_no_suffixes():
    assert list(read(["290.5 K", "291 K"])) == [290.5, 291]
    for cells, name in [(["290.5K", "291.5K"], "Temp"), (["12.5", "11.5", "12.5B", "13"], "level")]:
        with pytest.raises(lw.LagwiseError, match="is not a number"):
            read(cells, name)
    terms = lw.read(io.StringIO("date,1M,3M,12M\n2020-01,1.5,2,3\n2020-02,1.6,2.5,3\n"), column="3M")
    assert list(terms) == [2, 2.5]


def test_suffixes_in_a_table_of_years():
    text = "country,2001,2002,2003\nTogo,980k,1.1M,12M\nMali,3.28M,3.3M,3.4M\n"
    assert list(lw.read(io.StringIO(text), series="Togo")) == [980e3, 1.1e6, 12e6]


ORDERS = (
    "day,item,paid\n2023-03-13,Tea,2\n2023-03-13,Pie,3\n2023-03-15,Tea,\n2023-03-17,Tea,4\n2023-03-19,Pie,1\n\nend\n"
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"aggregate": "count"}, [2, 0, 1, 0, 1, 0, 1]),
        ({"aggregate": "count", "column": "paid"}, [2, 0, 0, 0, 1, 0, 1]),
        ({"aggregate": "count", "empty": "missing"}, [2, np.nan, 1, np.nan, 1, np.nan, 1]),
        ({"aggregate": "count", "id_column": "item", "series": "Tea"}, [1, 0, 1, 0, 1]),
        ({"aggregate": "sum"}, [5, np.nan, np.nan, np.nan, 4, np.nan, 1]),
        ({"aggregate": "sum", "empty": "zero"}, [5, 0, np.nan, 0, 4, 0, 1]),
        ({"aggregate": "count", "every": "week"}, [5]),
        ({"aggregate": "count", "every": "week", "weeks": "cdc"}, [4, 1]),
    ],
)
def test_transactions(options, expected):
    y = lw.read(io.StringIO(ORDERS), **{"every": "day", "id_column": "none"} | options)
    np.testing.assert_array_equal(y, expected)


def test_a_mistyped_time_is_not_left_out_of_a_count():
    with pytest.raises(lw.LagwiseError, match="row 4, '2023-13-15' is not a time"):
        lw.read(io.StringIO(ORDERS.replace("03-15", "13-15")), every="day", aggregate="count", id_column="none")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cumulative": "no"}, "must be True or False"), ({"weeks": "us"}, "'iso', 'cdc'"), ({"empty": 0}, "'zero'")],
)
def test_bad_options(options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        read([1, 2], **options)


def test_a_number_in_python_is_a_position_with_a_warning_if_it_is_also_a_name():
    with pytest.warns(lw.LagwiseWarning, match="--column name:2"):
        assert lw.read(io.StringIO("t,1,2\ns,V,V\n0,5,7\n1,6,9\n2,4,8\n"), column=2).tolist() == [5, 6, 4]


def test_a_value_in_an_hour_that_the_clocks_skipped_is_refused():
    text = "time,load\n" + "".join(f"2022-03-27 0{hour}:00,{hour % 2 * 7}\n" for hour in range(1, 4))
    with pytest.raises(lw.LagwiseError, match="skipped '2022-03-27 02:00', but row 3 has the value '0'"):
        lw.read(io.StringIO(text), timezone="Europe/Paris")


def test_a_zone_is_written_only_where_the_clocks_change():
    clocks = [
        "00:00 - 01:00",
        "01:00 - 02:00 (CEST)",
        "02:00 (CEST) - 02:00 (CET)",
        "02:00 (CET) - 03:00",
        "03:00 - 04:00",
    ]
    text = "time,load\n" + "".join(f"2022-10-30 {clock},{k}\n" for k, clock in enumerate(clocks))
    with pytest.raises(lw.LagwiseError, match="Name the zone of its clock with --timezone"):
        lw.read(io.StringIO(text))
    y = lw.read(io.StringIO(text), timezone="Europe/Paris")
    assert y.to_dict() == dict(
        zip(pd.date_range("2022-10-30", periods=5, freq="h", tz="Europe/Paris"), range(5), strict=True)
    )


def test_a_gap_that_only_the_week_system_makes_is_doubted():
    text = "year,week,cases\n2015,51,1\n2015,52,2\n2016,1,3\n2016,2,4\n"
    with pytest.warns(lw.LagwiseWarning, match="Week 53 of 2015 is absent.*--weeks cdc"):
        assert len(lw.read(io.StringIO(text))) == 5
    assert len(lw.read(io.StringIO(text.replace("2015,52,2\n", "2015,53,2\n")))) == 5  # with no warning


def test_a_sum_of_receipt_numbers_is_doubted():
    text = "day,receipt\n" + "".join(f"2023-03-{13 + k // 5},{k // 2}\n" for k in range(15))
    with pytest.warns(lw.LagwiseWarning, match="give --aggregate count"):
        lw.read(io.StringIO(text), every="day", aggregate="sum")


def test_a_column_with_suffixes_is_among_the_choices():
    with pytest.raises(lw.LagwiseError, match=r"'open', 'volume' and 'close'"):
        lw.read(io.StringIO("year,open,volume,close\n2001,1,1.5K,2\n2002,3,2.5M,4\n"))
