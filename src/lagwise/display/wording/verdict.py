"""The outcome of all the checks together, and the command to try next."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING, Any

import numpy as np

from lagwise._base.phrases import listed
from lagwise.display.wording import say
from lagwise.evaluation.checks import STRUCTURAL

if TYPE_CHECKING:
    from lagwise.evaluation.result import Result
    from lagwise.selection.advice import Advice, Review

_LONGEST_VALUE = 60  # characters. A longer argument is called by its name.


def verdict(review: Review) -> tuple[str, str, str]:
    """The first sentence, the rest, and any command that it advises. It names every failure, or else the remarks."""
    examination, failures = review.examination, review.examination.failures
    if not examination.results:
        if examination.noiseless:
            return "The residuals have no noise in them, so there is nothing to check.", "", ""
        return "There are too few values to check the model.", "Treat the forecast as rough.", ""
    if failures:
        lead = "The model misses some structure." if failures.keys() & STRUCTURAL else "The intervals are rough."
        words, advised = remedy(review)
        return lead, " ".join([*map(summary, failures.values()), words]), advised
    said = [say(examination.followed)] if examination.followed else []
    said += [say(each.note) for each in examination.results if each.name == "outliers" and each.outcome != "pass"]
    if remarks := [_clause(each) for each in examination.results if each.is_remark and each.name != "outliers"]:
        said.append(f"Too small to matter: {'; '.join(remarks)}.")
    return "The model passes the checks.", " ".join(said), ""


def summary(result: Result) -> str:
    if not result.is_remark or result.name == "outliers":
        return say(result.note)
    return f"Too small to matter: {_clause(result)}."


def _clause(result: Result) -> str:
    sentence = say(result.note)
    return sentence[0].lower() + sentence[1:].removesuffix(".")


def remedy(review: Review, name: str | None = None) -> tuple[str, str]:
    """The words and the command, for all the failures or for the one of that name."""
    advice, failures = review.advice, review.examination.failures
    if review.options is None:
        return "The model was loaded, so no other was tried.", ""
    if advice is None or (name is not None and name not in advice.mended):
        return "No other model that was tried does better.", ""
    mended = [each for each in failures if each in advice.mended]
    checks = "" if len(mended) == len(failures) else f" the check{'s' if mended[1:] else ''} of {listed(mended)}"
    return f"This was tried, and passes{checks}:", command(review, advice)


def command(review: Review, advice: Advice) -> str:
    """As it is typed: on the command line if the model came from there, and otherwise in Python."""
    settings = {name: _as_given(name, getattr(advice.options, name)) for name in advice.options.given}
    if advice.bootstrap:
        settings["bootstrap"] = True
    if review.typed is None:
        if review.lags:
            settings["lags"] = review.lags
        values = {
            name: text if len(text := repr(value)) <= _LONGEST_VALUE else name for name, value in settings.items()
        }
        if review.model.data.names:
            values |= {"regressors": "regressors", "horizon": "0"}
        return f"lagwise.analyze({', '.join(['y', *(f'{name}={text}' for name, text in values.items())])})"
    changed = [name for name, value in vars(advice.options).items() if value != getattr(review.options, name)]
    words = {name: each for name, each in review.typed.items() if name not in changed}
    words |= {name: _flag(name, value) for name, value in settings.items() if name in changed or name == "bootstrap"}
    return shlex.join(["lagwise", "analyze", *(word for each in words.values() for word in each)])


def _as_given(name: str, value: Any) -> Any:
    """From a field of `Options` to the argument that makes it."""
    if name == "fixed" or (name == "regressor_lags" and value != "auto"):
        return dict(value)
    if name == "events":
        return "auto" if value == ("auto",) else list(value) or "none"
    if name == "holidays" and not isinstance(value, str):
        return {holiday: [str(np.datetime64(day, "D")) for day in days] for holiday, days in value}
    if name == "sinusoids" and value is None:
        return "auto"
    if name == "period" and len(value) < 2:
        return value[0] if value else 1
    return value


def _flag(name: str, value: Any) -> list[str]:
    if name == "events":
        events = [value] if isinstance(value, str) else value
        texts = (each if isinstance(each, str) else f"{each[0]}:{'..'.join(map(str, each[1:]))}" for each in events)
        return [word for text in texts for word in ("--event", text)]
    if value is True:
        return [f"--{name}"]
    places = value if isinstance(value, tuple) else (value,)
    return [f"--{name}", ",".join("auto" if each is None else str(each) for each in places)]
