"""The outcome of a backtest, and what to know before trusting it."""

from lagwise._base.phrases import counted, listed, percent


def verdict(mae: float, naive_mae: float, coverage: float, level: float) -> str:
    if abs(mae - naive_mae) <= 0.005 * naive_mae:
        comparison = "are the same size as"
    elif mae > 2 * naive_mae:
        comparison = "are more than twice"
    else:
        comparison = f"are {abs(mae / naive_mae - 1):.0%} {'smaller' if mae < naive_mae else 'larger'} than"
    return (
        f"The model's errors {comparison} the naive forecast's, and its {percent(level)} intervals held "
        f"{coverage:.0%} of the outcomes."
    )


def origins_left_out(failed: int, origins: int, time: str, reason: str) -> str:
    return f"{failed} of the {origins} origins are left out. The first fails at {time}: {reason}"


def few_origins() -> str:
    return "With so few origins, these scores owe much to chance."


def known_regressors() -> str:
    return "The backtest takes the regressors' future values as known."


def regressors_left_out(counts: dict[str, int], origins: int) -> str:
    which = listed([f"{name!r} at {count:,}" for name, count in counts.items()])
    return (
        "A regressor is left out where its past is constant, or a combination of the others: "
        f"{which} of the {counted(origins, 'origin')}."
    )


def unscaled_origins() -> str:
    return "MASE leaves out the origins before which the naive forecast made no error."
