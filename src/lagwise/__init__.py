"""ARMA time series: explicit autocorrelations, fast exact fits, checks and forecasts.

The names in `__all__` are the public interface, with what they return. The subpackages are private.

Each name is imported when it is first used, so `import lagwise` is quick.
"""

from importlib import import_module as _import_module

TYPE_CHECKING = False  # importing typing would be most of the time in which Ctrl-C gives a traceback
if TYPE_CHECKING:
    from lagwise._base.errors import LagwiseError as LagwiseError
    from lagwise._base.errors import LagwiseWarning as LagwiseWarning
    from lagwise.display.figures.plot import plot as plot
    from lagwise.display.html.report import report as report
    from lagwise.evaluation.findings import Outlier as Outlier
    from lagwise.fronts.backtest import Backtest as Backtest
    from lagwise.fronts.backtest import backtest as backtest
    from lagwise.fronts.check import Check as Check
    from lagwise.fronts.check import Finding as Finding
    from lagwise.fronts.choice import Choice as Choice
    from lagwise.fronts.choice import select as select
    from lagwise.fronts.cross import CrossCorrelogram as CrossCorrelogram
    from lagwise.fronts.cross import ccf as ccf
    from lagwise.fronts.decomposition import Decomposition as Decomposition
    from lagwise.fronts.decomposition import decompose as decompose
    from lagwise.fronts.fit import Fit as Fit
    from lagwise.fronts.fit import fit as fit
    from lagwise.fronts.forecast import Forecast as Forecast
    from lagwise.fronts.volatility import Volatility as Volatility
    from lagwise.jobs.analysis import Analysis as Analysis
    from lagwise.jobs.analysis import analyze as analyze
    from lagwise.jobs.loading import load as load
    from lagwise.jobs.machine.alarms import Alarm as Alarm
    from lagwise.jobs.machine.baseline import Baseline as Baseline
    from lagwise.jobs.machine.baseline import Baselines as Baselines
    from lagwise.jobs.machine.changes import Change as Change
    from lagwise.jobs.machine.learning import learn_baseline as learn_baseline
    from lagwise.jobs.machine.monitoring import monitor as monitor
    from lagwise.jobs.machine.resonances import Resonance as Resonance
    from lagwise.jobs.machine.results import Monitoring as Monitoring
    from lagwise.jobs.machine.results import Monitorings as Monitorings
    from lagwise.jobs.many import ManyBacktests as ManyBacktests
    from lagwise.jobs.many import ManyForecasts as ManyForecasts
    from lagwise.jobs.many import backtest_many as backtest_many
    from lagwise.jobs.many import forecast_many as forecast_many
    from lagwise.process.arma import ARMA as ARMA
    from lagwise.process.closed_form import ClosedForm as ClosedForm
    from lagwise.process.symbolic import Symbolic as Symbolic
    from lagwise.process.symbolic import symbolic as symbolic
    from lagwise.process.terms import Mode as Mode
    from lagwise.process.writing.steps import Derivation as Derivation
    from lagwise.reading.examples import example as example
    from lagwise.reading.pipeline import read as read
    from lagwise.sample.correlogram import Correlogram as Correlogram
    from lagwise.sample.correlogram import acf as acf
    from lagwise.sample.correlogram import acvf as acvf
    from lagwise.sample.correlogram import pacf as pacf
    from lagwise.sample.extended_acf import eacf as eacf
    from lagwise.sample.hint import OrderHint as OrderHint
    from lagwise.sample.hint import suggest_orders as suggest_orders
    from lagwise.sample.hypothesis import HypothesisTest as HypothesisTest
    from lagwise.sample.order_table import OrderTable as OrderTable
    from lagwise.sample.periodogram import Periodogram as Periodogram
    from lagwise.sample.periodogram import periodogram as periodogram
    from lagwise.sample.portmanteau import box_pierce as box_pierce
    from lagwise.sample.portmanteau import ljung_box as ljung_box
    from lagwise.sample.relation import relation_test as relation_test
    from lagwise.sample.sinusoids import Sinusoid as Sinusoid
    from lagwise.sample.unit_root import adf as adf
    from lagwise.sample.unit_root import kpss as kpss

__version__ = "0.1.0"

_HOMES = {
    "LagwiseError": "_base.errors",
    "LagwiseWarning": "_base.errors",
    "ARMA": "process.arma",
    "ClosedForm": "process.closed_form",
    "symbolic": "process.symbolic",
    "Symbolic": "process.symbolic",
    "acf": "sample.correlogram",
    "pacf": "sample.correlogram",
    "acvf": "sample.correlogram",
    "Correlogram": "sample.correlogram",
    "ccf": "fronts.cross",
    "CrossCorrelogram": "fronts.cross",
    "periodogram": "sample.periodogram",
    "Periodogram": "sample.periodogram",
    "eacf": "sample.extended_acf",
    "ljung_box": "sample.portmanteau",
    "box_pierce": "sample.portmanteau",
    "relation_test": "sample.relation",
    "kpss": "sample.unit_root",
    "adf": "sample.unit_root",
    "suggest_orders": "sample.hint",
    "OrderHint": "sample.hint",
    "fit": "fronts.fit",
    "Fit": "fronts.fit",
    "Forecast": "fronts.forecast",
    "select": "fronts.choice",
    "Choice": "fronts.choice",
    "backtest": "fronts.backtest",
    "Backtest": "fronts.backtest",
    "decompose": "fronts.decomposition",
    "Decomposition": "fronts.decomposition",
    "read": "reading.pipeline",
    "example": "reading.examples",
    "analyze": "jobs.analysis",
    "Analysis": "jobs.analysis",
    "forecast_many": "jobs.many",
    "ManyForecasts": "jobs.many",
    "backtest_many": "jobs.many",
    "ManyBacktests": "jobs.many",
    "monitor": "jobs.machine.monitoring",
    "learn_baseline": "jobs.machine.learning",
    "Baseline": "jobs.machine.baseline",
    "Baselines": "jobs.machine.baseline",
    "load": "jobs.loading",
    "plot": "display.figures.plot",
    "report": "display.html.report",
    "Derivation": "process.writing.steps",
    "Mode": "process.terms",
    "Sinusoid": "sample.sinusoids",
    "OrderTable": "sample.order_table",
    "HypothesisTest": "sample.hypothesis",
    "Check": "fronts.check",
    "Finding": "fronts.check",
    "Outlier": "evaluation.findings",
    "Volatility": "fronts.volatility",
    "Alarm": "jobs.machine.alarms",
    "Change": "jobs.machine.changes",
    "Monitoring": "jobs.machine.results",
    "Monitorings": "jobs.machine.results",
    "Resonance": "jobs.machine.resonances",
}
if not TYPE_CHECKING:  # type checkers take the imports above
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'lagwise' has no attribute {name!r}")
    value = globals()[name] = getattr(_import_module(f"lagwise.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]
