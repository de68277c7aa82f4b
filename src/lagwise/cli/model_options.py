"""The options that describe a model, and the notation of their values."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from lagwise._base.errors import LagwiseError
from lagwise.cli.options import Counts, option, switch

if TYPE_CHECKING:
    from lagwise.arima.options import Options

_PLACE = r"auto|\d{1,9}|\[\s*\d{1,9}(?:[\s,]+\d{1,9})*\s*\]"


@dataclass(frozen=True)
class ModelOptions:
    """A command takes them all through `groups.grouped`."""

    order: Annotated[
        str | None,
        option(
            "--order",
            "p,d,q",
            "The AR order, the differences and the MA order, as in 1,0,4. 'auto' in any place chooses it; "
            "'[1,12],0,1' fits those lags alone.",
        ),
    ] = None
    seasonal: Annotated[
        str | None, option("--seasonal", "P,D,Q", "The seasonal order, likewise: 0,1,1, or with its period 0,1,1,12.")
    ] = None
    period: Annotated[
        str | None,
        option("--period", "STEPS", "The steps in a season: 12; or 24,168; or 1 for none.  [default: found]"),
    ] = None
    constant: Annotated[bool | None, switch("--constant/--no-constant", "A mean, or with one difference a drift.")] = (
        None
    )
    transform: Annotated[
        str | None, option("--transform", "NAME", "none, log, boxcox, or a Box-Cox power such as 0.5.")
    ] = None
    trend: Annotated[int, option("--trend", "DEGREE", "A polynomial in time; 1 is a line.")] = 0
    sinusoids: Annotated[
        str | None,
        option("--sinusoids", "PERIODS", "As in 7,365.25; 12:3 for three harmonics; 'auto' asks the periodogram."),
    ] = None
    fixed: Annotated[
        list[str] | None, option("--fix", "NAME=VALUE", "Hold a coefficient, as in ma2=0. May be repeated.")
    ] = None
    backlog: Annotated[bool, switch("--backlog", "Take a count of 0 for a missed report, made up by the next one.")] = (
        False
    )
    stationary: Annotated[bool, switch("--stationary", "Choose among plain ARMA models, on the data as they are.")] = (
        False
    )
    max_order: Annotated[int | None, option("--max-order", "N", "The highest p and q to try.")] = None
    criterion: Annotated[
        str, option("--criterion", "NAME", "How the model shown is chosen: bic or aicc.  [default: bic]")
    ] = "bic"
    method: Annotated[
        str, option("--method", "NAME", "For an autoregression: yule-walker or burg.  [default: likelihood]")
    ] = "likelihood"
    starts: Annotated[
        int | None, option("--starts", "N", "The number of local searches.  [default: a global search]")
    ] = None
    variance: Annotated[
        str | None,
        option(
            "--variance", "NAME", "auto follows the recent errors; or steady, or garch.  [default: auto if choosing]"
        ),
    ] = None
    counts: Counts = None
    bounds: Annotated[
        str | None, option("--bounds", "LOW,HIGH", "The values that the series can take, as in 0,100 or 0, for no top.")
    ] = None
    events: Annotated[
        list[str] | None,
        option(
            "--event",
            "KIND:TIME",
            "An outlier, shift or fading change, as in shift:1983-02 or outlier:2020-03..2020-06; auto finds more, and "
            "none finds none. May be repeated.  [default: auto if choosing]",
        ),
    ] = None
    calendar: Annotated[
        str | None,
        option(
            "--calendar",
            "NAME",
            "auto tests trading days, Easter and days of the month; or none.  [default: auto if choosing]",
        ),
    ] = None
    holidays: Annotated[
        str | None,
        option("--holidays", "CODE", "A country's, as in US or DE-BY; or dates, as in 2023-11-24,fair=2024-05-02."),
    ] = None
    regressor_lags: Annotated[
        str | None, option("--regressor-lags", "LAGS", "auto; or as in price=0,1,lead=3..5,spend=auto.")
    ] = None

    def checked(self, cumulative: bool = False) -> "Options":
        """What is read from running totals is counts, unless the user says otherwise."""
        from lagwise.arima.options import options_of
        from lagwise.selection.estimation import refuse_contradictions

        parsed = {name: parse(getattr(self, name)) for name, parse in _PARSERS.items()}
        options = options_of(vars(self) | parsed | ({"counts": True} if cumulative and self.counts is None else {}))
        refuse_contradictions(options)
        return options


def parse_order(text: str | None) -> tuple[Any, ...] | None:
    return _places(text, (3,), "--order must be three whole numbers p,d,q, as in 1,0,4")


def parse_seasonal(text: str | None) -> tuple[Any, ...] | None:
    return _places(text, (3, 4), "--seasonal must be whole numbers P,D,Q or P,D,Q,PERIOD, as in 0,1,1,12")


def parse_period(text: str | None) -> float | tuple[float, ...] | None:
    if text is None or text.lower() == "auto":
        return None
    periods = tuple(
        _number(each, f"--period must be steps, as in 12 or 24,168, not {text!r}.") for each in text.split(",")
    )
    return periods if len(periods) > 1 else periods[0]


def parse_transform(text: str | None) -> str | float | None:
    if text is None or text.lower() == "auto":
        return None
    if text.lower() in ("none", "log", "boxcox"):
        return text.lower()
    return _number(text, f"--transform must be none, log, boxcox or a power such as 0.5, not {text!r}.")


def parse_sinusoids(text: str | None) -> Any:
    if text is None or text.lower() == "auto":
        return () if text is None else "auto"
    problem = f"--sinusoids must be 'auto' or periods, as in 7,365.25, or 12:3 for three harmonics, not {text!r}."
    pairs = (each.partition(":") for each in text.split(","))
    return {_number(period, problem): _number(count, problem) if colon else 1 for period, colon, count in pairs}


def _parse_bounds(text: str | None) -> tuple[float | None, ...] | None:
    problem = f"--bounds must be LOW,HIGH, as in 0,100, with either left empty for none, not {text!r}."
    if text is not None and text.count(",") != 1:
        raise LagwiseError(problem)
    return (
        text
        and tuple(None if each.strip().lower() in ("", "none") else _number(each, problem) for each in text.split(","))
    ) or None


def _parse_holidays(text: str | None) -> Any:
    if text is None or not re.search(r"\d{4}", text):
        return text
    named: dict[str, list[str]] = {}
    for each in text.split(","):
        name, _, date = each.rpartition("=")
        named.setdefault(name.strip() or "holidays", []).append(date.strip())
    return named


def _parse_regressor_lags(text: str | None) -> Any:
    if text is None or text.lower() == "auto":
        return text and "auto"
    lags: dict[str, Any] = {}
    for entry in re.split(r",(?=[^,]*=)", text):
        name, _, given = (each.strip() for each in entry.rpartition("="))
        runs = [re.fullmatch(r"(\d{1,4})(?:\.\.(\d{1,4}))?", each.strip()) for each in given.split(",")]
        if not name or not (given == "auto" or all(runs)):
            raise LagwiseError(f"--regressor-lags must be auto, or as in price=0,1,lead=3..5,spend=auto, not {text!r}.")
        lags[name] = (
            [lag for run in runs if run for lag in range(int(run[1]), int(run[2] or run[1]) + 1)]
            if all(runs)
            else given
        )
    return lags


def _parse_fixed(given: list[str] | None) -> dict[str, float] | None:
    fixed = {}
    for each in (part for text in given or () for part in re.split(r"(?<=[\d.]),(?=[^=]+=)", text)):
        name, _, value = each.rpartition("=")
        problem = f"--fix must be NAME=VALUE, as in ma2=0, not {each!r}."
        fixed[name.strip()] = _number(value if name.strip() else "", problem)
    return fixed or None


def _places(text: str | None, lengths: tuple[int, ...], form: str) -> tuple[Any, ...] | None:
    """Each place is a number, None for 'auto', or a list of lags. Parentheses around the whole do no harm."""
    if text is None or (bare := text.strip().lower().removeprefix("(").removesuffix(")").strip()) == "auto":
        return None
    places = re.findall(_PLACE, bare)
    if len(places) not in lengths or not re.fullmatch(rf"({_PLACE})(\s*,\s*({_PLACE}))*", bare):
        raise LagwiseError(f"{form}, with 'auto' in any place that is to be chosen, not {text!r}.")
    return tuple(
        None if place == "auto" else int(place) if place.isdigit() else [*map(int, re.findall(r"\d+", place))]
        for place in places
    )


def _number(text: str, problem: str) -> float:
    try:
        number = float(text)
    except ValueError:
        raise LagwiseError(problem) from None
    return int(number) if number.is_integer() else number


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "order": parse_order,
    "seasonal": parse_seasonal,
    "period": parse_period,
    "transform": parse_transform,
    "sinusoids": parse_sinusoids,
    "fixed": _parse_fixed,
    "bounds": _parse_bounds,
    "events": lambda given: given or None,
    "holidays": _parse_holidays,
    "regressor_lags": _parse_regressor_lags,
}
