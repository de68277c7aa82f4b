"""What an instrument writes above its samples: blocks of settings, and among them the time between samples."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lagwise.reading.cells import END_OF_HEADER, Kind, kind_of
from lagwise.reading.files.grid import Grid

_TOP = 300  # rows in which settings are looked for
_SETTING = re.compile(r"[\s#%/]*([^\W\d][\w .-]{0,30}?)\s*(?:[(\[]([\w/]{1,6})[)\]])?\s*(?:[:=]\s*(.*))?")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d\s.,]*)\s*")
_STEP = re.compile(r"delta[xt]|dt|x?inc(rement)?|(sampl(e|ing)|x)(interval|period)|time(step|increment|interval)")
_RATE = re.compile(r"(sampl(e|ing)|scan)(rate|freq(uency)?)|fs")
_START = re.compile(r"[xt]0|start|x(org|origin|zero|start)")
_COUNT = re.compile(r"n(um(ber)?(of)?)?(pts|points|samples)|samples|points|recordlength")
_SECONDS = {"": 1, "s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60}
_HERTZ = {
    prefix + unit: size
    for prefix, size in {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}.items()
    for unit in ("hz", "s/s", "sa/s", "sps")
} | {"": 1}


class Stated(NamedTuple):
    """Times that a file gives by a rule. Where its channels have settings of their own, there is a value for each."""

    row: int
    steps: dict[int, float]  # by the number of the column in which each is written
    starts: dict[int, float]

    def rule(self, column: int | None) -> tuple[float, float] | None:
        """The start and the step for a column, if that is clear."""
        if column not in self.steps and len(set(self.steps.values())) > 1:
            return None
        start, step = (found.get(column or 0, next(iter(found.values()), 0.0)) for found in (self.starts, self.steps))
        return start, step


def without_settings(grid: Grid, header: int | None) -> Grid:
    """Empties each block that ends in a line such as ***End_of_Header***, if the names of the columns follow it."""
    ends = [row for row in range(min(len(grid), _TOP)) if END_OF_HEADER.match("".join(grid.row(row, 1)))]
    named = next((row for row in ends if _are_names(grid, row + 1)), None)
    if named is None or (header is not None and header <= named):
        return grid
    kept = np.arange(len(grid)) > named
    firsts = grid.block(np.arange(len(grid)), [0])[:, 0]
    for end in np.flatnonzero(kept & (firsts == firsts[named])).tolist():  # a later segment has a block of its own
        while kept[end] and kind_of(firsts[end]) == Kind.TEXT:
            kept[end] = False
            end -= 1
    return grid.keeping(kept)


def _are_names(grid: Grid, row: int) -> bool:
    """Whether the first row from this one on that is not blank names columns."""
    rows = (cells for cells in map(grid.row, range(row, min(len(grid), row + _TOP))) if any(map(str.strip, cells)))
    kinds = [kind_of(cell) for cell in next(rows, [])]
    return kinds.count(Kind.TEXT) > 1 and Kind.NUMBER not in kinds


def stated_times(grid: Grid, first: int) -> Stated | None:
    """The step, or the rate, that the rows above row `first` state."""
    found, starts = None, {}
    for row, name, values in _settings(grid, min(first, _TOP)):
        if _START.fullmatch(name):
            starts = _in_units(values, _SECONDS)
        elif _STEP.fullmatch(name) or _RATE.fullmatch(name):
            is_rate = _RATE.fullmatch(name)
            sizes = _in_units(values, _HERTZ if is_rate else _SECONDS)
            steps = {column: 1 / size if is_rate else size for column, size in sizes.items() if size > 0}
            found = (row + 1, steps) if steps and not found else found
    return found and Stated(*found, starts)


def stated_count(grid: Grid, first: int) -> float | None:
    """The number of samples that the rows above row `first` state."""
    counts = (values for _, name, values in _settings(grid, min(first, _TOP)) if _COUNT.fullmatch(name))
    return next(iter(_in_units(next(counts, {}), {"": 1}).values()), None)


def _settings(grid: Grid, end: int) -> Iterator[tuple[int, str, dict[int, str]]]:
    """The row and name of each setting, and its values by column: in its own cell, after it, or under it."""
    for row in range(end):
        cells = grid.row(row, 100)
        if grid.separator in (" ", "\n"):
            cells = re.split(r"[;\t]|(?<!\d),|,(?!\d)|(?<=[^\d:=\s])\s+(?=[-+]?\d)", " ".join(cells)[:200])
        for at, cell in enumerate(cells):
            if len(cell) > 80 or not (match := _SETTING.fullmatch(cell.rstrip())):
                continue
            values = {at + 1: match[3]} if match[3] else _beside(cells, at)
            if not values and row + 1 < end:
                values = {at + 1: "".join(grid.row(row + 1)[at : at + 1])}
            unit = match[2] or ""
            yield row, re.sub(r"[\W_]", "", match[1]).lower(), {key: text + unit for key, text in values.items()}


def _beside(cells: list[str], at: int) -> dict[int, str]:
    """The numbers after a cell, up to the next name. A unit may have a cell of its own."""
    values: dict[int, str] = {}
    for column, cell in enumerate(cells[at + 1 :], at + 2):
        if _QUANTITY.fullmatch(cell):
            values[column] = cell
        elif cell.strip():
            is_unit = cell.strip().casefold() in _SECONDS | _HERTZ
            return {key: text + cell for key, text in values.items()} if is_unit else values
    return values


def _in_units(values: dict[int, str], units: dict[str, float]) -> dict[int, float]:
    """Those with a known unit. 1,000 is left out, since it may be a thousand or one."""
    matches = {column: _QUANTITY.fullmatch(text) for column, text in values.items()}
    return {
        column: float(match[1].replace(",", ".")) * units[match[2].casefold()]
        for column, match in matches.items()
        if match and match[2].casefold() in units and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1])
    }
