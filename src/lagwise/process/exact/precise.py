"""The sequences of a process in exact or ball arithmetic, for when the kernel is not enough.

The recursions are those of kernel/process/sequences.hpp, where their equations are given.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from flint import arb, fmpq

from lagwise._base.errors import LagwiseError
from lagwise._base.series import Floats
from lagwise.process.exact.balls import (
    Scalar,
    certain,
    fraction,
    nonzero,
    product,
    quotient,
    rational,
    refined,
    rounded,
)
from lagwise.process.exact.polynomials import ar_polynomial, ma_polynomial, require_stationary, step_down
from lagwise.process.parameters import Parameters

Kind: TypeAlias = Literal["acvf", "acf", "pacf", "psi"]

# The most that each arithmetic takes on, as (max(p, q), lags).
_EXACT_LIMITS = {"acvf": (100, 1_000), "acf": (100, 1_000), "pacf": (100, 200), "psi": (100, 1_000)}
_BALL_LIMITS = {"acvf": (1_500, 100_000), "acf": (1_500, 100_000), "pacf": (1_500, 2_000), "psi": (1_500, 100_000)}
_MAX_PATH = 1_000_000


class Causal(NamedTuple):
    """The terms of the polynomials of a causal process, each starting with 1, and its innovation variance."""

    ar: list[Scalar]
    ma: list[Scalar]
    sigma2: Scalar


def _causal_version(given: Parameters) -> Causal:
    """The causal process with the same autocovariances, in rationals if it can be."""
    ar, gain = ar_polynomial(given).stabilised()
    return Causal(ar, ma_polynomial(given).expanded().coeffs(), rational(given.sigma2) / gain)


def fractions(kind: Kind, given: Parameters, lags: int) -> list[Fraction]:
    _require_within(_EXACT_LIMITS[kind], given, lags, f"The exact {kind} is given", "Ask for floats, or for less.")
    require_stationary(given)
    values = rationals(kind, given, lags)
    if values is None:
        raise LagwiseError(
            "This process is not causal, and the roots that must be mirrored to find its autocovariances are "
            "irrational, so there are no exact fractions. Ask for floats."
        )
    return values


def rationals(kind: Kind, given: Parameters, lags: int) -> list[Fraction] | None:
    """The sequence of a stationary process, or None if it is irrational."""
    model = refined(lambda: _causal_version(given))
    return [fraction(value) for value in _SEQUENCES[kind](model, lags)] if isinstance(model.sigma2, fmpq) else None


def floats(kind: Kind, given: Parameters, lags: int) -> Floats:
    subject = f"This process needs ball arithmetic, in which the {kind} is given"
    _require_within(_BALL_LIMITS[kind], given, lags, subject, "Ask for less; closed_form() reaches any lag.")
    require_stationary(given)
    return refined(lambda: rounded(_SEQUENCES[kind](_in_balls(_causal_version(given)), lags)))


def path(given: Parameters, draws: Floats) -> Floats:
    """A stationary path with unit innovation variance, from n + q standard normal draws."""
    subject = "This process needs ball arithmetic, in which it is simulated"
    _require_within((_BALL_LIMITS["psi"][0], _MAX_PATH), given, len(draws) - given.q, subject, "Ask for less.")

    def compute() -> Floats:
        model = _in_balls(_causal_version(given))
        reflections, variances = _lattice(model.ar)
        shocks = [arb(draw) for draw in draws.tolist()]
        shocks[: len(variances)] = [shock * var.sqrt() for shock, var in zip(shocks, variances, strict=False)]
        return rounded(product(model.ma, _autoregress(model.ar, reflections, shocks))[given.q : len(draws)])

    return refined(compute)


def _in_balls(model: Causal) -> Causal:
    return Causal([arb(term) for term in model.ar], [arb(term) for term in model.ma], arb(model.sigma2))


def ma_autocovariances(ma: Sequence[Scalar]) -> list[Scalar]:
    """m(0..q), where m(n) is the sum over j of theta(j) theta(j + n)."""
    return product(ma, ma[::-1])[len(ma) - 1 :]


def _acvf(model: Causal, lags: int) -> list[Scalar]:
    q, zero = len(model.ma) - 1, 0 * model.ar[0]
    reflections, variances = _lattice(model.ar)
    pure_ar = _autoregress(model.ar, reflections, [model.sigma2 * variances[0]] + [zero] * (lags + q))
    weights = nonzero(ma_autocovariances(model.ma))
    return [
        sum(weight * (pure_ar[k + n] + pure_ar[abs(k - n)] if n else pure_ar[k]) for n, weight in weights)
        for k in range(lags + 1)
    ]


def _acf(model: Causal, lags: int) -> list[Scalar]:
    gamma = _acvf(model, lags)
    return [value / gamma[0] for value in gamma]


def _pacf(model: Causal, lags: int) -> list[Scalar]:
    r = max(len(model.ar), len(model.ma)) - 1
    recursion = nonzero(model.ar)[1:]
    backward = _acvf(model, r)
    forward, partial = backward[1:], [fmpq(1)]
    for _ in range(lags if len(model.ma) > 1 else min(lags, r)):
        certain(backward[0] > 0)
        reflection = forward[0] / backward[0]
        forward.append(-sum(term * forward[r - lag] for lag, term in recursion))
        pairs = list(zip(forward, backward, strict=True))
        forward = [ahead - reflection * behind for ahead, behind in pairs[1:]]
        backward = [behind - reflection * ahead for ahead, behind in pairs]
        partial.append(reflection)
    return partial + [fmpq(0)] * (lags + 1 - len(partial))


def _psi(model: Causal, lags: int) -> list[Scalar]:
    return quotient(model.ma, model.ar, lags + 1)


_SEQUENCES: dict[Kind, Callable[[Causal, int], list[Scalar]]] = {"acvf": _acvf, "acf": _acf, "pacf": _pacf, "psi": _psi}


def _lattice(ar: Sequence[Scalar]) -> tuple[list[Scalar], list[Scalar]]:
    """The reflection coefficients of orders 1..p, and the prediction variances of orders 0..p."""
    reflections = step_down(ar)
    assert reflections is not None, "the polynomial was stabilised"
    variances = [ar[0]]
    for reflection in reversed(reflections):
        variances.append(variances[-1] / (1 - reflection * reflection))
    return reflections, variances[::-1]


def _autoregress(ar: Sequence[Scalar], reflections: Sequence[Scalar], shocks: Sequence[Scalar]) -> list[Scalar]:
    """Each shock plus the best linear prediction from the values before it."""
    predictor: list[Scalar] = []
    start = [shocks[0]]
    for reflection, shock in zip(reflections, shocks[1:], strict=False):
        predictor = [front + reflection * back for front, back in zip(predictor, predictor[::-1], strict=True)]
        predictor.append(reflection)
        start.append(shock - sum(term * value for term, value in zip(predictor, start[::-1], strict=True)))
    return quotient([*product(ar, start)[: len(start)], *shocks[len(start) :]], ar, len(shocks))


def _require_within(limits: tuple[int, int], given: Parameters, lags: int, subject: str, remedy: str) -> None:
    order = max(given.p, given.q)
    if order > limits[0] or lags > limits[1]:
        raise LagwiseError(
            f"{subject} up to order {limits[0]:,} and {limits[1]:,} steps, not order {order:,} and {lags:,}. {remedy}"
        )
