"""The report of an analysis, a fit or a choice."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise.display.blocks import Notes, Paragraph, Words
from lagwise.display.figures.analysis import analysis_sheet
from lagwise.display.figures.model import described
from lagwise.display.html import findings
from lagwise.display.html.blocks import Page, PageBlock, Section
from lagwise.display.html.components import components_section
from lagwise.display.html.pictures import pictures
from lagwise.display.text.analysis import extent, forecast_title, remarks, why
from lagwise.display.text.backtest import backtest_plan, scores_view
from lagwise.display.text.checks import outcomes
from lagwise.display.text.events import effects_view
from lagwise.display.text.model import candidates_view, coefficients_view, equation_view, forecast_view
from lagwise.display.text.process import formula_or_modes, modes_view
from lagwise.display.text.volatility import volatility_view

if TYPE_CHECKING:
    from lagwise.display.figures.sheet import Panel
    from lagwise.fronts.choice import Choice
    from lagwise.jobs.analysis import Analysis

_MOST_COEFFICIENTS, _MOST_REASONS, _MOST_MODES, _MOST_STEPS = 60, 10, 8, 200
_MOST_EFFECTS, _DIGITS = 200, 4
_OF_DATA, _OF_TERMS = ("forecast", "series"), ("events", "effects")
_OF_RESIDUALS = ("residuals", "residual_acf", "normality")


def analysis_page(analysis: Analysis) -> Page:
    sheet = analysis_sheet(analysis, None)
    structure = [name for name in sheet.shown if name not in (*_OF_DATA, *_OF_TERMS, *_OF_RESIDUALS)]
    fit, checks = core_of(analysis), outcomes(analysis.check)
    opening = _OF_DATA[:1] if fit.events else _OF_DATA  # the events' panel has the whole series
    found = [*findings.headline(analysis), *_drawn(sheet.shown, *opening), Notes(remarks(analysis))]
    sections = [
        Section("Findings", found),
        Section("Events and effects", [*effects_view(fit, _MOST_EFFECTS), *_drawn(sheet.panels, *_OF_TERMS)]),
        Section("The model", model_blocks(analysis)),
        Section("Its autocorrelation", [*formula_blocks(analysis), *_drawn(sheet.shown, *structure)]),
        Section(forecast_title(analysis), forecast_blocks(analysis, _MOST_STEPS)),
        Section("Backtest", _backtest(analysis, sheet.panels)),
        Section("Checks", [*checks, *_drawn(sheet.shown, *_OF_RESIDUALS)]),
        components_section(fit),
        Section("Candidates", _candidates(analysis.choice) if analysis.choice else []),
    ]
    return Page(fit.data.series.title or "Time series analysis", extent(analysis), sections)


def model_blocks(analysis: Analysis) -> list[PageBlock]:
    fit, volatility, reasons = core_of(analysis), analysis.model.volatility, why(analysis)
    return [
        Words(" ".join([f"{fit.specification.label}.", *reasons])),
        *([] if fit.estimate.exact else equation_view(fit)),
        *coefficients_view(fit, _MOST_COEFFICIENTS),
        *(volatility_view(volatility) if volatility else []),
    ]


def formula_blocks(analysis: Analysis) -> list[PageBlock]:
    form = analysis.formula
    if form is None:
        return []
    lead = f"X is {described(core_of(analysis))}. By the model, its values k steps apart have the correlation rho(k):"
    blocks: list[PageBlock] = [Paragraph(lead), *formula_or_modes(form, _DIGITS, _MOST_MODES)]
    if form.modes:
        words = "Each term is a mode. Half-lives and periods are in steps, and a part of the variance can be negative."
        blocks += [*modes_view(form.modes, _MOST_MODES), Words(words, "quiet")]
    return blocks


def forecast_blocks(analysis: Analysis, most: int) -> list[PageBlock]:
    return [] if analysis.table.empty else [forecast_view(analysis.table, analysis.level, most, analysis.counts)]


def _candidates(choice: Choice) -> list[PageBlock]:
    view, reasons = candidates_view(choice), choice.candidates["reason"]
    counts = reasons[reasons != ""].value_counts().head(_MOST_REASONS)
    if not view or counts.empty:
        return [*view]
    return [
        *view,
        Words(f"Set aside: {'; '.join(f'{reason} ({count})' for reason, count in counts.items())}.", "quiet"),
    ]


def _backtest(analysis: Analysis, panels: dict[str, Panel]) -> list[PageBlock]:
    if analysis.backtest is None:
        return []
    figures = _drawn(panels, "backtest", "errors", "coverage")
    return [Words(f"{backtest_plan(analysis.backtest)}."), *scores_view(analysis.backtest), *figures]


def _drawn(panels: dict[str, Panel], *names: str) -> list[PageBlock]:
    chosen = [panels[name] for name in names if name in panels]
    return [pictures(chosen)] if chosen else []
