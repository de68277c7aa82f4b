"""ARMA time series: explicit autocorrelations, fast exact fits, checks and forecasts.

The names in `__all__` are the public interface. Each is imported when it is first used, so `import lagwise` is quick.
"""

from importlib import import_module as _import_module

__version__ = "0.1.0"

_HOMES = {
    "LagwiseError": "_base.errors",
    "LagwiseWarning": "_base.errors",
    "ARMA": "process.arma",
    "symbolic": "process.symbolic",
    "acf": "sample.correlogram",
    "pacf": "sample.correlogram",
    "acvf": "sample.correlogram",
    "periodogram": "sample.periodogram",
    "eacf": "sample.extended_acf",
    "ljung_box": "sample.portmanteau",
    "box_pierce": "sample.portmanteau",
    "relation_test": "sample.relation",
    "kpss": "sample.unit_root",
    "adf": "sample.unit_root",
    "suggest_orders": "sample.hint",
    "fit": "model.fitting",
    "select": "model.selection",
    "backtest": "model.backtest",
    "read": "reading.pipeline",
    "example": "reading.examples",
    "analyze": "jobs.analysis",
    "forecast_many": "jobs.many",
    "monitor": "jobs.monitoring",
    "learn_baseline": "jobs.baseline",
    "load": "jobs.loading",
    "plot": "display.figures.plot",
    "report": "display.html.report",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'lagwise' has no attribute {name!r}")
    value = globals()[name] = getattr(_import_module(f"lagwise.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
