"""A series and its labels as strict JSON data, and back."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.series import Observed
from lagwise.timeline.axis import Axis, Index
from lagwise.timeline.calendar import Calendar, Day

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.storage.envelope import Content


def packed_series(series: Observed) -> Content:
    index = None if series.index is None else _packed_index(series.index)
    axis = series.axis and _packed_axis(series.axis)
    return {"name": series.name, "index": index, "axis": axis, "values": packed_floats(series.values)}


def unpacked_series(content: Content) -> Observed:
    values = np.array(content["values"], dtype=float)
    index: Any = content["index"] and _unpacked_index(content["index"], len(values))
    if values.ndim != 1 or (index is not None and len(index) != len(values)):
        raise ValueError("the values do not match their labels")
    if "axis" in content:
        axis = content["axis"] and _unpacked_axis(content["axis"], getattr(index, "tz", None))
    elif content["index"] and content["index"]["kind"] in ("dates", "periods"):  # format 1
        axis = Axis(freq=index.freq, follows_clock=False)
    else:
        axis = None
    return Observed(values, index, content["name"], axis)


def packed_floats(values: Floats) -> list[float | None]:
    """NaN becomes null, which NumPy turns back into NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def _packed_axis(axis: Axis) -> Content:
    calendar = axis.calendar and {
        "unit": axis.calendar.unit,
        "cycle": axis.calendar.cycle,
        "origin": axis.calendar.origin,
        "marks": [
            [mark.number, mark.weekmask, mark.roll] if isinstance(mark, Day) else mark for mark in axis.calendar.marks
        ],
        "clock": axis.calendar.clock,
        "first": axis.calendar.first,
        "local": axis.calendar.zone is not None,
    }
    return {"calendar": calendar, "step": _packed_step(axis.freq), "moved": axis.moved, "clocked": axis.follows_clock}


def _unpacked_axis(content: Content, zone: Any) -> Axis:
    own = content["calendar"]
    calendar = own and Calendar(
        unit=own["unit"],
        cycle=own["cycle"],
        origin=own["origin"],
        marks=tuple(Day(*mark) if isinstance(mark, list) else mark for mark in own["marks"]),
        clock=own["clock"],
        first=own["first"],
        zone=zone if own["local"] else None,
    )
    return Axis(calendar, content["step"] and _unpacked_step(content["step"]), content["moved"], content["clocked"])


def _packed_index(index: Any) -> Content:
    """Times are their start and their step where pandas can repeat them from these, and are listed otherwise.

    Labels that are neither times nor numbers are kept as text.
    """
    import pandas as pd

    name = None if index.name is None else str(index.name)
    if isinstance(index, pd.PeriodIndex):
        periods = {"kind": "periods", "name": name, "start": int(index[0].ordinal), "step": index.freqstr}
        return periods if _repeats(periods, index) else periods | {"points": index.array.view("int64").tolist()}
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else _zone_name(index.tz, index[0])
        ticks = np.asarray(index.array.view("int64"))
        dates: Content = {"kind": "dates", "name": name, "start": int(ticks[0]), "unit": index.unit, "zone": zone}
        dates["step"] = _packed_step(index.freq)
        return dates if _repeats(dates, index) else dates | {"points": ticks.tolist()}
    if isinstance(index, pd.RangeIndex):
        return {"kind": "range", "name": name, "start": index.start, "step": index.step}
    points = index.to_numpy()
    if points.dtype.kind in "iufm" and not index.hasnans and np.isfinite(points).all():
        plain = points.astype(np.int64) if points.dtype.kind == "m" else points
        return {"kind": "numbers", "name": name, "type": points.dtype.name, "points": plain.tolist()}
    return {"kind": "text", "name": name, "points": [str(point) for point in index]}


def _repeats(content: Content, index: Index) -> bool:
    try:
        return _unpacked_index(content, len(index)).equals(index)
    except Exception:  # as over a midnight that the clock skips; under pandas 2, pytz has errors of its own
        return False


def _unpacked_index(content: Content, length: int) -> Index:
    import pandas as pd

    kind, name = content["kind"], content["name"]
    if kind == "periods":
        if "points" in content:
            return pd.PeriodIndex.from_ordinals(content["points"], freq=content["step"], name=name)
        first = pd.Period(ordinal=content["start"], freq=content["step"])
        return pd.period_range(first, periods=length, name=name)
    if kind == "dates":
        ticks = np.array(content.get("points", [content["start"]]), np.int64)
        dates = pd.DatetimeIndex(ticks.view(f"M8[{content['unit']}]"), name=name)
        if content["zone"]:
            dates = dates.tz_localize("UTC").tz_convert(content["zone"])
        if "points" in content or content["step"] is None:
            return dates
        step = _unpacked_step(content["step"])
        return pd.date_range(dates[0], periods=length, freq=step, name=name, unit=content["unit"])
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
    if type(step) in (pd.DateOffset, pd.offsets.Easter) or step.rule_code.startswith(("C", "bh", "cbh")):
        arguments = {key: value for key, value in step.kwds.items() if key not in ("calendar", "offset")}
        if "calendar" in step.kwds:  # it may have been given in place of the mask
            arguments["weekmask"] = "".join(str(int(day)) for day in step.calendar.weekmask)
        for key in arguments.keys() & {"holidays", "start", "end"}:
            arguments[key] = [str(each)[: 10 if key == "holidays" else 5] for each in arguments[key]]
        return {"class": type(step).__name__, "n": step.n, "arguments": arguments}
    return str(step.freqstr)


def _unpacked_step(content: str | Content) -> Any:
    import pandas as pd

    if isinstance(content, str):
        return pd.tseries.frequencies.to_offset(content)
    classes = {kind.__name__: kind for kind in vars(pd.offsets).values() if isinstance(kind, type)}
    return classes[content["class"]](content["n"], **content["arguments"])
