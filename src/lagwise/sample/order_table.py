"""A table of tests over the orders p and q, and the orders that it points to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lagwise._base.series import Floats
from lagwise._base.shown import Shown
from lagwise.sample.hypothesis import SIZE


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OrderTable(Shown):
    """One test for each order. Row p and column q are those of ARMA(p, q).

    Attributes:
        method: "Relation test" or "Extended ACF".
        values: The correlation that is zero if the order fits.
        p_values: A small one rejects the order.
        n: The number of observed values.
        notes: What to know before trusting the table.
    """

    method: str
    values: Floats
    p_values: Floats
    n: int
    notes: tuple[str, ...] = ()

    @property
    def orders(self) -> tuple[tuple[int, int], ...]:
        """Up to three orders (p, q) that the table supports, simplest first. None of them contains another.

        The true order is the tip of a wedge of passing cells, which opens to the right. An order is listed if it
        passes at 5%, and the rest of its wedge passes when allowance is made for the number of cells.
        """
        p, q = np.indices(self.p_values.shape)
        found: list[tuple[int, int]] = []
        passing = np.argwhere(self.p_values >= SIZE).tolist()
        for row, column in sorted(passing, key=lambda order: (sum(order), -self.p_values[order[0], order[1]])):
            wedge = self.p_values[(p >= row) & (q - column >= p - row)]
            if wedge.min() >= SIZE / len(wedge) and not any(row >= i and column >= j for i, j in found):
                found.append((row, column))
        return tuple(found[:3])

    def __repr__(self) -> str:
        rows, columns = self.p_values.shape
        return f"<{self.method} table for p up to {rows - 1} and q up to {columns - 1}: orders {list(self.orders)}>"
