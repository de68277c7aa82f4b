"""A selection's decisions, in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lagwise._base.phrases import counted
from lagwise.arima.caveats import exactness

if TYPE_CHECKING:
    from lagwise.arima.specification import Specification
    from lagwise.selection.choice import Findings
    from lagwise.selection.request import Request
    from lagwise.selection.survey import Candidate

_SOURCES = {"given": "", "dates": " (from the dates)", "data": " (found in the data)"}


def explained(request: Request, findings: Findings, candidates: Sequence[Candidate], n: int) -> Iterator[str]:
    leader = candidates[0]
    if findings.exact:
        yield exactness(leader.specification)
        return
    yield from _seasons(findings, leader.base, n)
    if request.d is None:
        times = ("no difference", "one difference", "two differences")[leader.base.order[1]]
        yield f"The KPSS test asks for {times}{' beyond the seasonal one' * leader.base.differences[1]}."
    if findings.log_gain is not None:
        yield (
            f"The log scale is clearly better than the data's own (by {findings.log_gain:.0f} in AICc)."
            if leader.base.power == 0
            else "The model is on the data's own scale: the log scale is not clearly better."
        )
    if leader.count < n / 2 and leader.count > 10_000:
        yield f"The candidates were weighed on the latest {leader.count:,} values or so; the model shown uses them all."
    rivals = [
        each
        for each in candidates
        if each.base.differences == leader.base.differences and each.base.power == leader.base.power
    ]
    lowest = min(rivals, key=lambda candidate: candidate.aicc)
    if lowest.aicc < leader.aicc:
        yield f"{lowest.specification.orders_label} has a lower AICc, but was set aside: {lowest.reason}."


def _seasons(findings: Findings, base: Specification, n: int) -> Iterator[str]:
    for period in findings.periods:
        season = f"The season of {period:g}{_SOURCES[findings.source]}"
        harmonics = sum(abs(period / each - round(period / each)) < 1e-9 for each in base.sinusoids)
        if period == base.period:
            if findings.strength is not None:
                verdict = "strong, so it is differenced" if base.differences[1] else "too weak to difference"
                yield f"{season} is {verdict} (strength {findings.strength:.2f})."
        elif harmonics:
            yield f"{season} is modelled by {counted(harmonics, 'sinusoid')}."
        elif 2 * period > n and (findings.source == "given" or period == findings.periods[0]):
            yield f"{season} is left out: the series is shorter than two of them."
        elif findings.source == "given" and base.period % period:
            yield f"{season} is left out: its sinusoids do not improve the fit."
