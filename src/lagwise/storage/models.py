"""Fits and choices as stored content, with their data: exact forecasts and residuals depend on every value."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise.arima.estimate import Estimate
from lagwise.arima.inference import Covariance
from lagwise.arima.model import Arima
from lagwise.arima.options import Options
from lagwise.arima.problem import pose, refuse_unusable
from lagwise.arima.specification import Specification
from lagwise.forecast.limits import Limits
from lagwise.forecast.noise import Garch
from lagwise.selection.averaging import Outlook
from lagwise.selection.ensemble import Ensemble
from lagwise.selection.members import Member
from lagwise.selection.search import Findings
from lagwise.selection.survey import Candidate
from lagwise.storage import envelope
from lagwise.storage.schema import Key, Schema, optional, with_tuples
from lagwise.storage.series import packed_floats, packed_series, unpacked_series
from lagwise.storage.terms import (
    packed_codings,
    packed_request,
    packed_terms,
    unpacked_codings,
    unpacked_request,
    unpacked_terms,
)
from lagwise.terms.coding import Coding
from lagwise.terms.data import Data

if TYPE_CHECKING:
    from lagwise._base.files import PathLike
    from lagwise.storage.envelope import Content


def _floats(values: Any) -> list[float]:
    return [float(each) for each in values]


def _limits_row(limits: Limits) -> list[Any]:
    return [limits.counts, limits.lowest, limits.highest]


_SPECIFICATION = Schema(
    Specification,
    {
        "order": Key("order"),
        "seasonal": Key("seasonal"),
        "constant": Key("constant"),
        "trend": Key("trend"),
        "sinusoids": Key("sinusoids", lambda periods: tuple(_floats(periods))),
        "regressors": Key("regressors"),
        "power": Key("power", optional(float)),
        "power_estimated": Key("power_estimated"),
        "fixed": Key("fixed"),
        "backlog": Key("backlog"),
        "method": Key("method"),
        "variance": Key("variance", since=2),
        "limits": Key("limits", optional(lambda row: Limits(*row)), optional(_limits_row), since=2),
        "terms": Key("extra_terms", unpacked_terms, packed_terms, since=2),
        "request": Key("request", unpacked_request, packed_request, since=2),
    },
)
_OPTIONS = Schema(
    Options,
    {
        "order": Key("order"),
        "seasonal": Key("seasonal"),
        "period": Key("period"),
        "constant": Key("constant"),
        "transform": Key("transform"),
        "trend": Key("trend"),
        "sinusoids": Key("sinusoids"),
        "backlog": Key("backlog"),
        "stationary": Key("stationary"),
        "max_order": Key("max_order"),
        "variance": Key("variance"),
        "counts": Key("counts"),
        "bounds": Key("bounds"),
        "criterion": Key("criterion"),
        "events": Key("events"),
        "calendar": Key("calendar"),
        "holidays": Key("holidays"),
        "regressor_lags": Key("regressor_lags"),
    },
)
_GARCH = Schema(
    Garch,
    {
        "omega": Key("omega", float),
        "alpha": Key("alpha", float),
        "beta": Key("beta", float),
        "tail": Key("tail", float),
        "unit": Key("unit", float),
    },
)
_MEMBER = Schema(
    Member,
    {
        "name": Key("name"),
        "weight": Key("weight"),
        "coefficients": Key("coefficients"),
        "drift": Key("drift"),
        "season": Key("season"),
        "multiplies": Key("multiplies"),
    },
)
_ESTIMATE = Schema(
    Estimate,
    {
        "coefficients": Key("coefficients", _floats),
        "slopes": Key("slopes", _floats),
        "loglik": Key("loglik", optional(float)),
        "sigma2": Key("sigma2", float),
        "converged": Key("converged"),
        "count": Key("count"),
        "exact": Key("exact"),
    },
)
_FINDINGS = Schema(
    Findings,
    {
        "periods": Key("periods"),
        "source": Key("source"),
        "strength": Key("strength"),
        "log_gain": Key("log_gain"),
        "exact": Key("exact"),
    },
)


def save_fit(model: Arima, path: PathLike) -> None:
    envelope.save(path, FIT, {"model": _packed_model(model), "data": _packed_data(model.data)})


def read_fit(content: Content, version: int) -> Arima:
    data = _unpacked_data(content["data"], content["model"])
    return _unpacked_model(content["model"], data, version)


def save_choice(ensemble: Ensemble, path: PathLike) -> None:
    bases = list(dict.fromkeys(each.base for each in ensemble.pick.candidates))
    content = {
        "options": _OPTIONS.packed(ensemble.options),
        "members": [_MEMBER.packed(each) for each in ensemble.outlook.members],
        "compounding": ensemble.outlook.compounding,
        "findings": _FINDINGS.packed(ensemble.findings),
        "bases": [_SPECIFICATION.packed(base) for base in bases],
        "candidates": [_packed_candidate(each, bases) for each in ensemble.pick.candidates],
        "best": _packed_model(ensemble.best),
        "data": _packed_data(ensemble.data),
    }
    envelope.save(path, CHOICE, content)


def read_choice(content: Content, version: int) -> Ensemble:
    data = _unpacked_data(content["data"], content["best"])
    bases = [_SPECIFICATION.unpacked(base, version) for base in content["bases"]]
    if version == 1:
        options, outlook = _options_of_request(content["request"]), Outlook()
    else:
        options = _OPTIONS.unpacked(content["options"], version)
        outlook = Outlook(tuple(_MEMBER.unpacked(each, version) for each in content["members"]), content["compounding"])
    return Ensemble(
        options,
        data,
        [_unpacked_candidate(each, bases) for each in content["candidates"]],
        _FINDINGS.unpacked(content["findings"], version),
        _unpacked_model(content["best"], data, version),
        outlook,
    )


FIT = envelope.Format("fit", 2, read_fit)
CHOICE = envelope.Format("choice", 2, read_choice)


def _options_of_request(request: Content) -> Options:
    """Format version 1 kept what a selection had derived from its options."""
    terms, (p, q, seasonal_p, seasonal_q) = _SPECIFICATION.unpacked(request["terms"], 1), request["orders"]
    scale = "boxcox" if terms.power_estimated else "none" if terms.power is None else terms.power
    return Options(
        order=(p, request["d"], q),
        seasonal=(seasonal_p, request["seasonal_d"], seasonal_q, request["seasonal_period"]),
        period=with_tuples(request["periods"]),
        constant=request["constant"],
        transform=None if request["choose_scale"] else scale,
        trend=terms.trend,
        sinusoids=terms.sinusoids,
        backlog=terms.backlog,
        max_order=request["max_order"],
        criterion="aicc",
    )


def _packed_candidate(candidate: Candidate, bases: list[Specification]) -> list[Any]:
    """A row: its base's number, (p, q, P, Q), its maximum, its count of innovations, AICc, reason and weight.

    From version 2 it ends with whether the candidate was found on a sketch.
    """
    coefficients, slopes, loglik, sigma2, converged = candidate.maximum
    return [
        bases.index(candidate.base),
        candidate.orders,
        [coefficients, slopes, loglik, sigma2, converged],
        candidate.count,
        candidate.aicc if math.isfinite(candidate.aicc) else None,
        candidate.reason,
        candidate.weight,
        candidate.sketched,
    ]


def _unpacked_candidate(row: list[Any], bases: list[Specification]) -> Candidate:
    base, orders, (coefficients, slopes, loglik, sigma2, converged), count, aicc, reason, weight, *sketched = row
    maximum = _floats(coefficients), _floats(slopes), float(loglik), float(sigma2), converged
    aicc = math.inf if aicc is None else aicc
    return Candidate(bases[base], tuple(orders), maximum, count, aicc, reason, weight, sketched == [True])


def _packed_model(model: Arima) -> Content:
    inherited = model.inherited
    return {
        "specification": _SPECIFICATION.packed(model.specification),
        "maxima": [_ESTIMATE.packed(estimate) for estimate in (model.estimate, *model.rivals)],
        "inherited": inherited and {"covariance": inherited.matrix.ravel().tolist(), "observed": inherited.observed},
        "garch": model.inherited_garch and _GARCH.packed(model.inherited_garch),
    }


def _unpacked_model(content: Content, data: Data, version: int) -> Arima:
    specification = _SPECIFICATION.unpacked(content["specification"], version)
    inherited = content["inherited"]
    if inherited:
        size = specification.estimated - specification.power_estimated
        inherited = Covariance(np.array(inherited["covariance"], float).reshape(size, size), inherited["observed"])
    garch = _GARCH.unpacked(content["garch"], version) if version > 1 and content["garch"] else None
    model = Arima(
        specification, data, [_ESTIMATE.unpacked(each, version) for each in content["maxima"]], inherited, garch
    )
    problem = pose(specification, data)
    refuse_unusable(specification, data, problem)
    problem.evaluate(model.parameters)  # so that numbers which do not belong together fail now, as damage
    return model


def _packed_data(data: Data) -> Content:
    columns = None if data.regressors is None else [packed_floats(column) for column in data.regressors.T]
    return packed_series(data.given) | {"regressors": columns, "codings": packed_codings(data.codings)}


def _unpacked_data(content: Content, model: Content) -> Data:
    """Format version 1 has only the regressors' names, and keeps them with the model."""
    plain = dict.fromkeys(model["specification"]["regressors"], Coding())
    codings = unpacked_codings(content["codings"]) if "codings" in content else plain
    regressors = None if content["regressors"] is None else np.array(content["regressors"], float).T.copy()
    coded = tuple((name, coding) for name, coding in codings.items() if coding != Coding())
    return Data(unpacked_series(content), regressors, tuple(codings), coded).masked()
