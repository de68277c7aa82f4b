"""What an analysis did besides fitting and forecasting."""

from collections.abc import Sequence

from lagwise.display.wording import spelled


def sinusoids(found: Sequence[tuple[float, float]]) -> str:
    """Each is a period and an amplitude."""
    if not found:
        return "The periodogram shows no sinusoid to add."
    listed = ", ".join(f"{period:.5g} (amplitude {amplitude:.3g})" for period, amplitude in found)
    if len(found) == 1:
        return f"The periodogram shows a sinusoid of period {listed}. The intervals take the period as known."
    return f"The periodogram shows sinusoids of periods {listed}. The intervals take the periods as known."


def saved_model_extended(last_kept: str) -> str:
    return _applied(f"its data up to {last_kept}, followed by the new values")


def saved_model_moved(counts_time: bool) -> str:
    return _applied("the new values alone" + (", with t counting from the first of them" if counts_time else ""))


def no_formula(reason: str) -> str:
    return f"The ACF is not written as a formula. {reason}"


def no_future() -> str:
    return "There is no forecast, since it needs the future of the regressors. lagwise.analyze takes that."


def backlog(zeros: int) -> str:
    return f"{zeros:,} counts of 0 look like missed reports, made up later. Try {spelled('backlog')}."


def _applied(data: str) -> str:
    return f"The saved model is applied to {data}. Nothing was estimated again."
