"""Small made-up files in the layouts of publishers, and the advice that is given for them."""

import io
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lagwise as lw

FOLDER = Path(__file__).with_name("files")
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text())}


def assert_right(y, case):
    assert (len(y), y.isna().sum(), y.sum()) == (case["rows"], case["missing"], pytest.approx(case["sum"], rel=1e-12))
    for found, end in zip(y.index[[0, -1]], ("first", "last"), strict=True):
        assert found == (pytest.approx(float(case[end])) if y.index.dtype.kind == "f" else pd.Timestamp(case[end]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CASES)
def test_each_file_gives_its_series(name):
    assert_right(lw.read(FOLDER / name, **CASES[name]["options"]), CASES[name])


def hours(day, zone):
    """Local times over a clock change."""
    times = pd.date_range(day, periods=30, freq="h", tz=zone)
    return "time,load\n" + "".join(f"{time:%Y-%m-%d %H:%M},{k}.5\n" for k, time in enumerate(times))


def numbers(*values):
    return lambda y: np.array_equal(y, values, equal_nan=True)


def published(name, start=None, **more):
    """A user who knows the file's options, and begins with none, or with some."""

    def is_right(y):
        try:
            assert_right(y, CASES[name])
        except (AssertionError, TypeError, ValueError):
            return False
        return True

    return (FOLDER / name).read_text(), start or {}, CASES[name]["options"] | more, is_right


LONG = "shop,item,date,sold\n" + "".join(
    f"{shop},{item},2020-01-{day},{day * k}.5\n"
    for k, (shop, item) in enumerate([("North", "Tea"), ("North", "Pie"), ("South", "Tea"), ("South", "Pie")])
    for day in (13, 14, 15)
)
TILL = "date,item\n" + "".join(f"2023-03-{day},Tea\n" for day in (13, 13, 14, 16, 16, 16))
ORDERS = {"column": 5, "every": "day", "aggregate": "sum"}
THIRTY = numbers(*np.arange(30) + 0.5)

# name: (text, the options that the user begins with, the user's answer for each option, a test of the series)
QUESTIONS = {
    **{name: published(name, aggregate=case["options"].get("aggregate", "mean")) for name, case in CASES.items()},
    "a channel's name": published("scope_numbered_channels.csv", {"column": "2"}),
    "orders by column": published("orders_no_header.txt", {"column": 5}),
    "orders by day": published("orders_no_header.txt", ORDERS),
    "receipts by day": published("till_count.csv", {"every": "day"}),
    "a till": (TILL, {}, {"aggregate": "count"}, numbers(2, 1, 0, 3)),
    "two labels": (LONG, {}, {"series": ["South", "Tea"], "aggregate": "sum"}, numbers(26.5, 28.5, 30.5)),
    "autumn in Paris": (hours("2021-10-30", "Europe/Paris"), {}, {"aggregate": "sum"}, THIRTY),
    "autumn in New York": (hours("2021-11-07", "America/New_York"), {}, {"aggregate": "sum"}, THIRTY),
    "spring in London": (hours("2021-03-28", "Europe/London"), {}, {}, THIRTY),
    "three decimals": ('year,v\n2001,"1,234"\n2002,"2,345"\n', {}, {}, numbers(1234, 2345)),
    "day or month": ("d,v\n01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n", {}, {}, lambda y: y.index.freq == "MS"),
    "a word": ("year,v\n2001,1\n2002,<1\n2003,3\n", {}, {}, numbers(1, np.nan, 3)),
    "stacked": ("year,v\n2001,1\n2002,2\n\nyear,v\n2001,3\n2002,4\n", {}, {"header": 5}, numbers(3, 4)),
    "a wrong week system": ("year,week,v\n2014,52,1\n2014,53,2\n", {"weeks": "iso"}, {}, numbers(1, 2)),
    "uneven": (
        "d,v\n2020-01-06,1\n2020-01-09,2\n2020-01-14,3\n2020-01-16,4\n2020-01-21,5\n",
        {}, {"aggregate": "sum"}, numbers(3, 7, 5),
    ),
    "two dates": (
        "sent,paid,v\n2020-01,2020-03,1\n2020-02,2020-03,2\n2020-03,2020-05,3\n2020-03,2020-06,4\n",
        {}, {"time": "sent", "aggregate": "sum"}, numbers(1, 2, 7),
    ),
    "two tables": (
        json.dumps({"a": [{"year": 2000 + k, "v": k} for k in range(4)], "b": [{"t": k, "w": 7} for k in range(4)]}),
        {}, {"sheet": "a"}, numbers(0, 1, 2, 3),
    ),
}  # fmt: skip

# An option, with its value if the message gives one. A message's words are no values, and --aggregate lists several.
SUGGESTED = re.compile(r"--([a-z-]+)(?: ('[^']*'|(?!(?:and|or|to|for|picks|chooses)\b)[^\s,)]+?)(?=[.,)]?(?:\s|$)))?")


def suggestions(message, answers):
    """The options that a message suggests, with the user's own value where the message leaves it open."""
    for flag, value in SUGGESTED.findall(re.sub(r"\(see --[a-z-]+\)", "", message)):
        name = flag.replace("-", "_")
        if value and name != "aggregate":
            yield name, value.strip("'")
        elif name == "series":
            yield from ((name, each) for each in np.atleast_1d(answers.get(name, [])).tolist())
        elif name in answers:
            yield name, answers[name]


def ends_of(text, options, answers, asked=()):
    """The series that all the chains of advice lead to. An error must suggest something new, and never come back."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            y = lw.read(io.StringIO(text), **options)
            message = " ".join([*y.attrs["notes"], *(str(each.message) for each in caught)])
        except lw.LagwiseError as problem:
            y, message = None, str(problem)
    steps = []
    for name, value in suggestions(message, answers):
        if name == "series" and value not in options.get(name, []):
            steps.append({name: [*options.get(name, []), value]})
        elif name != "series" and (name not in options or (y is None and options[name] != value)):
            steps.append({name: value})
    if y is not None:
        yield y
    else:
        assert message not in asked, f"A circle with {options}: {message}"
        assert steps, f"A dead end with {options}: {message}"
    if together := re.search(r"(--\S+ \S+ and --aggregate)", message):
        both = dict(suggestions(together[1], answers))
        steps = [step for step in steps if step.keys().isdisjoint(both)] + [both]
    for step in steps:
        yield from ends_of(text, options | step, answers, (*asked, message))


@pytest.mark.parametrize("name", QUESTIONS)
def test_advice_leads_to_the_series(name):
    text, options, answers, is_right = QUESTIONS[name]
    assert any([is_right(y) for y in ends_of(text, options, answers)])  # noqa: C419 (every chain is followed)
