"""An analysis as about one screen of terminal text."""

from __future__ import annotations

from lagwise._base.front import core_of
from lagwise._base.phrases import counted
from lagwise._base.series import place
from lagwise.display.blocks import Bars, Block, Heading, Notes, Words, spaced
from lagwise.display.terminal import plain
from lagwise.display.text.backtest import backtest_view
from lagwise.display.text.checks import outcomes_line, verdict
from lagwise.display.text.model import coefficients_view, equation_view, forecast_view
from lagwise.display.text.process import formula_view
from lagwise.jobs.analysis import Analysis
from lagwise.timeline.axis import frequency_name

_SCREEN = 56  # lines
_LAGS, _STEPS, _FEWEST_ROWS = 8, 8, 6
_LONGEST_SEASON_SHOWN = 12
_MOST_COEFFICIENTS, _MOST_MODES, _DIGITS = 14, 4, 4


def analysis_view(analysis: Analysis, lags: int | None = None, steps: int | None = None) -> list[Block]:
    """`lags` and `steps` are the most rows of the correlogram and of the forecast: by default, what a screen holds."""
    check, period = analysis.check, core_of(analysis).specification.period
    above: list[list[Block]] = [[_data(analysis)], _model(analysis)]
    judged: list[Block] = [verdict(check), outcomes_line(check)] if check.findings else [verdict(check)]
    season = max(_LAGS, period if period <= _LONGEST_SEASON_SHOWN else 0)
    for most_lags, most_steps in ((season, _SCREEN), (season, _STEPS), (_FEWEST_ROWS, _FEWEST_ROWS)):
        below = [_autocorrelation(analysis, lags or most_lags), judged, _forecast(analysis, steps or most_steps)]
        if plain(spaced([*above, *below])).count("\n") < _SCREEN:
            break
    return spaced([*above, *below, backtest_view(analysis.backtest) if analysis.backtest else []])


def _data(analysis: Analysis) -> Words:
    return Words(f"{core_of(analysis).data.series.name or 'Series'}: {extent(analysis)}")


def extent(analysis: Analysis) -> str:
    """As in "144 values, monthly, 1949-01 to 1960-12"."""
    series, n = core_of(analysis).data.series, analysis.model.n
    facts = [counted(n, "value") + (f" and {len(series.values) - n:,} missing" if n < len(series.values) else "")]
    facts += filter(None, [frequency_name(series)])
    if series.index is not None:
        facts.append(f"{place(series, 0)} to {place(series, len(series.values) - 1)}")
    return ", ".join(facts)


def _model(analysis: Analysis) -> list[Block]:
    fit, exact = core_of(analysis), core_of(analysis).estimate.exact
    reasons = analysis.choice.notes if analysis.choice and not exact else ()
    parts: list[Block] = [Heading(f"{'Best model' if analysis.choice else 'Model'}: {fit.specification.label}")]
    if exact:
        parts += [Words(f"  {row.name} = {row.estimate:.10g}") for row in fit.rows[:_MOST_COEFFICIENTS]]
    else:
        parts += [*equation_view(fit), *coefficients_view(fit, _MOST_COEFFICIENTS)]
    parts += [Words(f"Why: {' '.join(reasons)}")] if reasons else []
    return [*parts, Notes([note for note in analysis.notes if note not in reasons])]


def _autocorrelation(analysis: Analysis, lags: int) -> list[Block]:
    check = analysis.check
    parts: list[Block] = []
    if analysis.formula:
        parts += formula_view(analysis.formula, _DIGITS, most=_MOST_MODES)
    if check.acf:
        parts.append(Bars(check.acf, check.model_acf, most=lags))
    return [Heading("Autocorrelation of X"), *parts] if parts else []


def _forecast(analysis: Analysis, steps: int) -> list[Block]:
    if analysis.table.empty:
        return []
    horizon = len(analysis.table)
    title = Heading(f"Forecast of {counted(horizon, 'step')}")
    return [title, forecast_view(analysis.table, analysis.level, steps), Notes(analysis.forecast_notes)]
