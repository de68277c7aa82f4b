"""An analysis with all that is hard to show: a name that looks like markup, a regressor so named, gaps, an outlier."""

from functools import cache

import numpy as np
import pandas as pd

import lagwise as lw

NAME = "<b>x</b> [/red] $x_{$"
SPIKE, LONE = 90, 45


@cache
def series():
    values = lw.ARMA([1.5, -1.0, 0.3], mean=50).simulate(120, seed=1)
    lone = values[LONE]
    values[40:50] = np.nan
    values[LONE] = lone
    values[SPIKE] += 12
    return pd.Series(values, pd.date_range("2010", periods=120, freq="MS"), name=NAME)


@cache
def analysis():
    driver = np.random.default_rng(2).normal(size=126)
    own = {"regressors": {NAME: driver[:120]}, "future_regressors": {NAME: driver[120:]}}
    return lw.analyze(series(), (3, 0, 0), origins=3, starts=1, **own)
