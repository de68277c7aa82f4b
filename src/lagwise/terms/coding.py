"""How a regressor of the user's becomes columns of numbers: one for each category but the first, and each lag."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from lagwise._base.arguments import whole
from lagwise._base.errors import LagwiseError
from lagwise._base.series import floats

if TYPE_CHECKING:
    from lagwise._base.series import Floats

RegressorLags: TypeAlias = Mapping[str, int | Iterable[int] | str] | str
Lags: TypeAlias = tuple[int, ...] | str  # or "auto"

_MOST_CATEGORIES, _MOST_LAG = 200, 1000
OTHER = -1.0  # the code of a category that the coding does not have


class Coding(NamedTuple):
    categories: tuple[str, ...] | None = None  # None for numbers. A value is held as its category's place in these.
    compared: tuple[int, ...] = ()  # the categories that get a column: those that occur, but for the first
    lags: tuple[int, ...] = (0,)

    def names(self, name: str) -> list[str]:
        own = [name] if self.categories is None else [f"{name}={self.categories[code]}" for code in self.compared]
        return [each if self.lags == (0,) else f"{each} at lag {lag}" for each in own for lag in self.lags]

    def columns(self, values: Floats) -> list[Floats]:
        """NaN where a value is missing, or a lag reaches before the start."""
        own = [values] if self.categories is None else [(values == code) + 0 * values for code in self.compared]
        return [np.append(np.full(lag, np.nan), each)[: len(values)] for each in own for lag in self.lags]


def encoded(name: str, column: Any, coding: Coding | None) -> tuple[Floats, Coding]:
    """The column as numbers. Without a coding, text and a Categorical are categories, and anything else is numbers."""
    subject = f"The regressor {name!r}"
    if coding is None and not _is_categorical(column):
        try:
            return floats(subject, column), Coding()
        except LagwiseError:
            if not _is_text(column):
                raise
    elif coding is not None and coding.categories is None:
        return floats(subject, column), coding
    import pandas as pd

    categorical = pd.Categorical(
        column if isinstance(getattr(column, "dtype", 0), pd.CategoricalDtype) else np.array(column, object)
    )
    own = [_category_name(each) for each in categorical.categories]
    coding = coding or Coding(tuple(dict.fromkeys(own)))
    places = {category: place for place, category in enumerate(coding.categories or ())}
    codes = np.array([*(places.get(category, OTHER) for category in own), np.nan])
    return codes[categorical.codes], coding


def with_compared(name: str, coding: Coding, values: Floats) -> Coding:
    """For the categories among these values."""
    if coding.categories is None:
        return coding
    present = np.unique(values[values >= 0]).astype(int).tolist()
    if len(present) > _MOST_CATEGORIES:
        raise LagwiseError(
            f"The regressor {name!r} has {len(present):,} categories, such as {coding.categories[present[0]]!r}, and "
            f"the limit is {_MOST_CATEGORIES}. If it holds numbers, convert it; otherwise merge the rare ones."
        )
    return coding._replace(compared=tuple(present[1:]))


def checked_lags(given: Any) -> str | tuple[tuple[str, Lags], ...]:
    """A user's `regressor_lags`."""
    if isinstance(given, str) and given == "auto":
        return given
    if not isinstance(given, Mapping):
        raise LagwiseError(
            f"regressor_lags must be 'auto' or map names to lags, as in {{'price': [0, 1]}}, not {reprlib.repr(given)}."
        )
    return tuple((str(name), _lags(name, lags)) for name, lags in given.items())


def refuse_unknown_lags(lags: str | tuple[tuple[str, Lags], ...], names: tuple[str, ...]) -> None:
    """`lags` are from `checked_lags`, and `names` are those of the regressors."""
    wanted = list(names if isinstance(lags, str) else dict(lags))
    if lags and (not names or set(wanted) - set(names)):
        own = f"only {', '.join(map(repr, names))}" if names else "none"
        raise LagwiseError(
            f"regressor_lags is for {wanted or 'regressors'}, but the regressors are {own}. "
            "Correct the names, or add the regressors."
        )


def _lags(name: Any, given: Any) -> Lags:
    if isinstance(given, str) and given == "auto":
        return given
    several = given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    lags = {whole(f"A lag of {name!r}", lag, 0, _MOST_LAG) for lag in several}
    if not lags:
        raise LagwiseError(f"regressor_lags gives {name!r} no lag. Give at least one, or leave the regressor out.")
    return tuple(sorted(lags))


def _is_categorical(column: Any) -> bool:
    """Of pandas, Polars or Arrow."""
    kind = str(getattr(column, "dtype", None) or getattr(column, "type", "")).lower()
    return kind.startswith(("categor", "enum", "dictionary"))


def _is_text(column: Any) -> bool:
    values = np.array(column, object)
    return values.ndim == 1 and any(isinstance(value, str) for value in values)


def _category_name(category: Any) -> str:
    """1.0 and 1 are the same category, as a gap turns whole numbers into floats."""
    return str(int(category) if isinstance(category, float) and category.is_integer() else category)
