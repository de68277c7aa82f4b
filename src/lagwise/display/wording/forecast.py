"""How a forecast was made, and what to know about its shape."""


def averaged(models: int) -> str:
    return f"The forecast averages {models} models, and its interval allows for their disagreement."


def flat(wandering: bool) -> str:
    if wandering:
        why = "the series wanders, with no trend or season to move it, so its present level is the best guess"
    else:
        why = "the model finds no lasting memory, trend or season, so the mean is the best guess"
    return f"The forecast is flat because {why}. The interval shows how far it may stray."


def bootstrapped() -> str:
    return "The intervals take their shape from the residuals, by the bootstrap."
