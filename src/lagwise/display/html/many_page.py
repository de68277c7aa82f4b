"""The page of a batch run: its scores, its failures, and the series that most need a look."""

from __future__ import annotations

from collections import Counter
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from lagwise._base.phrases import counted, listed, percent
from lagwise.display.blocks import Notes, Table, Words
from lagwise.display.figures.many import draw_backtest, draw_forecast
from lagwise.display.figures.sheet import Panel
from lagwise.display.html.blocks import Fact, Facts, Page, PageBlock, Section
from lagwise.display.html.pictures import pictures
from lagwise.display.text.backtest import score_text
from lagwise.display.text.many import models_table, overall_view
from lagwise.display.wording import say, sentences
from lagwise.jobs.panel.backtesting import Backtester, overall, verdict
from lagwise.jobs.panel.looks import Look, furthest_reaching, least_accurate
from lagwise.jobs.panel.running import notes_on

if TYPE_CHECKING:
    from lagwise.jobs.panel.forecasting import Forecaster
    from lagwise.jobs.panel.outputs import Stored

_MOST_DRAWN, _MOST_MODELS, _MOST_FAILURES = 8, 8, 50
_LONGEST_TITLE = 36  # letters, of a figure that takes half a row


def many_page(title: str, run: Stored, task: Forecaster | Backtester) -> Page:
    tally = run.tally
    done, failed = tally.count("done"), tally.count("failed")
    if isinstance(task, Backtester):
        kind, looks = "Backtest", _backtest_looks(run, task)
        scores = overall_view(overall(tally, task.levels), task.levels.values(), say(verdict(tally, task.levels)))
        scores.append(Words("MAE, MASE and coverage are means over the series; WQL pools all outcomes.", "quiet"))
    else:
        kind, looks = "Forecasts", _forecast_looks(run, task)
        scores = [Words("These forecasts are of the future, so they have no scores. --backtest scores past ones.")]
    facts = [
        Fact("Series", f"{done:,}", "backtested" if isinstance(task, Backtester) else "forecast"),
        Fact("Failed", f"{failed:,}", "listed below" if failed else ""),
        Fact("With gaps", f"{tally.count('gappy'):,}", "series"),
        Fact("With events", f"{tally.count('eventful'):,}", "series"),
    ]
    models = Counter(label for outcome in run.journal for label in outcome.tables["models"]["model"])
    sections = [
        Section("Summary", [Facts(facts), *scores, Notes(sentences(notes_on(tally)))]),
        Section("Series that most need a look", looks),
        Section("Failures", _failures(run, failed)),
        Section("Models", [models_table(models.items(), _MOST_MODELS)]),
    ]
    intervals = listed([percent(level) for level in task.levels.values()])
    return Page(title, f"{kind} of {done:,} series, with {intervals} intervals", sections)


def _backtest_looks(run: Stored, task: Backtester) -> list[PageBlock]:
    def panel(look: Look) -> Panel:
        scores, (ending, level) = look.tables["scores"], list(task.levels.items())[-1]
        words = (
            f"MASE {score_text(scores['mase'][0])}, against {score_text(scores['naive_mase'][0])} for the naive "
            f"forecast. The {percent(level)} intervals held {scores['coverage' + ending][0]:.0%} of the outcomes."
        )
        return _panel(look, words, partial(draw_backtest, look=look, levels=task.levels))

    panels = [panel(look) for look in least_accurate(run, _MOST_DRAWN)]
    lead = "Those in which the model did worst beside the naive forecast, the worst first."
    return [Words(lead), pictures(panels)] if panels else []


def _forecast_looks(run: Stored, task: Forecaster) -> list[PageBlock]:
    def panel(look: Look) -> Panel:
        words = (
            f"The interval goes beyond the past values by {look.concern:.2g} times their range."
            if look.concern > 0
            else "The interval stays within the range of the past values."
        )
        return _panel(look, words, partial(draw_forecast, look=look, levels=task.levels, totals=task.totals))

    panels = [panel(look) for look in furthest_reaching(run, _MOST_DRAWN, task.levels, task.totals)]
    lead = "Those whose forecasts reach furthest beyond anything in their past, the furthest first."
    if task.totals:
        lead += f" Each point is the total of {counted(task.totals, 'step')}."
    return [Words(lead), pictures(panels)] if panels else []


def _panel(look: Look, words: str, draw: partial[None]) -> Panel:
    half = (_LONGEST_TITLE - 3) // 2  # of a long name both ends are kept, since many share a start
    title = look.name if len(look.name) <= _LONGEST_TITLE else f"{look.name[:half]}...{look.name[-half:]}"
    return Panel(title, f"{look.name}: {look.tables['models']['model'][0]}. {words}", draw)


def _failures(run: Stored, failed: int) -> list[PageBlock]:
    if not failed:
        return []
    blocks: list[PageBlock] = [Table(("Series", "Reason"), list(islice(run.failures(), _MOST_FAILURES)), left=2)]
    if failed > _MOST_FAILURES:
        blocks.append(
            Words(f"These are the first {_MOST_FAILURES} of {failed:,}. --failures writes them all.", "quiet")
        )
    return blocks
