"""How results print themselves, and show themselves in notebooks.

A class `Name` of the layer `lagwise.LAYER` is drawn by `display.text.LAYER.view`, which returns a Rich renderable,
and by `display.html.notebook.fragment`.
"""

from lagwise.display.kinds import text_view
from lagwise.display.terminal import plain


def as_text(result: object) -> str:
    return plain(text_view(result))


def as_html(result: object) -> str:
    from lagwise.display.html.notebook import fragment

    return fragment(result)
