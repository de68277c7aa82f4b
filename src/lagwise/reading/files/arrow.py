"""Parquet and Feather, whose columns come with names and types."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from lagwise._base.errors import LagwiseError
from lagwise.reading.cells import Cells, as_cells
from lagwise.reading.files.grid import Grid
from lagwise.reading.limits import check_bytes, check_cells

_PARQUET = b"PAR1"
MAGIC = (_PARQUET, b"ARROW1")
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def arrow_grid(data: bytes, name: str) -> Grid:
    try:
        import pyarrow as pa
    except ImportError:
        raise LagwiseError(f"Reading {name} needs pyarrow. Install it with: pip install pyarrow") from None
    try:
        table = _with_range_index(_table(data, name))
        saved = {each["field_name"]: each for each in (table.schema.pandas_metadata or {}).get("columns", ())}
        cells, types = np.full((table.num_rows + 1, table.num_columns), "", object), {}
        cells[0] = [title.replace("__index_level_0__", "index") for title in table.column_names]
        for at, (field, column) in enumerate(zip(table.schema, table.columns, strict=True)):
            cells[1:, at], types[at] = _cells(column, field, saved.get(field.name, {}))
    except LagwiseError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as problem:
        raise LagwiseError(f"Cannot read {name} ({problem}). Download or save it again.") from None
    return Grid(cells.ravel(), np.full(len(cells), cells.shape[1]), named=True, types=types)


def _table(data: bytes, name: str) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not data.startswith(_PARQUET):
        table = pa.ipc.open_file(data).read_all()
        check_cells(table.num_rows * table.num_columns)
        return table
    file = pq.ParquetFile(io.BytesIO(data))
    about = file.metadata
    check_cells(about.num_rows * about.num_columns)
    check_bytes(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)), name)
    return file.read()


def _with_range_index(table: Any) -> Any:
    """pandas saves an even index of whole numbers, such as years, as its two ends and not as a column."""
    for index in (table.schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and (index["name"] is not None or index["start"] > 1):
            labels = range(index["start"], index["stop"], index["step"])
            if len(labels) == table.num_rows:
                return table.append_column(str(index["name"] or "index"), [np.array(labels)])
    return table


def _frequency(field: Any, saved: dict[str, Any]) -> str | None:
    """That of a column of pandas periods, which holds their numbers since 1970."""
    described = (field.metadata or {}).get(b"ARROW:extension:metadata", b"").decode()
    found = re.fullmatch(r"period\[(.+)\]", str(saved.get("numpy_type"))) or re.search(r'"freq": "(.+?)"', described)
    return found[1] if found else getattr(field.type, "freq", None)


def _cells(column: Any, field: Any, saved: dict[str, Any]) -> tuple[Cells | str, str]:
    """A column as text, and its type as `Column.stored` has it. One that has no text, such as an image, is blank."""
    import pyarrow as pa

    kind, stored = column.type, ""
    if frequency := _frequency(field, saved):
        column = _period_starts(column, frequency)
    elif pa.types.is_duration(kind):
        column, stored = pa.array(column.cast(pa.int64()).to_numpy() / _PER_SECOND[kind.unit]), "seconds"
    elif pa.types.is_timestamp(kind):
        stored = kind.tz or ""
    elif pa.types.is_dictionary(kind) or saved.get("pandas_type") == "categorical":
        stored = "category"
    elif pa.types.is_float16(kind):
        return as_cells(map(str, column.to_numpy())), ""
    try:
        return column.cast(pa.large_string()).fill_null("").to_numpy(zero_copy_only=False), stored
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return "", ""


def _period_starts(column: Any, frequency: str) -> Any:
    import pyarrow as pa

    whole = column.combine_chunks()
    ordinals = getattr(whole, "storage", whole).fill_null(np.iinfo(np.int64).min).to_numpy()  # which is NaT
    frequency = re.sub(r"^(\d*)A\b", r"\1Y", {"H": "h", "T": "min", "S": "s"}.get(frequency, frequency))  # pandas 1
    return pa.array(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).start_time)
