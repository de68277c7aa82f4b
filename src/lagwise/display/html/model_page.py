"""The report of an analysis, a fit or a choice."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise._base.phrases import counted
from lagwise.display.blocks import Heading, Notes, Table, Words
from lagwise.display.figures.analysis import analysis_sheet
from lagwise.display.figures.model import described
from lagwise.display.html import findings
from lagwise.display.html.blocks import Page, PageBlock, Section
from lagwise.display.html.components import components_section
from lagwise.display.html.pictures import pictures
from lagwise.display.text.analysis import extent
from lagwise.display.text.backtest import backtest_plan, scores_view
from lagwise.display.text.checks import outcomes
from lagwise.display.text.model import coefficients_view, equation_view, forecast_view
from lagwise.display.text.process import formula_view, modes_view

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.display.figures.sheet import Panel
    from lagwise.fronts.choice import Choice
    from lagwise.jobs.analysis import Analysis

_MOST_COEFFICIENTS, _MOST_CANDIDATES, _MOST_MODES, _MOST_STEPS = 60, 10, 8, 200
_DIGITS = 4
_OF_RESIDUALS = ("residuals", "residual_acf", "normality")


def analysis_page(analysis: Analysis) -> Page:
    sheet = analysis_sheet(analysis, None)
    opening, *structure = (name for name in sheet.shown if name not in _OF_RESIDUALS)
    notes, exact = [*analysis.forecast_notes, *analysis.notes], core_of(analysis).estimate.exact
    found = [*findings.headline(analysis), *_drawn(sheet.shown, opening)]
    if analysis.check.findings:
        found += [Heading("Checks"), outcomes(analysis.check)]
    if notes:
        found += [Heading("Notes"), Notes(notes)]
    sections = [
        Section("Findings", found),
        Section("The data and the model", _drawn(sheet.shown, *structure)),
        Section("What the model leaves unexplained", _drawn(sheet.shown, *_OF_RESIDUALS)),
        Section("The model", model_blocks(core_of(analysis))),
        Section("Its autocorrelation as a formula", formula_blocks(analysis)),
        components_section(core_of(analysis)),
        Section("Candidates", candidate_blocks(analysis.choice) if analysis.choice and not exact else []),
        Section("Backtest", _backtest(analysis, sheet.panels)),
        Section("Forecast", _forecast(analysis)),
    ]
    return Page(core_of(analysis).data.series.name or "Time series analysis", extent(analysis), sections)


def model_blocks(fit: Arima) -> list[PageBlock]:
    equation = [] if fit.estimate.exact else equation_view(fit)
    return [Words(f"{fit.specification.label}."), *equation, *coefficients_view(fit, _MOST_COEFFICIENTS)]


def formula_blocks(analysis: Analysis) -> list[PageBlock]:
    form = analysis.formula
    if form is None:
        return []
    lead = f"X is {described(core_of(analysis))}. By the model, its values k steps apart have the correlation"
    blocks: list[PageBlock] = [Words(lead), *formula_view(form, _DIGITS, most=_MOST_MODES)]
    if form.modes:
        words = "Each term is a mode. Half-lives and periods are in steps, and a part of the variance can be negative."
        blocks += [*modes_view(form.modes, _MOST_MODES), Words(words, "quiet")]
    return blocks


def candidate_blocks(choice: Choice) -> list[PageBlock]:
    """Those with the most weight."""
    tried = choice.candidates
    used = tried[tried["weight"] > 0]
    shown = used[["model", "aicc", "weight"]].head(_MOST_CANDIDATES)
    rows = [[model, f"{aicc:z.1f}", f"{weight:.1%}"] for model, aicc, weight in shown.itertuples(index=False)]
    if rest := len(used) - len(rows):
        rows.append([counted(rest, "other"), "", f"{used['weight'].iloc[len(rows) :].sum():.1%}"])
    words = f"Models tried: {len(tried):,}. The forecast gives these the weights below."
    blocks: list[PageBlock] = [Words(words), Table(["Model", "AICc", "Weight"], rows)]
    remarks = ["A lower AICc is better, among models with the same differencing."]
    reasons = tried["reason"][tried["reason"] != ""].value_counts().head(_MOST_CANDIDATES)
    remarks += [f"Set aside: {'; '.join(f'{reason} ({count})' for reason, count in reasons.items())}."] * bool(
        len(reasons)
    )
    return [*blocks, Words(" ".join(remarks), "quiet")]


def _backtest(analysis: Analysis, panels: dict[str, Panel]) -> list[PageBlock]:
    if analysis.backtest is None:
        return []
    figures = _drawn(panels, "backtest", "errors", "coverage")
    return [Words(f"{backtest_plan(analysis.backtest)}."), *scores_view(analysis.backtest), *figures]


def _forecast(analysis: Analysis) -> list[PageBlock]:
    return [] if analysis.table.empty else [forecast_view(analysis.table, analysis.level, _MOST_STEPS)]


def _drawn(panels: dict[str, Panel], *names: str) -> list[PageBlock]:
    chosen = [panels[name] for name in names if name in panels]
    return [pictures(chosen)] if chosen else []
