"""Each component's own model, written out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lagwise.process.writing.notation import MORE, Line, decimal_text, polynomial_text, power, times, total

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.components.parts import Parts

LETTERS = {"trend": "T", "seasonal": "S", "transitory": "C", "irregular": "I"}
_DECIMALS, _DIGITS = 4, 4
_NO_VARIANCE = 1e-9  # of the model's; what is less is rounding error


def equations(parts: Parts, most: int | None = None) -> dict[str, Line]:
    """A remark gives the variance of the shocks. `most` limits the terms of each polynomial."""
    specification = parts.model.specification
    d, seasonal_d = specification.differences
    differencings = {
        "trend": power("1 - B", d + seasonal_d),
        "seasonal": power(_written(np.ones(specification.period), 4), seasonal_d),
    }
    lines = {}
    for name, component in parts.components.items():
        letter = LETTERS[name]
        left = times(differencings.get(name, "1"), _written(component.ar, most), f"{letter}[t]")
        if component.variance < _NO_VARIANCE:
            lines[name] = Line(f"{left} = 0")
        else:
            right = times(_written(component.ma, most), "Z[t]")
            variance = decimal_text(component.variance * parts.sigma2, _DIGITS)
            lines[name] = Line(f"{left} = {right}", f"with Var Z = {variance}")
    return lines


def _written(polynomial: Floats, most: int | None) -> str:
    """A long one keeps its first terms and its last."""
    terms = [decimal_text(round(each, _DECIMALS) + 0.0, _DIGITS) for each in polynomial.tolist()]
    if most is None or len(terms) - terms.count("0") <= most:
        return polynomial_text(terms, "B")
    return total([polynomial_text(terms[: most - 2], "B"), MORE, times(terms[-1], power("B", len(terms) - 1))])
