"""The main job: from a series to a model, its explicit ACF, a verdict and a forecast."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lagwise._base.shown import Shown

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.model.backtest import Backtest
    from lagwise.model.checks import Check
    from lagwise.model.choice import Choice
    from lagwise.model.forecast import Forecast
    from lagwise.model.result import Fit
    from lagwise.process.closed_form import ClosedForm
    from lagwise.sample.sinusoids import Sinusoid


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(Shown):
    """What `lagwise.analyze` returns.

    Attributes:
        model: The single best model. It holds the data.
        choice: The selection behind it, or None if the order was given.
        formula: The model's ACF as a formula in the lag. None if the series has no noise, or the order is too high.
        check: The verdict, its findings, and the sample and model ACF.
        forecast: The distribution: of the average of the candidates, if there is a choice. None at a horizon of 0.
        table: The forecast to show, with the columns mean, median, lower and upper. For counts it is cut at 0.
            It has no rows at a horizon of 0.
        level: The probability of the table's intervals.
        counts: Whether the series is taken for counts, which cannot be negative.
        sinusoids: Those that the periodogram found, if it was asked to.
        backtest: None unless it was asked for.
        notes: How the model was chosen, and reasons for care.
        forecast_notes: How the forecast was made, why it is flat if it is, and whether it was cut.
    """

    model: Fit
    choice: Choice | None
    formula: ClosedForm | None
    check: Check
    forecast: Forecast | None
    table: pd.DataFrame
    level: float
    counts: bool
    sinusoids: tuple[Sinusoid, ...]
    backtest: Backtest | None
    notes: tuple[str, ...]
    forecast_notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Analysis: {self.model.label}, n = {self.model.n:,}>"
