"""The decisions of a selection that a user should hear of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lagwise._base.notes import Note

if TYPE_CHECKING:
    from lagwise.arima.options import Options
    from lagwise.arima.specification import Specification
    from lagwise.selection.search import Findings
    from lagwise.selection.survey import Candidate


def reasons(options: Options, findings: Findings, candidates: Sequence[Candidate], n: int) -> Iterator[Note]:
    leader = candidates[0]
    if findings.exact:
        yield Note("selection.exact", constant=leader.base.is_level)
        return
    yield from _seasons(findings, leader.base, n)
    d, seasonal_d = leader.base.differences
    if options.d is None:
        yield Note("selection.differences", count=d, seasonal=bool(seasonal_d))
    if findings.log_gain is not None:
        yield Note("selection.log_scale", taken=leader.base.power == 0, gain=findings.log_gain)
    if leader.count < n / 2 and leader.count > 10_000:
        yield Note("selection.latest_values", count=leader.count)
    rivals = [
        each
        for each in candidates
        if each.base.differences == leader.base.differences and each.base.power == leader.base.power
    ]
    lowest = min(rivals, key=lambda candidate: candidate.aicc)
    if lowest.aicc < leader.aicc:
        yield Note("selection.set_aside", label=lowest.specification.orders_label, reason=lowest.reason)


def _seasons(findings: Findings, base: Specification, n: int) -> Iterator[Note]:
    source = findings.source
    for period in findings.periods:
        harmonics = sum(abs(period / each - round(period / each)) < 1e-9 for each in base.sinusoids)
        if period == base.period:
            if findings.strength is not None:
                taken, strength = bool(base.differences[1]), findings.strength
                yield Note(
                    "selection.seasonal_difference", period=period, source=source, taken=taken, strength=strength
                )
        elif harmonics:
            yield Note("selection.season_of_sinusoids", period=period, source=source, harmonics=harmonics)
        elif 2 * period > n and (source == "given" or period == findings.periods[0]):
            yield Note("selection.season_too_long", period=period, source=source)
        elif source == "given" and base.period % period:
            yield Note("selection.season_without_gain", period=period, source=source)
