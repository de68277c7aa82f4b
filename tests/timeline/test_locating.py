import datetime as dt

import numpy as np
import pandas as pd
import pytest

from lagwise import LagwiseError
from lagwise._base.series import observed, place
from lagwise.timeline.axis import local_times
from lagwise.timeline.locating import position_of

INDEXES = {
    "months": pd.date_range("1983-01", periods=24, freq="MS"),
    "month ends": pd.date_range("1983-01", periods=24, freq="ME"),
    "periods": pd.period_range("1983-01", periods=24, freq="M"),
    "quarters": pd.date_range("1983-01", periods=24, freq="QS"),
    "quarter ends": pd.date_range("1983-01", periods=24, freq="QE"),
    "dated years": pd.date_range("1880", periods=24, freq="YE"),
    "years": pd.RangeIndex(1880, 1904),
    "weekdays": pd.bdate_range("2020-03-02", periods=24),
    "Mondays": pd.date_range("2020-03-02", periods=24, freq="W-MON"),
    "Sundays": pd.date_range("2020-03-08", periods=24, freq="W-SUN"),
    "hours": pd.date_range("2020-10-25", periods=24, freq="h", tz="Europe/London"),
    "halves": pd.DatetimeIndex(pd.date_range("2020-01", periods=24, freq="SMS").to_numpy()),
    "numbers": pd.Index(np.arange(24) / 2),
    "rows": pd.Index([*range(23), 40]),
    "text": pd.Index(list("abcdefghijklmnopqrstuvwx")),
}


def series_of(name):
    return observed(np.ones(24) if name == "array" else pd.Series(1.0, INDEXES[name]))


@pytest.mark.parametrize(
    ("name", "label", "first", "last"),
    [
        *[
            (name, *case)
            for name in ("months", "month ends", "periods")
            for case in [
                ("1983-01-20", 0, 0),
                ("1983-02", 1, 1),
                (pd.Period("1983-02"), 1, 1),
                (pd.Timestamp("1983-02-15"), 1, 1),
                (dt.date(1983, 2, 28), 1, 1),
                (1984, 12, 23),
                ("1990-Q2", 87, 89),
            ]
        ],
        *[(name, *case) for name in ("quarters", "quarter ends") for case in [("1983-05", 1, 1), ("1983-02", 0, 0)]],
        *[(name, label, 19, 19) for name in ("years", "dated years") for label in (1899, "1899", 1899.0, "1899-06-01")],
        ("years", 1950, 70, 70),
        ("weekdays", "2020-03", 0, 21),
        ("weekdays", "2020-03-07", 5, 4),
        ("weekdays", np.datetime64("2020-03-03T15:00"), 1, 1),
        ("Mondays", "2020-03-11", 1, 1),
        ("Sundays", "2020-03-11", 1, 1),
        ("hours", "2020-10-25", 0, 24),
        ("hours", "2020-10-25 03:00", 4, 4),
        ("hours", "2020-10-25T05:00+02:00", 4, 4),
        ("hours", "2020-10-25 01:00+00:00", 2, 2),
        ("halves", "2021-02", 26, 27),
        ("halves", "2020-01-20", 1, 1),
        ("numbers", 1.5, 3, 3),
        ("numbers", "20", 40, 40),
        ("rows", 40, 23, 23),
        ("text", "c", 2, 2),
        ("array", 30, 30, 30),
    ],
)
def test_a_label_is_found(name, label, first, last):
    series = series_of(name)
    assert (position_of(series, label), position_of(series, label, last=True)) == (first, last)


@pytest.mark.parametrize(
    ("name", "label", "message"),
    [
        *[(name, "1982-12", "before the series") for name in ("months", "month ends", "periods", "quarter ends")],
        *[
            ("months", label, "not a time of the series")
            for label in ("soon", "01/02/1983", 5, None, "1983-13", pd.NaT)
        ],
        ("hours", "2200", "too far after|past the last date"),
        ("years", 1879, "before the series, which starts at 1880"),
        ("years", "soon", "runs from 1880 to 1903"),
        ("numbers", 1.25, "not a time"),
        ("rows", 30, "not a time"),
        ("text", "z", "not a time"),
        ("array", "1983-02", "not a time"),
    ],
)
def test_other_labels_are_refused(name, label, message):
    with pytest.raises(LagwiseError, match=message):
        position_of(series_of(name), label)


@pytest.mark.parametrize("name", [*list(INDEXES)[:-2], "array"])
def test_a_stretch_keeps_its_times_past_and_future(name):
    series = series_of(name)
    part = series.stretch(3, 5)
    names = [place(series, 3 + step).removeprefix("position ") for step in (0, 1, 2, 10, 30)]
    assert [place(part, step) for step in (0, 1, 2, 10, 30)] == names
    assert [position_of(part, each) for each in names] == [0, 1, 2, 10, 30]


def test_local_times_are_those_on_the_clock():
    hours = local_times(series_of("hours").stretch(0, 2), 1, 4)
    assert list(hours) == list(np.array(["2020-10-25T01", "2020-10-25T01", "2020-10-25T02"], "M8[us]"))
    assert local_times(series_of("periods"), 24, 25)[0] == np.datetime64("1985-01-01")
    assert local_times(series_of("years"), 0, 5) is None
