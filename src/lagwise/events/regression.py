"""A regression with the pilot's errors, in which columns are tried, kept and dropped."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from lagwise._kernel.events import Scan, local_variances
from lagwise.terms.events import Event

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.events.pilot import Pilot

_MOST_EXACT_GAPS = 64  # each takes a column. More keep their filled values, which makes tests beside them cautious.
_MARGIN, _MARGIN_CYCLES = 200, 20  # steps on each side of a stretch: those further off say little about it
_MOST_NEAR = 0.3  # of the series: a longer stretch would save too little time
_MEDIAN_SQUARE = 0.455  # of a standard normal variable
_ROUNDING = 1e-22  # a variance, beside values of size 1


class Regression:
    """Columns go by keys. The values are of about size 1, and start and end with an observed one."""

    def __init__(
        self, pilot: Pilot, values: Floats, fixed: Sequence[Floats], explained: Floats | float, tied: bool
    ) -> None:
        """`explained` is the latest estimate of all effects, which helps to fill gaps. `tied` is as in `Sample`."""
        self.pilot, self.values, self._tied = pilot, values, tied
        self.n = len(values)
        self.gaps = np.flatnonzero(np.isnan(values))
        self.filled = pilot.filled(values - explained) + explained if len(self.gaps) else values
        self.freedom = self.n - len(self.gaps) - pilot.spent
        self._begin(pilot.scan(self.filled))
        for number, column in enumerate(fixed):
            self.add(number, column)

    def _begin(self, scan: Scan) -> None:
        self.scan = scan
        self._hidden = int(scan.add(np.arange(float(self.n)))) if self.pilot.period == 1 else 0
        for gap in self.gaps if len(self.gaps) <= _MOST_EXACT_GAPS else ():
            self._hidden += scan.add(np.eye(1, self.n, int(gap))[0])
        self._columns: dict[Hashable, Floats] = {}
        self._variances: Floats | None = None

    def near(self, start: int, stop: int) -> Regression | None:
        """A stand-in in which to try events at these steps, in a time that does not grow with the series.

        It has the events around them, and takes all other effects as known. None if the series is too short to need it.
        """
        margin = max(_MARGIN, _MARGIN_CYCLES * self.pilot.period)
        if stop - start + 2 * margin > _MOST_NEAR * self.n:
            return None
        rows = slice(max(start - margin, 0), stop + margin)
        events = [key for key in self._columns if isinstance(key, Event) and rows.start < key.position < rows.stop]
        values = self.filled[rows].copy()
        for key, slope in self.slopes().items():
            if key not in events:
                values -= slope * self._columns[key][rows]
        other = copy.copy(self)
        other.freedom += len(events)
        Regression._begin(other, cast("Scan", _Stretch(self.pilot.scan(values), rows)))
        return other if all(other.add(key, self._columns[key]) for key in events) else None

    @property
    def keys(self) -> list[Hashable]:
        """In the order of adding. Those of the fixed columns are their numbers."""
        return list(self._columns)

    def add(self, key: Hashable, column: Floats) -> bool:
        """False if the column adds nothing where the series is observed, and is not taken."""
        if len(self.gaps) > _MOST_EXACT_GAPS and not column[~np.isnan(self.values)].any():
            return False
        if key in self._columns or self.freedom <= 2 or not self.scan.add(column):
            return False
        self._columns[key], self._variances = column, None
        self.freedom -= 1
        return True

    def remove(self, keys: Iterable[Hashable]) -> None:
        for key in keys:
            self.scan.remove(self._hidden + self.keys.index(key))
            del self._columns[key]
            self._variances = None
            self.freedom += 1

    def evidence(self, columns: Mapping[Hashable, Floats]) -> float:
        """Twice the log-likelihood that these columns would gain; 0 if one of them adds nothing."""
        before = self.scan.squares()
        added = [key for key, column in columns.items() if self.add(key, column)]
        floor = self.n * _ROUNDING
        gain = self.freedom * math.log((before + floor) / (self.scan.squares() + floor))
        self.remove(reversed(added))
        return gain if len(added) == len(columns) else 0.0

    def estimates(self) -> tuple[Floats, Floats]:
        """The slopes in the order of adding, and their covariance over the shocks' variance."""
        slopes, covariance = self.scan.estimates()
        return slopes[self._hidden :], covariance[self._hidden :, self._hidden :]

    def gain_of(self, *keys: Hashable) -> float:
        """How much the sum of squares would rise without these columns."""
        (slopes, covariance), at = self.estimates(), list(map(self.keys.index, keys))
        if len(at) == 1:
            return float(slopes[at[0]] ** 2 / covariance[at[0], at[0]])
        return float(slopes[at] @ np.linalg.solve(covariance[np.ix_(at, at)], slopes[at]))

    def slopes(self) -> dict[Hashable, float]:
        return dict(zip(self._columns, self.estimates()[0].tolist(), strict=True))

    def effects(self, keys: Iterable[Hashable] | None = None) -> Floats:
        """(n,): of these columns, or of all."""
        total = np.zeros(self.n)
        if self._columns:
            slopes = self.slopes()
            for key in self._columns if keys is None else keys:
                total += slopes[key] * self._columns[key]
        return total

    @property
    def variance(self) -> float:
        return self.scan.squares() / self.freedom + _ROUNDING

    @property
    def exact(self) -> bool:
        return self.variance < 2 * _ROUNDING

    @property
    def variances(self) -> Floats:
        """(n,): the local variance of the shocks, which large ones hardly move. Infinite at gaps."""
        if self._variances is None:
            shocks = self.scan.residuals()
            shocks[[key.position for key in self._columns if isinstance(key, Event) and key.kind == "outlier"]] = (
                math.nan
            )
            shocks[self.gaps] = math.nan
            self._variances = local_variances(shocks, self.pilot.period, not self._tied) * self.variance + _ROUNDING
            self._variances[self.gaps] = math.inf
        return self._variances

    def level(self, variance: float, start: int = 0, stop: int | None = None) -> Floats:
        """(n,): this variance at these steps, and infinite at gaps and elsewhere."""
        variances = np.full(self.n, math.inf)
        variances[max(start, 0) : stop] = variance
        variances[self.gaps] = math.inf
        return variances

    def median_variance(self) -> float:
        """Of the shocks, even if one event and its echoes make up nearly all the sum of squares."""
        squares = np.delete(self.scan.residuals(), self.gaps) ** 2 if len(self.gaps) else self.scan.residuals() ** 2
        squares.partition(middle := len(squares) // 2)
        return self.variance if self._tied else min(float(squares[middle]) / _MEDIAN_SQUARE + _ROUNDING, self.variance)


class _Stretch:
    """As much of a `Scan` as it takes to try events. It sees only these rows, but counts steps as the series does."""

    def __init__(self, scan: Scan, rows: slice) -> None:
        self._scan, self._rows = scan, rows
        self.remove, self.squares = scan.remove, scan.squares

    def add(self, column: Floats) -> bool:
        return self._scan.add(column[self._rows])

    def strongest(self, variances: Floats, *prices: Any) -> list[tuple[int, int, float, float]]:
        found = self._scan.strongest(variances[self._rows], *prices)
        return [(each[0] + self._rows.start, *each[1:]) if each[0] >= 0 else each for each in found]
