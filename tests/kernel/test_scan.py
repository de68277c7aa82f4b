"""The scan's gains against generalised least squares with dense matrices."""

import numpy as np
import pytest
from dense import autocovariances, differencing_matrix
from scipy.linalg import toeplitz

from lagwise._kernel.events import new_scan

N, PERIOD, RATE = 40, 4, 0.7
MODELS = [  # ar, ma, seasonal ma, d, D
    ([], [-0.4], [-0.6], 1, 1),
    ([0.9, -0.4], [0.5], [-0.3], 1, 1),
    ([0.7], [], [], 0, 0),
    ([0.5], [-1.0], [], 1, 0),
    ([], [0.4], [0.8], 1, 0),
]


def both(ar, ma, seasonal_ma, d, seasonal_d, y):
    """A scan, and a function that gives the slopes and the sum of squares for any columns."""
    differences = differencing_matrix(N, d, seasonal_d, PERIOD)
    gamma = toeplitz(autocovariances(len(differences) - 1, ar=ar, ma=ma, seasonal_ma=seasonal_ma, period=PERIOD))
    whitener = np.linalg.solve(np.linalg.cholesky(gamma), differences)

    def dense(columns):
        table = whitener @ np.transpose(columns)
        slopes = np.linalg.lstsq(table, whitener @ y, rcond=1e-9)[0]
        return slopes, np.sum((whitener @ y - table @ slopes) ** 2)

    moving = [(-np.array(ma), 1), (-np.array(seasonal_ma), PERIOD)]
    return new_scan(y, [(ar, 1)], moving, [([1.0], 1)] * d + [([1.0], PERIOD)] * seasonal_d, RATE, 4), dense


@pytest.mark.parametrize("model", MODELS)
def test_slopes_and_gains_are_those_of_generalised_least_squares(model):
    random = np.random.default_rng(1)
    y, columns, time = random.normal(size=N).cumsum(), list(random.normal(size=(3, N))), np.arange(N)
    y[20:23] += 9
    scan, dense = both(*model, y)
    assert all(scan.add(column) for column in columns)
    assert not scan.add(columns[0] - 2 * columns[2])
    scan.remove(1)
    del columns[1]
    slopes, squares = dense(columns)
    assert scan.squares() == pytest.approx(squares)
    assert scan.estimates()[0] == pytest.approx(slopes)

    products, information = scan.pulses()
    assert products**2 / information == pytest.approx([squares - dense([*columns, row])[1] for row in np.eye(N)])
    runs = {(t, k): squares - dense([*columns, *np.eye(N)[t : t + k]])[1] for t in time for k in (1, 2, 3, 4)}
    run, *lasting = scan.strongest(np.ones(N), 3.0 * np.arange(12))
    assert run[:2] == max(runs, key=lambda key: runs[key] - 3 * key[1])
    assert run[2] == pytest.approx(runs[run[:2]])
    for rate, (start, _, gain, _) in zip((1, RATE), lasting, strict=True):
        gains = [squares - dense([*columns, (time >= t) * rate ** np.maximum(time - t, 0)])[1] for t in time[1:]]
        assert (start, gain) == (np.argmax(gains) + 1, pytest.approx(max(gains)))


def test_wrong_shapes_are_refused():
    scan = new_scan(np.arange(9.0), [], [], [], RATE, 2)
    for call in (lambda: scan.add(np.ones(8)), lambda: scan.remove(0), lambda: scan.strongest(np.ones(3), [0])):
        with pytest.raises(ValueError, match=r"must|no such"):
            call()
