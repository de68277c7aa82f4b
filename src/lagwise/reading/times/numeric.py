"""Times written as one number: years, decimal years, 202001, 20200131, spreadsheet serials and Unix times."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagwise._base.phrases import listed
from lagwise._base.series import Floats
from lagwise.reading.times.stamps import Fields, fields_from

_MOST = 0.75
_YEARS = (1500, 2200)
_SERIALS = (18_264, 54_789)  # 1950 to 2050
_UNIX = (1e8, 4.2e9)  # 1973 to 2103
_UNITS = ("seconds", "milliseconds", "microseconds", "nanoseconds")
_PACKED = {
    5: {"year": 4, "quarter": 1},
    6: {"year": 4, "period": 2},
    7: {"year": 4, "yearday": 3},
    8: {"year": 4, "month": 2, "day": 2},
    10: {"year": 4, "month": 2, "day": 2, "hour": 2},
    12: {"year": 4, "month": 2, "day": 2, "hour": 2, "minute": 2},
    14: {"year": 4, "month": 2, "day": 2, "hour": 2, "minute": 2, "second": 2},
}
_WEEKS = {"year": 4, "week": 2}
_SHORT = {"short_year": 2, "month": 2, "day": 2}
_LIMITS = {"year": _YEARS, "quarter": (1, 4), "month": (1, 12), "week": (1, 53), "yearday": (1, 366), "day": (1, 31)}
_LIMITS |= {"hour": (0, 24), "minute": (0, 59), "second": (0, 59), "short_year": (0, 99), "period": (1, 13)}


def dated(values: Floats, name: str | None, notes: list[str]) -> Fields | None:
    """The dates that the numbers stand for, if any. `name` is what the header says: "year", "week", "date" or None."""
    seen = values[~np.isnan(values)]
    if not len(seen):
        return None
    middle = float(np.median(seen))
    if (_mostly(seen, *_YEARS) and np.mean(seen < _YEARS[0]) < 0.05 + 1 / len(seen)) or (
        name == "year" and _mostly(seen, 100, 9999)
    ):
        return from_years(values, notes) if name == "year" or seen.min() > 1 else None
    if fields := _packed(values, len(f"{middle:.0f}"), name):
        return fields
    if _mostly(seen, *_SERIALS) or (name == "date" and _mostly(seen, 3000, 80_000)):
        notes.append(
            "Took the times to be spreadsheet dates, in days since 1900. For plain numbers, give --time-format number."
        )
        return from_serials(values)
    if np.mean(_unix_powers(seen) >= 0) >= _MOST:
        return from_unix(values, notes)
    return None


def _mostly(values: NDArray[Any], low: float, high: float) -> bool:
    """All but a mistyped few."""
    return bool(((values >= low) & (values <= high)).mean() >= _MOST)


def _packed(values: Floats, digits: int, name: str | None) -> Fields | None:
    """The first layout of digits that fits nearly all the values."""
    layouts = [_PACKED[digits]] if digits in _PACKED and not (name == "week" and digits == 6) else []
    if digits == 6:
        layouts += [_WEEKS, _SHORT] if name == "date" else [_WEEKS]
    readings = [_unpacked(values, layout) for layout in layouts]
    share, fields = next((each for each in readings if each[0] >= 0.95), readings[0] if readings else (0.0, {}))
    return fields if share >= (_MOST if digits in (6, 8) else 0.95) else None


def whole_part(values: Floats, name: str) -> Fields:
    """One field from a column of its own."""
    good = (values >= 0) & (values < 2**31) & (values == np.floor(values))
    return {"bad": (~good).astype(np.int32), name: np.where(good, values, -1).astype(np.int32)}


def _unpacked(values: Floats, layout: dict[str, int]) -> tuple[float, Fields]:
    good = (values >= 0) & (values < 10.0 ** sum(layout.values())) & (values == np.floor(values))
    rest = np.where(good, values, 0).astype(np.int64)
    fields: Fields = {"bad": (~good).astype(np.int32)}
    for name, width in reversed(layout.items()):
        rest, fields[name] = np.divmod(rest, 10**width)
    fitting = np.logical_and.reduce(
        [(fields[name] >= _LIMITS[name][0]) & (fields[name] <= _LIMITS[name][1]) for name in layout]
    )
    return float(fitting[~np.isnan(values)].mean()), fields


def from_years(values: Floats, notes: list[str]) -> Fields | None:
    """Whole years, or years with a fraction. None if the fractions fit no calendar."""
    fields = whole_part(np.floor(values + 1e-6), "year")
    good = fields["bad"] == 0
    fraction = np.where(good, values - fields["year"], 0).clip(0)
    if not good.any() or np.ptp(fraction[good]) < 0.01:
        return fields
    for name, scale, count in (("quarter", 10, 4), ("month", 100, 12)):  # 2019.1 to 2019.4; 2019.01 to 2019.12
        if {1, count} <= set(np.unique((scale * fraction[good]).round(6))) <= set(range(1, count + 1)):
            notes.append(f"Took the digits after the year's point to be the {name} (see --time-format).")
            return fields | {name: (scale * fraction).round().astype(np.int32)}
    steps = np.diff(np.unique(values[good]))
    step = steps[steps < 1.6 * np.median(steps)].mean()
    for name, count in (("half", 2), ("quarter", 4), ("month", 12)):
        if abs(step * count - 1) < 0.1:
            return _periods(np.where(good, values, 0), name, count, good)
    if any(abs(step * 365.25 / days - 1) < 0.02 for days in (1, 7)):
        start = (fields["year"] - 1970).astype("M8[Y]")
        days = fraction * ((start + 1).astype("M8[D]") - start.astype("M8[D]")).astype(int)
        return fields | {"yearday": np.floor(days + 0.25).astype(np.int32) + 1}
    return None


def _periods(values: Floats, name: str, count: int, good: NDArray[np.bool_]) -> Fields:
    """A period may be marked by its start or its middle, and the decimals are rounded."""
    year, period = np.divmod(np.floor(values * count + 0.2).astype(np.int64), count)
    return {"bad": (~good).astype(np.int32), "year": year, name: period + 1}


def from_serials(values: Floats) -> Fields:
    """Days as spreadsheets count them. Their rounded decimals are good to a second, or with few digits to a minute."""
    seconds = np.where(np.abs(values) < 2.9e6, values - 25_569, np.nan) * 86_400
    unit = 60 if np.nanmax(np.abs(seconds / 60 - np.round(seconds / 60)), initial=0) < 0.08 and _is_slow(seconds) else 1
    return _since_1970(np.round(seconds / unit) * unit * 1e6, utc=False)


def _is_slow(seconds: Floats) -> bool:
    return bool(np.nanmax(np.abs(np.diff(seconds)), initial=0) > 50)


def _unix_powers(values: Floats) -> NDArray[np.intp]:
    """For each value, the position in `_UNITS` that makes it a likely time, or -1."""
    fits = np.array([(values >= _UNIX[0] * 1e3**power) & (values <= _UNIX[1] * 1e3**power) for power in range(4)])
    return np.where(fits.any(axis=0), fits.argmax(axis=0), -1)


def from_unix(values: Floats, notes: list[str]) -> Fields:
    """Seconds since 1970, or fractions of them. A publisher may change the unit part way down."""
    powers, seen = _unix_powers(values), ~np.isnan(values)
    if (powers[seen] < 0).any():  # times near 1970 or before it, whose sizes say nothing by themselves
        size = np.nanmax(np.abs(values), initial=0)
        powers[:] = next((power for power in range(3) if size < 5e9 * 1000**power), 3)
    units = listed([_UNITS[power] for power in np.unique(powers[seen])], last="or")
    notes.append(f"Took the times to be {units} since 1970 in UTC. For plain numbers, give --time-format number.")
    return _since_1970(np.round(values * (1e6 / 1e3**powers)), utc=True)


def _since_1970(microseconds: Floats, *, utc: bool) -> Fields:
    good = (microseconds > -6.2e16) & (microseconds < 2.5e17)
    points = np.where(good, microseconds, 0).astype(np.int64).astype("M8[us]")
    return fields_from(np.where(good, points, np.datetime64("NaT", "us")), utc=utc)


FORCED: dict[str, Callable[[Floats, list[str]], Fields | None]] = {
    "year": from_years,
    "excel": lambda values, notes: from_serials(values),
    "unix": from_unix,
    "number": lambda values, notes: None,
}
