"""The forecasts of many series as blocks: what was done, the commonest models, and the first failures."""

from typing import Any

from lagwise._base.phrases import percent
from lagwise.display.blocks import Block, Gap, Heading, Notes, Table, Words
from lagwise.jobs.many import ManyForecasts
from lagwise.jobs.panel.frames import library_of

_MOST_ROWS = 5


def many_view(result: ManyForecasts) -> list[Block]:
    done, failed = result._tally.forecast, result._tally.failed
    parts: list[Block] = [Heading(f"Forecasts of {done:,} series, with {percent(result.level)} intervals")]
    if done:
        models = _commonest(result.models["model"], result._holder)
        rows = [(model, f"{count:,}") for model, count in models[:_MOST_ROWS]]
        if rest := models[_MOST_ROWS:]:
            rows.append((f"{len(rest):,} more", f"{sum(count for _, count in rest):,}"))
        parts += [Gap(), Table(("Best single model", "Series"), rows)]
    if failed:
        shown = f"; the first {_MOST_ROWS}" * (failed > _MOST_ROWS)
        parts += [Gap(), Heading(f"{failed:,} series failed{shown}:")]
        parts += [Words(f"{name}: {reason}") for name, reason in _first(result.failures, result._holder)]
    return [*parts, Gap(), Words("The tables are .forecasts, .models and .failures."), Notes(result.notes)]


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
