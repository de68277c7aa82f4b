from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from lagwise import LagwiseError
from lagwise._base.series import labelled, observed

GAPPY = {
    "list": [1, None, 3],
    "tuple": (1.0, np.nan, 3.0),
    "exact": [Decimal(1), pd.NA, Fraction(3)],
    "float32": np.array([1, np.nan, 3], np.float32),
    "big-endian": np.array([1, np.nan, 3], ">f8"),
    "strided": np.array([3, 0, np.nan, 0, 1])[::-2],
    "column": np.array([[1], [np.nan], [3]]),
    "masked": np.ma.array([1, 2, 3], mask=[0, 1, 0]),
    "masked infinity": np.ma.masked_invalid([1, np.inf, 3]),
    "pandas": pd.Series([1, None, 3]),
    "pandas nullable": pd.Series([1, None, 3], dtype="Int64"),
    "pandas arrow": pd.Series([1, None, 3], dtype="int64[pyarrow]"),
    "pandas categories": pd.Series([1, None, 3], dtype="category"),
    "pandas array": pd.array([1, None, 3], dtype="Float64"),
    "pandas table": pd.DataFrame({"a": [1, None, 3]}),
    "polars": pl.Series([1, None, 3]),
    "polars decimal": pl.Series([Decimal(1), None, Decimal(3)]),
    "polars table": pl.DataFrame({"a": [1, None, 3]}),
    "arrow": pa.array([1, None, 3]),
    "arrow chunks": pa.chunked_array([[1, None], [3]]),
    "arrow table": pa.table({"a": [1, None, 3]}),
}


@pytest.mark.parametrize("kind", GAPPY)
def test_every_container_gives_contiguous_floats(kind):
    values = observed(GAPPY[kind]).values
    assert type(values) is np.ndarray
    assert values.dtype == np.float64
    assert values.flags.c_contiguous
    assert_array_equal(values, [1, np.nan, 3])


def test_names_are_kept():
    named = [pd.Series([1], name="cases"), pd.DataFrame({"cases": [1]}), pl.Series("cases", [1]), pl.Series([1]), [1]]
    assert [observed(y).name for y in named] == ["cases", "cases", "cases", None, None]


def test_the_input_is_not_sorted_in_place():
    y = pd.Series([3.0, 1.0, 2.0], pd.to_datetime(["2020-01-03", "2020-01-01", "2020-01-02"]))
    assert observed(y).values.tolist() == [1, 2, 3]
    assert y.tolist() == [3, 1, 2]


def test_the_input_gains_no_frequency():
    y = pd.Series([1.0, 2.0, 3.0], pd.to_datetime(["2020-01-01", "2020-01-02", "2020-01-03"]))
    assert observed(y).index.freq == "D"
    assert y.index.freq is None


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([], "y is empty"),
        (pd.Series([], dtype=float), "y is empty"),
        (5, "one sequence of numbers, not 5"),
        (None, "one sequence of numbers, not None"),
        (np.ones((3, 2)), r"shape \(3, 2\)"),
        ("cases.csv", "use lagwise.read"),
        (Path("cases.csv"), "use lagwise.read"),
        (["1", "two"], "real numbers .*two"),
        ([[1, 2], [3]], "real numbers"),
        ([1j], "complex"),
        ([10**400], "real numbers"),
        ({"a": 1}, "real numbers"),
        (pd.Series(pd.date_range("2020", periods=3)), "datetime64"),
        (pd.Series(pd.date_range("2020", periods=3, tz="UTC")), "real numbers"),
        (pd.DataFrame({"a": [1], "b": [2]}), r"columns \['a', 'b'\]"),
        (pl.DataFrame({"a": [1], "b": [2]}), r"columns \['a', 'b'\]"),
        (pa.table({"a": [1], "b": [2]}), r"columns \['a', 'b'\]"),
        ([1, -np.inf], "-inf at position 1"),
        (pd.Series([1, np.inf], pd.date_range("2020-01-01", periods=2, freq="MS")), "inf at 2020-02"),
    ],
)
def test_bad_series_are_explained(y, message):
    with pytest.raises(LagwiseError, match=message):
        observed(y)


def test_labelled_values_are_copies():
    values = np.array([1.0, 2.0])
    bare, series = labelled(values, None), labelled(values, pd.Index([5, 6]), "y")
    values[0] = 9
    assert bare.tolist() == [1, 2]
    assert (series.name, series.to_dict()) == ("y", {5: 1, 6: 2})
