import io

import numpy as np
import pytest

import lagwise as lw


def read(cells, separator=";", **options):
    rows = [f'2020-{month:02}{separator}"{cell}"' for month, cell in enumerate(cells, 1)]
    return lw.read(io.StringIO("\n".join([f"month{separator}level", *rows])), **options)


@pytest.mark.parametrize(
    "cells",
    [
        "1234.5|-2|0.25", "1234,5|-2|0,25", "1,234.5|-2|.25", "1.234,5|-2|0,25", "1 234,5|−2|0,25",
        "1\u202f234,5|–2|,25",
        "1'234.5|-2|0.25", "$1,234.50|-$2.00|$0.25", "$1,234.50|($2.00)|$ 0.25", "1.234,50 €|-2,00 €|0,25 €",
        "1234.5%|-2 %|+0.25%", "1.2345E+03|-2e0|2.5D-1", "1234,5|2-|0,25", "1234.5 p|-2*|0.25(P)",
        "1234.5 kg|-2 kg|0.25 kg",
        "１２３４．５|-2|0.25", "R$ 1.234,50|R$ -2,00|R$ 0,25",
    ],
)  # fmt: skip
def test_spellings(cells):
    assert list(read(cells.split("|"))) == [1234.5, -2, 0.25]


def test_indian_groups():
    assert list(read(["12,34,567", "1,234", "5"])) == [1234567, 1234, 5]


@pytest.mark.parametrize(
    "mark", ["", " ", "NA", "n/a", "NaN", "null", ".", "..", "...", "…", "-", "–", ":", "#N/A", "#DIV/0!", "?", "x"]
)
def test_marks_for_a_missing_value(mark):
    np.testing.assert_array_equal(read(["1,5", mark, "3"]), [1.5, np.nan, 3])


@pytest.mark.parametrize("separator", ",;\t")
def test_an_unclear_comma_is_not_guessed(separator):
    cells = ["1,234", "2,345", "3,456"]
    with pytest.raises(lw.LagwiseError, match=r"'1,234' is 1234 or.*--decimal point.*--decimal comma"):
        read(cells, separator)
    assert read(cells, separator, decimal="point").iloc[0] == 1234
    assert read(cells, separator, decimal="comma").iloc[0] == 1.234


def test_what_settles_three_digits():
    assert read(["1,234", "0,987"]).iloc[0] == 1.234
    assert read(["1,234", "1,234,567"]).iloc[0] == 1234
    assert read(["1.234", "987", "1.001"]).iloc[0] == 1234
    assert read(["1.234", "2.345"], ",").iloc[0] == 1.234
    assert lw.read(io.StringIO("year;a;b\n2001;1.234;0,5\n2002;2.345;0,7\n"), column="a").iloc[0] == 1234
    with pytest.raises(lw.LagwiseError, match="unclear"):
        read(["1.234", "2.345"])


@pytest.mark.parametrize(
    ("cell", "fault"),
    [("inf", "is infinite"), ("1e999", "is infinite"), ("about 3", "is not a number"), ("1.2K", "is not a number"),
     ("<1", "is not a number"), ("2,75", "has another decimal mark"), ("3 m", "has another")],
)  # fmt: skip
@pytest.mark.parametrize("position", [0, 1, 3])
def test_a_bad_value_is_named(cell, fault, position):
    cells = ["1.5", "2.5", "3.5", "4.5"]
    cells[position] = cell
    with pytest.raises(lw.LagwiseError, match=f"'{cell}' in row {position + 2} of column 'level' {fault}"):
        read(cells)
    assert read(cells, missing=cell).count() == 3


def test_codes_warn_until_they_are_named():
    cells = ["310.5", "-99.990", "312", "311"]
    with pytest.warns(lw.LagwiseWarning, match="--missing -99.99"):
        assert read(cells).iloc[1] == -99.99
    np.testing.assert_array_equal(read(cells, missing=-99.99), [310.5, np.nan, 312, 311])


@pytest.mark.filterwarnings("error")
def test_a_value_among_its_neighbours_is_no_code():
    assert read(["950", "999", "900", "975"]).max() == 999


def test_a_comma_that_splits_a_number_is_refused():
    with pytest.raises(lw.LagwiseError, match="Row 3 has more fields"):
        lw.read(io.StringIO("year,sales\n2001,950\n2002,1,234\n2003,990\n"))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5\n2.5\n3\n", [1.5, 2.5, 3]),
        ("level\n1,5\n2,5\n3,5\n", [1.5, 2.5, 3.5]),
        ("12,5\n11,5\n14\n11,25\n", [12.5, 11.5, 14, 11.25]),
        ("1,5\n2,7\n3,6\n", [5, 7, 6]),
        ("level\n1\n\n3\n4\n", [1, np.nan, 3, 4]),
        ("level\n\n1\n\n3\n\n4\n", [1, 3, 4]),
        ("level\nNA\n2\n3\n", [np.nan, 2, 3]),
        ("1990\n2005\n1999\n", [1990, 2005, 1999]),
        (",0\n0,7\n1,9\n2,8\n", [7, 9, 8]),
        ("x\n1\n# a remark\n2\n", [1, 2]),
        ("7 9 8 6 5 7 9 8 6 5 4 3 2\n", [7, 9, 8, 6, 5, 7, 9, 8, 6, 5, 4, 3, 2]),
    ],
)
def test_a_single_column(text, values):
    np.testing.assert_array_equal(lw.read(io.StringIO(text)), values)
