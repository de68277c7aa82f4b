"""The ACF of a given process against statsmodels, in speed and in error: python benchmarks/process.py"""

import common  # isort: skip

import sys
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from statsmodels.tsa.arima_process import arma_acovf, arma_pacf

import lagwise as lw

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "process"))
import truth  # exact answers from the linear system, and the hard models

ORDERS = ((1, 1), (2, 1), (2, 3), (5, 5), (12, 12))


def per_call(call: Callable[[], object]) -> float:
    """Calls of a microsecond are timed in batches, so that reading the clock is no part of the time."""
    count = 1 + int(0.02 / max(common.seconds(call, fill=0), 1e-6))
    return common.seconds(partial(timeit.Timer(call).timeit, count), 7, fill=0) / count


def ours(method: str, ar: list[float], ma: list[float], lags: int) -> Any:
    return getattr(lw.ARMA(ar, ma), method)(lags)


def speed() -> None:
    print("Time, with lagwise's construction included and statsmodels' polynomials made beforehand.")
    print(f"{'Task':<12}{'Model':<14}{'lagwise us':>12}{'statsmodels us':>16}{'Ratio':>9}")
    for method, peer, lags in (("acvf", arma_acovf, 50), ("pacf", arma_pacf, 200)):
        for p, q in ORDERS:
            draw = np.random.default_rng(100 * p + q)
            ar, ma = (truth.from_reflections(draw.uniform(-0.7, 0.7, n).tolist()) for n in (p, q))
            ma = [-term for term in ma]
            calls = partial(ours, method, ar, ma, lags), partial(peer, *lw.ARMA(ar, ma).to_polynomials(), lags + 1)
            np.testing.assert_allclose(calls[0](), calls[1](), atol=1e-6 * calls[0]()[0])
            own, other = map(per_call, calls)
            model = f"ARMA({p},{q})"
            print(f"{f'{method}({lags})':<12}{model:<14}{own * 1e6:>12.1f}{other * 1e6:>16.1f}{other / own:>9.1f}")


def reach() -> None:
    form = lw.ARMA([1.2, -0.9999999999], [0.4]).closed_form()
    near, far = (per_call(partial(form, k)) for k in (10, 10**9))
    print(f"\nThe closed form takes {near * 1e6:.1f} us at lag 10, and {far * 1e6:.1f} us at lag 10^9.")


def accuracy() -> None:
    print("\nThe largest error at lags 0..200, over gamma(0), against exact rationals.")
    print(f"{'Model':<32}{'acvf':>10}{'closed form':>13}{'statsmodels':>13}")
    for name, (ar, ma) in truth.HARD.items():
        process, gamma = lw.ARMA(ar, ma), truth.autocovariances(ar, ma, 200)
        errors = [truth.error(found, gamma) for found in (process.acvf(200), process.closed_form()(np.arange(201)))]
        try:
            peer = f"{truth.error(arma_acovf(*process.to_polynomials(), 201), gamma):.1e}"
        except ValueError:
            peer = "refuses"
        print(f"{name:<32}{errors[0]:>10.1e}{errors[1]:>13.1e}{peer:>13}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    speed()
    reach()
    accuracy()
