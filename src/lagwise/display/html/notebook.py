"""Results in a notebook. A fragment's styles reach nothing outside it, and its text takes the notebook's colours."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lagwise._base.front import core_of
from lagwise.display.blocks import Heading, Notes, Words
from lagwise.display.html.blocks import PageBlock, render
from lagwise.display.kinds import kind_of, text_view

if TYPE_CHECKING:
    from lagwise.jobs.analysis import Analysis

_MOST_STEPS, _MOST_EFFECTS = 60, 20


def fragment(result: object) -> str:
    return render("fragment.html", blocks=_blocks(result))


def _blocks(result: Any) -> list[PageBlock]:
    """What the terminal shows, typeset, and with a figure where one says more than the numbers."""
    match kind_of(result):
        case "Analysis":
            return _analysis(result)
        case "Check":
            from lagwise.display.text.checks import outcomes, verdict

            return [verdict(result), *outcomes(result)]
        case "Correlogram":
            from lagwise.display.text.sample import correlogram_title

            return [correlogram_title(result), _first_panel(result), Notes(result.notes)]
        case "Forecast" | "Decomposition":
            return [_first_panel(result), *text_view(result)]
        case "Periodogram" | "Backtest" | "Baseline" | "Monitoring":
            return [*text_view(result), _first_panel(result)]
    return [*text_view(result)]


def _analysis(analysis: Analysis) -> list[PageBlock]:
    from lagwise.display.html import findings, model_page
    from lagwise.display.text.analysis import extent, forecast_title, remarks, title
    from lagwise.display.text.events import effects_view

    forecast = model_page.forecast_blocks(analysis, _MOST_STEPS)
    return [
        Heading(f"{title(analysis)}: {extent(analysis)}"),
        *findings.headline(analysis),
        _first_panel(analysis),
        Notes(remarks(analysis)),
        *effects_view(core_of(analysis), _MOST_EFFECTS),
        Heading("The model"),
        *model_page.model_blocks(analysis),
        *model_page.formula_blocks(analysis),
        *([Heading(forecast_title(analysis)), *forecast] if forecast else []),
        *([Words(analysis.backtest.verdict)] if analysis.backtest else []),
    ]


def _first_panel(result: object) -> PageBlock:
    from lagwise.display.figures.plot import sheet_of
    from lagwise.display.html.pictures import pictures

    return pictures(list(sheet_of(result).shown.values())[:1], for_phones=False)
