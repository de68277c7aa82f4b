"""Long series cut down to what a figure can show, with every extreme and every gap kept."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats

Positions: TypeAlias = "NDArray[np.intp]"
Flags: TypeAlias = "NDArray[np.bool_]"

COLUMNS = 900  # about one to a pixel


def extremes(values: Floats) -> Positions:
    """In order, the positions of the ends and of each column's least and greatest value, or of a NaN if it has none."""
    if len(values) <= 2 * COLUMNS:
        return np.arange(len(values))
    columns = _columns(values)
    missing = np.isnan(columns)
    least, greatest = np.where(missing, np.inf, columns).argmin(1), np.where(missing, -np.inf, columns).argmax(1)
    starts = np.arange(len(columns)) * columns.shape[1]
    ends = np.array([0, len(values) - 1])
    return np.unique(np.concatenate([starts + least, starts + greatest, ends[~np.isnan(values[ends])]]))


def isolated(values: Floats) -> Flags:
    """The values that no line reaches, since neither neighbour is known."""
    known = np.pad(~np.isnan(values), 1)
    return np.asarray(known[1:-1] & ~known[:-2] & ~known[2:])


def runs(flags: Flags) -> Positions:
    """(count, 2): the first and last position of each run of flags. Runs less than a column apart are joined."""
    flagged = np.flatnonzero(flags)
    apart = np.diff(flagged) > -(-len(flags) // COLUMNS)
    return np.column_stack([np.r_[flagged[:1], flagged[1:][apart]], np.r_[flagged[:-1][apart], flagged[-1:]]])


def _columns(values: Floats) -> Floats:
    size = -(-len(values) // COLUMNS)
    return np.append(values, np.full(-len(values) % size, np.nan)).reshape(-1, size)
