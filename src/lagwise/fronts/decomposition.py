"""`decompose`, and the `Decomposition` that it returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lagwise._base.arguments import probability
from lagwise._base.deferred import pd
from lagwise._base.errors import LagwiseError
from lagwise._base.front import Front
from lagwise._base.series import Labelled, SeriesLike, labelled, numbers
from lagwise._base.shown import Shown
from lagwise.arima.options import Sinusoids, options_of
from lagwise.components.choosing import splittable
from lagwise.components.equations import equations
from lagwise.components.parts import NAMES, Parts, SeasonTest
from lagwise.display.wording import sentences
from lagwise.events.request import EventsLike
from lagwise.fronts.choice import Choice, model_behind
from lagwise.fronts.fit import Fit
from lagwise.selection.estimation import refuse_contradictions
from lagwise.terms.coding import RegressorLags
from lagwise.terms.data import data_of
from lagwise.terms.holidays import Holidays


def decompose(
    y: SeriesLike | Fit | Choice,
    *,
    period: float | Sequence[float] | None = None,
    order: Sequence[int | None] | None = None,
    seasonal: Sequence[int | None] | None = None,
    transform: str | float | None = None,
    regressors: Any = None,
    sinusoids: Sinusoids = (),
    events: EventsLike | None = None,
    calendar: str | None = None,
    holidays: Holidays | None = None,
    regressor_lags: RegressorLags | None = None,
) -> Decomposition:
    """Splits a series into trend, season and irregular, by the partial fractions of its model's generating function.

    Args:
        y: A series, for which a model that can be split is chosen; or a fit or a choice, whose model is used as it is.
        period: The steps in a season, several such numbers, or 1 for none. By default from the dates, or else the data.
        order: (p, d, q), with None where it is to be chosen.
        seasonal: (P, D, Q, period). By default (0, 1, 1) where there is a season.
        transform: "none" for parts that add up, or "log" for parts that multiply. By default the data decide.
        events: "auto", "none" or a list, as in `select`. They are looked for unless both orders are given in full.
        calendar: "auto" or "none", with the same default: trading days, Easter and days of the month.
        regressors: As in `select`, and so are the rest.

    Returns:
        The parts, their standard errors, and the model of each.

    Raises:
        LagwiseError: If no model can be fitted, if the model has backlogs, or if options come with a fit or a choice.

    Example:
        >>> import lagwise as lw
        >>> y = lw.example("elnino")
        >>> parts = lw.decompose(y, transform="none")
        >>> bool(abs(parts.trend + parts.seasonal + parts.irregular - y).max() < 1e-9)
        True
        >>> int(parts.seasonal["2010"].idxmax().month)
        3
    """
    options = options_of(locals())
    if isinstance(y, Fit | Choice):
        for name in options.given + ([] if regressors is None else ["regressors"]):
            raise LagwiseError(f"{name} cannot apply: a model is split as it is. Leave it out, or pass the series.")
        return Decomposition(Parts(model_behind(y).best, periods=y.periods if isinstance(y, Choice) else None))
    if isinstance(y, Shown):
        remedy = "Pass its model." if hasattr(y, "model") else "Pass one of those."
        raise LagwiseError(f"decompose takes a series, a fit or a choice, not this {type(y).__name__}. {remedy}")
    refuse_contradictions(options)
    return Decomposition(Parts(*splittable(options, data_of(y, regressors))))


class Decomposition(Front[Parts]):
    """What `lagwise.decompose` returns. Series are on the data's scale, and are pandas Series if `y` was one.

    Trend, season and irregular add up to the data. If `multiplicative`, they multiply to it, and the last two are
    factors near 1. At a gap, trend and season are estimated, and the irregular and the adjusted series are missing.
    """

    def __init__(self, parts: Parts) -> None:
        self._core = parts

    @property
    def trend(self) -> Labelled:
        """With any shifts of level."""
        return self._labelled("trend")

    @property
    def seasonal(self) -> Labelled:
        """All that adjustment removes: the season, with any sinusoids, calendar effects and holidays."""
        return self._labelled("seasonal")

    @property
    def irregular(self) -> Labelled:
        """The rest, with any outliers and the effects of your own regressors."""
        return self._labelled("irregular")

    @property
    def adjusted(self) -> Labelled:
        """The data without the season."""
        return self._labelled("adjusted")

    @property
    def multiplicative(self) -> bool:
        """Whether the model is on the log scale."""
        return self._core.multiplicative

    @property
    def model(self) -> Fit:
        """The model that was split."""
        return Fit(self._core.model)

    @property
    def events(self) -> pd.DataFrame:
        """Those of the model: shifts are in the trend, and the others in the irregular. See `Fit.events`."""
        return self.model.events

    @property
    def variances(self) -> dict[str, float]:
        """Of each component's shocks, as a multiple of `model.sigma2`.

        The keys are "irregular" and, where the model has them, "trend", "seasonal" and "transitory". The last is the
        part of the irregular that is not white noise.
        """
        return {name: each.variance for name, each in self._core.components.items()}

    @property
    def equations(self) -> dict[str, str]:
        """Each component's own model, written out on the model's scale. The keys are those of `variances`."""
        return {name: "  ".join(line).rstrip() for name, line in equations(self._core).items()}

    @property
    def revisions(self) -> pd.DataFrame:
        """For the latest steps: the standard deviation by which `trend` and `adjusted` will change as data arrive."""
        revisions = self._core.revisions
        return self._frame(revisions, len(revisions["trend"]))

    @property
    def season_tests(self) -> pd.DataFrame:
        """Whether the adjusted series still has a season: a row for each period, with the columns period,
        autocorrelation (of its changes, one season apart), p_value and season_left.
        """
        return pd.DataFrame(self._core.season_tests, columns=list(SeasonTest._fields))

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons for care: a model with no split of its own, no season, or a season that is left."""
        return sentences(self._core.notes)

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Everything by step.

        Args:
            level: The probability of the bands.

        Returns:
            The columns data, trend, seasonal, irregular and adjusted; the standard error of each part, as in
            trend_std_error; trend_lower, trend_upper, adjusted_lower and adjusted_upper; and those of shifts,
            sinusoids, calendar, holidays, outliers and regressors that the model has.

        Raises:
            LagwiseError: If `level` is not between 0 and 1.

        Example:
            >>> import lagwise as lw
            >>> list(lw.decompose(lw.example("elnino")).table().columns[:6])
            ['data', 'trend', 'seasonal', 'irregular', 'adjusted', 'trend_std_error']
        """
        parts, level = self._core, probability("level", level)
        columns = {"data": parts.series.values} | {name: parts.on_data_scale(name) for name in NAMES}
        columns |= {f"{name}_std_error": parts.error_on_data_scale(name) for name in NAMES}
        for name in ("trend", "adjusted"):
            columns[f"{name}_lower"], columns[f"{name}_upper"] = parts.band(name, level)
        return self._frame(columns | {name: parts.on_data_scale(name) for name in parts.effects}, len(parts.values))

    def spectrum(self, freqs: ArrayLike) -> pd.DataFrame:
        """The components' spectra, which add up to the model's. Each is infinite at its own unit roots.

        Args:
            freqs: Frequencies in cycles per step.

        Returns:
            A row for each frequency, and a column for each key of `variances`, scaled as in `ARMA.spectrum`.

        Raises:
            LagwiseError: If a frequency is not a finite number.

        Example:
            >>> import lagwise as lw
            >>> lw.decompose(lw.example("elnino")).spectrum([0.001, 0.46]).idxmax(axis=1).tolist()
            ['trend', 'irregular']
        """
        frequencies = numbers("freqs", freqs).ravel()
        if not np.isfinite(frequencies).all():
            raise LagwiseError("freqs must be finite numbers, in cycles per step, such as 0 to 0.5.")
        return pd.DataFrame(self._core.spectra(frequencies), index=pd.Index(frequencies, name="frequency"))

    def __repr__(self) -> str:
        return f"<Decomposition: {self._core.model.specification.label}, n = {self._core.model.n:,}>"

    def _labelled(self, name: str) -> Labelled:
        return labelled(self._core.on_data_scale(name), self._core.model.data.series.index, name)

    def _frame(self, columns: dict[str, Any], latest: int) -> pd.DataFrame:
        series = self._core.model.data.series
        index = pd.RangeIndex(len(series.values)) if series.index is None else series.index
        return pd.DataFrame(columns, index=index[-latest:], copy=True)
