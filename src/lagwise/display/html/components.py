"""A decomposition in a report: as a page of its own, or as a section of a seasonal model's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise.components.parts import Parts
from lagwise.display.blocks import Words
from lagwise.display.figures.components import component_panels
from lagwise.display.html.blocks import Page, Section
from lagwise.display.html.pictures import pictures
from lagwise.display.text.components import effects_view, findings_view, latest_view, models_view, title_of

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.fronts.decomposition import Decomposition

_TITLE = "Trend and season"


def decomposition_page(result: Decomposition) -> Page:
    parts = core_of(result)
    first, *others = component_panels(parts).values()
    sections = [
        Section(title_of(parts), [pictures([first]), *latest_view(parts), *findings_view(parts)]),
        Section("The parts", [pictures(others), *(effects_view(parts) if parts.effects else [])]),
        Section("The components' models", models_view(parts)),
    ]
    return Page(parts.model.data.series.title or title_of(parts), parts.model.specification.label, sections)


def components_section(model: Arima) -> Section:
    """Empty, and so not shown, unless the model has a season that can be taken out."""
    specification = model.specification
    if not specification.seasonal and not specification.sinusoids:
        return Section(_TITLE, [])
    try:
        parts = Parts(model)
    except LagwiseError as refusal:
        return Section(_TITLE, [Words(str(refusal), "quiet")])
    if not parts.has_season:
        return Section(_TITLE, [])
    panels = component_panels(parts)
    shown = pictures([panels["adjusted"], panels["seasonal"]._replace(wide=False), panels["irregular"]])
    return Section(_TITLE, [shown, *latest_view(parts), *findings_view(parts), *models_view(parts)])
