"""Columns that stand beside a series as regressors: numbers, truth values or categories."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.reading.cells import Ints, Kind, kind_of
from lagwise.reading.layout.table import Column
from lagwise.reading.numbers import Numbers
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.words import FALSE, TRUE, folded

_NO_CATEGORY = "(none)"
_GAPS = frozenset(("na", "nan", "nat", "null", "missing"))  # "none", "m" and "x" may well be categories


class Regressor(NamedTuple):
    numbers: Numbers  # with categories, the position of each row's among them
    categories: list[str] | None = None

    def values(self, numbers: Floats) -> Any:
        """Its numbers, once they are on the calendar, as the column of a frame."""
        if self.categories is None:
            return numbers
        codes = np.nan_to_num(numbers, nan=-1).astype(np.int64)
        return pd.Categorical.from_codes(codes, pd.Index(self.categories)).remove_unused_categories()


def regressor_of(data: Dataset, column: Column, rows: Ints, notes: list[str]) -> Regressor:
    """Words for yes and no become 1 and 0, and other words categories."""
    if data.request.aggregate == "count":
        raise LagwiseError("Counts of rows have no regressors beside them. Leave out --regressors.")
    if column.kind == Kind.DATE or (column.kind == Kind.NUMBER and column.stored != "category"):
        return Regressor(data.numbers(column, rows, notes))
    codes, names = column.distinct.codes[rows], column.distinct.names
    timed = ~np.isnan(data.points[rows])
    given = {folded(code) for code in data.request.missing}
    keys = {code: folded(names[code]) for code in np.unique(codes[timed]).tolist()}
    keys = {code: key for code, key in keys.items() if key not in given and not _is_gap(key)}
    words = set(keys.values())
    # An event's name, or a yes, may be written only where it applies.
    blank = names.index("") if "" in names else -1
    sparse = words and words.isdisjoint(FALSE) and 2 * np.count_nonzero(codes[timed] == blank) > np.count_nonzero(timed)
    numbers, categories = np.full(len(names), np.nan), None
    if words <= TRUE | FALSE:
        numbers[list(keys)] = [key in TRUE for key in keys.values()]
    else:
        _check_not_combined(data, column)
        spelled = {key: names[code] for code, key in reversed(keys.items())}
        order = sorted(spelled)
        first = [_NO_CATEGORY] if sparse else []
        place = {key: position for position, key in enumerate(order, len(first))}
        numbers[list(keys)] = [place[key] for key in keys.values()]
        categories = first + [spelled[key] for key in order]
    if sparse:
        numbers[blank] = 0
        notes.append(f"Took the blank cells of {column.title} to mean none, since they are most of it.")
    return Regressor(Numbers(numbers[codes], np.zeros(len(codes), bool)), categories)


def _is_gap(key: str) -> bool:
    return key in _GAPS or (kind_of(key) <= Kind.MISSING and not key.isalpha())


def _check_not_combined(data: Dataset, column: Column) -> None:
    if data.request.aggregate not in (None, "first", "last"):
        raise LagwiseError(
            f"The categories in {column.title} have no {data.request.aggregate}. "
            "Leave them out of --regressors, or give --aggregate first or last."
        )
