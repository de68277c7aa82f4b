"""lagwise as a model of sktime or of statsforecast. Each adapter is imported when it is first used."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lagwise.adapters._sktime import SktimeForecaster as SktimeForecaster
    from lagwise.adapters._statsforecast import StatsForecastModel as StatsForecastModel

_HOMES = {"SktimeForecaster": "_sktime", "StatsForecastModel": "_statsforecast"}
if not TYPE_CHECKING:  # type checkers take the imports above
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(_HOMES)
