"""What the adapters have in common."""

from __future__ import annotations

from functools import partial
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.arguments import one_of
from lagwise.evaluation.redundant import Pruned, pruned
from lagwise.forecast.model import steps_ahead
from lagwise.fronts.choice import Choice
from lagwise.selection.ensemble import Ensemble
from lagwise.selection.estimation import chosen
from lagwise.terms.coding import refuse_unknown_lags
from lagwise.terms.data import data_of

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.arima.options import Options
    from lagwise.forecast.distribution import Distribution


def selected(options: Options, y: Any, regressors: Any) -> Pruned:
    """These tools hand the same columns and options to every series and fold, so each is taken as a part."""
    data = data_of(y, regressors)
    refuse_unknown_lags(options.regressor_lags, data.names)
    return pruned(partial(chosen, options), data._replace(cut=0))


def ensemble_of(fitted: Pruned) -> Ensemble:
    assert isinstance(fitted.model, Ensemble)
    return fitted.model


def choice_of(fitted: Pruned) -> Choice:
    return Choice(ensemble_of(fitted))


def ahead(fitted: Pruned, horizon: int, regressors: Any) -> Distribution:
    return fitted.predict(*steps_ahead(fitted.data, horizon, regressors if fitted.data.names else None)).distribution


def past_quantile(fitted: Pruned, level: float) -> Floats:
    """(n,): of each value's forecast from those before it, as `Choice.one_step` has them. NaN where there is none."""
    known, curves = ensemble_of(fitted).best.one_step()
    values = np.full(len(known), np.nan)
    values[known] = curves.at(NormalDist().inv_cdf(level))
    return values


def checked_point(point: str) -> str:
    return one_of("point", point, ("median", "mean"))
