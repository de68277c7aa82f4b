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


def effects_view(fit: Arima, most: int = 60, joined: bool = False) -> list[Block]:
    """A table of the events and one of the other effects, each of at most `most` rows. Empty if there are none.

    `joined` makes one table of them, to save room.
    """
    events, others = event_readings(fit), other_readings(fit)
    sources = {each.given for each in events}
    title = "Events given" if sources == {True} else "Events found" if sources == {False} else "Events"
    names = [
        each.name + (", on average" if each.steps > 1 else "") + (" (given)" if each.given and len(sources) > 1 else "")
        for each in events
    ]
    events = [each._replace(name=name) for each, name in zip(events, names, strict=True)]
    if joined and events and others:
        return _table(fit, f"{title}; effects of one unit or day", [events, others], most)
    return spaced([_table(fit, title, [events], most), _table(fit, "Effects of one unit or day", [others], most)])


def cross_view(result: CrossCorrelogram) -> list[Block]:
    x, y = result.names
    rows = []
    for lag, value in zip(result.lags.tolist(), result.values.tolist(), strict=True):
        bar = ("+" if value > 0 else "-") * round(_BAR * abs(value)) if abs(value) > result.band else ""
        rows.append([f"{lag:3}", f"{value:z11.3f}", bar])
    return [
        Heading(f"Cross-correlations of {x}, so many steps earlier, with {y} (n = {result.n:,})"),
        Table(["Lag", "Correlation", ""], rows, left=3),
        Words(f"A bar marks a value outside the {percent(result.level)} band of {result.band:.3f}.", "quiet"),
        Words(result.verdict),
        Notes(result.notes),
    ]


def _table(fit: Arima, title: str, groups: Sequence[Sequence[Reading]], most: int) -> list[Block]:
    shown = [each for group in groups for each in _foremost(group, most)]
    if not shown:
        return []
    rows = [[each.name, *_cells(each, fit.specification.power == 0)] for each in shown]
    if rest := sum(map(len, groups)) - len(rows):
        rows.append([f"and {counted(rest, 'other')}", "", "", ""])
    return [Table([title, "Effect", "Lower 95%", "Upper 95%"], rows)]


def _foremost(readings: Sequence[Reading], most: int) -> list[Reading]:
    """If there are too many, the user's own and then the largest, in their order. One more needs no more room."""
    if len(readings) <= most + 1:
        return list(readings)
    regressors = [each for each in readings if each.kind == "regressor"]  # their units differ, so sizes do not compare
    others = (each for each in readings if each.kind != "regressor")
    kept = [*regressors, *sorted(others, key=lambda each: (not each.given, -abs(each.effect)))][:most]
    return [each for each in readings if each in kept]


def _cells(reading: Reading, as_share: bool) -> list[str]:
    values = [value * (100 if as_share else 1) for value in reading[2:5]]
    numbers = aligned(values, 2.5 * (values[2] - values[1]))
    cells = [f"{'+' if float(each) > 0 else ''}{each}{'%' if as_share else ''}" for each in numbers]
    return cells if values[1] < values[2] else [cells[0], "", ""]  # a fixed or exact one has no interval
