"""The error and the warning that users see."""


class LagwiseError(ValueError):
    """Input that lagwise cannot use. The message gives the problem, the value and the remedy."""

    __module__ = "lagwise"


class LagwiseWarning(UserWarning):
    """Input that lagwise used, but that is probably not what was meant."""

    __module__ = "lagwise"
