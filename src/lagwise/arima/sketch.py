"""Quick stand-ins for a problem that is long, has gaps or has many regressors.

Under a pilot model, the regression is estimated once on all the data and the gaps are filled. What is left is an
unbroken series with at most a constant, on whose latest stretch any number of models can be tried.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from lagwise._kernel.model import Maximum, Model, Orders, Problem, Shape, new_problem
from lagwise.arima.clocked import ClockedProblem
from lagwise.arima.problem import is_within_reach, pose, regression

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lagwise._base.series import Floats
    from lagwise.arima.specification import Specification
    from lagwise.terms.data import Data

_FEW_REGRESSORS = 2  # so many ride in the spare lanes of the kernel's pass
_SHORT, _FEW_IF_SHORT = 300, 8  # innovations; and the regressors whose lanes then cost less than a sketch
_LEAST_SPARE = 30  # innovations beyond the regressors; with fewer, each model needs slopes of its own
# Filled values are smoother than real ones, which biases the coefficients by about a third of the share that is
# filled. That is tolerated further where the exact filter would take seconds.
_MOST_FILLED, _MOST_FILLED_IF_SLOW = 0.06, 0.3
_SLOW = 200_000  # observed values times the period squared
# Observed values that are enough to weigh orders: without a season, when each costs little, and with one.
_ENOUGH, _ENOUGH_SEASONAL, _ENOUGH_CYCLES = 20_000, 2_000, 80
_ENOUGH_FOR_PILOT, _PILOT_CYCLES = 600, 25
_LONG = 1_000  # values, from which the first few may be taken as given, and ARMA coefficients as known
# Past so many cells of regressors, their slopes come from the latest observed values, and cycles of the longest wave.
_MOST_CELLS, _ENOUGH_FOR_SLOPES, _CYCLES_FOR_SLOPES = 2_000_000, 22_000, 3
_MOST_GIVEN = 0.1  # their share
_MOST_ROUNDS, _SETTLED = 4, 1.0  # of pilot and regression in turn; the gain in log-likelihood that ends them
# A global search is sketched if an exact pass takes so many operations, and so many times those of a plain series.
_COSTLY_PASS, _COSTLY_RATIO = 3e5, 4
_MOST_FINISHED, _WITHIN_REACH = 4, 5.0  # maxima of such a search, and their distance from the best


class _Form(NamedTuple):
    """What the kernel needs besides the arrays."""

    differences: int
    seasonal_differences: int
    period: int
    totals: bool


def enough(period: int) -> int:
    """The observed values on which orders are weighed."""
    return _ENOUGH if period == 1 else max(_ENOUGH_SEASONAL, _ENOUGH_CYCLES * period)


def first_weighed(base: Specification, data: Data) -> int:
    """The step from which the slopes are estimated while orders are weighed. It bounds the memory that they take."""
    values = data.series.values
    if len(values) * len(base.slope_names) <= _MOST_CELLS or base.backlog or base.regressors or base.trend:
        return 0
    seen = np.flatnonzero(~np.isnan(values))
    count = max(_ENOUGH_FOR_SLOPES, enough(base.period), int(_CYCLES_FOR_SLOPES * max(base.sinusoids, default=0)))
    return int(seen[-count]) if len(seen) > count else 0


def for_survey(base: Specification, data: Data, smallest: Orders, largest: Orders) -> Problem:
    """For `survey` within these orders: a `Sketch` where that is quicker, and otherwise the problem itself."""

    def posed(values: Floats, columns: Floats | None, horizon: int, *arguments: Any) -> Problem:
        whole, form = new_problem(values, columns, horizon, *arguments), _Form(*arguments)
        regressors, long = len(whole.least_squares), whole.count > _LONG and form.period > 1
        fillable = whole.has_gaps and _can_be_filled(values, form)
        quicker = (
            regressors > (_FEW_IF_SHORT if whole.count <= _SHORT else _FEW_REGRESSORS)
            or fillable
            or (long and not whole.has_gaps)
            or whole.count > enough(form.period)
        )
        if not quicker or not _can_be_sketched(whole):
            return whole
        wanted = 1 + (whole.count >= 200), 1, 1 - min(form.seasonal_differences, 1), 1
        seasonal = 1 < form.period < 0.8 * whole.count and is_within_reach(base, wanted, data)
        pilot = cast(
            "Orders", tuple(map(min, map(max, wanted if seasonal else (*wanted[:2], 0, 0), smallest), largest))
        )
        latest = max(enough(form.period), 10 * regressors)
        sketch = Sketch(whole, values, columns, form, base.constant, (pilot, form.period, ()), latest)
        return sketch.for_survey(largest[0] + largest[2] * form.period if long else 0)

    first = first_weighed(base, data)
    problem = pose(base, data, posed=posed, first=first)
    return pose(base, data, posed=posed) if first and not sketch_of(problem) else problem  # as for an early event


def sketch_of(problem: Problem) -> Sketch | None:
    """The sketch that `for_survey` gave, if it gave one."""
    inner: object = problem.by_slot if isinstance(problem, ClockedProblem) else problem
    return inner if isinstance(inner, Sketch) else None


def for_search(specification: Specification, data: Data) -> Problem:
    """For `maximise`, which gives exact maxima, though it may look for them on a sketch."""
    return pose(specification, data, posed=_searched)


class Sketch:
    """Has the attributes of the problem that it stands for, apart from `count`."""

    def __init__(
        self,
        whole: Problem,
        values: Floats,
        columns: Floats | None,
        form: _Form,
        constant: bool,
        pilot: Shape,
        latest: int,
    ) -> None:
        """With a `constant`, the first regressor is left to each model."""
        self._whole, self._form, self._own = whole, form, int(constant)
        columns = np.zeros((len(values), 0)) if columns is None else columns
        self._slopes = self._slopes_without_first = whole.least_squares
        coefficients: Sequence[float] = ()
        if whole.has_gaps or columns.shape[1] > self._own:
            coefficients = self._settle(values, columns, pilot)
        first, errors = self._latest(values, columns, latest)
        self._values, self._columns = values[first:], columns[first:]
        self._filled, self._offset = 0, 0.0
        if errors.has_gaps and _can_be_filled(self._values, form):
            self._fill(errors, (pilot, coefficients, []))
        self._given = 0
        self._pose()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._whole, name)

    def for_survey(self, reach: int) -> Problem:
        """With the rough likelihood, if so many values can be spared for its start."""
        if 0 < reach <= _MOST_GIVEN * self.count and not self.problem.has_gaps:
            self._given = reach
            self._pose()
        return cast("Problem", self)

    def without_constant(self) -> Problem:
        other = copy.copy(self)
        vars(other).update(_own=0, _slopes=self._slopes_without_first[1:], _columns=self._columns[:, 1:])
        Sketch._pose(other)
        return cast("Problem", other)

    def survey(
        self, orders: Sequence[Orders], period: int, parent: tuple[Orders, Sequence[float]] | None, precise: bool
    ) -> list[Maximum]:
        return [self.restored(each) for each in self.problem.survey(orders, period, parent, precise)]

    def restored(self, maximum: Maximum) -> Maximum:
        """A maximum of `problem`, with all the slopes, and with the filled values counted out."""
        coefficients, slopes, loglik, sigma2, converged = maximum
        if self._filled:
            loglik, sigma2 = _without_filled(loglik, sigma2, self.count, self._filled)
        return coefficients, slopes + self._slopes[self._own :], loglik + self._offset, sigma2, converged

    def _settle(self, values: Floats, columns: Floats, pilot: Shape) -> Sequence[float]:
        """Estimates the pilot and the slopes in turn, and returns the pilot's coefficients."""
        orders, period, _ = pilot
        start = None
        for _ in range(_MOST_ROUNDS):
            errors = self._latest(values, columns, max(_ENOUGH_FOR_PILOT, _PILOT_CYCLES * period))[1]
            start = orders, errors.survey([orders], period, start, False)[0][0]
            if not self._slopes:
                break
            self._slopes, self._slopes_without_first, gain = self._whole.regress((pilot, start[1], self._slopes))
            if gain < _SETTLED * max(1, len(self._slopes) / 4, self._whole.count / _LONG):
                break
        assert start is not None
        return start[1]

    def _latest(self, values: Floats, columns: Floats, count: int) -> tuple[int, Problem]:
        return _latest(values - columns @ np.array(self._slopes), None, count, 0, self._form)

    def _fill(self, errors: Problem, pilot: Model) -> None:
        """The likelihood gets the offset that makes it exact for the pilot."""
        missing = np.isnan(self._values)
        kept = _observed_span(missing)
        filled = int(missing[kept].sum())
        effects = self._columns @ np.array(self._slopes)
        values = np.where(missing, errors.fill(pilot)[0] + effects, self._values)[kept]
        self._values, self._columns, self._filled = values, self._columns[kept], filled
        unbroken = new_problem(values - effects[kept], None, 0, *self._form)
        self._offset = errors.evaluate(pilot)[0] - _without_filled(*unbroken.evaluate(pilot), errors.count, filled)[0]

    def _pose(self) -> None:
        own = self._own
        values = self._values - self._columns[:, own:] @ np.array(self._slopes[own:])
        self.problem = new_problem(values, self._columns[:, :1] if own else None, 0, *self._form, self._given)
        self.count = self.problem.count - self._filled


class Forecaster:
    """For the models of a selection that were found on sketches."""

    def __init__(self, data: Data, horizon: int, future: Floats | None) -> None:
        self._data, self._horizon, self._future = data, horizon, future
        self._estimation: Floats | None = None

    def predict(self, base: Specification, models: Sequence[Model]) -> tuple[Floats, int]:
        """As `Problem.predict` gives for models from one sketch, and the number of innovations that they ran over.

        All get the first one's variance from estimation. In a long series it is nearly all from the slopes, and serves
        for the other sketches too.
        """
        data, horizon, future = self._data, self._horizon, self._future
        n, own = len(data.series.values), int(base.constant)
        (orders, period, _), coefficients, slopes = models[0]
        if self._estimation is None or n <= _LONG:
            whole = pose(base, data, horizon, future, first=first_weighed(base, data))
            known = coefficients if whole.count > _LONG else ()
            self._estimation = whole.predict([((orders, period, known), coefficients, slopes)])[0, 2]
        effects = regression(base, data, [0.0] * own + list(slopes[own:]), horizon, future)

        def latest(values: Floats, columns: Floats | None, steps: int, *form: Any) -> Problem:
            return _latest(values, columns, enough(period), steps, _Form(*form))[1]

        errors = pose(base.bare(base.constant), data, horizon, future, posed=latest, less=effects[:n])
        found = errors.predict([(shape, terms, each[:own]) for shape, terms, each in models], False)
        found[:, 0] += effects[n:]
        found[:, 2] = self._estimation
        return found, errors.count


def _searched(values: Floats, columns: Floats | None, horizon: int, *form: Any) -> Problem | _Searcher:
    whole = new_problem(values, columns, horizon, *form)
    plain = not whole.has_gaps and (columns is None or columns.shape[1] <= _FEW_REGRESSORS)
    return whole if plain else _Searcher(whole, values, columns, _Form(*form))


class _Searcher:
    def __init__(self, whole: Problem, values: Floats, columns: Floats | None, form: _Form) -> None:
        self._whole, self._values, self._columns, self._form = whole, values, columns, form

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)

    def maximise(self, shape: Shape, starts: int) -> list[Maximum]:
        whole = self._whole
        exact, plain = whole.costs(shape)
        if starts or shape[2] or exact < max(_COSTLY_PASS, _COSTLY_RATIO * plain) or not _can_be_sketched(whole):
            return whole.maximise(shape, starts)
        sketch = Sketch(whole, self._values, self._columns, self._form, False, shape, len(self._values))
        rough = [sketch.restored(each) for each in sketch.problem.maximise(shape, 0)[:_MOST_FINISHED]]
        found: list[Maximum] = []
        for coefficients, slopes, loglik, _, _ in rough:
            finished = whole.resume((shape, coefficients, slopes)) if loglik > rough[0][2] - _WITHIN_REACH else None
            if finished and all(abs(finished[2] - other[2]) > 1e-3 for other in found):
                found.append(finished)
        return sorted(found, key=lambda maximum: -maximum[2]) or whole.maximise(shape, 0)


def _can_be_sketched(whole: Problem) -> bool:
    spare = whole.count - len(whole.least_squares)
    return whole.usable and whole.collinear < 0 and not whole.exact and spare >= _LEAST_SPARE


def _can_be_filled(values: Floats, form: _Form) -> bool:
    missing = np.isnan(values)
    inner = missing[_observed_span(missing)]
    most = _MOST_FILLED_IF_SLOW if len(inner) * form.period**2 > _SLOW else _MOST_FILLED
    return not form.totals and int(inner.sum()) <= most * len(inner)


def _observed_span(missing: NDArray[np.bool_]) -> slice:
    """Gaps at either end say nothing."""
    return slice(int(missing.argmin()), len(missing) - int(missing[::-1].argmin()))


def _latest(values: Floats, columns: Floats | None, count: int, horizon: int, form: _Form) -> tuple[int, Problem]:
    """The problem of the latest observed values, and where they start. Of all of them, if those show too little."""
    if len(values) > count and len(seen := np.flatnonzero(~np.isnan(values))) > count:
        first = int(seen[-count])
        problem = new_problem(values[first:], None if columns is None else columns[first:], horizon, *form)
        if problem.usable and not problem.exact and np.ptp(values[seen[-count:]]):
            return first, problem
    return 0, new_problem(values, columns, horizon, *form)


def _without_filled(loglik: float, sigma2: float, count: int, filled: int) -> tuple[float, float]:
    """The same sum of squares and determinant, spread over `count` innovations and not the filled ones too."""
    spread = sigma2 * (count + filled) / count
    change = (count + filled) * (math.log(2 * math.pi * sigma2) + 1) - count * (math.log(2 * math.pi * spread) + 1)
    return loglik + change / 2, spread
