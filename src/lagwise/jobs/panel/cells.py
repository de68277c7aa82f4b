"""The cells of a long table's columns, as times, values or regressors."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.timeline.indexes import parsed

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.timeline.axis import Index


def times_of(column: pd.Series[Any]) -> Index:
    """As int64, float64, dates, periods or durations. What is not a time becomes NaN or NaT."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = pd.Series(np.asarray(column))
    if column.dtype == object:
        column = column.infer_objects()
    kind = column.dtype.kind
    if kind in "iuf":
        whole = kind != "f" and not column.hasnans
        times: Index = pd.Index(
            column.to_numpy(np.int64) if whole else column.to_numpy(float, na_value=np.nan), copy=False
        )
        return times
    if kind in "Mm":
        return pd.DatetimeIndex(column, copy=False) if kind == "M" else pd.TimedeltaIndex(column, copy=False)
    if isinstance(column.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(column)
    if kind not in "OU":
        raise LagwiseError(f"The column {column.name!r} is of type {column.dtype}. Times must be dates or numbers.")
    codes, distinct = column.astype(str).factorize(use_na_sentinel=False)
    return parsed(pd.Index(distinct))[codes]


def in_kind(times: Index, kind: Any) -> Index:
    """A future table's times, as near as may be to the dtype of the table's own."""
    if isinstance(times, pd.DatetimeIndex) and isinstance(kind, pd.PeriodDtype):
        return times.tz_localize(None).to_period(kind.freq)  # type: ignore[arg-type]
    if isinstance(times, pd.DatetimeIndex) and kind.kind == "M":
        if (times.tz is None) != isinstance(kind, pd.DatetimeTZDtype):
            return times.astype(kind)
    elif times.dtype == kind or times.empty or {times.dtype.kind, kind.kind} == {"m"}:
        return times.astype(kind)
    elif {times.dtype.kind, kind.kind} == {"i", "f"}:
        return times
    raise LagwiseError(
        f"The future table's times are of type {times.dtype}, and the table's are {kind}. Give both the same type."
    )


def regressor_of(column: pd.Series[Any]) -> Any:
    """Floats, a Categorical, or objects that are left for each series to read as `select` would."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array
    if column.dtype.kind in "biufMmc":
        return values_of(column)
    return column.to_numpy(object, na_value=np.nan)


def values_of(column: pd.Series[Any]) -> Floats:
    if column.dtype.kind in "Mmc":
        raise LagwiseError(f"The column {column.name!r} is of type {column.dtype}. The values must be real numbers.")
    if column.dtype.kind in "biuf":
        return column.to_numpy(float) if isinstance(column.dtype, np.dtype) else column.to_numpy(float, na_value=np.nan)
    return np.fromiter(map(_number, column), float, len(column))


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def bad_time(cell: Any) -> str:
    if pd.isna(cell) is True:
        return "A row has no time. Give it one, or drop it."
    return f"The time {reprlib.repr(cell)} is not a date such as 2021-04-17. Convert the column to dates or numbers."


def bad_value(cell: Any) -> str:
    return f"The value {reprlib.repr(cell)} is not a number. Correct it, or make it NaN to mark it as missing."
