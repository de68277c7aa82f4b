"""A series and its labels as strict JSON data, and back."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.series import Observed

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.storage.envelope import Content
    from lagwise.timeline.calendar import Index


def packed_series(series: Observed) -> Content:
    index = None if series.index is None else _packed_index(series.index)
    return {"name": series.name, "index": index, "values": packed_floats(series.values)}


def unpacked_series(content: Content) -> Observed:
    values = np.array(content["values"], dtype=float)
    index = content["index"] and _unpacked_index(content["index"], len(values))
    if values.ndim != 1 or (index is not None and len(index) != len(values)):
        raise ValueError("the values do not match their labels")
    return Observed(values, index, content["name"])


def packed_floats(values: Floats) -> list[float | None]:
    """NaN becomes null, which NumPy turns back into NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def _packed_index(index: Any) -> Content:
    """An even axis is its start and its step. Labels that are neither times nor numbers are kept as text."""
    import pandas as pd

    name = None if index.name is None else str(index.name)
    if isinstance(index, pd.PeriodIndex):
        return {"kind": "periods", "name": name, "start": int(index[0].ordinal), "step": index.freqstr}
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else _zone_name(index.tz, index[0])
        start = int(index[:1].to_numpy(f"datetime64[{index.unit}]").astype(np.int64)[0])
        dates = {"kind": "dates", "name": name, "start": start, "unit": index.unit, "zone": zone}
        return dates | {"step": _packed_step(index.freq)}
    if isinstance(index, pd.RangeIndex):
        return {"kind": "range", "name": name, "start": index.start, "step": index.step}
    points = index.to_numpy()
    if points.dtype.kind in "iufm" and not index.hasnans and np.isfinite(points).all():
        plain = points.astype(np.int64) if points.dtype.kind == "m" else points
        return {"kind": "numbers", "name": name, "type": points.dtype.name, "points": plain.tolist()}
    return {"kind": "text", "name": name, "points": [str(point) for point in index]}


def _unpacked_index(content: Content, length: int) -> Index:
    import pandas as pd

    kind, name = content["kind"], content["name"]
    if kind == "periods":
        first = pd.Period(ordinal=content["start"], freq=content["step"])
        return pd.period_range(first, periods=length, name=name)
    if kind == "dates":
        start = pd.Timestamp(np.datetime64(content["start"], content["unit"]))
        if content["zone"]:
            start = start.tz_localize("UTC").tz_convert(content["zone"])
        if content["step"] is None:
            return pd.DatetimeIndex([start], name=name)
        return pd.date_range(
            start, periods=length, freq=_unpacked_step(content["step"]), name=name, unit=content["unit"]
        )
    if kind == "range":
        return pd.RangeIndex(content["start"], content["start"] + length * content["step"], content["step"], name=name)
    return pd.Index(np.array(content["points"], content["type"]) if kind == "numbers" else content["points"], name=name)


def _zone_name(zone: Any, moment: Any) -> str:
    """The name in the time zone database, or else the offset from UTC."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if not name and (path := getattr(zone, "_filename", None)):
        name = "dateutil/" + str(path).split("zoneinfo/")[-1]
    offset = moment.strftime("%z")
    return str(name or ("UTC" if offset == "+0000" else f"{offset[:3]}:{offset[3:5]}"))


def _packed_step(step: Any) -> str | Content | None:
    """pandas' name of the step, or its class and arguments where the name does not say everything."""
    import pandas as pd

    if step is None:
        return None
    if type(step) is pd.DateOffset or step.rule_code.startswith(("C", "bh", "cbh")):
        arguments = {key: value for key, value in step.kwds.items() if key not in ("calendar", "offset")}
        for key in arguments.keys() & {"holidays", "start", "end"}:
            arguments[key] = [str(each)[: 10 if key == "holidays" else 5] for each in arguments[key]]
        return {"class": type(step).__name__, "n": step.n, "arguments": arguments}
    return str(step.freqstr)


def _unpacked_step(content: str | Content) -> Any:
    import pandas as pd

    if isinstance(content, str):
        return content
    classes = {kind.__name__: kind for kind in vars(pd.offsets).values() if isinstance(kind, type)}
    return classes[content["class"]](content["n"], **content["arguments"])
