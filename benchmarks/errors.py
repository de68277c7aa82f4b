"""Standard errors against the profile likelihood: python benchmarks/errors.py [--draws N]

The truth takes nothing from the code under test but maxima: each coefficient is held with `fixed`, the rest are found
by the global search, and a root finder gives the distance at which the log-likelihood has fallen by 1/2. The two sides
are averaged; where the unit circle comes first on one side, the other counts alone.
"""

import common  # isort: skip

import argparse
import math
import warnings

import numpy as np
from scipy.optimize import brentq

import lagwise as lw

MODELS = {  # the process, d, D and n
    "AR(1) 0.7": (lw.ARMA(ar=[0.7]), 0, 0, 100),
    "AR(1) 0.98": (lw.ARMA(ar=[0.98]), 0, 0, 100),
    "MA(1) -0.95": (lw.ARMA(ma=[-0.95]), 1, 0, 100),
    "ARMA(1,1) 0.7, 0.4": (lw.ARMA(ar=[0.7], ma=[0.4]), 0, 0, 100),
    "ARMA(1,1) 0.6, -0.95": (lw.ARMA(ar=[0.6], ma=[-0.95]), 1, 0, 150),
    "ARMA(2,1) 1.2, -0.6, 0.5": (lw.ARMA(ar=[1.2, -0.6], ma=[0.5]), 0, 0, 200),
    "Airline -0.4, -0.6": (lw.ARMA(ma=[-0.4], seasonal_ma=[-0.6], period=12), 1, 1, 144),
    "Airline -0.4, -0.97": (lw.ARMA(ma=[-0.4], seasonal_ma=[-0.97], period=12), 1, 1, 144),
    "AR 0.4, seasonal 0.99, -0.9": (lw.ARMA(ar=[0.4], seasonal_ar=[0.99], seasonal_ma=[-0.9], period=12), 1, 0, 450),
    "AR 0.4, seasonal 0.9999, -0.97": (
        lw.ARMA(ar=[0.4], seasonal_ar=[0.9999], seasonal_ma=[-0.97], period=12),
        0,
        0,
        240,
    ),
    "MA 0.5, seasonal AR 0.97": (lw.ARMA(ma=[0.5], seasonal_ar=[0.97], period=4), 0, 0, 80),
}


def profile_error(y: np.ndarray, options: dict, fit: lw.Fit, name: str) -> float:
    estimate = fit.coefficients.estimate[name]

    def excess(value: float) -> float:
        """NaN outside the region of causal and invertible models."""
        try:
            held = lw.fit(y, **options, fixed={name: value})
        except lw.LagwiseError:
            return math.nan
        moving = held.coefficients.estimate.filter(like="ma")
        return fit.loglik - held.loglik - 0.5 if (moving.abs() <= 1.001).all() else math.nan

    def distance(sign: int) -> float:
        near, far = 0.0, 1e-3
        while (found := excess(estimate + sign * far)) < 0 or (math.isnan(found) and far - near > 1e-3 * far + 1e-9):
            near, far = (far, 2 * far) if found < 0 else (near, (near + far) / 2)
        if math.isnan(found):
            return math.nan
        return brentq(lambda step: np.nan_to_num(excess(estimate + sign * step)), near, far, rtol=0.01, xtol=1e-9)

    return float(np.nanmean([distance(1), distance(-1)]))


def ratios(process: lw.ARMA, d: int, seasonal_d: int, n: int, seed: int) -> list[float]:
    y = process.simulate(n, seed=seed)
    y = y.cumsum() if d else y
    y = y.reshape(-1, process.period).cumsum(axis=0).ravel() if seasonal_d else y
    season = len(process.seasonal_ar), seasonal_d, len(process.seasonal_ma), process.period
    options = {"order": (len(process.ar), d, len(process.ma)), "seasonal": season if any(season[:3]) else None}
    fit = lw.fit(y, **options)
    errors = fit.coefficients.std_error.drop("mean", errors="ignore")
    return [error / profile_error(y, options, fit, name) for name, error in errors.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=40)
    draws = parser.parse_args().draws
    warnings.simplefilter("ignore")
    print(f"{common.versions()}\nFits whose every ARMA coefficient's error is within 25% of the profile's")
    shares = []
    for title, model in MODELS.items():
        worst = [np.abs(np.subtract(ratios(*model, seed), 1)).max() for seed in range(draws)]
        shares.append(np.mean(np.less_equal(worst, 0.25)))
        print(f"{title:<36}{shares[-1]:>7.1%}", flush=True)
    print(f"{'All':<36}{np.mean(shares):>7.1%}")


if __name__ == "__main__":
    main()
