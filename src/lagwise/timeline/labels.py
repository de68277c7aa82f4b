"""Times as short text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from lagwise.timeline.calendar import MINUTE, unskipped_readings
from lagwise.timeline.freqs import calendar_of

if TYPE_CHECKING:
    from lagwise.timeline.axis import Index


def labels(index: Index, positions: Sequence[int] | None = None) -> list[str]:
    """The shortest names that tell the points apart: 2021, 2021-Q2, 2021-04, 2021-04-17, or a date and time."""
    chosen: Any = index if positions is None else index[list(positions)]
    if not isinstance(index, pd.DatetimeIndex):
        return [f"{point:.10g}" if isinstance(point, float) else str(point) for point in chosen]
    calendar = None if index.freq is None else calendar_of(index.freq)
    if calendar and calendar.unit == "month" and calendar.is_even:
        if calendar.cycle % 12 == 0:
            return [str(point.year) for point in chosen]
        if calendar.cycle == 3:
            return [f"{point.year}-Q{point.quarter}" for point in chosen]
        return [f"{point.year}-{point.month:02}" for point in chosen]
    shown = chosen if calendar else index  # with no freq, only the other labels tell what the step is
    local = shown.to_numpy() if index.tz is None else unskipped_readings(shown.tz_convert(None).to_numpy(), index.tz)
    if (calendar is None or calendar.is_whole_days) and (local == local.astype("M8[D]")).all():
        return [point.date().isoformat() for point in chosen]
    if calendar and calendar.unit == "tick":
        whole_minutes = calendar.grain % MINUTE == 0
    else:
        whole_minutes = (local == local.astype("M8[m]")).all()
    return [point.isoformat(" ", "minutes" if whole_minutes else "auto") for point in chosen]
