"""JSON and Parquet, whose columns come with names."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Kind, kind_of
from lagwise.reading.files.grid import Grid
from lagwise.reading.files.workbook import as_text
from lagwise.reading.limits import check_bytes, check_cells

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{"\]]|null|NaN|-?\d[\d.eE+-]*\s*[,\]]))')


def is_json(text: str) -> bool:
    return _JSON.match(text) is not None


def json_grid(text: str, name: str) -> Grid:
    try:
        grids = list(_tables(_parsed(text)))
    except LagwiseError:
        raise
    except (ValueError, RecursionError) as problem:
        raise LagwiseError(f"{name} is not valid JSON ({problem}). Download or save it again.") from None
    if not grids:
        raise LagwiseError(f'{name} has no table in it. Give records, as in [{{"date": "2020-01", "value": 1}}].')
    grids.sort(key=_figures, reverse=True)
    if len(grids) > 1 and _figures(grids[1]) > max(3, _figures(grids[0]) / 2):
        raise LagwiseError(f"{name} has several tables in it. Save the list of records that you need by itself.")
    return grids[0]


def _figures(grid: Grid) -> int:
    return sum(kind_of(cell) in (Kind.NUMBER, Kind.DATE) for cell in grid.cells[:10_000])


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as problem:
        if problem.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _is_record(value: Any) -> bool:
    """A mapping with no table inside it."""
    return isinstance(value, dict) and all(
        len(item) <= 3 and all(map(_is_plain, item)) if isinstance(item, list) else _is_plain(item) or _is_record(item)
        for item in value.values()
    )


def _tables(node: Any) -> Iterator[Grid]:
    """Every table in the document, however deep it is wrapped."""
    if _is_plain(node) or not node:
        return
    table = _from_list(node) if isinstance(node, list) else _from_mapping(node)
    if table is not None:
        yield table
        return
    for child in node if isinstance(node, list) else node.values():
        yield from _tables(child)


def _from_list(items: list[Any]) -> Grid | None:
    if all(map(_is_plain, items)):
        return _from_records([{"value": item} for item in items])
    if all(isinstance(item, list) and all(map(_is_plain, item)) for item in items):
        return Grid.of([as_text(value) for value in item] for item in items)
    if all(map(_is_record, items)) or (len(items) > 3 and all(isinstance(item, dict) for item in items)):
        return _from_records(items)
    return None


def _from_mapping(node: dict[str, Any]) -> Grid | None:
    titles, data, index = (node.get(key) for key in ("columns", "data", "index"))  # as pandas splits a table
    if isinstance(titles, list) and isinstance(data, list) and all(isinstance(row, list) for row in data):
        rows = [dict(zip(map(str, titles), row, strict=False)) for row in data]
        labels = index if isinstance(index, list) and len(index) == len(rows) else [None] * len(rows)
        return _from_records([{"index": label} | row for label, row in zip(labels, rows, strict=True)])
    lists = {key: value for key, value in node.items() if isinstance(value, list) and all(map(_is_plain, value))}
    if len(lists) > 1 and len({len(value) for value in lists.values()}) == 1:
        return _from_records([dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)])
    if all(key[:1].isdigit() for key in node):  # keyed by time
        rows = [value if isinstance(value, dict) else {"value": value} for value in node.values()]
        return _from_records([{"index": key, **row} for key, row in zip(node, rows, strict=True)])
    if all(map(_is_keyed_column, node.values())):
        keys = dict.fromkeys(key for value in node.values() for key in value)
        return _from_records([{"index": key} | {name: node[name].get(key) for name in node} for key in keys])
    return None


def _is_keyed_column(value: Any) -> bool:
    return isinstance(value, dict) and all(key[:1].isdigit() and _is_plain(item) for key, item in value.items())


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, as_text(value)


def _from_records(records: list[dict[str, Any]]) -> Grid:
    rows = [dict(_flat(record)) for record in records]
    header = list(dict.fromkeys(key for row in rows for key in row))
    check_cells(len(header) * len(rows))
    return Grid.of([header, *([row.get(key, "") for key in header] for row in rows)], named=True)


def parquet_grid(data: bytes, name: str) -> Grid:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise LagwiseError(f"{name} is Parquet, which needs an extra: pip install 'lagwise[parquet]'.") from None
    try:
        file = pq.ParquetFile(io.BytesIO(data))
        about = file.metadata
        check_cells(about.num_rows * about.num_columns)
        check_bytes(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)), name)
        table = file.read()
        cells = np.full((table.num_rows + 1, table.num_columns), "", object)
        cells[0] = [title.replace("__index_level_0__", "index") for title in table.column_names]
        for position, column in enumerate(table.columns):
            if not pa.types.is_nested(column.type):
                cells[1:, position] = column.cast(pa.large_string()).fill_null("").to_numpy()
    except LagwiseError:
        raise
    except (pa.ArrowException, OSError, ValueError) as problem:
        raise LagwiseError(f"Cannot read the Parquet file {name} ({problem}). Download or save it again.") from None
    return Grid(cells.ravel(), np.full(len(cells), cells.shape[1]), named=True)
