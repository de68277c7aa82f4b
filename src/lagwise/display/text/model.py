"""Fits, forecasts, choices and backtests as blocks."""

from __future__ import annotations

import math
from functools import singledispatch
from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise._base.phrases import percent
from lagwise.arima.equation import lines
from lagwise.arima.model import Arima
from lagwise.display.blocks import Block, Formulas, Gap, Heading, Notes, Table, Words
from lagwise.display.numbers import aligned, p_value_text, significant
from lagwise.fronts.choice import Choice
from lagwise.fronts.fit import Fit
from lagwise.fronts.forecast import Forecast

if TYPE_CHECKING:
    import pandas as pd

_MOST_TERMS, _MOST_CANDIDATES = 12, 6


@singledispatch
def view(result: object) -> list[Block]:
    raise TypeError(f"no text view of {type(result).__name__}")


def equation_view(fit: Arima) -> list[Block]:
    return [Formulas(lines(fit, most=_MOST_TERMS), literal=True)]


def coefficients_view(fit: Arima, most: int | None = None) -> list[Block]:
    """The coefficient table, and a line of criteria."""
    rows = [
        [row.name, significant(row.estimate), "fixed", "", "", ""]
        if math.isnan(row.p_value)
        else [row.name, *aligned(row[1:5], row.std_error), p_value_text(row.p_value)]
        for row in fit.rows[:most]
    ]
    parts: list[Block] = []
    if rows:
        parts.append(Table(["", "Estimate", "Std. error", "Lower 95%", "Upper 95%", "p-value"], rows))
    if len(rows) < len(fit.rows):
        parts.append(Words(f"({len(fit.rows) - len(rows)} more coefficients)"))
    if not fit.estimate.exact:
        criteria = {"Log-likelihood": fit.likelihood[0]} | fit.criteria
        parts.append(
            Words(", ".join(f"{name} {value:.2f}" for name, value in criteria.items() if math.isfinite(value)))
        )
    return parts


def forecast_view(rows: pd.DataFrame, level: float = 0.95, most: int = 24) -> Table:
    """From `Forecast.table`. A long one shows its first steps and its last."""
    from lagwise.timeline.labels import labels

    shown = [*range(most - 1), len(rows) - 1] if len(rows) > most else list(range(len(rows)))
    values = rows[["median", "lower", "upper"]].to_numpy()[shown]
    cells = aligned(values.ravel().tolist(), float(values[0, 2] - values[0, 1]) / 4)
    body = [[label, *cells[3 * i : 3 * i + 3]] for i, label in enumerate(labels(rows.index, shown))]
    if len(rows) > most:
        body.insert(-1, ["...", "", "", ""])
    return Table(["", "Median", f"Lower {percent(level)}", f"Upper {percent(level)}"], body)


@view.register
def _fit(front: Fit) -> list[Block]:
    fit = core_of(front)
    title = Heading(f"{fit.specification.label}; {fit.n:,} values")
    return [title, *equation_view(fit), Gap(), *coefficients_view(fit, 60), Notes(front.notes)]


@view.register
def _forecast(forecast: Forecast) -> list[Block]:
    return [forecast_view(forecast.table(), most=60), Notes(forecast.notes)]


@view.register
def _choice(choice: Choice) -> list[Block]:
    candidates = choice.candidates
    members = candidates[candidates.weight > 0]
    parts = _fit(choice.best)
    if len(candidates) > 1:
        columns = (members[name][:_MOST_CANDIDATES] for name in ("model", "aicc", "weight"))
        rows = [[model, f"{aicc:.2f}", f"{weight:.3f}"] for model, aicc, weight in zip(*columns, strict=True)]
        title = f"The heaviest of {len(candidates)} candidates, {len(members)} of which the forecast averages"
        parts += [Gap(), Heading(title), Table(["", "AICc", "Weight"], rows)]
    return [*parts, Notes([note for note in choice.notes if note not in choice.best.notes])]
