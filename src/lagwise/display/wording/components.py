"""What to know about a split into trend and season."""

from lagwise.display.wording import spelled

_SLIGHT = 0.05  # a correlation this small is not why a season was found


def approximated(loss: float) -> str:
    cost = "less than 0.1%" if loss < 0.001 else f"{loss:.1%}"
    return (
        "This model has no admissible split: its irregular would need a negative variance. The nearest model that has "
        f"one is used, whose one-step errors would have {cost} more variance."
    )


def no_season(needed: int | None) -> str:
    why = f" To find one takes two whole cycles, or {needed:,} values." if needed else ""
    return f"The model has no season, so the adjusted series is the data, made of a trend and an irregular.{why}"


def season_left(period: float, autocorrelation: float, is_moving: bool, has_holidays: bool) -> str:
    """The flags say what the model has already: a season of that period which changes over time, and holidays."""
    found = f"Some season of {period:.5g} steps is left in the adjusted series"
    if autocorrelation > _SLIGHT:
        found += f", whose changes one season apart have a correlation of {autocorrelation:.2f}."
    else:
        found += ", though only a slight one." if is_moving else ", as a fixed pattern."
    if is_moving:
        return f"{found} The pattern may change faster at some times than at others: try a shorter stretch."
    if period != round(period) and has_holidays:
        return f"{found} Sinusoids and holidays are the same in every cycle: if yours change, try a shorter stretch."
    if period != round(period):
        return f"{found} Holidays are a common cause: name yours, as in {spelled('holidays', 'US')}."
    orders = 0, 1, 1, round(period)
    return f"{found} To remove it, try --seasonal {','.join(map(str, orders))} (in Python, seasonal={orders})."


def unsettled(kind: str, time: str) -> str:
    taken = "lasts, and is in the trend" if kind == "shift" else "passes, and is in the irregular"
    return (
        f"The change at {time} is too recent to tell whether it lasts. It is taken as one that {taken}. "
        "If it proves otherwise, the trend will be revised by its whole size."
    )


def root_scale() -> str:
    return "The split is made on the model's Box-Cox scale. The parts are given on the data's scale, where they add up."


def below_zero() -> str:
    return (
        "The data are never negative, but some adjusted values are, because the season is subtracted. "
        f"To prevent that, use {spelled('transform', 0.5)}."
    )
