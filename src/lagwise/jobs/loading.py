"""`load`: any result that lagwise saved."""

from lagwise._base.files import PathLike
from lagwise.arima.model import Arima
from lagwise.fronts.choice import Choice, front_of
from lagwise.fronts.fit import Fit
from lagwise.jobs.machine.baseline import BASELINE, Baseline
from lagwise.selection.ensemble import Ensemble
from lagwise.storage import envelope
from lagwise.storage.models import CHOICE, FIT

FORMATS: tuple[envelope.Format[Arima | Ensemble | Baseline], ...] = (FIT, CHOICE, BASELINE)


def load(path: PathLike) -> Fit | Choice | Baseline:
    """Opens a fit, a choice or a baseline that its `save` wrote, with this version of lagwise or an earlier one."""
    saved = envelope.load(path, *FORMATS)
    return saved if isinstance(saved, Baseline) else front_of(saved)
