"""Fits, forecasts, choices and backtests as terminal text."""

from __future__ import annotations

import math
from functools import singledispatch
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.text import Text

from lagwise._base.front import core_of
from lagwise._base.phrases import percent
from lagwise.arima.equation import lines
from lagwise.arima.model import Arima
from lagwise.display.numbers import aligned, p_value_text, significant
from lagwise.display.terminal import heading, safe, table
from lagwise.display.text.parts import Formulas, notes_view
from lagwise.fronts.choice import Choice
from lagwise.fronts.fit import Fit
from lagwise.fronts.forecast import Forecast
from lagwise.process.writing.notation import Line

if TYPE_CHECKING:
    import pandas as pd

_MOST_TERMS, _MOST_CANDIDATES = 12, 6


@singledispatch
def view(result: object) -> RenderableType:
    raise TypeError(f"no text view of {type(result).__name__}")


def equation_view(fit: Arima) -> RenderableType:
    return Formulas([Line(line.formula, safe(line.remark)) for line in lines(fit, most=_MOST_TERMS)])


def coefficients_view(fit: Arima, most: int | None = None) -> Group:
    """The coefficient table, and a line of criteria."""
    rows = [
        [row.name, significant(row.estimate), "fixed", "", "", ""]
        if math.isnan(row.p_value)
        else [row.name, *aligned(row[1:5], row.std_error), p_value_text(row.p_value)]
        for row in fit.rows[:most]
    ]
    parts: list[RenderableType] = []
    if rows:
        parts.append(table(["", "Estimate", "Std. error", "Lower 95%", "Upper 95%", "p-value"], rows))
    if len(rows) < len(fit.rows):
        parts.append(Text(f"({len(fit.rows) - len(rows)} more coefficients)"))
    if not fit.estimate.exact:
        criteria = {"Log-likelihood": fit.likelihood[0]} | fit.criteria
        parts.append(Text(", ".join(f"{name} {value:.2f}" for name, value in criteria.items() if math.isfinite(value))))
    return Group(*parts)


def forecast_view(rows: pd.DataFrame, level: float = 0.95, most: int = 24) -> RenderableType:
    """From `Forecast.table`. A long one shows its first steps and its last."""
    from lagwise.timeline.calendar import labels

    shown = [*range(most - 1), len(rows) - 1] if len(rows) > most else list(range(len(rows)))
    values = rows[["median", "lower", "upper"]].to_numpy()[shown]
    cells = aligned(values.ravel().tolist(), float(values[0, 2] - values[0, 1]) / 4)
    body = [[label, *cells[3 * i : 3 * i + 3]] for i, label in enumerate(labels(rows.index, shown))]
    if len(rows) > most:
        body.insert(-1, ["...", "", "", ""])
    return table(["", "Median", f"Lower {percent(level)}", f"Upper {percent(level)}"], body)


@view.register
def _fit(front: Fit) -> RenderableType:
    fit = core_of(front)
    title = heading(f"{fit.specification.label}; {fit.n:,} values")
    return Group(title, equation_view(fit), "", coefficients_view(fit, 60), *notes_view(front.notes))


@view.register
def _forecast(forecast: Forecast) -> RenderableType:
    return Group(forecast_view(forecast.table(), most=60), *notes_view(forecast.notes))


@view.register
def _choice(choice: Choice) -> RenderableType:
    candidates = choice.candidates
    members = candidates[candidates.weight > 0]
    parts = [_fit(choice.best)]
    if len(candidates) > 1:
        columns = (members[name][:_MOST_CANDIDATES] for name in ("model", "aicc", "weight"))
        rows = [[model, f"{aicc:.2f}", f"{weight:.3f}"] for model, aicc, weight in zip(*columns, strict=True)]
        title = f"The heaviest of {len(candidates)} candidates, {len(members)} of which the forecast averages"
        parts += ["", heading(title), table(["", "AICc", "Weight"], rows)]
    return Group(*parts, *notes_view(note for note in choice.notes if note not in choice.best.notes))
