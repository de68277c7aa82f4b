"""Times as ISO 8601 text."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def iso_times(index: "pd.Index[Any]") -> NDArray[Any]:
    """Full dates, with as much of the clock as any of them needs. Numbers stay, and durations are seconds."""
    if isinstance(index, pd.TimedeltaIndex):
        index = pd.Index(index / pd.Timedelta(1, "s"))
    if not isinstance(index, pd.DatetimeIndex):
        return np.char.mod("%.15g", index.to_numpy()) if index.dtype.kind == "f" else index.to_numpy()
    local = index.tz_localize(None).to_numpy()
    units: Any = ("D", "s", "ms", "us")
    unit = next(unit for unit in units if (local.astype(f"M8[{unit}]") == local).all())
    text: NDArray[Any] = np.datetime_as_string(local, unit=unit)
    if index.tz is None or unit == "D":
        return text
    ahead = (local - index.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")
    minutes, which = np.unique(ahead, return_inverse=True)
    offsets = np.array([f"{'-' if each < 0 else '+'}{abs(each) // 60:02}:{abs(each) % 60:02}" for each in minutes])
    return np.char.add(text, offsets[which])
