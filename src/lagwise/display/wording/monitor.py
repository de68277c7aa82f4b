"""What to know of a baseline, and of the records that were scored against it."""

from typing import Any

from lagwise._base.phrases import counted


def unusable_left_out(windows: int) -> str:
    return f"{windows:,} of the healthy windows were silent or had gaps, and were left out."


def odd_left_out(windows: int) -> str:
    return f"The baseline leaves out {counted(windows, 'window')} that stood far out from the rest."


def thinned(kept: int, samples: int) -> str:
    return f"The baseline uses {kept:,} of the {samples:,} healthy samples, spread over the record."


def few_windows(windows: int) -> str:
    return f"The limits rest on only {windows} healthy windows. A longer record makes them surer."


def clipped(windows: int) -> str:
    return f"{windows:,} of the healthy windows look clipped, which distorts the modes. Record at a lower gain."


def running_in(ratio: float) -> str:
    return (
        f"The healthy level {'rises' if ratio > 1 else 'falls'} by {abs(ratio - 1):.0%} from the first quarter to the "
        "last, so the machine may still be running in or warming up. Learn again once it has settled."
    )


def unsteady() -> str:
    return (
        "The healthy record is not steady, so the limits are wide. If it holds several speeds or loads, give each as a "
        "record of its own."
    )


def clock_went_back(name: str, seconds: float, sample: int, times: int) -> str:
    again = f", and {counted(times - 1, 'more time')} after that" if times > 1 else ""
    return (
        f"The clock of {name} goes back by {seconds:.6g} s at sample {sample + 1:,}{again}. "
        "The samples are taken in the order in which they come."
    )


def rate_assumed(name: str, rate: float) -> str:
    return f"No rate was given for {name}, so the baseline's {rate:g} Hz is assumed."


def other_column(learned: Any, scored: Any) -> str:
    before, now = (f"column {each.number}" + (f" ({each.name})" if each.name else "") for each in (learned, scored))
    return (
        f"The baseline was learned on {before}, but {now} is scored. "
        "Another sensor raises alarms that mean nothing: check --column."
    )


def passed_over(records: int, reason: str) -> str:
    return f"{counted(records, 'record')} could not be scored to the end. The first: {reason}"


def gaps(windows: int, most: float) -> str:
    return f"{windows:,} of the windows had over {most:.0%} of their samples missing and no score."


def rest(samples: int) -> str:
    return f"The last {samples:,} samples are less than a window, and have no score."


def too_short(records: int, name: str, samples: int) -> str:
    return (
        f"{counted(records, 'record')} had less than a window of {samples:,} samples, and no score. The first: {name}."
    )


def unlisted(each_end: int, between: int) -> str:
    return f"Only the first and last {each_end} alarms are kept, not the {between:,} between."


def rows_merged(windows: int) -> str:
    return f"Each row of the windows' table, and point of the plot, is the worst of {windows} windows."
