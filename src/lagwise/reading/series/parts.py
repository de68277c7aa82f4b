"""A series that the file gives in parts, as a country by its provinces."""

import numpy as np

from lagwise._base.series import Floats
from lagwise.reading.cells import Ints
from lagwise.reading.codes import count_distinct, joined
from lagwise.reading.layout.table import Column
from lagwise.reading.series.dataset import Dataset
from lagwise.reading.series.identity import is_within
from lagwise.reading.words import TOTALS, folded


def can_sum(data: Dataset, rows: Ints, parent: Column, values: Floats) -> bool:
    """Parts add up if they are counts, belong to this parent alone, and do not include their own total.

    The file must also give some parents whole, with the part left blank, unless the user says these are totals.
    """
    parts = count_distinct(data.series[rows])
    telling = [
        label
        for label in data.labels
        if (label in data.keys or not label.sample or not label.sample[0][:1].isdigit())
        and count_distinct(label.distinct.codes[rows]) > 1
        and count_distinct(joined(data.series[rows], label.distinct.codes[rows])) == parts
    ]
    found = {folded(label.distinct.names[code]) for label in telling for code in np.unique(label.distinct.codes[rows])}
    return (
        are_whole(values)
        and (data.request.cumulative or any("" in label.distinct.names for label in telling))
        and found.isdisjoint(TOTALS)
        and all(is_within(label, parent) for label in telling)
        and not _includes_total(data.series[rows], values)
    )


def are_whole(values: Floats) -> bool:
    return bool((np.isnan(values) | (values == np.round(values))).all())


def _includes_total(series: Ints, values: Floats) -> bool:
    sums = np.bincount(series, np.nan_to_num(values))
    return bool(np.count_nonzero(sums) > 2 and np.isclose(2 * sums, sums.sum(), rtol=1e-6).any())


def summed(points: np.ndarray, values: Floats, series: Ints) -> tuple[Ints, Floats]:
    """The first row of each time, and the sums. A time is missing if any part that has values lacks it."""
    _, firsts, times = np.unique(points, return_index=True, return_inverse=True)
    sums = np.empty((len(firsts), values.shape[1]))
    for position, column in enumerate(values.T):
        seen = ~np.isnan(column)
        complete = np.bincount(times[seen], minlength=len(firsts)) == max(count_distinct(series[seen]), 1)
        sums[:, position] = np.where(complete, np.bincount(times[seen], column[seen], len(firsts)), np.nan)
    return firsts, sums
