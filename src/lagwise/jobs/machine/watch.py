"""One pass over the records of one column."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator

from lagwise._base.arguments import finite
from lagwise._base.errors import LagwiseError
from lagwise._base.front import core_of
from lagwise._base.notes import Note
from lagwise.display.wording import sentences
from lagwise.jobs.machine import windows
from lagwise.jobs.machine.alarms import Alarm
from lagwise.jobs.machine.baseline import Baseline
from lagwise.jobs.machine.detector import RUN
from lagwise.jobs.machine.episodes import Episode, Seen
from lagwise.jobs.machine.judging import Judge
from lagwise.jobs.machine.results import History, Monitoring
from lagwise.jobs.machine.tallies import RecordRow, Rows, Score, Tally
from lagwise.reading.signals.records import Record, Source, date_in
from lagwise.reading.signals.signal import SeveralColumnsError, Signal, clock_notes, same_rate

_QUIET = 5  # windows without an alarm that end one
_MOST_ALARMS = 1000

Event = Score | Alarm | RecordRow


class Watch:
    """There is a result at any point of it, also after a fault of the source."""

    def __init__(self, source: Source, baseline: Baseline, threshold: float) -> None:
        self._threshold = finite("threshold", threshold, positive=True)
        self.source, self.baseline, self._learned = source, baseline, core_of(baseline)
        self._length = self._learned.gauge.length
        self._judge = Judge(self._learned, self._threshold)
        self._recent: deque[Seen] = deque(maxlen=RUN)  # windows since the last that alarmed
        self._quiet = 0  # how many of those count towards the end of an alarm
        self._episode: Episode | None = None
        self._alarms: list[Alarm] = []
        self._unlisted = 0
        self._states: Counter[str] = Counter()
        self._rows = Rows()
        self._signals: list[tuple[int, Signal]] = []
        self._records: list[RecordRow] = []
        self._tally: Tally | None = None  # of the record that is being read
        self._samples = 0  # of the records that have ended
        self._cut = windows.Windows((), self._length)
        self._faults: list[LagwiseError] = []  # of records that were passed over
        self._short: list[str] = []  # the records that hold no window
        self._other_column: list[Note] = []
        self.opening_notes: tuple[str, ...] = ()
        self._only = None if source.several else self._open(source.records[0])

    @property
    def judged(self) -> int:
        return self._states.total() - self._states["gap"]

    @property
    def dated(self) -> bool:
        """Whether a lone record has dates."""
        return bool(self._only and self._only.start)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes that put the verdict in doubt."""
        faults = [Note("monitor.passed_over", records=len(self._faults), reason=str(each)) for each in self._faults[:1]]
        return sentences([*self._other_column, *faults])

    def events(self) -> Iterator[Event]:
        """The score of each window, an alarm when one is raised and when it clears, and the rows of several."""
        several = self.source.several
        for number, record in enumerate(self.source.records):
            self._tally = Tally(record.name, date_in(record.name), self._learned.rate)
            try:
                signal = self._only or self._open(record)
                self._tally = Tally(record.name, signal.start, self._learned.rate)
                yield from self._follow(number, record.name if several else None, signal, self._tally)
                if self._cut.samples < self._length:
                    self._short.append(record.name)
            except LagwiseError as fault:
                if not several:
                    raise
                self._faults.append(fault)
            if several:
                yield self._end(self._tally)

    def _open(self, record: Record) -> Signal:
        rate, learned_on = self._learned.rate, self._learned.channel
        try:
            signal = self.source.open(record)
        except SeveralColumnsError as several:
            if self.source.is_live or not learned_on or (column := learned_on.found_in(several.columns)) is None:
                raise
            signal = self.source._replace(column=column).open(record)
        if signal.rate is not None and not same_rate(signal.rate, rate):
            raise LagwiseError(
                f"{signal.name} is sampled at {signal.rate:g} Hz, but the baseline at {rate:g} Hz. "
                "Resample the record, or learn a baseline at its rate."
            )
        if learned_on and not self._other_column and learned_on.differs_from(signal.channel):
            self._other_column = [Note("monitor.other_column", learned=learned_on, scored=signal.channel)]
        if not self._signals:
            assumed = [] if signal.rate else [Note("monitor.rate_assumed", name=signal.name, rate=rate)]
            self.opening_notes = *signal.notes, *sentences(assumed)
        self._signals.append((self._samples, signal._replace(blocks=iter(()))))
        return signal

    def _follow(self, number: int, name: str | None, signal: Signal, tally: Tally) -> Iterator[Event]:
        self._cut, rate = windows.Windows(signal.blocks, self._length), self._learned.rate
        verdicts = self._judge.snapshot(self._cut) if self.source.several else map(self._judge.verdict, self._cut)
        for index, verdict in enumerate(verdicts):
            first = index * self._length
            times = signal.date(first, rate), signal.date(first + self._length, rate)
            seen = Seen(verdict, number, name, self._samples + first, *times)
            self._states[verdict.state] += 1
            self._rows.add(seen.first / rate, verdict)
            tally.add(verdict)
            yield Score(seen.first / rate, verdict.rms, verdict.score, verdict.alarm, verdict.state, seen.time)
            if verdict.alarm:
                yield from self._raise(seen)
            elif verdict.state == "ok":
                self._recent.append(seen)
                self._quiet += 1
                if self._episode and self._quiet >= _QUIET:
                    yield self._clear(self._episode)

    def _end(self, tally: Tally) -> RecordRow:
        """A record that can fill a run is judged alone. Shorter ones run on into one another."""
        row = tally.row()
        self._records.append(row)
        self._samples += self._cut.samples
        self._cut, self._tally = windows.Windows((), self._length), None
        if tally.states.total() >= RUN:
            self._judge.forget()
            if row.alarm:
                self._quiet = min(self._quiet, _QUIET) - RUN  # a small change needs a new run to show again
        return row

    def _raise(self, seen: Seen) -> Iterator[Alarm]:
        """Opens an alarm, dated back to where its trouble began, or adds to the open one."""
        if self._episode and not self._episode.admits(seen.verdict.state):
            yield self._clear(self._episode)
        earlier = list(self._recent)[-seen.verdict.age :] if seen.verdict.age else []
        if self._episode and seen.verdict.state == "impacts":
            earlier = list(self._recent)  # the rate of slow blows shows only with the windows between them
        self._recent.clear()
        self._quiet = 0
        episode = self._episode or Episode(earlier[0] if earlier else seen, self._learned)
        for each in earlier:
            episode.include(each)
        episode.add(seen)
        if self._episode is None:
            self._episode = episode  # only now, so that an interrupted stream never ends on an empty alarm
            yield episode.alarm(ongoing=True)

    def _clear(self, episode: Episode) -> Alarm:
        self._alarms.append(episode.alarm(ongoing=False))
        self._episode = None
        if len(self._alarms) > _MOST_ALARMS:
            del self._alarms[_MOST_ALARMS // 2]
            self._unlisted += 1
        return self._alarms[-1]

    def result(self) -> Monitoring:
        samples = self._samples + self._cut.samples
        self.require_scores()
        still_open = [self._episode.alarm(ongoing=True)] if self._episode else []
        alarms = *self._alarms, *still_open
        latest_rate = next((alarm.impact_rate for alarm in reversed(alarms) if alarm.impact_rate), None)
        unfinished = [self._tally.row(None if self.source.several else latest_rate)] if self._tally else []
        return Monitoring(
            baseline=self.baseline,
            threshold=self._threshold,
            alarms=alarms,
            n_windows=self.judged,
            n_alarmed=self.judged - self._states["ok"],
            duration=samples / self._learned.rate,
            notes=(*self.opening_notes, *self.warnings, *sentences(self._notes(samples))),
            _core=History(self._rows.table(), (*self._records, *unfinished), self.source.several, tuple(self._signals)),
        )

    def require_scores(self) -> None:
        if self.judged:
            return
        if self._faults:
            raise self._faults[0]
        found = f"only {(self._samples + self._cut.samples) // len(self._signals):,} samples"
        if self._states["gap"]:
            found = f"more than {windows.MOST_MISSING:.0%} of the samples missing in every window"
        raise LagwiseError(
            f"Nothing could be scored: {self._only.name if self._only else 'a typical record'} has {found}. "
            f"Give at least one unbroken window of {self._length:,} samples, or learn with a shorter window."
        )

    def _notes(self, samples: int) -> Iterator[Note]:
        if gaps := self._states["gap"]:
            yield Note("monitor.gaps", windows=gaps, most=windows.MOST_MISSING)
        if not self.source.several and (rest := samples % self._length):
            yield Note("monitor.rest", samples=rest)
        if self._short:
            yield Note("monitor.too_short", records=len(self._short), name=self._short[0], samples=self._length)
        if self._unlisted:
            yield Note("monitor.unlisted", each_end=_MOST_ALARMS // 2, between=self._unlisted)
        if self._rows.stride > 1:
            yield Note("monitor.rows_merged", windows=self._rows.stride)
        yield from clock_notes([signal for _, signal in self._signals])
