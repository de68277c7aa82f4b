"""The options that give a process, shared by `acf` and `simulate`."""

from typing import TYPE_CHECKING, Annotated

from lagwise.cli.options import option

if TYPE_CHECKING:
    from lagwise.process.arma import ARMA

_List = list[str] | None

Ar = Annotated[_List, option("--ar", "LIST", "AR coefficients, such as 0.5,-0.2 or 1/3.")]
Ma = Annotated[_List, option("--ma", "LIST", "MA coefficients, with a plus sign as in R.")]
SeasonalAr = Annotated[_List, option("--seasonal-ar", "LIST", "Seasonal AR coefficients.")]
SeasonalMa = Annotated[_List, option("--seasonal-ma", "LIST", "Seasonal MA coefficients.")]
Period = Annotated[int | None, option("--period", "STEPS", "The steps in a season.")]
Sigma2 = Annotated[str, option("--sigma2", "NUMBER", "The variance of the shocks Z.  [default: 1]")]
Mean = Annotated[str, option("--mean", "NUMBER", "The mean of the process, not its intercept.  [default: 0]")]


def process_from(
    ar: _List, ma: _List, seasonal_ar: _List, seasonal_ma: _List, period: int | None, sigma2: str, mean: str
) -> "ARMA":
    from lagwise.process.arma import ARMA

    return ARMA(
        _terms(ar),
        _terms(ma),
        sigma2=sigma2,
        mean=mean,
        seasonal_ar=_terms(seasonal_ar),
        seasonal_ma=_terms(seasonal_ma),
        period=period,
    )


def _terms(lists: _List) -> list[str]:
    """An option that is given again continues its list. A list or an array pasted from Python is read too."""
    bare = (text.strip().strip("[]").strip() for text in lists or ())
    return [term.strip() for text in bare for term in text.split("," if "," in text else None)]
