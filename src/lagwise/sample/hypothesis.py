"""The result of a hypothesis test, and what the tests share."""

import math
from dataclasses import dataclass

from lagwise._base.shown import Shown

SIZE = 0.05  # of the tests behind every verdict in words
Z_95 = 1.959963984540054  # a standard normal value is within so much of 0 with probability 0.95


@dataclass(frozen=True, repr=False, kw_only=True)
class HypothesisTest(Shown):
    """A test and its outcome.

    Attributes:
        method: The name of the test.
        null: The null hypothesis, in words.
        statistic: The test statistic.
        p_value: The chance of a statistic this extreme if the null hypothesis holds.
        degrees_of_freedom: Those of a chi-square statistic; otherwise None.
        lags: The last lag that the test uses.
        n: The number of observations that the test uses.
        verdict: What the outcome means at the 5% level, and what to do next.
        notes: What to know before trusting it.
    """

    method: str
    null: str
    statistic: float
    p_value: float
    degrees_of_freedom: int | None = None
    lags: int
    n: int
    verdict: str
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<{self.method} test: statistic {self.statistic:.4g}, p_value {self.p_value:.3g}>"


def two_sided(z: float) -> float:
    """The chance that a standard normal variable is larger in size than z."""
    return math.erfc(abs(z) / math.sqrt(2))


def chi_square_tail(statistic: float, freedom: int) -> float:
    """The chance of a larger chi-square, as a finite sum. Importing SciPy for it would take longer than a selection."""
    half = statistic / 2
    if half <= 0:
        return 1.0
    powers = (freedom / 2 - step for step in range(1, freedom // 2 + 1))
    terms = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(terms + (math.erfc(math.sqrt(half)) if freedom % 2 else 0), 1.0)
