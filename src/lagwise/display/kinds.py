"""Results by the name of their class, so that showing one does not import the layers of all the others."""

from importlib import import_module

from rich.console import RenderableType

from lagwise._base.errors import LagwiseError


def kind_of(result: object) -> str:
    """Empty for anything that is not lagwise's."""
    return next((kind.__name__ for kind in _own_classes(result)), "")


def text_view(result: object) -> RenderableType:
    """From the views of the result's own layer."""
    layer = _own_classes(result)[0].__module__.split(".")[1]
    view: RenderableType = import_module(f"lagwise.display.text.{layer}").view(result)
    return view


def refusal(function: str, result: object, accepted: str) -> LagwiseError:
    is_data = hasattr(result, "__len__") and not isinstance(result, str) and not kind_of(result)
    remedy = f"For a series y, use lagwise.{function}(lagwise.analyze(y), ...)." if is_data else "Pass one of those."
    return LagwiseError(f"lagwise.{function} takes {accepted}, not this {type(result).__name__}. {remedy}")


def _own_classes(result: object) -> list[type]:
    return [kind for kind in type(result).__mro__ if kind.__module__.startswith("lagwise.")]
