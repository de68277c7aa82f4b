"""Users' series, in any container, as an array of floats with its labels."""

from __future__ import annotations

import re
import reprlib
import sys
from typing import Any, NamedTuple, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagwise._base.deferred import Index, Series, pd
from lagwise._base.errors import LagwiseError
from lagwise.timeline.axis import Axis, labels_between
from lagwise.timeline.calendar import Calendar

Floats: TypeAlias = NDArray[np.float64]
SeriesLike: TypeAlias = ArrayLike | Series
Labelled: TypeAlias = Union[Floats, Series]  # noqa: UP007  # NumPy's alias has no | for a forward reference

_POSITIONS = Axis(Calendar("number", 1, 0))
_BARE_NAME = re.compile(r"(obs[ _]?)?(values?|val|data|series|column|[vxy])[ _]?\d*", re.IGNORECASE)


class Observed(NamedTuple):
    """A series on its time axis. NaN is a missing value. `index` is None unless pandas supplied one."""

    values: Floats  # (n,), contiguous; may be the caller's own memory, so never write to it
    index: Index | None = None  # type: ignore[assignment]  # hides tuple.index
    name: str | None = None
    axis: Axis | None = None  # None if the labels are not times
    file: str | None = None  # the name of the one that it was read from, without its folder and endings

    @property
    def title(self) -> str | None:
        """What a page or a figure calls it: its name, or its file's if that says nothing."""
        return self.file if self.file and (not self.name or _BARE_NAME.fullmatch(self.name)) else self.name

    def stretch(self, start: int, stop: int) -> Observed:
        """The steps from `start` up to `stop`, which keep their times, or else their positions as labels."""
        axis = _POSITIONS if start and self.index is None and self.axis is None else self.axis
        index = None if self.index is None else self.index[start:stop]
        return Observed(self.values[start:stop], index, self.name, axis and axis.shifted(start), self.file)


def observed(y: Any, *, check_finite: bool = True) -> Observed:
    """Checks `y`. Dates that are absent from its index become missing values.

    A caller that finds infinities in a pass of its own sets `check_finite=False` and calls `refuse_infinite`.
    """
    if hasattr(type(y), "columns") and len(y.columns) != 1:
        columns = reprlib.repr(list(y.column_names if hasattr(type(y), "column_names") else y.columns))
        raise LagwiseError(f"y is a table with the columns {columns}. Pass one of them, as in y[name].")
    pandas = sys.modules.get("pandas")
    if type(y) is np.ndarray or pandas is None or not isinstance(y, pandas.Series | pandas.DataFrame):
        name = getattr(y, "name", None)
        series = Observed(floats("y", y), None, name if isinstance(name, str) and name else None)
    else:
        from lagwise.timeline.placing import on_axis

        if y.ndim == 2:
            y = y.iloc[:, 0]
        values, index, axis = on_axis(floats("y", y), y.index)
        file = y.attrs.get("file")
        name = None if y.name is None else str(y.name)
        series = Observed(values, index, name, axis, file if isinstance(file, str) else None)
    if not len(series.values):
        raise LagwiseError("y is empty. Pass a series with at least one value.")
    if check_finite:
        refuse_infinite(series)
    return series


def refuse_infinite(series: Observed) -> None:
    infinite = np.isinf(series.values)
    if infinite.any():
        at = int(infinite.argmax())
        raise LagwiseError(
            f"y is {series.values[at]} at {place(series, at)}. Correct the value, or make it NaN to mark it as missing."
        )


def place(series: Observed, position: int) -> str:
    """Where a step stands, past or future, for a message."""
    if series.index is None:
        calendar = series.axis and series.axis.calendar
        return str(calendar.origin + position * calendar.cycle) if calendar else f"position {position}"
    from lagwise.timeline.labels import labels

    index = series.index if position < len(series.index) else labels_between(series, position, position + 1)
    assert index is not None
    return labels(index, [position if index is series.index else 0])[0]


def floats(name: str, data: Any) -> Floats:
    """One column of numbers. None, pandas' NA, nulls and masked entries become NaN."""
    if type(data) is np.ndarray and data.dtype == np.float64 and data.ndim == 1:
        return np.ascontiguousarray(data)
    array = numbers(name, data)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        found = reprlib.repr(data) if array.ndim == 0 else f"an array of shape {array.shape}"
        raise LagwiseError(f"{name} must be one sequence of numbers, not {found}. Pass a list, an array or a Series.")
    return np.ascontiguousarray(array)


def numbers(name: str, data: Any) -> Floats:
    """An array of floats of any shape."""
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise LagwiseError(f"{name} must hold numbers, not {reprlib.repr(data)}. To read a file, use lagwise.read.")
    try:
        array = np.asarray(data)
        if array.dtype.kind in "mMc":
            raise TypeError(f"its values are of type {array.dtype}")
        if array.dtype == object and (pandas := sys.modules.get("pandas")):
            array = np.where(pandas.isna(array), np.nan, array)
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as problem:
        raise LagwiseError(f"{name} must hold real numbers ({problem}). Use NaN for a missing value.") from None
    mask = getattr(data, "mask", None)
    return np.where(mask, np.nan, array) if isinstance(mask, np.ndarray) else array


def labelled(values: Floats, index: Index | None, name: str | None = None) -> Labelled:
    """A copy of the values, as a pandas Series if there is an index."""
    if index is None:
        return values.copy()
    return pd.Series(values, index=index, name=name, copy=True)


def frozen(values: Floats) -> Floats:
    """The same array, made read-only."""
    values.flags.writeable = False
    return values
