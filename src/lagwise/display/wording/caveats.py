"""What to know about a maximum before trusting it."""

from lagwise._base.phrases import counted


def not_converged() -> str:
    return "The search did not converge, so these may not be the best estimates."


def flat_likelihood() -> str:
    return "The likelihood is flat or ends abruptly here, so the standard errors are only rough."


def corrections(count: int) -> str:
    return f"The transform takes {counted(count, 'negative count')} for 0."


def rival(gap: float) -> str:
    return (
        f"Another maximum is only {gap:.2f} lower in log-likelihood, so the data hardly settle these "
        "coefficients, whatever their standard errors say."
    )


def ar_root(seasonal: bool, modulus: float, trending: bool) -> str:
    where, meaning = ("1", f"a {_kind(seasonal)}difference") if trending else ("the unit circle", "a fixed cycle")
    found = f"{_article(seasonal)} AR root is near {where} (modulus {modulus:.4f})"
    return f"{found}: barely stationary, and much like {meaning}."


def not_invertible(seasonal: bool, modulus: float) -> str:
    return f"The {_kind(seasonal)}MA part is not invertible (a root has modulus {modulus:.4f})."


def ma_root(seasonal: bool, modulus: float | None, undoing: bool) -> str:
    """A root on the circle has no `modulus`. One that is `undoing` cancels a difference."""
    where = "on the unit circle" if modulus is None else f"near the unit circle (modulus {modulus:.4f})"
    if undoing:
        meaning = "the season is stable" if seasonal else "it undoes a difference"
    else:
        meaning = "such a maximum often fits chance"
    return f"{_article(seasonal)} MA root is {where}: {meaning}."


def cancelling(seasonal: bool) -> str:
    return f"{_article(seasonal)} AR and an MA factor nearly cancel, so the model has more terms than it needs."


def _kind(seasonal: bool) -> str:
    return "seasonal " if seasonal else ""


def _article(seasonal: bool) -> str:
    return "A seasonal" if seasonal else "An"
