"""Events, the effects of regressors and of the calendar, and cross-correlations, as blocks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lagwise._base.phrases import counted, percent
from lagwise.arima.readings import Reading, event_readings, other_readings
from lagwise.display.blocks import Block, Heading, Notes, Table, Words, spaced
from lagwise.display.numbers import aligned

if TYPE_CHECKING:
    from lagwise.arima.model import Arima
    from lagwise.fronts.cross import CrossCorrelogram

_BAR = 20  # characters, for a correlation of 1


def effects_view(fit: Arima, most: int = 60) -> list[Block]:
    """A table of the events and one of the other effects, each of at most `most` rows. Empty if there are none."""
    events, others = event_readings(fit), other_readings(fit)
    sources = {each.given for each in events}
    title = "Events given" if sources == {True} else "Events found" if sources == {False} else "Events"
    names = [
        each.name + (", on average" if each.steps > 1 else "") + (" (given)" if each.given and len(sources) > 1 else "")
        for each in events
    ]
    events = [each._replace(name=name) for each, name in zip(events, names, strict=True)]
    return spaced([_table(fit, title, events, most), _table(fit, "Effects, for one unit or day", others, most)])


def cross_view(result: CrossCorrelogram) -> list[Block]:
    x, y = result.names
    rows = [
        [lag, f"{value:z.3f}", ("+" if value > 0 else "-") * round(_BAR * abs(value)) * bool(abs(value) > result.band)]
        for lag, value in zip(result.lags.tolist(), result.values.tolist(), strict=True)
    ]
    return [
        Heading(f"Cross-correlations of {x}, so many steps earlier, with {y} (n = {result.n:,})"),
        Table(["Lag", "Correlation", ""], [[lag, value, bar.ljust(_BAR)] for lag, value, bar in rows], left=0),
        Words(f"A bar marks a value outside the {percent(result.level)} band of {result.band:.3f}.", "quiet"),
        Words(result.verdict),
        Notes(result.notes),
    ]


def _table(fit: Arima, title: str, readings: Sequence[Reading], most: int) -> list[Block]:
    """If there are too many, the user's own and then the largest, in their order."""
    if not readings:
        return []
    ranked = sorted(readings, key=lambda each: (not each.given, -abs(each.effect) * (each.kind != "regressor")))
    ranked.sort(key=lambda each: each.kind != "regressor")
    rows = [[each.name, *_cells(each, fit.specification.power == 0)] for each in readings if each in ranked[:most]]
    blocks: list[Block] = [Table([title, "Effect", "Lower 95%", "Upper 95%"], rows)]
    if rest := len(readings) - len(rows):
        blocks.append(Words(f"(and {counted(rest, 'other')}, which the report lists)", "quiet"))
    return blocks


def _cells(reading: Reading, as_share: bool) -> list[str]:
    values = [value * (100 if as_share else 1) for value in reading[2:5]]
    cells = aligned(values, 2.5 * (values[2] - values[1]))
    return [f"{'+' if float(cell) > 0 else ''}{cell}{'%' if as_share else ''}" for cell in cells]
