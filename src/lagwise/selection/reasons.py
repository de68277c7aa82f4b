"""The decisions of a selection that a user should hear of."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lagwise._base.notes import Note
from lagwise.selection.best import Pick, rivals_of, transform_matters
from lagwise.selection.ranking import Ranking

if TYPE_CHECKING:
    from lagwise.arima.options import Options
    from lagwise.arima.specification import Specification
    from lagwise.selection.search import Findings
    from lagwise.selection.survey import Candidate
    from lagwise.terms.data import Data


def reasons(options: Options, findings: Findings, pick: Pick, data: Data) -> Iterator[Note]:
    shown, n = pick.shown, len(data.series.values)
    if findings.exact:
        yield Note("selection.exact", constant=shown.base.is_level)
        return
    yield from _seasons(findings, shown.base, n)
    rivals = rivals_of(shown, pick.candidates)
    yield from _by_aicc(options, shown, rivals) if options.criterion == "aicc" else _by_bic(pick, rivals)
    powers = (each.base.power for each in pick.candidates if each.base.power is not None)
    if findings.log_gain is not None and (power := next(powers, None)) is not None:
        if shown.base.power is not None:
            yield Note("selection.transformed" if shown.base.power == power else "selection.logs_for_root", power=power)
        else:
            narrow = findings.log_gain >= math.log(shown.count) and not transform_matters(data, power)
            yield Note("selection.own_scale", power=power, narrow=narrow)
    if shown.count < n / 2 and shown.count > 10_000:
        yield Note("selection.latest_values", count=shown.count)


def _by_bic(pick: Pick, rivals: Sequence[Candidate]) -> Iterator[Note]:
    shown = pick.shown
    if len(rivals) == 1 or shown.aicc == math.inf:
        return
    leader = Ranking(rivals, pick.candidates[0].count).leader[1]
    if leader is shown:
        yield Note("selection.smallest", candidates=len(pick.candidates))
    else:
        yield Note("selection.stands_in", label=leader.specification.orders_label)


def _by_aicc(options: Options, shown: Candidate, rivals: Sequence[Candidate]) -> Iterator[Note]:
    d, seasonal_d = shown.base.differences
    if options.d is None:
        yield Note("selection.differences", count=d, seasonal=bool(seasonal_d))
    alike = (each for each in rivals if each.base.differences == shown.base.differences)
    lowest = min(alike, key=lambda candidate: candidate.aicc)
    if lowest.aicc < shown.aicc:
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
