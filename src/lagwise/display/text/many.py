"""The forecasts of many series as terminal text: what was done, the commonest models, and the first failures."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from lagwise._base.phrases import percent
from lagwise.display.terminal import heading, safe, table
from lagwise.display.text.parts import notes_view
from lagwise.jobs.many import ManyForecasts
from lagwise.jobs.panel.frames import library_of

_MOST_ROWS = 5


def many_view(result: ManyForecasts) -> RenderableType:
    done, failed = result._tally.forecast, result._tally.failed
    parts: list[RenderableType] = [heading(f"Forecasts of {done:,} series, with {percent(result.level)} intervals")]
    if done:
        models = _commonest(result.models["model"], result._holder)
        rows = [(model, f"{count:,}") for model, count in models[:_MOST_ROWS]]
        if rest := models[_MOST_ROWS:]:
            rows.append((f"{len(rest):,} more", f"{sum(count for _, count in rest):,}"))
        parts += [Text(), table(("Best single model", "Series"), rows)]
    if failed:
        shown = f"; the first {_MOST_ROWS}" * (failed > _MOST_ROWS)
        parts += [Text(), heading(f"{failed:,} series failed{shown}:")]
        parts += [Text(safe(f"{name}: {reason}")) for name, reason in _first(result.failures, result._holder)]
    return Group(*parts, Text("\nThe tables are .forecasts, .models and .failures."), *notes_view(result.notes))


def _commonest(labels: Any, client: Any) -> list[tuple[str, int]]:
    counts = labels.value_counts()
    library = library_of(counts)
    pairs = (
        counts.rows()
        if library == "polars"
        else (counts.compute(scheduler=client) if library == "dask" else counts).items()
    )
    return sorted(pairs, key=lambda pair: (-pair[1], pair[0]))


def _first(failures: Any, client: Any) -> Any:
    if library_of(failures) == "dask":
        failures = failures.map_partitions(lambda part: part.head(_MOST_ROWS)).compute(scheduler=client)
    head = failures.head(_MOST_ROWS)
    return zip(*(head[name] for name in head.columns), strict=True)
