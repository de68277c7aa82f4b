"""GARCH(1,1) over squared errors that are about 1, with NaN for a missing one.

A tail is one over the degrees of freedom of Student's t. A square counts for at most `cap` times its own variance.
"""

from collections.abc import Callable, Sequence

from lagwise._base.series import Floats
from lagwise._kernel import core

variances: Callable[[Floats, float, float, float, float], Floats] = core.garch_variances
"""(squares, omega, alpha, beta, cap) -> (n + 1,): each step's variance given those before it, starting from 1."""

logliks: Callable[[Floats, Floats, Sequence[float], float], Floats] = core.garch_logliks
"""(squares, rows of omega, alpha and beta, tails, cap) -> (rows, tails)."""

scores: Callable[[Floats, float, float, float, float], tuple[float, Floats, Floats]] = core.garch_scores
"""(squares, omega, alpha, beta, tail) -> the log-likelihood, its gradient, and the outer products of its steps'."""

student_fits: Callable[[Floats, Sequence[float]], Floats] = core.student_fits
"""(squares, tails) -> (tails, 2): with one variance, the highest log-likelihood, and the squared scale of t at it."""
