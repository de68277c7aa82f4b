"""The results of whole jobs as terminal text. Each job's views are imported only when one of its results is shown."""

from importlib import import_module

from rich.console import RenderableType

from lagwise.display.kinds import kind_of

_VIEWS = {  # by kind: the module, and its function
    "Analysis": ("analysis", "analysis_view"),
    "ManyForecasts": ("many", "many_view"),
    "Baseline": ("monitor", "baseline_view"),
    "Alarm": ("monitor", "alarm_view"),
    "Monitoring": ("monitor", "monitoring_view"),
}


def view(result: object) -> RenderableType:
    module, function = _VIEWS[kind_of(result)]
    drawn: RenderableType = getattr(import_module(f"lagwise.display.text.{module}"), function)(result)
    return drawn
