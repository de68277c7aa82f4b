"""How results print themselves, and show themselves in notebooks.

A class `Name` of the layer `lagwise.LAYER` is drawn by `display.text.LAYER.view`, a single-dispatch function that
returns a Rich renderable, and by `display.html.notebook.fragment`.
"""

from importlib import import_module

from lagwise.display.terminal import plain


def as_text(result: object) -> str:
    layer = next(
        kind.__module__.split(".")[1] for kind in type(result).__mro__ if kind.__module__.startswith("lagwise.")
    )
    return plain(import_module(f"lagwise.display.text.{layer}").view(result))


def as_html(result: object) -> str | None:
    from lagwise.display.html.notebook import fragment

    return fragment(result)
