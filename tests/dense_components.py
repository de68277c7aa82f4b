"""Trend and season by dense linear algebra, and random models to try them on."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from lagwise.components.canonical import Coefficients


def random_model(random, periods=(1, 2, 4, 7, 12)):
    def stable(most):
        coefficients = np.zeros(0)
        for partial in random.uniform(-0.85, 0.85, random.integers(most + 1)):
            coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
        return coefficients

    period = int(random.choice(periods))
    seasonal = int(period > 1)
    d, seasonal_d = int(random.integers(3 - seasonal)), seasonal * int(random.choice([0, 1, 1, 1]))
    return Coefficients(stable(3), -stable(3), stable(seasonal), -stable(seasonal), d, seasonal_d, period)


def whole_polynomials(model):
    """MA, AR and differencing, each from lag 0 up."""

    def both(plain, seasonal):
        return np.convolve([1, *plain], [1, *np.kron(seasonal, np.eye(model.period)[-1])])

    differencing = np.ones(1)
    for lag in [1] * model.d + [model.period] * model.seasonal_d:
        differencing = np.convolve(differencing, [1, *[0] * (lag - 1), -1])
    return both(model.ma, model.seasonal_ma), both(-np.array(model.ar), -np.array(model.seasonal_ar)), differencing


def covariance(component, n):
    """Of n values of the differenced component."""
    weights = lfilter(component.ma, component.ar, np.eye(1, 6000)[0])
    return component.variance * toeplitz([weights[k:] @ weights[: len(weights) - k] for k in range(n)])


def precision(component, n):
    """The differencing matrix D gives D' inverse(covariance) D, as in McElroy (2008)."""
    degree = len(component.differencing) - 1
    matrix = np.array([np.pad(component.differencing[::-1], (row, n - degree - 1 - row)) for row in range(n - degree)])
    return matrix.T @ np.linalg.solve(covariance(component, n - degree), matrix)


def dense_estimates(parts, values, columns=None, owners=()):
    """Trend and season, and the error variances of trend, season and irregular, from the joint normal posterior.

    The unknowns are the components that exist and the slopes of `columns`, whose owners are 0, 1 and 2 in that order.
    """
    n, seen = len(values), ~np.isnan(values)
    columns = np.zeros((n, 0)) if columns is None else columns
    present = [own for own in (0, 1) if parts[own].variance]
    size = n * len(present) + columns.shape[1]
    prior, readers = np.zeros((size, size)), np.zeros((3, n, size))
    for position, own in enumerate(present):
        span = slice(position * n, (position + 1) * n)
        prior[span, span], readers[own][:, span] = precision(parts[own], n), np.eye(n)
    for position, own in enumerate(owners):
        readers[own][:, n * len(present) + position] = columns[:, position]
    noise = (covariance(parts.transitory, n) + parts.irregular.variance * np.eye(n))[seen][:, seen]
    design = readers.sum(axis=0)[seen]
    posterior = np.linalg.inv(prior + design.T @ np.linalg.solve(noise, design))
    mean = posterior @ design.T @ np.linalg.solve(noise, values[seen])
    variances = [np.diag(reader @ posterior @ reader.T) for reader in (readers[0], readers[1], readers[0] + readers[1])]
    return readers[0] @ mean, readers[1] @ mean, np.array(variances), mean[n * len(present) :]
