"""What to know about a maximum before trusting it."""

from lagwise._base.notes import Note
from lagwise.display.wording import say


def not_converged() -> str:
    return "The search did not converge, so these may not be the best estimates. Try a smaller model."


def flat_likelihood() -> str:
    return "The likelihood is flat or ends abruptly here, so the standard errors are only rough."


def rival(gap: float) -> str:
    return (
        f"Another maximum is only {gap:.2f} lower in log-likelihood, so the data hardly settle these "
        "coefficients, whatever their standard errors say."
    )


def ar_root(seasonal: bool, modulus: float, trending: bool) -> str:
    where = "1" if trending else "the unit circle"
    return f"{_article(seasonal)} AR root is near {where} (modulus {modulus:.4f}): barely stationary."


def not_invertible(seasonal: bool, modulus: float) -> str:
    return f"The {_kind(seasonal)}MA part is not invertible (a root has modulus {modulus:.4f})."


def ma_root(seasonal: bool, modulus: float | None, undoing: bool) -> str:
    """A root on the circle has no `modulus`. One that is `undoing` cancels a difference."""
    where = "on the unit circle" if modulus is None else f"near the unit circle (modulus {modulus:.4f})"
    return f"{_article(seasonal)} MA root is {where}, where standard errors are unreliable."


def cancelling(seasonal: bool) -> str:
    return f"{_article(seasonal)} AR and an MA factor nearly cancel."


def remedy(caveat: Note) -> str:
    """For one of the four above."""
    kind = _kind(caveat.facts["seasonal"])
    match caveat.kind, caveat.facts:
        case "caveats.ar_root", {"trending": trending}:
            return f"Try a {kind}difference." if trending else "It acts as a fixed cycle: try a season or sinusoids."
        case "caveats.ma_root", {"undoing": undoing} if undoing:
            return "The season is stable; sinusoids would also do." if kind else "Try one difference fewer."
        case "caveats.ma_root", _:
            return "Such a maximum often fits chance, and a smaller model may forecast better."
        case "caveats.cancelling", _:
            return f"Try one {kind}AR and one {kind}MA term fewer."
    return "Try freeing a fixed coefficient."


def with_remedy(caveat: Note) -> str:
    return say(caveat) if caveat.kind == "caveats.not_invertible" else f"{say(caveat)} {remedy(caveat)}"


def _kind(seasonal: bool) -> str:
    return "seasonal " if seasonal else ""


def _article(seasonal: bool) -> str:
    return "A seasonal" if seasonal else "An"
