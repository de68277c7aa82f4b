"""The outcome of a selection: one model to read, and a weighted set of them to forecast with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from lagwise._base.notes import Note
from lagwise.arima.model import Arima
from lagwise.arima.options import Options, shared_terms
from lagwise.events.carrying import carried
from lagwise.events.discovery import lagged
from lagwise.events.request import Request
from lagwise.forecast.limits import Limits
from lagwise.forecast.model import Innovations, Prediction, Report, Summary
from lagwise.sample.transform import takes
from lagwise.selection.averaging import Average, Outlook, outlook_of
from lagwise.selection.best import Pick, best_model, picked
from lagwise.selection.reasons import reasons
from lagwise.selection.search import Findings, search
from lagwise.selection.survey import Candidate

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.terms.data import Data


class Ensemble:
    """A `forecast.model.Model`, and the core of a `Choice`."""

    def __init__(
        self,
        options: Options,
        data: Data,
        candidates: Sequence[Candidate],
        findings: Findings,
        best: Arima | None = None,
        outlook: Outlook | None = None,
    ) -> None:
        """`best` is the final fit of one of the candidates, where that is known already."""
        self.options, self.data, self.candidates, self.findings = options, data, candidates, findings
        self._best, self.outlook = best, outlook or Outlook()

    @classmethod
    def chosen(cls, options: Options, data: Data, report: Report | None = None) -> Ensemble:
        if data.names or options.regressor_lags:
            terms = shared_terms(options, data.column_names)
            data = lagged(terms.request or Request(), terms, data, options.choose_scale)
        candidates, findings = search(options, data, report)
        return cls(
            options, data, candidates, findings, None, None if findings.exact else outlook_of(options, data, candidates)
        )

    def refitted(self, data: Data) -> Ensemble:
        return self.chosen(self.options, data)

    def on(self, data: Data) -> Ensemble:
        """A scale that the new values rule out leaves its weight to the data's own."""
        values, candidates = data.series.values, self.pick.candidates
        wrong = {
            each.base.power for each in candidates if self.options.choose_scale and not takes(values, each.base.power)
        }
        own = [each for each in candidates if each.base.power is None]
        if wrong and own:
            kept = sum(each.weight for each in own)
            dropped = [replace(each, weight=0.0) for each in candidates if each.base.power is not None]
            own = [replace(each, weight=each.weight / kept if kept else float(each is own[0])) for each in own]
            candidates = own + dropped
        best = self.best
        if own and best.specification.power in wrong:
            shown, tried = picked(self.options, self.data, own, self.findings)
            best, candidates = best_model(shown, self.data, self.options.criterion), [*candidates, *tried[len(own) :]]
        if best.specification.events:
            bases = {base: carried(base, self.data.series, data.series) for base in {each.base for each in candidates}}
            candidates = [replace(each, base=bases[each.base]) for each in candidates]
        return Ensemble(
            self.options, data, candidates, self.findings, best.on(data), Outlook() if wrong else self.outlook
        )

    def limited(self, limits: Limits) -> Ensemble:
        bases = {each.base: replace(each.base, limits=limits) for each in self.pick.candidates}
        candidates = [replace(each, base=bases[each.base]) for each in self.pick.candidates]
        options = replace(self.options, counts=limits.counts, bounds=(limits.lowest, limits.highest))
        return Ensemble(options, self.data, candidates, self.findings, self.best.limited(limits), self.outlook)

    def predict(self, horizon: int, future: Floats | None = None, *, bootstrap: bool = False) -> Prediction:
        average = Average(self.data, self.candidates, self.outlook, self.findings.exact, self.options.choose_scale)
        prediction = average.predict(horizon, future, bootstrap, self.findings.periods)
        return prediction._replace(notes=[*self.notes, *prediction.notes]) if self.findings.exact else prediction

    @property
    def best(self) -> Arima:
        if self._best is None:
            self._best = best_model(self.pick.shown, self.data, self.options.criterion)
        return self._best

    @cached_property
    def pick(self) -> Pick:
        """The candidate behind `best`, without the cost of its global search. No forecast needs it."""
        if self._best is None:
            return picked(self.options, self.data, self.candidates, self.findings)
        same = (each for each in self.candidates if each.specification == self.best.specification)
        return Pick(next(same, self.candidates[0]), self.candidates)

    @property
    def summary(self) -> Summary:
        shown, base = self.pick.shown, self.pick.shown.base
        return Summary(shown.specification.label, base.period, self.findings.periods, shown.aicc, bool(base.events))

    @property
    def innovations(self) -> Innovations:
        return self.best.innovations

    @property
    def notes(self) -> list[Note]:
        return list(reasons(self.options, self.findings, self.pick, self.data))
