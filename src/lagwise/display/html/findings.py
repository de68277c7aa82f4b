"""What an analysis found, as the blocks that open its report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.front import core_of
from lagwise._base.phrases import percent
from lagwise.display.html.blocks import Fact, Facts, PageBlock
from lagwise.display.text.checks import verdict
from lagwise.display.text.model import forecast_cells
from lagwise.timeline.labels import labels

if TYPE_CHECKING:
    from lagwise.jobs.analysis import Analysis


def headline(analysis: Analysis) -> list[PageBlock]:
    return [verdict(analysis.check), Facts([_model(analysis), *_ahead(analysis)])]


def _model(analysis: Analysis) -> Fact:
    orders = core_of(analysis).specification.orders_label
    detail = analysis.model.label.removeprefix(orders).lstrip(", ")
    return Fact("Best model" if analysis.choice else "Model", orders, detail)


def _ahead(analysis: Analysis) -> list[Fact]:
    """The first step and the last."""
    table, exact, facts = analysis.table, core_of(analysis).estimate.exact, []
    size = core_of(analysis.forecast).stride if analysis.forecast else 1
    for row in sorted({0, len(table) - 1}) if len(table) else ():
        values = table[["median", "lower", "upper"]].to_numpy()[[0, row]]
        median, lower, upper = forecast_cells(values, analysis.counts)[3:]
        when = labels(table.index, [row])[0]
        if core_of(analysis).data.series.index is None:
            when = f"{row * size + 1:,} steps ahead" if row else "the next step"
        name = f"Forecast for {when}" if size == 1 else f"Total of {size:,} steps from {when}"
        interval = f"{percent(analysis.level)} interval: {lower} to {upper}"
        facts.append(Fact(name, median, "if the pattern holds" if exact else interval))
    return facts
