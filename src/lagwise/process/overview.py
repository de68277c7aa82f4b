"""All that a given process implies, gathered for `lagwise acf`."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from lagwise._base.front import core_of
from lagwise._base.series import Floats
from lagwise.process.arma import ARMA
from lagwise.process.closed_form import ClosedForm
from lagwise.process.exact.polynomials import ar_polynomial, ma_polynomial
from lagwise.process.terms import Mode
from lagwise.process.writing.equation import equation
from lagwise.process.writing.notation import fraction_text
from lagwise.process.writing.typeset import latex_lines

_COEFFICIENTS = ("ar", "ma", "seasonal_ar", "seasonal_ma", "period", "sigma2", "mean", "intercept")
_ANSWERS = ("is_stationary", "is_causal", "is_invertible", "common_factor")
_ROOTS = ("ar_roots", "ma_roots", "ar_inverse_roots", "ma_inverse_roots")


@dataclass(frozen=True, eq=False)
class Overview:
    process: ARMA
    interval: float
    acvf_form: ClosedForm
    acf_form: ClosedForm
    values: dict[str, Floats]  # acvf, acf and pacf, and psi and pi where they exist
    fractions: dict[str, list[Fraction]] | None
    twin: ARMA | None  # where it differs from the process, as does `reduced`
    reduced: ARMA | None

    def latex(self) -> str:
        formulas = (core_of(form).formula.lines(exact=bool(self.fractions)) for form in (self.acf_form, self.acvf_form))
        return latex_lines([equation(core_of(self.process)), *(line for lines in formulas for line in lines)])

    def data(self) -> dict[str, Any]:
        """For JSON. A complex number is [real, imaginary], and a fraction a string."""
        process, exact = self.process, bool(self.fractions)
        return {
            **process_data(process),
            **{name: getattr(process, name) for name in _ANSWERS},
            **{name: [[root.real, root.imag] for root in getattr(process, name).tolist()] for name in _ROOTS},
            "twin": self.twin and process_data(self.twin),
            "reduced": self.reduced and process_data(self.reduced),
            **{name: self.values.get(name) for name in ("acvf", "acf", "pacf", "psi", "pi")},
            "exact": self.fractions and {name: [*map(fraction_text, row)] for name, row in self.fractions.items()},
            "closed_form": {"acvf": form_data(self.acvf_form, exact), "acf": form_data(self.acf_form, exact)},
            "interval": self.interval,
            "modes": [mode_data(mode) for mode in self.acvf_form.modes],
        }


def overview(process: ARMA, lags: int, *, exact: bool = False, interval: float = 1) -> Overview:
    names = ["acvf", "acf", "pacf"]
    names += [name for name, exists in (("psi", process.is_causal), ("pi", process.is_invertible)) if exists]
    forms = [process.closed_form(of, interval=interval) for of in ("acvf", "acf")]
    fractions = {name: getattr(process, name)(lags, exact=True) for name in names} if exact else None
    twin = process if process.is_causal and process.is_invertible else process.twin()
    return Overview(
        process,
        interval,
        forms[0],
        forms[1],
        {name: getattr(process, name)(lags) for name in names},
        fractions,
        twin if twin is not process and not _same_polynomials(twin, process) else None,
        process.reduced() if len(process.common_factor) > 1 else None,
    )


def process_data(process: ARMA) -> dict[str, Any]:
    return {name: getattr(process, name) for name in _COEFFICIENTS}


def form_data(form: ClosedForm, exact: bool = False) -> dict[str, Any]:
    lines = core_of(form).formula.lines(exact=exact)
    return {
        "formula": lines[0].formula,
        "valid_from": form.valid_from,
        "correction": form.correction,
        "latex": latex_lines(lines),
    }


def mode_data(mode: Mode) -> dict[str, Any]:
    return asdict(mode) | {"inverse_root": [mode.inverse_root.real, mode.inverse_root.imag]}


def _same_polynomials(first: ARMA, second: ARMA) -> bool:
    return all(side(core_of(first).given) == side(core_of(second).given) for side in (ar_polynomial, ma_polynomial))
