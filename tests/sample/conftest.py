import numpy as np
import pytest
from helpers import public_data
from scipy.signal import lfilter


@pytest.fixture
def arma():
    """Draws Gaussian ARMA series from one seeded stream, with SciPy's filter and a burn-in."""
    rng = np.random.default_rng(0)

    def draw(n, ar=(), ma=()):
        return lfilter([1, *ma], [1, *(-phi for phi in ar)], rng.normal(size=n + 300))[300:]

    return draw


@pytest.fixture
def classic():
    return lambda name: np.genfromtxt(public_data(f"classic/{name}.csv"), delimiter=",", skip_header=1)[:, 1]
