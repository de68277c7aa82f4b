"""`load`: any result that lagwise saved."""

from collections.abc import Callable

from lagwise._base.files import PathLike
from lagwise.arima.result import Fit
from lagwise.jobs.machine.baseline import Baseline, read_baseline
from lagwise.selection.choice import Choice
from lagwise.storage import envelope as stored
from lagwise.storage.models import read_choice, read_fit


def load(path: PathLike) -> Fit | Choice | Baseline:
    """Opens a fit, a choice or a baseline that its `save` wrote, with this version of lagwise or an earlier one."""
    readers: dict[str, Callable[[stored.Content], Fit | Choice | Baseline]]
    readers = {"fit": read_fit, "choice": read_choice, "baseline": read_baseline}
    return stored.load(path, readers)
