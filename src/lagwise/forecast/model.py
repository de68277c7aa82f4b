"""What every kind of fitted model offers, and how far it is asked to forecast."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self, TypeAlias

from lagwise._base.arguments import whole
from lagwise.terms.data import Data, future_of
from lagwise.terms.regressors import rows_ahead
from lagwise.timeline.axis import frequency_name

if TYPE_CHECKING:
    from lagwise._base.notes import Note
    from lagwise._base.series import Floats, Observed
    from lagwise.forecast.distribution import Distribution
    from lagwise.terms.events import Event

Report: TypeAlias = Callable[[int, int], None]  # hears of the work done, and its total

MOST_HORIZON = 100_000
_HORIZONS = {"yearly": 6, "quarterly": 8, "monthly": 12, "weekly": 13, "daily": 14, "hourly": 24}


class Summary(NamedTuple):
    label: str
    period: int  # of the seasonal terms, or 1
    periods: tuple[float, ...] | None  # the seasons, shortest first; None if the model has none and looked for none
    aicc: float
    has_events: bool = False


class Innovations(NamedTuple):
    """Each (n,), on the model's scale. NaN at gaps, and where the model has too little past."""

    errors: Floats  # of the one-step forecasts
    variances: Floats  # of the errors, over that of a shock


class Prediction(NamedTuple):
    series: Observed  # the past
    horizon: int
    distribution: Distribution
    notes: Sequence[Note] = ()
    stride: int = 1  # the steps of the series that each step of the forecast adds up
    events: Sequence[Event] = ()  # in the past, for a figure to mark
    counts: bool | None = None  # as the user said; None leaves it to the data


class Model(Protocol):
    @property
    def data(self) -> Data: ...

    @property
    def summary(self) -> Summary: ...

    @property
    def innovations(self) -> Innovations: ...

    def predict(self, horizon: int, future: Floats | None = None, *, bootstrap: bool = False) -> Prediction:
        """`future` has the next rows of the user's regressors."""

    def on(self, data: Data) -> Self:
        """The same estimates, on other data."""

    def refitted(self, data: Data) -> Self:
        """The same kind of model, estimated afresh on other data."""


def steps_ahead(data: Data, horizon: int | None, regressors: Any, period: int = 1) -> tuple[int, Floats | None]:
    """A user's horizon and future regressors, checked and made ready for `Model.predict`."""
    steps = horizon_for(data.series, horizon, period, regressors)
    if horizon is None and regressors is None:
        steps = min(steps, data.foresight or steps)
    return steps, future_of(data, regressors, steps)


def horizon_for(series: Observed, given: int | None, period: int = 1, regressors: Any = None) -> int:
    """The user's horizon, or the rows of their future regressors, or else one that suits the frequency."""
    if given is None and regressors is not None:
        given = rows_ahead(regressors, series)
    if given is not None:
        return whole("horizon", given, 1, MOST_HORIZON)
    return _HORIZONS.get(frequency_name(series) or "", 2 * period if 4 <= period <= 7 else max(period, 10))
