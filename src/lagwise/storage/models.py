"""Fits and choices as stored content, with their data: exact forecasts and residuals depend on every value."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise.arima.estimate import Estimate
from lagwise.arima.inference import Covariance
from lagwise.arima.problem import Data, pose, refuse_unusable
from lagwise.arima.result import Fit
from lagwise.arima.specification import Specification
from lagwise.selection.choice import Choice, Findings
from lagwise.selection.request import Request
from lagwise.selection.survey import Candidate
from lagwise.storage import envelope as stored
from lagwise.storage.series import packed_floats, packed_series, unpacked_series

if TYPE_CHECKING:
    from lagwise._base.files import PathLike
    from lagwise.storage.envelope import Content

_SPECIFICATION_KEYS = (
    "order", "seasonal", "constant", "trend", "sinusoids", "regressors", "power",
    "power_estimated", "fixed", "backlog", "method"
)  # fmt: skip


def save_fit(fit: Fit, path: PathLike) -> None:
    stored.save(path, FIT, {"model": packed_model(fit), "data": packed_data(fit._data)})


def read_fit(content: Content, version: int) -> Fit:
    return unpacked_model(content["model"], unpacked_data(content["data"]))


def save_choice(choice: Choice, path: PathLike) -> None:
    bases = list(dict.fromkeys(each.base for each in choice._candidates))
    candidates = [
        [
            bases.index(each.base),
            each.orders,
            each.maximum,
            each.count,
            each.aicc if math.isfinite(each.aicc) else None,
            each.reason,
            each.weight,
        ]
        for each in choice._candidates
    ]
    content = {
        "request": choice._request._asdict() | {"terms": packed_specification(choice._request.terms)},
        "findings": choice._findings._asdict(),
        "bases": [packed_specification(base) for base in bases],
        "candidates": candidates,
        "best": packed_model(choice.best),
        "data": packed_data(choice._data),
    }
    stored.save(path, CHOICE, content)


def read_choice(content: Content, version: int) -> Choice:
    data = unpacked_data(content["data"])
    settled = {key: _with_tuples(value) for key, value in content["request"].items()}
    request = Request(unpacked_specification(settled.pop("terms")), **settled)
    findings = Findings(**{key: _with_tuples(value) for key, value in content["findings"].items()})
    bases = [unpacked_specification(base) for base in content["bases"]]
    candidates = [
        Candidate(bases[base], tuple(orders), tuple(maximum), count, math.inf if aicc is None else aicc, reason, weight)
        for base, orders, maximum, count, aicc, reason, weight in content["candidates"]
    ]
    return Choice(request, data, candidates, findings, unpacked_model(content["best"], data))


FIT = stored.Format("fit", 1, read_fit)
CHOICE = stored.Format("choice", 1, read_choice)


def packed_model(fit: Fit) -> Content:
    inherited = fit._inherited
    return {
        "specification": packed_specification(fit._specification),
        "maxima": [asdict(estimate) for estimate in (fit._estimate, *fit._rivals)],
        "inherited": inherited and {"covariance": inherited.matrix.ravel().tolist(), "observed": inherited.observed},
    }


def unpacked_model(content: Content, data: Data) -> Fit:
    specification = unpacked_specification(content["specification"])
    maxima = [Estimate(**each) for each in content["maxima"]]
    inherited = content["inherited"]
    if inherited:
        size = specification.estimated - specification.power_estimated
        inherited = Covariance(np.array(inherited["covariance"], float).reshape(size, size), inherited["observed"])
    fit = Fit(specification, data, maxima, inherited)
    problem = pose(specification, data)
    refuse_unusable(specification, data, problem)
    problem.evaluate(fit._model)  # so that numbers which do not belong together fail now, as damage
    return fit


def packed_specification(specification: Specification) -> Content:
    return {key: getattr(specification, key) for key in _SPECIFICATION_KEYS}


def unpacked_specification(content: Content) -> Specification:
    return Specification(**{key: _with_tuples(content[key]) for key in _SPECIFICATION_KEYS})


def packed_data(data: Data) -> Content:
    columns = None if data.regressors is None else [packed_floats(column) for column in data.regressors.T]
    return packed_series(data.series) | {"regressors": columns}


def unpacked_data(content: Content) -> Data:
    columns = content["regressors"]
    return Data(unpacked_series(content), None if columns is None else np.array(columns, float).T.copy())


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value
