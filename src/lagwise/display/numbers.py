"""Numbers for people: as many digits as their uncertainty deserves."""

import math
from collections.abc import Sequence


def significant(value: float, digits: int = 4) -> str:
    """Whole digits are never rounded away, unless the number is huge."""
    if math.isfinite(value) and 10**digits <= abs(value) < 1e12:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def aligned(values: Sequence[float], error: float) -> list[str]:
    """With the same decimals: enough for three digits of `error`."""
    largest = max((abs(value) for value in values), default=0.0)
    if not 1e-12 * largest < error < math.inf:
        return [f"{value + 0.0:.10g}" if abs(value) > 1e-12 * largest else "0" for value in values]
    decimals = 2 - math.floor(math.log10(error))
    if decimals > 8 or largest >= 1e12:
        digits = max(math.floor(math.log10(max(largest, error))) + decimals, 2)
        return [f"{value:.{min(digits, 12)}e}" for value in values]
    return [f"{round(value, max(decimals, 0)) + 0.0:.{max(decimals, 0)}f}" for value in values]


def p_value_text(p_value: float) -> str:
    return "<0.0001" if p_value < 1e-4 else f"{p_value:.4f}"
