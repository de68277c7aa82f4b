"""Libraries that are slow to import, as stand-ins that import them on first use.

Unlike an import under `TYPE_CHECKING`, a stand-in exists at run time, so `typing.get_type_hints` can resolve it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any, ForwardRef, TypeAlias

__all__ = ["Index", "Series", "pd"]


class _Deferred:
    def __init__(self, module: str) -> None:
        self.__name__ = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # tools that inspect a module ask every one of its values for such names
            raise AttributeError(name)
        value = getattr(import_module(self.__name__), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import pandas as pd

    Series: TypeAlias = pd.Series[Any]
    Index: TypeAlias = pd.Index[Any]
else:
    pd = _Deferred("pandas")
    # pandas' classes take a subscript only in its stubs.
    Series, Index = ForwardRef("pd.Series", module=__name__), ForwardRef("pd.Index", module=__name__)
