"""`select`, and the `Choice` that it returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from lagwise._base.arguments import truth
from lagwise._base.deferred import pd
from lagwise._base.files import PathLike
from lagwise._base.front import Front, core_of
from lagwise._base.series import SeriesLike
from lagwise.arima.model import Arima
from lagwise.arima.options import Sinusoids, options_of
from lagwise.display.wording import sentences
from lagwise.events.request import EventsLike
from lagwise.forecast.model import steps_ahead
from lagwise.fronts.fit import Fit
from lagwise.fronts.forecast import Forecast
from lagwise.selection.ensemble import Ensemble
from lagwise.selection.estimation import chosen
from lagwise.storage.models import save_choice
from lagwise.terms.coding import RegressorLags
from lagwise.terms.data import appended, data_of
from lagwise.terms.holidays import Holidays


def select(
    y: SeriesLike,
    *,
    period: float | Sequence[float] | None = None,
    order: Sequence[int | None] | None = None,
    seasonal: Sequence[int | None] | None = None,
    constant: bool | None = None,
    transform: str | float | None = None,
    max_order: int | None = None,
    stationary: bool = False,
    regressors: Any = None,
    trend: int = 0,
    sinusoids: Sinusoids = (),
    backlog: bool = False,
    variance: str | None = None,
    counts: bool | None = None,
    bounds: tuple[float | None, float | None] = (None, None),
    criterion: str = "bic",
    events: EventsLike | None = None,
    calendar: str | None = None,
    holidays: Holidays | None = None,
    regressor_lags: RegressorLags | None = None,
) -> Choice:
    """Searches seasons, differencing, orders, the constant and the scale. Whatever is left out or None is chosen.

    Args:
        y: The series. NaN is a missing value, anywhere.
        period: The steps in a season, several such numbers, or 1 for none. By default from the dates, or else the data.
        order: (p, d, q), with None where it is to be chosen, as in (None, 1, None).
        seasonal: (P, D, Q, period), likewise.
        constant: Whether there is a mean or a drift.
        transform: "none", "log", "boxcox" or a Box-Cox power. By default, the logarithm or a root is also tried.
        max_order: The highest p and q. By default it grows with the data, up to 10.
        stationary: Plain ARMA on the data as they are: no differencing, no transform, and no season unless given.
        regressors: As in `fit`, and so are `trend`, `sinusoids` and `backlog`. Every candidate has them.
        variance: "auto" (the default, unless `stationary`) follows the recent errors and their tails, as far as the
            evidence goes. "steady" is one variance with normal errors, and "garch" is GARCH(1,1) with Student's t.
        counts: Whether the values are counts. By default, if they are whole and not negative but for a few corrections.
            Counts are never forecast below 0, and small ones get whole numbers. False also lifts any other floor at 0.
        bounds: The lowest and highest value that the series can take, as in (0, 100). None leaves a side to the data.
        criterion: How `best` is chosen; the forecast is the same. "bic" gives the smallest model that the data
            support, and "aicc" the lowest AICc at the differencing that the KPSS test asks for.
        events: "auto" (the default, unless `stationary`) finds outliers, shifts and fading changes, and "none" does
            not. A list names them, as in `fit`, and finds others only if it includes "auto".
        calendar: "auto" (the default, unless `stationary`) or "none": trading days, Easter and days of the month.
        holidays: As in `fit`, and so is `regressor_lags`.

    Returns:
        One model to read, `best`, and the weighted candidates that make the forecast.

    Raises:
        LagwiseError: If an option is wrong, or the series has no values, an infinite one, or times on no calendar.

    Example:
        >>> import lagwise as lw
        >>> lw.select(lw.ARMA([0.9, -0.5]).simulate(300, seed=1)).best.order
        (2, 0, 0)
    """
    return Choice(chosen(options_of(locals()), data_of(y, regressors)))


class Choice(Front[Ensemble]):
    """What `lagwise.select` returns."""

    def __init__(self, ensemble: Ensemble) -> None:
        self._core = ensemble

    @cached_property
    def best(self) -> Fit:
        """One model to read: by default the smallest that the data support, and that leaves no correlation."""
        return Fit(self._core.best)

    @property
    def events(self) -> pd.DataFrame:
        """Those that every candidate has, with the estimates of `best`. See `Fit.events`."""
        return self.best.events

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasonal periods that were considered."""
        return self._core.findings.periods

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried, heaviest first, with its `weight` in the forecast and the `reason` if it was set aside.

        `aicc` is on the data's own scale whatever the transform, and compares models with the same d and D.
        Theta and the damped trend have none, as they are fitted to the series without its season.
        """
        rows, members = [], self._core.outlook.members
        share = 1 - sum(each.weight for each in members)
        for each in sorted(
            self._core.pick.candidates,
            key=lambda candidate: (-candidate.weight, candidate.base.differences, candidate.aicc),
        ):
            specification, (p, q, seasonal_p, seasonal_q) = each.specification, each.orders
            d, seasonal_d = specification.differences
            scale = "none" if specification.power is None else "boxcox" if specification.power else "log"
            orders = p, d, q, seasonal_p, seasonal_d, seasonal_q
            reason = "" if each.weight else each.reason
            rows.append(
                (specification.label, *orders, specification.constant, scale, each.aicc, share * each.weight, reason)
            )
        for member in members:
            p, q = member.model[0][0][:2]
            rows.append((member.name, p, 1, q, 0, 0, 0, bool(member.drift), "none", math.nan, member.weight, ""))
        rows.sort(key=lambda row: -row[-2])
        return pd.DataFrame(rows, columns=["model", *"pdqPDQ", "constant", "transform", "aicc", "weight", "reason"])

    @property
    def notes(self) -> tuple[str, ...]:
        """How the season, the differencing and the scale were chosen."""
        return sentences(self._core.notes)

    def forecast(self, horizon: int | None = None, *, regressors: Any = None, bootstrap: bool = False) -> Forecast:
        """The weighted average of the candidates' forecasts. Its spread includes their disagreement.

        The arguments are those of `Fit.forecast`.

        Returns:
            A distribution for each step, with future times if the series had times.

        Raises:
            LagwiseError: If the horizon is not from 1 to 100,000, or the future regressors do not cover it.

        Example:
            >>> import lagwise as lw
            >>> lw.select(lw.example("elnino")).forecast(3).table().index.strftime("%Y-%m").tolist()
            ['2011-01', '2011-02', '2011-03']
        """
        horizon, future = steps_ahead(self._core.data, horizon, regressors, self._core.candidates[0].base.period)
        return Forecast(self._core.predict(horizon, future, bootstrap=truth("bootstrap", bootstrap)))

    def one_step(self, level: float = 0.95) -> pd.DataFrame:
        """Each past value beside its forecast from the values before it: the columns actual, median, lower and upper.

        They are those of `best`. Forecasts are missing where the residuals are.

        Returns:
            A row for each step of the series.

        Raises:
            LagwiseError: If `level`, the probability of the interval, is not between 0 and 1.

        Example:
            >>> import lagwise as lw
            >>> past = lw.select(lw.example("elnino")).one_step(0.8).dropna()
            >>> print(f"{past.actual.between(past.lower, past.upper).mean():.1f}")
            0.8
        """
        return self.best.one_step(level)

    def append(self, y: SeriesLike | float, *, regressors: Any = None) -> Choice:
        """The same models and weights, with these observations after the last one. Nothing is estimated again.

        Args:
            y: One value or several. If both they and the series have times, steps that they skip are missing values.
            regressors: Their rows of your own regressors.

        Returns:
            A new choice. This one is unchanged.

        Raises:
            LagwiseError: If their times do not follow the last one on its calendar, or their regressors are lacking.

        Example:
            >>> import lagwise as lw
            >>> y = lw.example("elnino")
            >>> later = lw.select(y[:"2009"]).append(y["2010":])
            >>> print(later.forecast(1).median.index[0].date())
            2011-01-01
        """
        return Choice(self._core.on(appended(self._core.data, y, regressors)))

    def save(self, path: PathLike) -> None:
        """Writes the models and their data as JSON, which `lagwise.load` opens.

        Raises:
            LagwiseError: If the file cannot be written. It is written whole or not at all.

        Example:
            >>> import lagwise as lw
            >>> lw.select(lw.example("elnino")).save("choice.json")
            >>> lw.load("choice.json").forecast(12)
            <Forecast of 12 steps>
        """
        save_choice(self._core, path)

    def __repr__(self) -> str:
        return f"<Choice: {self._core.summary.label}, the best of {len(self._core.pick.candidates)}>"


def model_behind(front: Fit | Choice) -> Arima | Ensemble:
    """`core_of`, for type checkers that cannot see through the union."""
    return core_of(front) if isinstance(front, Fit) else core_of(front)  # noqa: RUF034


def front_of(model: Arima | Ensemble) -> Fit | Choice:
    return Fit(model) if isinstance(model, Arima) else Choice(model)
