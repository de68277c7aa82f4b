"""A regressor that suits a whole table can say nothing in a part of it: in one series, or before one origin."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.forecast.model import Model, Prediction
    from lagwise.terms.data import Data

_LEAST_NEW = 1e-7  # of a column's norm: less is what rounding leaves of a combination of the others


class Pruned(NamedTuple):
    """A model that may do without some regressors, and is still handed them all."""

    model: Model
    data: Data  # with all

    @property
    def left_out(self) -> list[str]:
        return [name for name in self.data.names if name not in self.model.data.names]

    def predict(self, horizon: int, future: Floats | None, *, bootstrap: bool = False) -> Prediction:
        return self.model.predict(horizon, _columns(self.model.data.names, self.data, future), bootstrap=bootstrap)

    def on(self, data: Data) -> Pruned:
        own = self.model.data  # whose lags and categories the estimates are for
        return Pruned(self.model.on(_only(own.names, data._replace(coded=own.coded))), data)


def pruned(estimate: Callable[[Data], Model], data: Data) -> Pruned:
    """The model with all the regressors or, if that is refused, without those that add nothing here."""
    try:
        return Pruned(estimate(data), data)
    except LagwiseError:
        kept = _informative(data)
        if kept == data.names:
            raise
    return Pruned(estimate(_only(kept, data)), data)


def _only(names: tuple[str, ...], data: Data) -> Data:
    coded = tuple(each for each in data.coded if each[0] in names)
    return data._replace(names=names, regressors=_columns(names, data, data.regressors), coded=coded).masked()


def _columns(names: tuple[str, ...], data: Data, rows: Floats | None) -> Floats | None:
    """Of some rows of the regressors of `data`, past or future."""
    if rows is None or not names:
        return None
    return np.ascontiguousarray(rows[:, [data.names.index(name) for name in names]])


def _informative(data: Data) -> tuple[str, ...]:
    """Those that, where the series is observed, are no combination of a constant and the regressors before them."""
    if data.regressors is None:
        return ()
    seen = ~np.isnan(data.given.values)
    is_empty = [np.isnan(column).all() for column in data.regressors[seen].T]
    data = _only(tuple(name for name, empty in zip(data.names, is_empty, strict=True) if not empty), data)
    if data.regressors is None:
        return ()
    seen = ~np.isnan(data.series.values)
    basis, kept = np.ones((seen.sum(), 1)) / np.sqrt(max(seen.sum(), 1)), []
    for (name, coding), values in zip(data.codings.items(), data.regressors.T, strict=True):
        wider = _widened(basis, [column[seen] for column in coding.columns(values)])
        if wider is not None:
            basis = wider
            kept.append(name)
    return tuple(kept)


def _widened(basis: Floats, columns: list[Floats]) -> Floats | None:
    """The orthonormal basis with these columns too, or None unless each adds something."""
    for column in columns:
        new = column - basis @ (basis.T @ column)
        if not (size := np.linalg.norm(new)) > _LEAST_NEW * np.linalg.norm(column):
            return None
        basis = np.column_stack([basis, new / size])
    return basis if columns else None
