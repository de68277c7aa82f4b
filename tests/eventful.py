"""Small series for the tests of events."""

import numpy as np
import pandas as pd


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def dated(values, start, freq):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq))


def monthly(n=120, seed=1):
    """A trend and a season, with noise of size 1."""
    time = np.arange(n)
    return 200 + 0.3 * time + 15 * np.sin(time * np.pi / 6) + noise(n, seed)


def named(result):
    return list(zip(result.events["time"], result.events["kind"], strict=True))
