"""The sequences of a causal process with unit innovation variance.

Each function gives an empty array when the process is not causal, or is too ill-conditioned for the kernel.
"""

from collections.abc import Callable
from typing import TypeAlias

from lagwise._base.series import Floats
from lagwise._kernel import core

Terms: TypeAlias = tuple[float, ...]
# (ar, ma, seasonal_ar, seasonal_ma, period, lags) -> the values at 0..lags
_OverLags: TypeAlias = Callable[[Terms, Terms, Terms, Terms, int, int], Floats]

acvf: _OverLags = core.process_acvf
pacf: _OverLags = core.process_pacf
psi: _OverLags = core.process_psi
# (ar, ma, seasonal_ar, seasonal_ma, period, n + q standard normal draws) -> n values
path: Callable[[Terms, Terms, Terms, Terms, int, Floats], Floats] = core.process_path
