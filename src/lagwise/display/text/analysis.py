"""An analysis as terminal text: a page that leads with the answer, or the whole of it."""

from __future__ import annotations

from lagwise._base.front import core_of
from lagwise._base.notes import Note
from lagwise._base.phrases import counted
from lagwise._base.series import place
from lagwise.display.blocks import Bars, Block, Heading, Notes, Table, Words, spaced
from lagwise.display.terminal import plain
from lagwise.display.text.backtest import backtest_view
from lagwise.display.text.checks import outcomes, verdict
from lagwise.display.text.events import effects_view
from lagwise.display.text.model import (
    candidates_view,
    coefficients_view,
    equation_view,
    estimates_view,
    forecast_view,
)
from lagwise.display.text.process import formula_or_modes, modes_view
from lagwise.display.text.volatility import volatility_view
from lagwise.display.wording import say
from lagwise.jobs.analysis import Analysis
from lagwise.timeline.axis import frequency_name

_PAGE = 41  # lines, within which the page also compares the ACFs and says why the model was chosen
_MOST_ROWS = 60  # of a table on the page. Only a season longer than this has a longer default horizon.
_STEPS_OF_MANY = 12
_LAGS, _MOST_MODES, _MOST_TERMS, _DIGITS = 8, 5, 10, 4
_EFFECTS_SHOWN = 12, 8, 4  # of events, and as many others
_MOST_IN_FULL, _MOST_MODES_IN_FULL = 1000, 30


def analysis_view(analysis: Analysis, lags: int | None = None) -> list[Block]:
    """The page. With `lags`, it draws so many of the ACF."""
    fit, check, reasons = core_of(analysis), analysis.check, why(analysis)
    model = [Heading("Equation"), *equation_view(fit, _MOST_TERMS)] if not fit.estimate.exact else []
    model += estimates_view(fit)
    correlation = _formula(analysis, _MOST_MODES)
    if lags and check.acf:
        correlation.append(Bars(check.acf, check.model_acf, most=min(lags, _MOST_ROWS)))
    steps = _MOST_ROWS if len(analysis.table) <= _MOST_ROWS else _STEPS_OF_MANY
    ahead = [*_forecast(analysis, steps), Notes(remarks(analysis))]
    sections = [_answer(analysis), model, _volatility(analysis), correlation, ahead]
    if not fit.estimate.exact:  # its estimates say it all
        sections.insert(1, _effects(analysis, _PAGE - _height(spaced(sections))))
    for section, extra in ((model, _reasons(reasons)), (correlation, [] if lags else _comparison(analysis))):
        if _height(spaced(sections)) + _height(extra) <= _PAGE:
            section += extra
    return spaced([*sections, _backtest(analysis)])


def full_view(analysis: Analysis, lags: int | None = None) -> list[Block]:
    """The page, and between its parts all that it leaves out."""
    fit, check, reasons = core_of(analysis), analysis.check, why(analysis)
    model = [Heading("Equation"), *equation_view(fit, _MOST_ROWS)] if not fit.estimate.exact else []
    model += [*coefficients_view(fit, _MOST_IN_FULL), *_reasons(reasons)]
    correlation = _formula(analysis, _MOST_MODES_IN_FULL)
    if check.acf:
        correlation.append(Bars(check.acf, check.model_acf, most=min(lags or _MOST_ROWS, _MOST_IN_FULL)))
    modes, findings = analysis.formula.modes if analysis.formula else (), outcomes(check)
    return spaced(
        [
            _answer(analysis),
            effects_view(fit, _MOST_IN_FULL),
            [*model, Notes([note for note in analysis.notes if note not in reasons])],
            _volatility(analysis),
            correlation,
            [Heading("Modes (times in steps)"), *modes_view(modes)] if modes else [],
            [Heading("Checks"), *findings] if findings else [],
            candidates_view(analysis.choice) if analysis.choice else [],
            [*_forecast(analysis, _MOST_IN_FULL), Notes(analysis.forecast_notes)] if analysis.forecast else [],
            _backtest(analysis),
        ]
    )


def title(analysis: Analysis) -> str:
    return core_of(analysis).data.series.title or "Series"


def extent(analysis: Analysis) -> str:
    """As in "144 values, monthly, 1949-01 to 1960-12"."""
    series, n = core_of(analysis).data.series, analysis.model.n
    facts = [counted(n, "value") + (f" and {len(series.values) - n:,} missing" if n < len(series.values) else "")]
    facts += filter(None, [frequency_name(series)])
    if series.index is not None:
        facts.append(f"{place(series, 0)} to {place(series, len(series.values) - 1)}")
    return ", ".join(facts)


def why(analysis: Analysis) -> tuple[str, ...]:
    """Those of its notes that say how the model was chosen."""
    return analysis.choice.notes if analysis.choice and not core_of(analysis).estimate.exact else ()


def remarks(analysis: Analysis) -> list[str]:
    """Its other notes, and the forecast's, but for those that its tables and their titles say already."""
    said = {*why(analysis), *map(say, _forecast_notes(analysis, "forecast.averaged", "events.allowed_for"))}
    return [note for note in (*analysis.forecast_notes, *analysis.notes) if note not in said]


def forecast_title(analysis: Analysis) -> str:
    rows, size = len(analysis.table), core_of(analysis.forecast).stride if analysis.forecast else 1
    words = counted(rows, "step") if size == 1 else f"{counted(rows, 'total')} of {size:,} steps"
    for note in _forecast_notes(analysis, "forecast.averaged"):
        words += f", averaged over {note.facts['models']} models"
    return f"Forecast of {words}"


def _forecast_notes(analysis: Analysis, *kinds: str) -> list[Note]:
    return [note for note in core_of(analysis.forecast).notes if note.kind in kinds] if analysis.forecast else []


def _answer(analysis: Analysis) -> list[Block]:
    model = Words(f"{'Best model' if analysis.choice else 'Model'}: {analysis.model.label}")
    return [Heading(f"{title(analysis)}: {extent(analysis)}"), model, verdict(analysis.check)]


def _effects(analysis: Analysis, room: int) -> list[Block]:
    """As many as there are lines of room for, and the main ones in any case."""
    for most in _EFFECTS_SHOWN:
        if _height(view := effects_view(core_of(analysis), most, joined=True)) < room:
            break
    return view


def _reasons(reasons: tuple[str, ...]) -> list[Block]:
    return [Words(f"Why: {' '.join(reasons)}")] if reasons else []


def _volatility(analysis: Analysis) -> list[Block]:
    return volatility_view(analysis.model.volatility) if analysis.model.volatility else []


def _formula(analysis: Analysis, most: int) -> list[Block]:
    formula = formula_or_modes(analysis.formula, _DIGITS, most) if analysis.formula else []
    return [Heading("Autocorrelation of X"), *formula] if formula or analysis.check.acf else []


def _comparison(analysis: Analysis) -> list[Block]:
    """The sample ACF over the model's, at the first lags and at the season's."""
    sample, model, period = analysis.check.acf, analysis.check.model_acf, core_of(analysis).specification.period
    if sample is None:
        return []
    lags = [lag for lag in sorted({*range(1, _LAGS + 1), period}) if lag < len(sample)]
    rows = [[name, *(f"{values[lag]:z.2f}" for lag in lags)] for name, values in (("Sample", sample), ("Model", model))]
    return [Table(["Lag", *map(str, lags)], rows)]


def _forecast(analysis: Analysis, most: int) -> list[Block]:
    if analysis.table.empty:
        return []
    return [Heading(forecast_title(analysis)), forecast_view(analysis.table, analysis.level, most, analysis.counts)]


def _backtest(analysis: Analysis) -> list[Block]:
    return backtest_view(analysis.backtest) if analysis.backtest else []


def _height(view: list[Block]) -> int:
    return len(plain(view).splitlines())
