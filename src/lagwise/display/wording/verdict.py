"""The outcome of all the checks together."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lagwise.display.wording import say, sentences

if TYPE_CHECKING:
    from lagwise.evaluation.checks import Examination

_STRUCTURAL = ("autocorrelation", "acf", "mean")  # the findings that bear on the forecast, not just its intervals


def verdict(examination: Examination) -> tuple[str, str]:
    """The first sentence, and the rest."""
    results = examination.results
    if not results:
        if examination.noiseless:
            return "The residuals have no noise in them, so there is nothing to check.", ""
        return "There are too few values to check the model.", "Treat the forecast as rough."
    for first in (result for result in results if result.outcome == "fail"):
        if first.name in _STRUCTURAL:
            lead = "The model misses some structure."
        elif all(result.outcome == "pass" for result in results if result.name in _STRUCTURAL):
            lead = "The autocorrelation is captured, but the intervals are rough."
        else:
            lead = "The intervals are rough."
        return lead, " ".join(sentences(filter(None, (first.note, first.advice))))
    for result in results:
        if result.outcome == "doubt" and result.p_value is not None:
            return "The model passes the checks, with a doubt that may be chance.", say(result.note)
    return "The model passes the checks.", ""
