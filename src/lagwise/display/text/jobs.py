"""The results of whole jobs as terminal text. Each job's views are in a module of their own."""

from functools import singledispatch

from rich.console import RenderableType

from lagwise.display.text import analysis, many, monitor


@singledispatch
def view(result: object) -> RenderableType:
    raise TypeError(f"no text view of {type(result).__name__}")


view.register(analysis.analysis_view)
view.register(many.many_view)
view.register(monitor.baseline_view)
view.register(monitor.alarm_view)
view.register(monitor.monitoring_view)
