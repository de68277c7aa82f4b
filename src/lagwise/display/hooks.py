"""How results print themselves, and show themselves in notebooks. `kinds` finds the view of each."""

from lagwise.display.kinds import text_view
from lagwise.display.terminal import plain


def as_text(result: object) -> str:
    return plain(text_view(result))


def as_html(result: object) -> str:
    from lagwise.display.html.notebook import fragment

    return fragment(result)
