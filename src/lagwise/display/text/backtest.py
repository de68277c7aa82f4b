"""A backtest as terminal text."""

import math

from rich.console import Group, RenderableType
from rich.text import Text

from lagwise._base.phrases import counted, percent
from lagwise.display.numbers import significant
from lagwise.display.terminal import heading, table
from lagwise.display.text.parts import notes_view
from lagwise.fronts.backtest import Backtest


def backtest_view(backtest: Backtest) -> RenderableType:
    naive = "Naive (last value)" if backtest.period == 1 else f"Naive (last season of {backtest.period})"
    rows = [
        [name, significant(mae), "-" if math.isnan(mase) else f"{mase:.3f}", f"{coverage:.0%}"]
        for name, (mae, mase, coverage) in zip(("Model", naive), backtest.scores.to_numpy().tolist(), strict=True)
    ]
    origins, steps = (counted(n, noun) for n, noun in ((backtest.origins, "origin"), (backtest.horizon, "step")))
    return Group(
        heading(f"Backtest: {steps} ahead from {origins}, estimated afresh at each"),
        table(["", "MAE", "MASE", f"Inside the {percent(backtest.level)} interval"], rows),
        Text(backtest.verdict),
        *notes_view(backtest.notes),
    )
