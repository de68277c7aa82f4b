"""The checks of a fit as blocks."""

from lagwise._base.front import core_of
from lagwise.display.blocks import Block, Gap, Heading, Outcome, Outcomes, Verdict
from lagwise.display.numbers import p_value_text
from lagwise.display.wording.verdict import summary
from lagwise.display.wording.verdict import verdict as verdict_words
from lagwise.fronts.check import Check


def check_view(check: Check) -> list[Block]:
    """Every finding, and then the verdict."""
    review = core_of(check)
    title = Heading(f"Checks of {review.model.specification.label}")
    return [title, *outcomes(check), Gap(), verdict(check)] if review.examination.results else [title, verdict(check)]


def verdict(check: Check) -> Verdict:
    review = core_of(check)
    outcome = "none" if not review.examination.results else "pass" if check.passed else "fail"
    return Verdict(outcome, *verdict_words(review))


def outcomes(check: Check) -> list[Block]:
    rows = []
    for each in core_of(check).examination.results:
        p_value = "" if each.p_value is None else p_value_text(each.p_value)
        rows.append(Outcome(each.name, "remark" if each.is_remark else each.outcome, p_value, summary(each)))
    return [Outcomes(rows)] if rows else []
