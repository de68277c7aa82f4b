"""The outcome of one check, as data: how sure a departure from the model is, and whether it matters."""

import math
from typing import Literal, NamedTuple

from lagwise._base.notes import Note
from lagwise.sample.hypothesis import SIZE

FAILING = SIZE / 5  # so that the tests together fail at most about one true model in twenty


class Result(NamedTuple):
    """The core of a `Finding`, which describes the fields."""

    name: str
    outcome: Literal["pass", "doubt", "fail"]
    note: Note  # what was found
    statistic: float | None = None
    p_value: float | None = None
    size: float | None = None
    tolerance: float | None = None

    @property
    def is_remark(self) -> bool:
        """Whether the departure is no chance, and yet too small to matter."""
        return self.p_value is not None and self.p_value < FAILING and (self.size or 0) < (self.tolerance or 0)

    @property
    def gravity(self) -> int:
        return ("pass", "doubt", "fail").index(self.outcome)


def tested(name: str, statistic: float, p_value: float, size: float, tolerance: float, good: Note, bad: Note) -> Result:
    if p_value >= SIZE:
        return Result(name, "pass", good, statistic, p_value, size, tolerance)
    fails = p_value < FAILING and size >= tolerance
    return Result(name, "fail" if fails else "doubt", bad, statistic, p_value, size, tolerance)


def best_of(p_value: float, count: int) -> float:
    """The chance that the least of `count` independent p-values is this small (Sidak)."""
    return -math.expm1(count * math.log1p(-p_value)) if p_value < 1 else 1.0
