"""A series' correlograms, with the orders that they suggest, as blocks."""

from __future__ import annotations

import shlex
from collections.abc import Sequence

from lagwise._base.phrases import counted, listed
from lagwise.arima.specification import SCALES
from lagwise.display.blocks import Bars, Block, Command, Heading, Notes, Words, spaced
from lagwise.display.text.events import cross_view
from lagwise.jobs.identification import Identification
from lagwise.sample.transform import power_of


def identification_view(found: Identification, source: Sequence[str]) -> list[Block]:
    """`source` are the words of a command line that read the series, with its transform."""
    bars: list[Block] = [
        Heading(described(found)),
        Bars(found.acf, None, len(found.acf), found.pacf),
        Notes(found.pacf.notes),
    ]
    return spaced([bars, _hint(found, source), cross_view(found.cross) if found.cross else []])


def described(found: Identification) -> str:
    """As in "sales, on the log scale, after 1 difference (n = 143)"."""
    look, power, parts = found.look, power_of(found.look.transform), [found.changes.title or "Series"]
    if power is not None:
        parts.append(f"on the {SCALES[power]} scale" if power in SCALES else f"to the power {power:g}")
    steps = [counted(look.differences, "difference")] if look.differences else []
    if look.seasonal_differences:
        steps.append(f"{counted(look.seasonal_differences, 'seasonal difference')} at lag {look.period}")
    if steps:
        parts.append(f"after {listed(steps)}")
    return f"{', '.join(parts)} (n = {found.acf.n:,})"


def _hint(found: Identification, source: Sequence[str]) -> list[Block]:
    hint, look = found.hint, found.look
    if hint is None:
        return [Words("There are too few values to suggest an order.")]
    words = [hint.verdict]
    if hint.seasonal and (hint.seasonal[0] or hint.seasonal[2]):
        sign, term = ("positive", "AR") if hint.seasonal[0] else ("negative", "MA")
        words.append(f"A {sign} correlation at lag {hint.seasonal[3]} suggests a seasonal {term} term.")
    if found.further:
        counts = zip(("--differences", "--seasonal-differences"), found.further, strict=True)
        flags = " ".join(f"{flag} {count}" for flag, count in counts if count)
        still = "still " if look.differences or look.seasonal_differences else ""
        words.insert(0, f"The series {still}does not look stationary: look again with {flags}.")
    seasonal = ["--seasonal", ",".join(map(str, hint.seasonal))] if hint.seasonal else []
    commands = (["lagwise", "analyze", *source, "--order", ",".join(map(str, each)), *seasonal] for each in hint.orders)
    return [
        Words(" ".join([*words, "Models to try:"])),
        *(Command(shlex.join(each)) for each in commands),
        Notes(hint.notes),
    ]
