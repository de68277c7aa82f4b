"""Slow, obvious Gaussian computations for ARIMA models, with no recursion in them: the truth for the kernel."""

import numpy as np
from scipy.linalg import null_space, solve_triangular, toeplitz
from scipy.signal import lfilter


def expanded(plain, seasonal, period, sign):
    stretched = np.zeros(len(seasonal) * period + 1)
    stretched[0], stretched[period::period] = 1, sign * np.array(seasonal)
    return np.convolve([1, *(sign * np.array(plain))], stretched)


def autocovariances(lags, ar=(), ma=(), seasonal_ar=(), seasonal_ma=(), period=1):
    """For unit innovation variance, from the linear system of Brockwell and Davis, section 3.3."""
    phi, theta = expanded(ar, seasonal_ar, period, -1), expanded(ma, seasonal_ma, period, 1)
    size = max(len(phi), len(theta), lags + 1)
    psi = lfilter(theta, phi, np.eye(1, size)[0])
    system, right = np.zeros((size, size)), np.zeros(size)
    for k in range(size):
        np.add.at(system[k], abs(k - np.arange(len(phi))), phi)
        right[k] = theta[k:] @ psi[: len(theta[k:])]
    return np.linalg.solve(system, right)[: lags + 1]


def differencing_matrix(n, d, seasonal_d, period):
    matrix = np.eye(n)
    for lag in (1,) * d + (period,) * seasonal_d:
        matrix = matrix[lag:] - matrix[:-lag]
    return matrix


class Dense:
    """The errors u of a regression, with a flat prior on what differencing removes. NaN marks the unknown ones."""

    def __init__(self, errors, d=0, seasonal_d=0, period=1, **terms):
        self.errors, self.known = np.array(errors, float), ~np.isnan(errors)
        self.differences = differencing_matrix(len(errors), d, seasonal_d, period)
        self.gamma = toeplitz(autocovariances(len(self.differences) - 1, period=period, **terms))

    def loglik(self):
        """With the variance concentrated out, and that variance. Contrasts C u are free of the diffuse start."""
        if self.known.all():
            return _concentrated(np.linalg.cholesky(self.gamma), self.differences @ self.errors)
        free = null_space(self.differences)[self.known]
        first = []
        for row in range(len(free)):
            if len(first) < free.shape[1] and np.linalg.matrix_rank(free[[*first, row]], tol=1e-9) > len(first):
                first.append(row)
        rest = [row for row in range(len(free)) if row not in first]
        contrasts = np.eye(len(free))[rest]
        if first:
            contrasts[:, first] = -free[rest] @ np.linalg.inv(free[first])
        through = (
            contrasts @ np.linalg.pinv(self.differences)[self.known] if first else np.eye(len(self.known))[self.known]
        )
        basis, triangle = np.linalg.qr(through.T)  # or summing twice would square the condition number
        factor = triangle.T @ np.linalg.cholesky(basis.T @ self.gamma @ basis)
        return _concentrated(factor, contrasts @ self.errors[self.known])

    def conditional(self):
        """The mean and the covariance over sigma2 of all the errors, given those that are known."""
        precision = self.differences.T @ np.linalg.solve(self.gamma, self.differences)
        unknown = ~self.known
        covariance = np.zeros_like(precision)
        covariance[np.ix_(unknown, unknown)] = np.linalg.inv(precision[np.ix_(unknown, unknown)])
        mean = np.nan_to_num(self.errors)
        return mean - covariance @ precision @ mean, covariance


def _concentrated(factor, values):
    white = solve_triangular(factor, values, lower=True)
    n, sigma2 = len(white), white @ white / len(white)
    return -n / 2 * (np.log(2 * np.pi * sigma2) + 1) - np.log(abs(factor.diagonal())).sum(), sigma2


def of_fit(fit, errors):
    process, seasonal = fit.process, fit.seasonal or (0, 0, 0, 1)
    terms = {name: getattr(process, name) for name in ("ar", "ma", "seasonal_ar", "seasonal_ma")}
    return Dense(errors, fit.order[1], seasonal[1], seasonal[3], **terms)


def random_polynomial(random, order, reach=0.9):
    """The c of a causal 1 - c[0] z - ..., from uniform partial autocorrelations."""
    c = np.zeros(0)
    for partial in random.uniform(-reach, reach, order):
        c = np.append(c - partial * c[::-1], partial)
    return c


def simulated(random, n, ar=(), ma=(), seasonal_ar=(), seasonal_ma=(), period=1, d=0, seasonal_d=0):
    phi, theta = expanded(ar, seasonal_ar, period, -1), expanded(ma, seasonal_ma, period, 1)
    y = lfilter(theta, phi, random.standard_normal(n + 1000))[1000:]
    for lag in (1,) * d + (period,) * seasonal_d:
        y = lfilter([1], [1, *[0] * (lag - 1), -1], y)
    return y
