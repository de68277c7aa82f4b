import math

import pytest

from lagwise._base.phrases import counted, csv_number, listed, percent


@pytest.mark.parametrize(
    ("items", "options", "phrase"),
    [
        ("", {}, ""),
        ("a", {}, "a"),
        ("abc", {"last": "or"}, "a, b or c"),
        ("abcdefghi", {"most": 2}, "a, b and 7 more"),
        ("abcdefg", {}, "a, b, c, d, e, f and 1 more"),
    ],
)
def test_lists(items, options, phrase):
    assert listed(items, **options) == phrase


def test_only_one_is_singular():
    assert [counted(count, "step") for count in (0, 1, 1200)] == ["0 steps", "1 step", "1,200 steps"]


def test_a_percentage_shows_no_rounding_error_and_never_rounds_up_to_all():
    assert [percent(each) for each in (0.95, 1 - 0.95, 0.9999999)] == ["95%", "5%", "99.99999%"]


def test_a_csv_number_reads_back():
    assert [csv_number(value) for value in (3.0, 0.1 + 0.2, math.nan)] == ["3", "0.30000000000000004", ""]
