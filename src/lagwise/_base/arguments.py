"""Checks of the arguments that many functions share."""

import math
import operator
import reprlib
from collections.abc import Collection
from numbers import Integral
from typing import Any

from lagwise._base.errors import LagwiseError


def whole(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """The value as an int within its limits. A float such as 12.0 counts; a bool does not."""
    number: int | None
    try:
        number = None if _is_bool(value) else operator.index(value)
    except TypeError:
        number = int(value) if getattr(value, "is_integer", bool)() else None
    if number is None or number < least or (most is not None and number > most):
        limits = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise LagwiseError(f"{name} must be a whole number {limits}, not {reprlib.repr(value)}.")
    return number


def finite(name: str, value: Any, *, positive: bool = False) -> float:
    """The value as a finite float."""
    try:
        number = math.nan if isinstance(value, bool | str) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number) or (positive and number <= 0):
        kind = "a positive, finite" if positive else "a finite"
        raise LagwiseError(f"{name} must be {kind} number, not {reprlib.repr(value)}.")
    return number


def probability(name: str, value: Any) -> float:
    """The value as a float strictly between 0 and 1."""
    number = finite(name, value)
    if not 0 < number < 1:
        example = f"{number / 100:g} for {number:g}%" if 1 < number < 100 else "0.95 for 95%"
        raise LagwiseError(f"{name} must lie between 0 and 1, not {number:g}. Write {example}.")
    return number


def truth(name: str, value: Any) -> bool:
    """The value as a bool. 0 and 1 count; text such as "no", which Python takes as true, does not."""
    if not (isinstance(value, Integral) or _is_bool(value)) or value not in (0, 1):
        raise LagwiseError(f"{name} must be True or False, not {reprlib.repr(value)}.")
    return bool(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """The value, if it is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise LagwiseError(f"{name} must be one of {', '.join(map(repr, choices))}, not {reprlib.repr(value)}.")
    return value


def seed_or_none(value: Any) -> int | None:
    """A seed for NumPy's generator."""
    return None if value is None else whole("seed", value)


def _is_bool(value: Any) -> bool:
    """Python's or NumPy's, without importing NumPy."""
    return type(value).__name__.startswith("bool")
