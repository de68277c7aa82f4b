"""The checks of a fit as terminal text."""

from rich.console import Group, RenderableType
from rich.text import Text

from lagwise._base.front import core_of
from lagwise.display.numbers import p_value_text
from lagwise.display.terminal import heading, safe, table
from lagwise.evaluation.checks import Check

_STYLES = {"pass": "green", "doubt": "yellow", "fail": "bold red"}


def check_view(check: Check) -> RenderableType:
    """Every finding, with its advice."""
    grid = table(["Check", "Outcome", "p-value", "Finding"], [], left=4)
    for finding in check.findings:
        p_value = "" if finding.p_value is None else p_value_text(finding.p_value)
        outcome = Text(finding.outcome, style=_STYLES[finding.outcome])
        words = safe(f"{finding.summary} {finding.advice}".rstrip())
        grid.add_row(finding.name, outcome, p_value, words)
    title = heading(f"Checks of {core_of(check).specification.label}")
    return Group(title, grid, "", verdict_view(check)) if check.findings else Group(title, verdict_view(check))


def verdict_view(check: Check) -> Text:
    style = _STYLES["fail"] if not check.passed else "bold green" if check.findings else "bold"
    return Text.assemble(("Verdict: ", style), safe(check.verdict))


def outcomes_view(check: Check) -> Text:
    """The findings in one line, the worst first."""
    groups = []
    for outcome, word in (("fail", "Failed"), ("doubt", "In doubt"), ("pass", "Passed")):
        if names := ", ".join(finding.name for finding in check.findings if finding.outcome == outcome):
            groups.append(Text.assemble((f"{word}: ", _STYLES[outcome]), f"{names}."))
    return Text(" ").join(groups)
