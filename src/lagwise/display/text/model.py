"""Fits, forecasts, choices and backtests as blocks."""

from __future__ import annotations

import math
from functools import singledispatch
from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.front import core_of
from lagwise._base.phrases import counted, percent
from lagwise.arima.equation import lines
from lagwise.arima.model import Arima
from lagwise.display.blocks import Block, Formulas, Heading, Notes, Table, Words, spaced
from lagwise.display.numbers import aligned, p_value_text, significant
from lagwise.display.text.events import effects_view
from lagwise.fronts.choice import Choice
from lagwise.fronts.fit import Fit
from lagwise.fronts.forecast import Forecast
from lagwise.sample.amounts import are_counts

if TYPE_CHECKING:
    import pandas as pd

    from lagwise._base.series import Floats

_MOST_TERMS, _MOST_CANDIDATES = 12, 8
_LARGEST_WHOLE = 1e12


@singledispatch
def view(result: object) -> list[Block]:
    raise TypeError(f"no text view of {type(result).__name__}")


def equation_view(fit: Arima, most: int = _MOST_TERMS) -> list[Block]:
    return [Formulas(lines(fit, most=most), literal=True)]


def estimates_view(fit: Arima) -> list[Block]:
    """The ARMA coefficients, the constant and the trend side by side, over their standard errors."""
    specification = fit.specification
    rows = fit.rows if fit.estimate.exact else fit.rows[: len(specification.arma_names) + len(specification.powers)]
    shown, rest = rows[:_MOST_TERMS], len(rows) - _MOST_TERMS
    more: list[Block] = [Words(f"({counted(rest, 'more coefficient')})")] if rest > 0 else []
    if fit.estimate.exact:
        return [*(Words(f"  {row.name} = {row.estimate:.10g}") for row in shown), *more]
    cells = [
        [significant(row.estimate), "fixed"] if math.isnan(row.p_value) else aligned(row[1:3], 10 * row.std_error)
        for row in shown
    ]
    body = [[name, *(each[place] for each in cells)] for place, name in enumerate(("Estimate", "Std. error"))]
    return [Table(["", *(row.name for row in shown)], body), *more] if shown else []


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


def forecast_view(rows: pd.DataFrame, level: float = 0.95, most: int = 24, counts: bool = False) -> Table:
    """From `Forecast.table`. A long one shows its first steps and its last. `counts` get no decimals."""
    from lagwise.timeline.labels import labels

    shown = [*range(most - 1), len(rows) - 1] if len(rows) > most else list(range(len(rows)))
    values = rows[["median", "lower", "upper"]].to_numpy()[shown]
    cells = forecast_cells(values, counts)
    body = [[label, *cells[3 * i : 3 * i + 3]] for i, label in enumerate(labels(rows.index, shown))]
    if len(rows) > most:
        body.insert(-1, ["...", "", "", ""])
    return Table(["", "Median", f"Lower {percent(level)}", f"Upper {percent(level)}"], body)


def forecast_cells(values: Floats, counts: bool) -> list[str]:
    """Of (steps, 3) medians, lower and upper bounds, row by row, with the digits that the first interval deserves."""
    if (counts or (values == values.round()).all()) and abs(values).max() < _LARGEST_WHOLE:
        return [f"{value:z.0f}" for value in values.ravel().tolist()]
    return aligned(values.ravel().tolist(), float(values[0, 2] - values[0, 1]) / 4)


def candidates_view(choice: Choice) -> list[Block]:
    """Those with the most weight in the forecast. Nothing, if there was only one."""
    tried = choice.candidates
    if len(tried) < 2:
        return []
    used = tried[tried["weight"] > 0]
    shown = used[["model", "aicc", "weight"]].head(_MOST_CANDIDATES)
    rows = [
        [model, f"{aicc:z.1f}" if math.isfinite(aicc) else "-", f"{weight:.1%}"]
        for model, aicc, weight in shown.itertuples(index=False)
    ]
    if rest := len(used) - len(rows):
        rows.append([counted(rest, "other"), "", f"{used['weight'].iloc[len(rows) :].sum():.1%}"])
    remark = "A lower AICc is better, among models with the same differencing."
    if choice.best.transform is not None:
        remark += (
            " So that scales can be compared, these are of the data as they are, while the best model's own AICc, "
            "above, is of the transformed data."
        )
    title = Heading(f"The forecast averages {len(used):,} of {len(tried):,} candidates")
    return [title, Table(["Model", "AICc", "Weight"], rows), Words(remark, "quiet")]


@view.register
def _fit(front: Fit) -> list[Block]:
    fit = core_of(front)
    title = Heading(f"{fit.specification.label}; {fit.n:,} values")
    # On the data's own scale, the coefficients are the effects.
    effects = [] if fit.specification.power is None else effects_view(fit)
    return [*spaced([[title, *equation_view(fit)], coefficients_view(fit, 60), effects]), Notes(front.notes)]


@view.register
def _forecast(forecast: Forecast) -> list[Block]:
    values, said = core_of(forecast).series.values, core_of(forecast).counts
    counts = are_counts(values[~np.isnan(values)]) if said is None else said
    return [forecast_view(forecast.table(), most=60, counts=counts), Notes(forecast.notes)]


@view.register
def _choice(choice: Choice) -> list[Block]:
    reasons = Notes([note for note in choice.notes if note not in choice.best.notes])
    return [*spaced([_fit(choice.best), candidates_view(choice)]), reasons]
