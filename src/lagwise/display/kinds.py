"""Results by the name of their class, so that showing one does not import the layers of all the others."""

from importlib import import_module

from lagwise._base.errors import LagwiseError
from lagwise.display.blocks import Block

# By class: the module of `display.text`, and its function. A subclass takes the view of its nearest base listed here.
_TEXT_VIEWS = {
    "Typeset": ("process", "view"),
    "Correlogram": ("sample", "view"),
    "CrossCorrelogram": ("events", "cross_view"),
    "HypothesisTest": ("sample", "view"),
    "OrderHint": ("sample", "view"),
    "OrderTable": ("sample", "view"),
    "Periodogram": ("sample", "view"),
    "Fit": ("model", "view"),
    "Choice": ("model", "view"),
    "Forecast": ("model", "view"),
    "Volatility": ("volatility", "volatility_view"),
    "Check": ("checks", "check_view"),
    "Backtest": ("backtest", "backtest_view"),
    "Analysis": ("analysis", "analysis_view"),
    "Decomposition": ("components", "decomposition_view"),
    "ManyForecasts": ("many", "many_view"),
    "ManyBacktests": ("many", "backtests_view"),
    "Baseline": ("monitor", "baseline_view"),
    "Alarm": ("monitor", "alarm_view"),
    "Monitoring": ("monitor", "monitoring_view"),
    "ByColumn": ("monitor", "by_column_view"),
}


def kind_of(result: object) -> str:
    """Empty for anything that is not lagwise's."""
    return next((kind.__name__ for kind in _own_classes(result)), "")


def text_view(result: object) -> list[Block]:
    module, function = next(_TEXT_VIEWS[kind.__name__] for kind in _own_classes(result) if kind.__name__ in _TEXT_VIEWS)
    view: list[Block] = getattr(import_module(f"lagwise.display.text.{module}"), function)(result)
    return view


def refusal(function: str, result: object, accepted: str) -> LagwiseError:
    is_data = hasattr(result, "__len__") and not isinstance(result, str) and not kind_of(result)
    remedy = f"For a series y, use lagwise.{function}(lagwise.analyze(y), ...)." if is_data else "Pass one of those."
    return LagwiseError(f"lagwise.{function} takes {accepted}, not this {type(result).__name__}. {remedy}")


def _own_classes(result: object) -> list[type]:
    return [kind for kind in type(result).__mro__ if kind.__module__.startswith("lagwise.")]
