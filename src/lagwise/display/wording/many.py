"""What to know about a run over many series."""

import reprlib
from collections.abc import Hashable

from lagwise._base.phrases import percent


def unused(column: Hashable, others: list[Hashable]) -> str:
    return f"Only {column!r} is modelled; the table's {reprlib.repr(others)[1:-1]} went unused."


def gappy(series: int) -> str:
    return f"Missing values or absent times were taken as gaps, not as zeros, in {series:,} series."


def pruned(series: int) -> str:
    return f"A regressor was left out where it was constant, empty or a combination of others, in {series:,} series."


def masked(series: int) -> str:
    return f"Steps at which a regressor is missing count as gaps, in {series:,} series."


def new_category(series: int) -> str:
    return f"A future category that the series' own past lacks counts as its first category, in {series:,} series."


def eventful(series: int) -> str:
    return (
        f"Outliers, shifts or other events are modelled in {series:,} series. "
        "--events-found FILE lists them (in Python, .events)."
    )


def left_over(series: int) -> str:
    return f"The last steps do not fill a total, and are left out, in {series:,} series."


def thinned(series: int) -> str:
    return f"Origins at which no model could be fitted are left out, in {series:,} series."


def unscaled(series: int) -> str:
    return f"MASE leaves out {series:,} series in whose past the naive forecast made no error."


def verdict(better: int, series: int, coverage: float, level: float) -> str:
    if not series:
        return "No series could be backtested."
    return (
        f"The model's errors are smaller than the naive forecast's in {better:,} of {series:,} series, and its "
        f"{percent(level)} intervals held {coverage:.0%} of the outcomes."
    )
