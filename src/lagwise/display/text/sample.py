"""Correlograms, periodograms, tests and tables of orders, as blocks."""

from collections.abc import Iterable
from functools import singledispatch

from lagwise._base.phrases import counted, percent
from lagwise.display.blocks import Bars, Block, Heading, Notes, Table, Words
from lagwise.sample.correlogram import Correlogram
from lagwise.sample.hint import OrderHint
from lagwise.sample.hypothesis import SIZE, HypothesisTest
from lagwise.sample.order_table import OrderTable
from lagwise.sample.periodogram import Periodogram
from lagwise.sample.sinusoids import Sinusoid

_TITLES = {"acf": "Sample ACF", "pacf": "Sample PACF", "acvf": "Sample autocovariances"}


@singledispatch
def view(result: object) -> list[Block]:
    raise TypeError(f"no text view of {type(result).__name__}")


def sinusoids_view(sinusoids: Iterable[Sinusoid], *, hertz: bool = False) -> Table:
    header = ("Period (s)", "Frequency (Hz)") if hertz else ("Period", "Frequency")
    rows = (
        (f"{s.period:.6g}", f"{s.frequency:.6g}", f"{s.amplitude:.4g}", f"{s.phase:z.2f}", _p_value(s.p_value))
        for s in sinusoids
    )
    return Table((*header, "Amplitude", "Phase", "p-value"), list(rows), left=0)


@view.register
def _correlogram(result: Correlogram) -> list[Block]:
    return [correlogram_title(result), Bars(result), Notes(result.notes)]


@view.register
def _periodogram(result: Periodogram) -> list[Block]:
    body: list[Block]
    if result.peaks:
        peaks = sinusoids_view(result.peaks, hertz=result.rate is not None)
        body = [
            Words(f"Sinusoids that stand out from the background at the {percent(1 - result.level)} level:"),
            peaks,
        ]
    else:
        highest = result.frequencies[result.values.argmax()]
        where = f"{highest:.4g} Hz" if result.rate else f"a period of {1 / highest:.4g} steps"
        body = [Words(f"No sinusoid stands out from the background. The highest value is at {where}.")]
    return [_title("Periodogram", result.name, result.n), *body, Notes(result.notes)]


@view.register
def _test(result: HypothesisTest) -> list[Block]:
    freedom = result.degrees_of_freedom
    spread = f" on {counted(freedom, 'degree')} of freedom" if freedom else f", lags {result.lags}"
    return [
        Heading(f"{result.method} test (n = {result.n:,})"),
        Words(f"Null hypothesis: {result.null}."),
        Words(f"Statistic {result.statistic:.4g}{spread}, p-value {_p_value(result.p_value)}."),
        Words(result.verdict),
        Notes(result.notes),
    ]


@view.register
def _order_table(result: OrderTable) -> list[Block]:
    rows = (
        [p, *(f"{value:.3f}{'*' if value < SIZE else ' '}" for value in row)] for p, row in enumerate(result.p_values)
    )
    header = ["p", *(f"q={q}" for q in range(result.p_values.shape[1]))]
    orders = ", ".join(f"ARMA({p},{q})" for p, q in result.orders)
    return [
        Heading(f"{result.method}: p-value of each order (n = {result.n:,})"),
        Table(header, list(rows), left=len(header)),
        Words(f"* rejected at the {SIZE:.0%} level.", "quiet"),
        Words(f"Simplest orders that fit: {orders}." if orders else "No order fits. Look for a trend or a season."),
        Notes(result.notes),
    ]


@view.register
def _hint(result: OrderHint) -> list[Block]:
    orders = " or ".join(f"order={order}" for order in result.orders)
    season = f", with seasonal={result.seasonal}" if result.seasonal else ""
    return [Words(result.verdict), Words(f"Try {orders}{season}."), Notes(result.notes)]


def correlogram_title(result: Correlogram) -> Heading:
    return _title(_TITLES[result.kind], result.name, result.n)


def _title(what: str, name: str | None, n: int) -> Heading:
    return Heading(f"{what}{f' of {name}' if name else ''} (n = {n:,})")


def _p_value(value: float) -> str:
    return "< 1e-16" if value < 1e-16 else f"{value:.3g}"
