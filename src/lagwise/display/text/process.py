"""A process, its closed form, its derivation and the formulas of an order, as blocks."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import singledispatch

from lagwise._base.front import core_of
from lagwise._base.phrases import listed
from lagwise.display.blocks import Block, Formulas, Gap, Heading, Indented, Paragraph, Table, Words, spaced
from lagwise.process.arma import ARMA
from lagwise.process.closed_form import ClosedForm
from lagwise.process.exact.polynomials import root_text
from lagwise.process.overview import Overview
from lagwise.process.symbolic import Symbolic
from lagwise.process.terms import Mode
from lagwise.process.writing.equation import equation, title
from lagwise.process.writing.notation import DIGITS, decimal_text, fraction_text, polynomial_text
from lagwise.process.writing.steps import Derivation
from lagwise.process.writing.typeset import Step

_MOST_LISTED, _MOST_DESCRIBED = 12, 3
_MOST_MODES = 30  # in a formula: enough for a season of weeks


@singledispatch
def view(result: object) -> list[Block]:
    raise TypeError(f"no text view of {type(result).__name__}")


def equation_view(process: ARMA, digits: int = DIGITS, *, most: int | None = 2 * _MOST_LISTED) -> list[Block]:
    return [Formulas([equation(core_of(process), digits, most=most)])]


def formula_view(
    form: ClosedForm, digits: int = DIGITS, *, exact: bool = False, most: int | None = None
) -> list[Block]:
    """The formula and the values before it holds. `most` bounds both, and they then say what is left out."""
    general, *early = core_of(form).formula.lines(digits, exact=exact, most=most)
    return [Formulas([general]), Formulas(early, run_on=True)]


def formula_or_modes(form: ClosedForm, digits: int, most: int) -> list[Block]:
    """The whole formula. A part of it would be wrong, so one of more than `most` modes gives way to their summary."""
    if len(form.modes) <= most:
        return formula_view(form, digits, most=most)
    slowest = [f"{_kind(mode)} (half-life {mode.half_life:.3g})" for mode in form.modes[:_MOST_DESCRIBED]]
    lead = f"rho(k) is a sum of {len(form.modes):,} modes, too long to show here."
    return [Indented([Words(f"{lead} The slowest to fade, with times in steps, are {listed(slowest)}.")])]


def _kind(mode: Mode) -> str:
    return f"a cycle of {mode.period:.3g}" if math.isfinite(mode.period) else "a plain decay"


def modes_view(modes: Sequence[Mode], most: int = _MOST_LISTED) -> list[Block]:
    """The modes that decay most slowly."""
    header = ("Inverse root", "Variance", "Half-life", "Period", "Natural freq.", "Damping")
    rows = (
        [root_text(mode.inverse_root) + (f" (x{mode.multiplicity})" if mode.multiplicity > 1 else "")]
        + [_brief(x) for x in (mode.variance, mode.half_life, mode.period, mode.natural_frequency, mode.damping_ratio)]
        for mode in modes[:most]
    )
    rest = [Paragraph(f"(the {most} slowest to decay of {len(modes)} modes)")] if len(modes) > most else []
    return [Table(header, list(rows)), *rest]


def properties(process: ARMA) -> str:
    answers = {"stationary": process.is_stationary, "causal": process.is_causal, "invertible": process.is_invertible}
    return ", ".join(name if holds else f"not {name}" for name, holds in answers.items())


@view.register
def _process(process: ARMA) -> list[Block]:
    return [_heading(process), *equation_view(process)]


@view.register
def _closed_form(form: ClosedForm) -> list[Block]:
    return [*formula_view(form), *_correction(form), *_by_season(form)]


@view.register
def _derivation(derivation: Derivation) -> list[Block]:
    return _steps(step._replace(words=f"{i}. {step.words}") for i, step in enumerate(core_of(derivation), 1))


@view.register
def _symbolic(order: Symbolic) -> list[Block]:
    return _steps(core_of(order).overview())


@view.register
def _overview(overview: Overview) -> list[Block]:
    return [_heading(overview.process), *implications(overview), Gap(), values_table(overview)]


def implications(overview: Overview) -> list[Block]:
    """The equation, the roots, the formulas and the modes."""
    acvf, acf, exact = overview.acvf_form, overview.acf_form, overview.fractions is not None
    most = None if exact else _MOST_MODES
    sections: list[list[Block]] = [
        [*equation_view(overview.process), *_roots(overview.process), *_equivalents(overview)],
        [Heading("Autocorrelation"), *formula_view(acf, exact=exact, most=most), *_by_season(acf, exact)],
        [Heading("Autocovariance"), *formula_view(acvf, exact=exact, most=most), *_correction(acvf)],
        _modes(overview),
    ]
    return spaced(sections)


def _heading(process: ARMA) -> Heading:
    return Heading(f"{title(core_of(process).given)}: {properties(process)}")


def _roots(process: ARMA) -> list[Block]:
    rows: list[Block] = []
    for name, roots in (("AR", process.ar_roots), ("MA", process.ma_roots)):
        shown = [root_text(root) for root in roots.tolist() if root.imag >= 0]
        if len(shown) > _MOST_LISTED // 2:
            sizes = " to ".join(dict.fromkeys(root_text(abs(root)) for root in (roots[0], roots[-1])))
            rows.append(Paragraph(f"{name} roots: {len(roots)} in all, of size {sizes}"))
        elif shown:
            rows.append(Paragraph(f"{name} roots: {', '.join(shown)}"))
    return rows


def _equivalents(overview: Overview) -> list[Block]:
    rows: list[Block] = []
    if overview.reduced:
        shared = polynomial_text([decimal_text(term) for term in overview.process.common_factor.tolist()], "B")
        rows += [Paragraph(f"Both polynomials have the factor {shared}. Without it:"), *equation_view(overview.reduced)]
    if overview.twin:
        kind = "causal, invertible" if overview.twin.is_invertible else "causal"
        rows += [Paragraph(f"Its {kind} twin has the same autocovariances:"), *equation_view(overview.twin)]
    return rows


def _by_season(form: ClosedForm, exact: bool = False) -> list[Block]:
    formula = core_of(form).by_season()
    if formula is None:
        return []
    words = f"  That is 0 unless the lag is a multiple of {formula.stride}, and:"
    return [Paragraph(words), Formulas(formula.lines(exact=exact, most=_MOST_LISTED))]


def _correction(form: ClosedForm) -> list[Block]:
    if not core_of(form).formula.terms or not 0 < form.valid_from <= _MOST_LISTED:
        return []
    correction = form.correction.tolist()
    if not all(map(math.isfinite, correction)):
        return []
    values = ", ".join(f"{value:.7g}" for value in correction)
    lags = "lag 0" if form.valid_from == 1 else f"lags 0 to {form.valid_from - 1}"
    return [Paragraph(f"  At {lags} this is the formula plus the correction {values}.")]


def _modes(overview: Overview) -> list[Block]:
    form = overview.acvf_form
    if not form.modes:
        return []
    interval = overview.interval
    units = "times in steps" if interval == 1 else f"one step is {interval:g} units of time"
    parts = "The parts of the variance" + (", with the correction at lag 0," if form.valid_from else "")
    caveat = f"{parts} add up to gamma(0). They can be negative, so they are not percentages."
    return [Heading(f"Modes ({units})"), *modes_view(form.modes), Paragraph(caveat)]


def values_table(overview: Overview) -> Table:
    columns = overview.fractions or overview.values
    rows = [[str(lag), *map(_cell, row)] for lag, row in enumerate(zip(*columns.values(), strict=True))]
    return Table(["Lag", *columns], rows, left=0)


def _cell(value: float | Fraction) -> str:
    return fraction_text(value) if isinstance(value, Fraction) else f"{value:#.6g}" if value else "0"


def _brief(value: float) -> str:
    return f"{value:.5g}" if math.isfinite(value) else "-"


def _steps(steps: Iterable[Step]) -> list[Block]:
    return spaced([Paragraph(step.words), Formulas(step.lines)] for step in steps)
