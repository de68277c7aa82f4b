"""`load`: any result that lagwise saved."""

from lagwise._base.files import PathLike
from lagwise.arima.result import Fit
from lagwise.jobs.machine.baseline import BASELINE, Baseline
from lagwise.selection.choice import Choice
from lagwise.storage import envelope as stored
from lagwise.storage.models import CHOICE, FIT

FORMATS: tuple[stored.Format[Fit | Choice | Baseline], ...] = (FIT, CHOICE, BASELINE)


def load(path: PathLike) -> Fit | Choice | Baseline:
    """Opens a fit, a choice or a baseline that its `save` wrote, with this version of lagwise or an earlier one."""
    return stored.load(path, *FORMATS)
