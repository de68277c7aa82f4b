"""`Forecast`: a distribution over each future step."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lagwise._base.arguments import probability, seed_or_none, whole
from lagwise._base.deferred import Index, pd
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front
from lagwise._base.notes import Note
from lagwise._base.series import Floats, Labelled, labelled
from lagwise.display.wording import sentences
from lagwise.forecast.distribution import interval
from lagwise.forecast.model import Prediction
from lagwise.forecast.totals import totals
from lagwise.timeline.axis import future

_MOST_CELLS = 100_000_000  # of paths
_ONE_SD = 0.8413447460685429  # the probability below it


class Forecast(Front[Prediction]):
    """A distribution for each step ahead. Its results carry future dates if the series had dates.

    Where several models are averaged, each quantile is the weighted mean of theirs.
    """

    def __init__(self, prediction: Prediction) -> None:
        self._core, self._distribution = prediction, prediction.distribution

    @property
    def horizon(self) -> int:
        """The number of steps."""
        return self._core.horizon

    @property
    def notes(self) -> tuple[str, ...]:
        """How the forecast was made, and why it is flat if it is."""
        return sentences([*self._core.notes, *self._flatness()])

    @property
    def mean(self) -> Labelled:
        """The expected value. It is the median, unless a transform, a bound or small counts skew the distribution."""
        return self._labelled(self._distribution.mean(), "mean")

    @property
    def median(self) -> Labelled:
        """The value that each step is as likely to fall below as above: the point forecast to use."""
        return self._labelled(self._distribution.quantile(0.5), "median")

    def quantile(self, q: float) -> Labelled:
        """The value that each step stays below with probability `q`.

        Returns:
            A value for each step, on the data's scale.

        Raises:
            LagwiseError: If `q` is not between 0 and 1.

        Example:
            >>> import lagwise as lw
            >>> forecast = lw.fit(lw.example("sunspots"), (2, 0, 0), transform=0.5).forecast(6)
            >>> forecast.quantile(0.5).tolist() == forecast.median.tolist()
            True
        """
        return self._labelled(self._distribution.quantile(probability("q", q)), "quantile")

    def interval(self, level: float = 0.95) -> tuple[Labelled, Labelled]:
        """The lower and upper bounds of the central interval.

        Returns:
            Two series, each with a value for each step.

        Raises:
            LagwiseError: If `level`, the probability of the interval, is not between 0 and 1.

        Example:
            >>> import lagwise as lw
            >>> forecast = lw.fit(lw.example("sunspots"), (2, 0, 0), transform=0.5).forecast(6)
            >>> lower, upper = forecast.interval(0.8)
            >>> round(lower.iloc[0]), round(upper.iloc[0])
            (1, 15)
        """
        lower, upper = interval(self._distribution, probability("level", level))
        return self._labelled(lower, "lower"), self._labelled(upper, "upper")

    def paths(self, count: int, *, seed: int | None = None) -> Floats:
        """Possible futures, as an array of shape (count, horizon). Each step follows the forecast's distribution.

        Returns:
            A row for each path. The same `seed` gives the same paths.

        Raises:
            LagwiseError: If `count` is not positive, or the paths would hold more than 100 million values.

        Example:
            >>> import lagwise as lw
            >>> forecast = lw.fit(lw.example("sunspots"), (2, 0, 0), transform=0.5).forecast(6)
            >>> peaks = forecast.paths(10_000, seed=1).max(axis=1)
            >>> print(f"{(peaks > 100).mean():.1f}")
            0.3
        """
        count = whole("count", count, 1, _MOST_CELLS // self.horizon)
        try:
            return self._distribution.sample(count, np.random.default_rng(seed_or_none(seed)))
        except MemoryError:
            raise LagwiseError(
                f"{count:,} paths of {self.horizon:,} steps do not fit in memory. Ask for fewer."
            ) from None

    def totals(self, steps: int) -> Forecast:
        """The forecast of the sums of each `steps` steps, such as weeks of 7 days, labelled by their first steps.

        Returns:
            A forecast of each whole sum, whose intervals allow for the steps' correlation. Steps left over are dropped.

        Raises:
            LagwiseError: If `steps` is not from 1 to the horizon.

        Example:
            >>> import lagwise as lw
            >>> forecast = lw.fit(lw.example("sunspots"), (2, 0, 0), transform=0.5).forecast(6)
            >>> forecast.totals(3).median.index.year.tolist()
            [2009, 2012]
        """
        return Forecast(totals(self._core, steps))

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each step, with the columns mean, median, lower and upper.

        Returns:
            The rows, labelled by their times, or by their positions after the series.

        Raises:
            LagwiseError: If `level`, the probability of the interval, is not between 0 and 1.

        Example:
            >>> import lagwise as lw
            >>> forecast = lw.fit(lw.example("sunspots"), (2, 0, 0), transform=0.5).forecast(6)
            >>> forecast.table(0.8).round().iloc[0].to_dict()
            {'mean': 7.0, 'median': 5.0, 'lower': 1.0, 'upper': 15.0}
        """
        lower, upper = interval(self._distribution, probability("level", level))
        columns = {
            "mean": self._distribution.mean(),
            "median": self._distribution.quantile(0.5),
            "lower": lower,
            "upper": upper,
        }
        n, stride = len(self._core.series.values), self._core.stride
        return pd.DataFrame(
            columns, index=pd.RangeIndex(n, n + self.horizon * stride, stride) if self._index is None else self._index
        )

    def __repr__(self) -> str:
        return f"<Forecast of {self.horizon} steps>"

    @cached_property
    def _index(self) -> Index | None:
        index = future(self._core.series, self.horizon * self._core.stride)
        return index if index is None or self._core.stride == 1 else index[:: self._core.stride]

    def _labelled(self, values: Floats, name: str) -> Labelled:
        return labelled(values, self._index, name)

    def _flatness(self) -> Iterator[Note]:
        if self._core.stride > 1:  # totals are also flat where they add a season away
            return
        lower, median, upper = map(self._distribution.quantile, (1 - _ONE_SD, 0.5, _ONE_SD))
        width, movement = upper - lower, min(np.ptp(median), np.ptp(self._distribution.mean()))
        if self.horizon >= 3 and width[0] > 1e-12 * abs(median[0]) and movement < 0.02 * width[0]:
            yield Note("forecast.flat", wandering=bool(width[-1] > 1.001 * width[-2]))
