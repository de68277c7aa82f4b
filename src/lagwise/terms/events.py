"""Events as regressors: an outlier, a shift of the level, and a change that fades."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagwise._base.phrases import counted

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.term import Span

KINDS = ("outlier", "shift", "fading")
PASSING = ("outlier", "fading")
FADING_RATE = 0.7  # what is left after each step: the custom since Chen and Liu (1993)
_FADED = 100  # steps, after which less is left than a float can tell beside the start


class Event(NamedTuple):
    position: int  # the step at which it starts, from 0
    kind: str
    stop: int | None = None  # the step at which it is over, if it was given an end; its start, if it does not apply
    given: bool = False  # by the user, and not found
    time: str = ""  # the position in words

    @property
    def name(self) -> str:
        return f"{self.kind} at {self.time}"

    def column(self, start: int, stop: int) -> Floats:
        """For the steps from `start` up to `stop`."""
        return self.write(np.zeros(stop - start), start)

    def write(self, column: Floats, start: int) -> Floats:
        """Into a column of zeros whose first step is `start`."""
        stop = start + len(column)
        end = stop if self.kind == "shift" else self.position + (1 if self.kind == "outlier" else _FADED)
        first, end = max(self.position, start), min(end, stop, stop if self.stop is None else self.stop)
        if first < end:
            fading = self.kind == "fading"
            column[first - start : end - start] = (
                FADING_RATE ** (np.arange(first, end) - self.position) if fading else 1
            )
        return column


@dataclass(frozen=True)
class Events:
    """A `Term`."""

    events: tuple[Event, ...]  # in order of time

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(event.name for event in self.events)

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(event.kind for event in self.events)

    def columns(self, span: Span) -> Floats:
        table = np.zeros((span.stop - span.start, len(self.events)))
        for event, column in zip(self.events, table.T, strict=True):
            event.write(column, span.start)
        return table


def runs(events: Iterable[Event]) -> list[list[Event]]:
    """Events in order of time, with outliers that follow one another put together."""
    groups: list[list[Event]] = []
    latest: list[Event] = []
    for event in events:
        if event.kind != "outlier":
            groups.append([event])
        elif latest and latest[-1].position + 1 == event.position and latest[-1].given == event.given:
            latest.append(event)
        else:
            latest = [event]
            groups.append(latest)
    return groups


def run_name(run: Sequence[Event]) -> str:
    first = run[0]
    if len(run) > 1:
        return f"outliers from {first.time} to {run[-1].time}"
    if first.kind == "shift" and first.stop is not None:
        return f"{first.name}, for {counted(first.stop - first.position, 'step')}"
    return f"fading change at {first.time}" if first.kind == "fading" else first.name
