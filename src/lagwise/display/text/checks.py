"""The checks of a fit as blocks."""

from lagwise._base.front import core_of
from lagwise.display.blocks import Block, Gap, Heading, Outcome, Outcomes, Verdict, Words
from lagwise.display.numbers import p_value_text
from lagwise.display.wording.verdict import verdict as verdict_words
from lagwise.fronts.check import Check

_WORST_FIRST = ("fail", "doubt", "pass")


def check_view(check: Check) -> list[Block]:
    """Every finding, with its advice."""
    title = Heading(f"Checks of {core_of(check).model.specification.label}")
    return [title, outcomes(check), Gap(), verdict(check)] if check.findings else [title, verdict(check)]


def verdict(check: Check) -> Verdict:
    outcome = min((finding.outcome for finding in check.findings), key=_WORST_FIRST.index, default="none")
    return Verdict(outcome, *verdict_words(core_of(check)))


def outcomes(check: Check) -> Outcomes:
    rows = []
    for each in check.findings:
        p_value = "" if each.p_value is None else p_value_text(each.p_value)
        rows.append(Outcome(each.name, each.outcome, p_value, each.summary, each.advice))
    return Outcomes(rows)


def outcomes_line(check: Check) -> Words:
    """The findings in one line, the worst first."""
    groups = []
    for outcome, word in (("fail", "Failed"), ("doubt", "In doubt"), ("pass", "Passed")):
        if names := ", ".join(finding.name for finding in check.findings if finding.outcome == outcome):
            groups.append(f"{word}: {names}.")
    return Words(" ".join(groups))
