"""The file of a baseline. Every key is spelled out here, so that renaming a field cannot change it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from lagwise._base.arguments import finite, truth, whole
from lagwise._base.series import Floats
from lagwise.jobs.machine import impacts
from lagwise.jobs.machine.changes import Modes, Wander
from lagwise.jobs.machine.detector import Distances, Norms
from lagwise.jobs.machine.gauge import Gauge
from lagwise.jobs.machine.learned import FEWEST_WINDOWS, LONGEST, SHORTEST, Condition, Learned
from lagwise.jobs.machine.resonances import Pole
from lagwise.jobs.machine.spectra import NO_PEAKS, UNSTEADY, Scale, Spectrum
from lagwise.reading.signals.signal import Channel
from lagwise.storage.envelope import Content, Format
from lagwise.storage.schema import Key, Schema, optional

Record = TypeVar("Record")

_EFFICIENCY_1 = 0.74  # what format 1 takes a tapered sample to be worth


def _number(field: str, *, positive: bool = False, since: int = 1) -> Key:
    return Key(field, lambda value: finite(field, value, positive=positive), since=since)


def _limit(field: str) -> Key:
    """Null for what is not watched."""
    return Key(
        field,
        lambda value: math.inf if value is None else finite(field, value, positive=True),
        lambda limit: None if limit == math.inf else limit,
        since=2,
    )


def _floats(values: Any) -> Floats:
    array = np.array(values, float)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise ValueError("a list of numbers holds something else")
    return array


def _array(field: str) -> Key:
    return Key(field, _floats, np.ndarray.tolist)


def _one(field: str, schema: Schema[Any]) -> Key:
    return Key(field, optional(lambda content: schema.unpacked(content, 2)), optional(schema.packed))


def _each(field: str, schema: Schema[Any]) -> Key:
    return Key(
        field, lambda rows: tuple(schema.unpacked(row, 2) for row in rows), lambda rows: list(map(schema.packed, rows))
    )


def _checked(make: Callable[..., Record], fits: Callable[[Record], object], fault: str) -> Callable[..., Record]:
    def checked(**fields: Any) -> Record:
        record = make(**fields)
        if not fits(record):
            raise ValueError(fault)
        return record

    return checked


def _spectrum(scales: tuple[Scale, ...], orders: tuple[int, ...]) -> Spectrum:
    for scale, order in zip(scales, orders, strict=True):
        finite("a variance", scale.autocovariances[0], positive=True)
        whole("an order", order, 0, len(scale.autocovariances) - 1)
        for values in (scale.unsteadiness, scale.peaks):
            whole("the number of frequencies", len(values), len(UNSTEADY), len(UNSTEADY))
    return Spectrum(scales, list(map(int, orders)))


def _gauge(length: Any, ar: Floats, basic: Any) -> Gauge:
    length = whole("length", length, SHORTEST, LONGEST)
    whole("the order", len(ar), 0, length // 4)
    return Gauge(length, ar, basic=truth("basic", basic))


def _fits_its_windows(learned: Learned) -> bool:
    size = learned.gauge.bands + learned.gauge.lines
    rows = [row for each in learned.conditions for row in (each.norms.shape, each.norms.spread, each.norms.run_spread)]
    return bool(rows) and all(len(row) == size and (row > 0).all() for row in rows)


_POLE_1 = {
    "angle": _number("angle", positive=True),
    "decay": _number("decay", positive=True),
    "variance": _number("variance", positive=True),
}
_POLE = Schema(Pole, _POLE_1 | {"error": _number("error", positive=True), "tone": Key("tone", bool)})
_WANDER = Schema(
    Wander, {"angle": _number("angle"), "log_decay": _number("log_decay"), "log_variance": _number("log_variance")}
)
_SCALE = Schema(
    Scale,
    {
        "autocovariances": _array("autocovariances"),
        "samples": _number("samples", positive=True),
        "length": _number("length", positive=True),
        "unsteadiness": _array("unsteadiness"),
        "peaks": _array("peaks"),
    },
)
_SPECTRUM = Schema(_spectrum, {"scales": _each("scales", _SCALE), "orders": Key("orders")})
_MODES = Schema(
    _checked(Modes, lambda modes: modes.spectrum and len(modes.poles) == len(modes.wander), "its modes are incomplete"),
    {"spectrum": _one("spectrum", _SPECTRUM), "poles": _each("poles", _POLE), "wander": _each("wander", _WANDER)},
)
_NORMS = Schema(
    Norms,
    {
        "shape": _array("shape"),
        "spread": _array("spread"),
        "run_spread": _array("run_spread"),
        "log_rms": _number("log_rms"),
        "mean": _number("mean", since=2),
        "kurtosis": _number("kurtosis", positive=True, since=2),
        "log_error_kurtosis": _number("log_error_kurtosis", since=2),
    },
)
_LIMITS = Schema(
    Distances,
    {
        "window": _number("window", positive=True),
        "run": _number("run", positive=True),
        "level": _number("level", positive=True),
        "mean": _limit("mean"),
        "kurtosis": _limit("kurtosis"),
    },
)
_CONDITION = Schema(
    _checked(
        Condition, lambda each: each.limits and each.modes and len(each.depths) == impacts.BANDS, "it is incomplete"
    ),
    {
        "norms": _one("norms", _NORMS),
        "limits": _one("limits", _LIMITS),
        "modes": _one("modes", _MODES),
        "depths": _array("depths"),
    },
)
_CHANNEL = Schema(Channel, {"number": Key("number", int), "name": Key("name", str), "among": Key("among", int)})
_GAUGE = Schema(_gauge, {"length": Key("length"), "ar": _array("ar"), "basic": Key("basic")})
_LEARNED_1 = {
    "rate": _number("rate", positive=True),
    "n_windows": Key("n_windows", lambda count: whole("n_windows", count, FEWEST_WINDOWS)),
    "notes": Key("notes", lambda notes: tuple(map(str, notes))),
}
_learned = _checked(Learned, lambda each: each.modes and _fits_its_windows(each), "its norms do not fit its windows")
_LEARNED = Schema(
    _learned,
    _LEARNED_1
    | {
        "channel": _one("channel", _CHANNEL),
        "gauge": _one("gauge", _GAUGE),
        "modes": _one("modes", _MODES),
        "conditions": _each("conditions", _CONDITION),
    },
)


def packed(learned: Learned | Mapping[str, Learned]) -> Content:
    """One baseline, or one for each of several columns."""
    if isinstance(learned, Learned):
        return _LEARNED.packed(learned)
    return {"columns": [{"column": column} | _LEARNED.packed(each) for column, each in learned.items()]}


def _unpacked(content: Content, version: int) -> Learned | dict[str, Learned]:
    if version == 1:
        return _of_version_1(content)
    if content.get("columns"):
        return {str(each["column"]): _LEARNED.unpacked(each, version) for each in content["columns"]}
    return _LEARNED.unpacked(content, version)


def _of_version_1(content: Content) -> Learned:
    """It has one condition and one scale, and watches neither the mean nor impacts."""
    common: Content = Schema(dict, _LEARNED_1).unpacked(content, 1)
    length = whole("length", content["length"], SHORTEST, LONGEST)
    samples = common["n_windows"] * length * _EFFICIENCY_1
    scale = Scale(_floats(content["autocovariances"]), samples, length, UNSTEADY, NO_PEAKS)
    spectrum = _spectrum((scale,), (content["order"],))
    model = spectrum.models[0]
    rows: list[Content] = [Schema(dict, _POLE_1).unpacked(row, 1) for row in content["poles"]]
    poles = tuple(Pole(**row, error=math.sqrt(row["decay"] / samples)) for row in rows)
    modes = _MODES.make(spectrum=spectrum, poles=poles, wander=_each("wander", _WANDER).read(content["wander"]))
    norms, limits = _NORMS.unpacked(content["norms"], 1), _LIMITS.unpacked(content["limits"], 1)
    condition = Condition(norms, limits, modes, np.zeros(impacts.BANDS))
    return _learned(**common, channel=None, gauge=_gauge(length, model.ar, True), modes=modes, conditions=(condition,))


BASELINE = Format("baseline", 2, _unpacked)
