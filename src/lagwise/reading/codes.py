"""Columns as small whole numbers, one for each distinct cell, so that rows can be grouped quickly."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagwise.reading.cells import Ints


def factorized(values: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Codes in order of first appearance, and what they stand for. Runs of one value cost a single look-up."""
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))[: len(values)]
    codes, distinct = pd.factorize(values[starts], use_na_sentinel=False)
    return np.repeat(codes.astype(np.int64), np.diff(starts, append=len(values))), np.asarray(distinct)


def joined(first: Ints, *others: Ints) -> Ints:
    """A code for each combination of codes. Not every number need be in use."""
    for other in others:
        if int(first.max(initial=0)) >= 2**31:
            first = factorized(first)[0]
        first = first * (int(other.max(initial=0)) + 1) + other
    return first


def count_distinct(codes: Ints) -> int:
    size = int(codes.max(initial=0)) + 1
    if size > 16 * len(codes):
        return len(pd.unique(codes))
    used = np.zeros(size, bool)
    used[codes] = True
    return int(np.count_nonzero(used))


def first_of_each(codes: Ints) -> Ints:
    """Where each code first stands, for codes in order of first appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def picked(values: NDArray[Any], rows: Ints) -> NDArray[Any]:
    """The values in rising, distinct rows, with no copy if that is all of them."""
    return values if len(rows) == len(values) else values[rows]
