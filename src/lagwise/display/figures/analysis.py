"""An analysis, from the panels of its parts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise.display.figures.backtest import backtest_panels
from lagwise.display.figures.choice import candidates_panel
from lagwise.display.figures.forecast import forecast_panels, series_panel
from lagwise.display.figures.model import heading, on_request, residual_panels, structure_panels, term_panels
from lagwise.display.figures.sheet import Sheet

if TYPE_CHECKING:
    from lagwise.jobs.analysis import Analysis


def analysis_sheet(analysis: Analysis, level: float | None) -> Sheet:
    fit = core_of(analysis)
    panels = {"series": series_panel(fit.data.series, fit.events)}
    if analysis.forecast is not None:
        panels = forecast_panels(analysis.forecast, level or analysis.level)
    panels |= term_panels(fit) | structure_panels(analysis.check) | residual_panels(analysis.check)
    if analysis.choice is not None:
        panels |= on_request(candidates_panel(analysis.choice))
    if analysis.backtest is not None:
        panels |= on_request(backtest_panels(analysis.backtest))
    return Sheet(heading(fit), panels)
