"""On any series, each function gives finite numbers that print, or an error that the series deserves."""

import dataclasses
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagwise as lw
from lagwise.sample.seasonality import find_periods, seasonal_strength
from lagwise.sample.sinusoids import find_sinusoids

SHAPES = [
    lambda t, rng: rng.normal(size=len(t)),
    lambda t, rng: rng.standard_cauchy(len(t)).cumsum(),
    lambda t, rng: rng.poisson(0.1, len(t)),
    lambda t, rng: t == rng.choice(t),
    lambda t, rng: t > rng.choice(t),
    lambda t, rng: t ** rng.integers(0, 4),
    lambda t, rng: t % rng.integers(2, 13),
    lambda t, rng: np.exp(20 * t / len(t)),
]
GAPS = [
    lambda t, rng: t < 0,
    lambda t, rng: rng.random(len(t)) < rng.random(),
    lambda t, rng: t % rng.integers(2, 8) == 1,
    lambda t, rng: t % rng.integers(2, 8) != 0,
    lambda t, rng: abs(t - len(t) / 2) < rng.random() * len(t) / 2,
]
FUNCTIONS = [lw.acf, lw.pacf, lw.acvf, lw.periodogram, lw.eacf, lw.ljung_box, lw.relation_test, lw.suggest_orders]
FUNCTIONS += [partial(lw.relation_test, p=1, q=2), lw.kpss, partial(lw.kpss, trend=True), lw.adf]


@st.composite
def awkward(draw):
    t, rng = np.arange(draw(st.integers(1, 150))), np.random.default_rng(draw(st.integers(0, 999)))
    values = draw(st.sampled_from(SHAPES))(t, rng) * draw(st.sampled_from([1.0, 1e-100, 1e100]))
    return np.where(draw(st.sampled_from(GAPS))(t, rng), np.nan, values)


def deserves(y, refusal):
    """Whether the series has the fault that is named."""
    seen = y[~np.isnan(y)]
    if "constant" in refusal:
        return np.ptp(seen) == 0
    if "exact pattern" in refusal:
        return len(seen) < 30 or len(set(seen)) <= 12 or (np.diff(seen) > 0).all()  # a cycle, or a smooth curve
    return len(seen) < 30 or (len(seen) < len(y) and "observed" in refusal)


@pytest.mark.parametrize("function", FUNCTIONS)
@given(y=awkward())
def test_public_functions(function, y):
    try:
        result = function(y)
    except lw.LagwiseError as problem:
        assert deserves(y, str(problem)), problem  # noqa: PT017
        return
    fields = (getattr(result, field.name) for field in dataclasses.fields(result))
    assert all(np.isfinite(field).all() for field in fields if isinstance(field, float | np.ndarray))
    assert "nan" not in str(result) + repr(result)


@given(awkward())
def test_the_measures_for_selection_never_raise(y):
    assert 0 <= seasonal_strength(y, 4) <= 1
    assert all(2 <= period <= len(y) / 3 for period in find_periods(y))
    assert all(0 < line.frequency <= 0.5 and np.isfinite(line.amplitude) for line in find_sinusoids(y, 2))
