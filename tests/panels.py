"""Long tables for the tests of many series, and what each series gives alone."""

import numpy as np
import pandas as pd

import lagwise as lw

NUMBERS = ["mean", "median", "lower", "upper"]


def panel(count, length=30, seed=0):
    """Monthly series with trends and seasons, which start and end in different months."""
    random = np.random.default_rng(seed)
    months = pd.date_range("2015-01-01", periods=length + 12, freq="MS")
    ids, times, values = [], [], []
    for number in range(count):
        steps = np.arange(number % 5, length + number % 7)
        season = random.uniform(0, 8) * np.sin(steps * np.pi / 6)
        ids += [f"s{number:04}"] * len(steps)
        times.append(steps)
        values.append(60 + season + random.normal(0.3, 1, len(steps)).cumsum())
    return pd.DataFrame({"unique_id": ids, "ds": months[np.concatenate(times)], "y": np.concatenate(values)})


def assert_as_alone(forecasts, name, y, horizon, **options):
    expected = lw.select(y, **options).forecast(horizon).table()
    found = forecasts[forecasts.unique_id == name]
    np.testing.assert_array_equal(found[NUMBERS], expected[NUMBERS])
    assert list(found.ds) == list(expected.index)


def assert_same(found, expected):
    for name in ("forecasts", "models", "failures"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name), check_exact=True)
