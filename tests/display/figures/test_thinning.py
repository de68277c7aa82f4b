from itertools import groupby

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lagwise.display.figures.thinning import COLUMNS, extremes, isolated, runs


def test_every_column_keeps_its_extremes_or_its_gap():
    values = np.random.default_rng(1).normal(size=COLUMNS * 1111)
    values[400_000:430_000] = np.nan
    kept = extremes(values)
    assert len(kept) <= 2 * COLUMNS + 2
    assert (np.diff(kept) > 0).all()
    for number, column in enumerate(values.reshape(COLUMNS, -1)):
        drawn, seen = values[kept[kept // 1111 == number]], column[~np.isnan(column)]
        if len(seen):
            assert (drawn.min(), drawn.max()) == (seen.min(), seen.max())
        else:
            assert np.isnan(drawn).tolist() == [True]


@given(st.integers(1, 5 * COLUMNS))
def test_both_ends_are_kept_at_any_length(n):
    kept = extremes(np.cos(np.arange(n)))
    assert (kept[0], kept[-1]) == (0, n - 1)


@given(st.lists(st.booleans(), min_size=1, max_size=30))
def test_runs_and_isolated_values_agree_with_grouping(flags):
    groups = [[i for i, _ in group] for flag, group in groupby(enumerate(flags), lambda pair: pair[1]) if flag]
    assert runs(np.array(flags)).tolist() == [[group[0], group[-1]] for group in groups]
    lone = np.flatnonzero(isolated(np.where(flags, 1.0, np.nan)))
    assert lone.tolist() == [group[0] for group in groups if len(group) == 1]
