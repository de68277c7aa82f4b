"""A compact correlogram for the terminal, in ASCII: one row for each lag."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from rich.text import Text

from lagwise._base.phrases import percent

if TYPE_CHECKING:
    from rich.console import Console, ConsoleOptions, RenderResult

    from lagwise._base.series import Floats
    from lagwise.display.blocks import Bars
    from lagwise.sample.correlogram import Correlogram

_WIDEST_SIDE, _NARROWEST_SIDE = 20, 4  # characters on each side of the axis
_GAP = 3  # between two charts


class BarChart:
    def __init__(self, block: Bars) -> None:
        self._block = block

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        sample, model, most, beside = self._block
        chart = _Chart(sample, model, most)
        if beside is None:
            yield from chart.rows(options.max_width)
        else:
            half = (options.max_width - _GAP) // 2
            for left, right in zip(chart.rows(half), _Chart(beside, None, most).rows(half), strict=True):
                left.pad_right(half + _GAP - len(left))
                yield Text.assemble(left, right)
        marks = "(#) sample" if model is None else "(#) sample  (o) model"
        yield Text(f"{marks}  (:) {percent(sample.level)} band of white noise  (*) outside it", style="dim")
        if chart.lags[-1] < len(sample) - 1:
            yield Text(f"The first {chart.lags[-1]} of {len(sample) - 1:,} lags.", style="dim")


class _Chart:
    def __init__(self, sample: Correlogram, model: Floats | None, most: int) -> None:
        self.sample, self.model = sample, model
        last = min(len(sample) - 1, most, most if model is None else len(model) - 1)
        self.lags = range(0 if sample.kind == "acvf" or not last else 1, last + 1)
        self.unit = float(sample.values[0]) or 1.0

    def rows(self, width: int) -> list[Text]:
        """The header and one for each lag. Where there is no room for bars, only the numbers."""
        header, *numbers = self._numbers()
        side = min(_WIDEST_SIDE, (width - len(header) - 3) // 2)
        if side < _NARROWEST_SIDE:
            return [Text(row) for row in (header, *numbers)]
        reach = self._reach()
        ends = ("", "") if self.sample.kind == "acvf" else (f"{-reach:g}", f"{reach:g}")
        bars = (self._bar(lag, side, reach * self.unit) for lag in self.lags)
        return [
            Text(f"{header}  {ends[0]:<{side}}0{ends[1]:>{side}}", style="bold"),
            *(Text.assemble(row, "  ", bar) for row, bar in zip(numbers, bars, strict=True)),
        ]

    def _numbers(self) -> list[str]:
        """The header and the rows, each as wide as the others."""
        form = ".5g" if self.sample.kind == "acvf" else "z.3f"
        outside = abs(self.sample.values) > self.sample.white_noise_band
        title = self.sample.kind.upper() if self.model is None else "Sample"
        columns = [
            ["Lag", *map(str, self.lags)],
            [f"{title} ", *(f"{self.sample[k]:{form}}{'*' if k and outside[k] else ' '}" for k in self.lags)],
        ]
        if self.model is not None:
            columns.append(["Model", *(f"{self.model[k]:{form}}" for k in self.lags)])
        aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
        return ["  ".join(row) for row in zip(*aligned, strict=True)]

    def _reach(self) -> float:
        """The correlation at each end of the axis: 1, or less if that would leave the bars too short to read."""
        drawn = [self.sample.values, self.sample.white_noise_band, *([] if self.model is None else [self.model])]
        largest = max(float(abs(values[self.lags]).max()) for values in drawn) / self.unit
        return next((reach for reach in (0.1, 0.2, 0.5) if largest <= reach), 1.0)

    def _bar(self, lag: int, side: int, reach: float) -> Text:
        def place(value: float) -> int:
            return side + round(float(np.clip(value / reach, -1, 1)) * side)

        cells = [" "] * (2 * side + 1)
        band, tip = self.sample.white_noise_band[lag], place(self.sample[lag])
        cells[place(-band)] = cells[place(band)] = ":"
        cells[min(tip, side) : max(tip, side) + 1] = "#" * (abs(tip - side) + 1)
        cells[side] = "|"
        if self.model is not None:
            cells[place(self.model[lag])] = "o"
        bar = Text("".join(cells).rstrip())
        for pattern, style in (("#+", "cyan"), ("o", "bold yellow"), ("[:|]", "dim")):
            bar.highlight_regex(pattern, style)
        return bar
