"""`load`: any result that lagwise saved."""

from lagwise._base.files import PathLike
from lagwise.arima.model import Arima
from lagwise.fronts.choice import Choice, front_of
from lagwise.fronts.fit import Fit
from lagwise.jobs.machine.baseline import Baseline, Baselines, baseline_front
from lagwise.jobs.machine.learned import Learned
from lagwise.jobs.machine.saving import BASELINE
from lagwise.selection.ensemble import Ensemble
from lagwise.storage import envelope
from lagwise.storage.models import CHOICE, FIT

FORMATS: tuple[envelope.Format[Arima | Ensemble | Learned | dict[str, Learned]], ...] = (FIT, CHOICE, BASELINE)


def load(path: PathLike) -> Fit | Choice | Baseline | Baselines:
    """Opens a fit, a choice or a baseline that its `save` wrote, with this version of lagwise or an earlier one.

    Returns:
        The same kind of result that was saved.

    Raises:
        LagwiseError: If the file cannot be read, is damaged, was not saved by lagwise, or is of a later format.

    Example:
        >>> import lagwise as lw
        >>> lw.fit(lw.example("sunspots"), (2, 0, 0)).save("fit.json")
        >>> lw.load("fit.json")
        <Fit: ARIMA(2,0,0) with a mean, n = 309>
    """
    saved = envelope.load(path, *FORMATS)
    return baseline_front(saved) if isinstance(saved, Learned | dict) else front_of(saved)
