"""A regressor that suits a whole table can say nothing in a part of it: in one series, or before one origin."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.errors import LagwiseError

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.forecast.model import Model
    from lagwise.terms.data import Data

_LEAST_NEW = 1e-7  # of a column's norm: less is what rounding leaves of a combination of the others


def estimated_on_part(estimate: Callable[[Data], Model], data: Data) -> Model:
    """The model with all the regressors or, if that is refused, without those that add nothing here."""
    try:
        return estimate(data)
    except LagwiseError:
        kept = _informative(data)
        if len(kept) == len(data.names):
            raise
    names = tuple(data.names[column] for column in kept)
    return estimate(data._replace(names=names, regressors=columns_named(names, data, data.regressors)))


def left_out(model: Model, data: Data) -> list[str]:
    return [name for name in data.names if name not in model.data.names]


def columns_named(names: tuple[str, ...], data: Data, rows: Floats | None) -> Floats | None:
    """Of some rows of the regressors of `data`, past or future."""
    if rows is None or not names:
        return None
    return np.ascontiguousarray(rows[:, [data.names.index(name) for name in names]])


def _informative(data: Data) -> list[int]:
    """The columns that, where the series is observed, are no combination of a constant and the columns before them."""
    if data.regressors is None:
        return []
    rows = np.nan_to_num(data.regressors[~np.isnan(data.series.values)])
    basis, kept = np.ones((len(rows), 1)) / np.sqrt(max(len(rows), 1)), []
    for position, column in enumerate(rows.T):
        new = column - basis @ (basis.T @ column)
        if (size := np.linalg.norm(new)) > _LEAST_NEW * np.linalg.norm(column):
            basis = np.column_stack([basis, new / size])
            kept.append(position)
    return kept
