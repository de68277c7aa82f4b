from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Request:
    """The keywords of `lagwise.read`."""

    series: Any = None
    column: Any = None
    time: Any = None
    id_column: Any = None
    missing: Any = None
    cumulative: bool = False
    start: Any = None
    end: Any = None
    every: Any = None
    aggregate: Any = None
    sheet: Any = None
    header: Any = None
    separator: Any = None
    decimal: Any = None
    encoding: Any = None
    time_format: Any = None
    century: Any = None
    timezone: Any = None
