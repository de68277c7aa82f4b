"""The print and notebook hooks of results: the one place where a lower layer reaches up to `display`."""


class Shown:
    """A result that `display.hooks` can draw."""

    __slots__ = ()

    def __str__(self) -> str:
        from lagwise.display.hooks import as_text

        return as_text(self)

    def _repr_html_(self) -> str | None:
        from lagwise.display.hooks import as_html

        return as_html(self)
