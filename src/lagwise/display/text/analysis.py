"""An analysis as about one screen of terminal text."""

from __future__ import annotations

from rich.console import Group, RenderableType
from rich.text import Text

from lagwise._base.front import core_of
from lagwise._base.phrases import counted
from lagwise._base.series import place
from lagwise.display.terminal import heading, plain, safe
from lagwise.display.text.backtest import backtest_view
from lagwise.display.text.checks import outcomes_view, verdict_view
from lagwise.display.text.correlogram import correlogram_view
from lagwise.display.text.model import coefficients_view, equation_view, forecast_view
from lagwise.display.text.parts import notes_view, spaced
from lagwise.display.text.process import formula_view
from lagwise.jobs.analysis import Analysis

_SCREEN = 56  # lines
_LAGS, _STEPS, _FEWEST_ROWS = 8, 8, 6
_LONGEST_SEASON_SHOWN = 12
_MOST_COEFFICIENTS, _MOST_MODES, _DIGITS = 14, 4, 4


def analysis_view(analysis: Analysis, lags: int | None = None, steps: int | None = None) -> RenderableType:
    """`lags` and `steps` are the most rows of the correlogram and of the forecast: by default, what a screen holds."""
    check, period = analysis.check, core_of(analysis).specification.period
    above: list[list[RenderableType]] = [[_data(analysis)], _model(analysis)]
    verdict: list[RenderableType] = [verdict_view(check), *[outcomes_view(check)] * bool(check.findings)]
    season = max(_LAGS, period if period <= _LONGEST_SEASON_SHOWN else 0)
    for most_lags, most_steps in ((season, _SCREEN), (season, _STEPS), (_FEWEST_ROWS, _FEWEST_ROWS)):
        below = [_autocorrelation(analysis, lags or most_lags), verdict, _forecast(analysis, steps or most_steps)]
        if plain(_stacked([*above, *below])).count("\n") < _SCREEN:
            break
    return _stacked([*above, *below, [backtest_view(analysis.backtest)] if analysis.backtest else []])


def _stacked(sections: list[list[RenderableType]]) -> Group:
    return spaced(Group(*section) for section in sections if section)


def _data(analysis: Analysis) -> Text:
    name = core_of(analysis).data.series.name or "Series"
    return Text.assemble((safe(name), "bold"), ": ", extent(analysis))


def extent(analysis: Analysis) -> str:
    """As in "144 values, monthly, 1949-01 to 1960-12"."""
    from lagwise.timeline.calendar import frequency_name

    series, n = core_of(analysis).data.series, analysis.model.n
    facts = [counted(n, "value") + (f" and {len(series.values) - n:,} missing" if n < len(series.values) else "")]
    facts += filter(None, [frequency_name(series.index)])
    if series.index is not None:
        facts.append(f"{place(series, 0)} to {place(series, len(series.values) - 1)}")
    return safe(", ".join(facts))


def _model(analysis: Analysis) -> list[RenderableType]:
    fit, exact = core_of(analysis), core_of(analysis).estimate.exact
    reasons = analysis.choice.notes if analysis.choice and not exact else ()
    parts: list[RenderableType] = [
        heading(f"{'Best model' if analysis.choice else 'Model'}: {fit.specification.label}")
    ]
    if exact:
        parts += [Text(safe(f"  {row.name} = {row.estimate:.10g}")) for row in fit.rows[:_MOST_COEFFICIENTS]]
    else:
        parts += [equation_view(fit), coefficients_view(fit, _MOST_COEFFICIENTS)]
    parts += [Text(safe(f"Why: {' '.join(reasons)}"))] if reasons else []
    return [*parts, *notes_view(note for note in analysis.notes if note not in reasons)]


def _autocorrelation(analysis: Analysis, lags: int) -> list[RenderableType]:
    check = analysis.check
    parts: list[RenderableType] = []
    if analysis.formula:
        parts.append(formula_view(analysis.formula, _DIGITS, most=_MOST_MODES))
    if check.acf:
        parts.append(correlogram_view(check.acf, check.model_acf, most=lags))
    return [heading("Autocorrelation of X"), *parts] if parts else []


def _forecast(analysis: Analysis, steps: int) -> list[RenderableType]:
    if analysis.table.empty:
        return []
    horizon = len(analysis.table)
    title = heading(f"Forecast of {counted(horizon, 'step')}")
    return [title, forecast_view(analysis.table, analysis.level, steps), *notes_view(analysis.forecast_notes)]
