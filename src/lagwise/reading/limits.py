"""How large a file, a table and a calendar may be. Each is checked before the memory is taken."""

from collections.abc import Iterator
from contextlib import contextmanager

from lagwise._base.errors import LagwiseError

MOST_BYTES = 2_000_000_000
MOST_CELLS = 200_000_000
MOST_STEPS = 50_000_000


def check_bytes(count: int, name: str) -> None:
    if count > MOST_BYTES:
        raise LagwiseError(
            f"{name} holds more than {MOST_BYTES:,} bytes when unpacked, which is the limit. "
            "Save the rows and columns that you need as a smaller file."
        )


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise LagwiseError(
            f"The table spans {count:,} cells, and the limit is {MOST_CELLS:,}. "
            "Save the rows and columns that you need as a smaller file."
        )


def check_steps(count: float, span: str) -> None:
    if count > MOST_STEPS:
        raise LagwiseError(
            f"The calendar {span} would have {count:,.0f} steps, and the limit is {MOST_STEPS:,}. "
            "Correct any mistyped time, cut with --from and --to, or take longer steps with --every."
        )


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise LagwiseError(
            "The table needs more memory than there is. Save the rows and columns that you need as a smaller file."
        ) from None
