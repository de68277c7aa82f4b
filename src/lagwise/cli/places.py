"""Where a command's results go: files, checked before the work starts, or standard output."""

import os
import sys
from collections.abc import Mapping

from lagwise._base.errors import LagwiseError
from lagwise._base.files import refuse_unwritable
from lagwise.storage.tables import STANDARD as STANDARD
from lagwise.storage.tables import check_format

_TABLES = ("--output", "--fill")  # only these can go to standard output


def check_places(
    outputs: Mapping[str, str | None], inputs: Mapping[str, str | None] | None = None, *, json: bool = False
) -> None:
    """Refuses now what would fail, or destroy a file, after the work is done. The keys are what messages call them."""
    given = {flag: path for flag, path in outputs.items() if path is not None}
    check_names(given, json=json)
    taken = {owner: path for owner, path in (inputs or {}).items() if path not in (None, STANDARD)}
    for flag, path in given.items():
        if path == STANDARD:
            continue
        if flag == "--plot":
            from lagwise.display.figures.saving import figure_format

            figure_format(path)
        refuse_unwritable(path)
        for owner, other in taken.items():
            if other and _same_file(path, other) and (flag, owner) != ("--save", "--load"):
                raise LagwiseError(f"{flag} {path} would overwrite the file of {owner}. Choose another name.")
        if flag in _TABLES:
            check_format(path)
        taken[flag] = path


def check_names(outputs: Mapping[str, str | None], *, json: bool = False) -> None:
    """No name is empty, and at most one result takes standard output."""
    for flag, path in outputs.items():
        if path == "":
            raise LagwiseError(f"{flag} is empty. Give it a file name.")
        if path == STANDARD and flag not in _TABLES:
            raise LagwiseError(f"{flag} cannot write to standard output. Give it a file name.")
    printed = [flag for flag, path in outputs.items() if path == STANDARD]
    if json:
        printed.append("--json")
    if len(printed) > 1:
        first, second = printed[:2]
        raise LagwiseError(f"{first} and {second} both write to standard output. Give {first} a file name.")


def say_written(outputs: Mapping[str, str | None]) -> None:
    """For the files that a command writes beside its printed result."""
    from lagwise.display.terminal import note

    if written := [path for path in outputs.values() if path and path != STANDARD]:
        sys.stdout.flush()
        note(f"Wrote {', '.join(written)}.")


def _same_file(first: str, second: str) -> bool:
    one, other = (os.path.realpath(os.path.expanduser(path)) for path in (first, second))
    if os.path.exists(one) and not os.path.isfile(one):  # several results may go to /dev/null
        return False
    return one == other or (os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other))
