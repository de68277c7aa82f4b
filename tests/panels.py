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


def tables_of(result):
    return [name for name in ("forecasts", "models", "events", "failures", "scores") if hasattr(result, name)]


def assert_same(found, expected):
    for name in tables_of(expected):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name), check_exact=True)


def shops(length=40, ahead=6):
    """Two stores and two items, whose sales follow a price and a promotion. Returns the past and the future."""
    random, frames = np.random.default_rng(3), []
    for number, (store, item) in enumerate([(2, "tea"), (2, "jam"), (10, "tea"), (10, "jam")]):
        steps = length + ahead - number
        price, promo = random.normal(5, 1, steps), (random.random(steps) < 0.3) * float(number > 0)
        frame = pd.DataFrame({"store": store, "item": item, "ds": pd.date_range("2024-01-01", periods=steps)})
        frames.append(frame.assign(y=80 - 4 * price + 9 * promo + random.normal(0, 1, steps), price=price, promo=promo))
    past, future = (pd.concat(rows[part] for rows in frames) for part in (slice(-ahead), slice(-ahead, None)))
    return past.reset_index(drop=True), future.drop(columns="y").reset_index(drop=True)


SHOPS = {"id_column": ["store", "item"], "regressors": ["price", "promo"], "max_order": 1, "period": 1}
