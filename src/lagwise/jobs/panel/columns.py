"""Which columns of a long table hold what."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from lagwise._base.errors import LagwiseError
from lagwise.arima.options import Options
from lagwise.terms.coding import refuse_unknown_lags


class Columns(NamedTuple):
    ids: tuple[Hashable, ...] = ("unique_id",)
    time: Hashable = "ds"
    column: Hashable = "y"
    regressors: tuple[Hashable, ...] = ()

    @property
    def used(self) -> list[Hashable]:
        return [*self.ids, self.time, self.column, *self.regressors]

    def check(self, present: Sequence[Hashable]) -> None:
        roles = (
            ("id_column", self.ids, "series' ids"),
            ("time", [self.time], "times"),
            ("column", [self.column], "values"),
            ("regressors", self.regressors, "regressors"),
        )
        for keyword, names, holds in roles:
            remedy = f"Name the column of the {holds} with {keyword}=."
            if keyword == "id_column" and isinstance(names[0], tuple):
                remedy = f"Several id columns come as a list: id_column={list(names[0])}."
            elif keyword != "regressors":
                remedy += " A table with a column for each series must be melted first."
            _require(names, present, "The table", remedy)
        if len(set(self.used)) < len(self.used) or len(set(map(str, self.regressors))) < len(self.regressors):
            raise LagwiseError(f"id_column, time, column and regressors must name different columns, not {self.used}.")

    def of_future(self, present: Sequence[Hashable]) -> Columns:
        """With the ids that a future table has. Series that differ only in the others share its rows."""
        ids = tuple(name for name in self.ids if name in present)
        remedy = "It needs the times and every regressor, under the names that they have in the table."
        _require([*ids, self.time, *self.regressors], present, "The future table", remedy)
        return self._replace(ids=ids)


def columns_of(id_column: Any, time: Hashable, column: Hashable, regressors: Any, options: Options) -> Columns:
    """From the keywords of `forecast_many`. A tuple may be one column's name, so several ids come as a list."""
    ids = tuple(id_column) if isinstance(id_column, list) else (id_column,)
    if not ids:
        raise LagwiseError("id_column is an empty list. Name the column or columns that tell the series apart.")
    if isinstance(regressors, Mapping) or getattr(regressors, "ndim", 1) > 1 or hasattr(regressors, "columns"):
        raise LagwiseError('regressors names columns of the table, as in ["price"]. Join their values to it first.')
    if isinstance(regressors, str) or not isinstance(regressors, Iterable):
        regressors = () if regressors is None else [regressors]
    columns = Columns(ids, time, column, tuple(regressors))
    refuse_unknown_lags(options.regressor_lags, tuple(map(str, columns.regressors)))
    return columns


def _require(names: Iterable[Hashable], present: Sequence[Hashable], table: str, remedy: str) -> None:
    for name in names:
        if not isinstance(name, Hashable) or name not in present:
            raise LagwiseError(
                f"{table} has no column {reprlib.repr(name)}; it has {reprlib.repr(list(present))}. {remedy}"
            )
        if list(present).count(name) > 1:
            raise LagwiseError(f"{table} has several columns called {name!r}. Rename all but one.")
