"""Public results are thin fronts. The package works with their cores, whose names are not promised to users."""

from typing import Generic, TypeVar

from lagwise._base.shown import Shown

Core = TypeVar("Core")


class Front(Shown, Generic[Core]):
    __slots__ = ()
    _core: Core


def core_of(front: Front[Core]) -> Core:
    return front._core  # noqa: SLF001  # the one way behind a front
