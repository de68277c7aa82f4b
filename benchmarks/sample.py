"""The sample ACF and its relatives against statsmodels, on one thread: python benchmarks/sample.py"""

import common  # isort: skip

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import stattools

import lagwise as lw

LAGS = 40
SIZES = (50, 100, 1000, 10_000, 100_000, 1_000_000)
MOST_DIRECT = 10_000  # statsmodels' direct sums take time n^2


def compare(task: str, n: int, ours: Callable[[], object], *theirs: Callable[[], object]) -> None:
    own, peer = common.seconds(ours), min(map(common.seconds, theirs))
    print(f"{task:<22}{n:>10,}{own * 1e3:>12.4f}{peer * 1e3:>16.4f}{peer / own:>9.1f}")


def main() -> None:
    warnings.simplefilter("ignore")
    series = lw.ARMA(ar=[0.8], ma=[0.4]).simulate(SIZES[-1], seed=1)
    print("Each row takes the fastest method that statsmodels offers.")
    print(f"{'Task':<22}{'n':>10}{'lagwise ms':>12}{'statsmodels ms':>16}{'Ratio':>9}")
    for n, lags in [*((n, LAGS) for n in SIZES), (SIZES[-1], 500), (SIZES[-1], 5000)]:
        y = series[:n]
        peers = [partial(stattools.acf, y, nlags=lags, fft=fft) for fft in (True, False) if fft or n <= MOST_DIRECT]
        np.testing.assert_allclose(lw.acf(y, lags).values, peers[0](), atol=1e-12)
        compare(f"ACF, {lags} lags", n, partial(lw.acf, y, lags), *peers)
    for n in (100, 10_000):
        y = series[:n]
        peers = [partial(stattools.pacf, y, LAGS, method=method) for method in ("ywm", "ldb")]
        compare(f"PACF, {LAGS} lags", n, partial(lw.pacf, y, LAGS), *peers)
        compare("Ljung-Box, 10 lags", n, partial(lw.ljung_box, y, 10), partial(acorr_ljungbox, y, [10]))
        compare("KPSS, 4 lags", n, partial(lw.kpss, y, 4), partial(stattools.kpss, y, nlags=4))
        compare("Dickey-Fuller", n, partial(lw.adf, y), partial(stattools.adfuller, y))


if __name__ == "__main__":
    main()
