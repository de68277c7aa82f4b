"""A calendar that the user names, such as "week" or "15min"."""

import re
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Ints
from lagwise.reading.phrases import quoted
from lagwise.reading.times.assembly import Points
from lagwise.timeline.calendar import DAY, FIRST_MONDAY, MONTH_START, SECOND, Calendar, every_nth_weekday

_UNITS = {
    "year|yearly|annual|y": ("month", 12),
    "quarter|quarterly|q": ("month", 3),
    "month|monthly": ("month", 1),
    "week|weekly|w": ("tick", 7 * DAY),
    "weekday|b": ("weekday", 1),
    "day|daily|d": ("tick", DAY),
    "hour|hourly|h": ("tick", 3600 * SECOND),
    "minute|min": ("tick", 60 * SECOND),
    "second|sec|s": ("tick", SECOND),
    "millisecond|ms": ("tick", 1000),
}


def _step(every: Any) -> tuple[Any, Any]:
    text = str(every).strip()
    if re.fullmatch(r"\d{0,12}\.?\d{1,12}", text) and float(text) > 0:
        return "number", int(float(text)) if float(text).is_integer() else float(text)
    for pattern, (unit, size) in _UNITS.items():
        if text != "MS" and (match := re.fullmatch(rf"([1-9]\d{{0,3}})?\s*({pattern})s?", text.lower())):
            return unit, int(match[1] or 1) * size
    raise LagwiseError(
        f"every must be a step such as day, weekday, week, month, quarter, year, hour or 15min, not {quoted(every)}."
    )


def is_whole_days(every: Any) -> bool:
    unit, size = ("number", 0) if every is None else _step(every)
    return bool(unit in ("month", "weekday") or (unit == "tick" and size % DAY == 0))


def binned(points: Points, every: Any, ahead: int = 0, *, sundays: bool = False) -> tuple[Calendar, Ints]:
    """The step that each rising time falls in, which is named by its start. Weeks start on Monday or on
    Sunday, and a weekend goes with its Friday. The clock is `ahead` microseconds ahead of the points."""
    unit, step = _step(every)
    if (unit == "number") != (points.dtype.kind == "f"):
        kind, example = ("dates", "day or week") if unit == "number" else ("plain numbers", "1 or 10")
        other = "" if unit == "number" else " If a column has dates, name it with --time."
        raise LagwiseError(
            f"The times are {kind}, so --every takes a step such as {example}, not {quoted(every)}.{other}"
        )
    counts: Any
    if unit == "number":
        shift = int(points[0]) if isinstance(step, int) and points[0].is_integer() else 0
        counts = points
        bins = np.floor(np.clip((counts - shift) / step + 1e-9, -(2.0**61), 2.0**61)).astype(np.int64)
    else:
        if unit == "month":
            counts, shift = points.astype("M8[M]").view(np.int64), -1970 * 12
        elif unit == "weekday":
            days = np.busday_offset(points.astype("M8[D]"), 0, "backward")
            counts, shift = np.busday_count(np.datetime64(0, "D"), days), 0
        else:
            week_start = FIRST_MONDAY - DAY if sundays else FIRST_MONDAY
            counts, shift = points.view(np.int64), (week_start if step % (7 * DAY) == 0 else 0) - ahead
        bins = (counts - shift) // step
    origin = shift + int(bins[0]) * step
    if unit == "weekday":
        return every_nth_weekday(step, origin), bins - bins[0]
    return Calendar(unit, step, origin, (MONTH_START if unit == "month" else 0,)), bins - bins[0]


def months_in(every: Any) -> int | None:
    unit, size = ("number", 0) if every is None else _step(every)
    return size if unit == "month" else None
