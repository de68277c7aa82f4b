"""A backtest as blocks."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from lagwise._base.phrases import counted, percent
from lagwise.display.blocks import Block, Heading, Notes, Table, Words
from lagwise.display.numbers import significant

if TYPE_CHECKING:
    from collections.abc import Iterable

    import pandas as pd

    from lagwise.fronts.backtest import Backtest


def backtest_view(backtest: Backtest) -> list[Block]:
    return [Heading(f"Backtest: {backtest_plan(backtest)}"), *scores_view(backtest)]


def backtest_plan(backtest: Backtest) -> str:
    recent = f" from the last {counted(backtest.window, 'step')}" if backtest.window else ""
    steps, origins = counted(backtest.horizon, "step"), counted(backtest.origins, "origin")
    return f"{steps} ahead from {origins}, estimated afresh at each{recent}"


def scores_view(backtest: Backtest) -> list[Block]:
    naive = "Naive (last value)" if backtest.period == 1 else f"Naive (last season of {backtest.period})"
    return [
        Table(*score_cells(backtest.scores, [backtest.level], naive)),
        Words(backtest.verdict),
        Notes(backtest.notes),
    ]


def score_cells(scores: pd.DataFrame, levels: Iterable[float], naive: str) -> tuple[list[str], list[list[str]]]:
    """The header, and the rows of the model and of the naive forecast."""
    header = ["", "MAE", "MASE", "WQL", *(f"Inside the {percent(level)} interval" for level in levels)]
    rows = [
        [name, significant(mae), score_text(mase), score_text(wql), *(f"{share:.0%}" for share in coverages)]
        for name, (mae, mase, *coverages, wql) in zip(("Model", naive), scores.to_numpy().tolist(), strict=True)
    ]
    return header, rows


def score_text(score: float) -> str:
    return "-" if math.isnan(score) else f"{score:.3f}" if score >= 0.01 or not score else f"{score:.2g}"
