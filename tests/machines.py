"""Simulated machines, for the tests and the benchmark of monitoring."""

import numpy as np
from scipy.signal import lfilter

MODES = ((0.02, 0.03, 1.0), (0.065, 0.02, 1.0), (0.19, 0.01, 0.5))  # cycles a sample, damping ratio, standard deviation


def machine(samples, seed, modes=MODES, noise=0.2):
    """Resonances, each driven by its own white force, and the noise of a sensor."""
    random = np.random.default_rng(seed)
    signal = noise * random.standard_normal(samples)
    for frequency, damping, size in modes:
        angle = 2 * np.pi * frequency
        radius = np.exp(-angle * damping / np.sqrt(1 - damping**2))
        first, second = 2 * radius * np.cos(angle), -(radius**2)
        variance = (1 - second) / ((1 + second) * ((1 - second) ** 2 - first**2))
        response = lfilter([size / np.sqrt(variance)], [1, -first, -second], random.standard_normal(samples + 5000))
        signal += response[5000:]
    return signal


def altered(index, modes=MODES, *, frequency=1.0, damping=1.0, size=1.0):
    """The modes with one of them scaled. The force stays as it was, so more damping means less motion."""
    old = modes[index]
    new = (old[0] * frequency, old[1] * damping, old[2] * size / np.sqrt(damping))
    return (*modes[:index], new, *modes[index + 1 :])


def hum(samples, seed, fundamental=0.00125, jitter=0.0):
    """Harmonics of a tone whose frequency wanders by the relative amount `jitter`."""
    random = np.random.default_rng(seed)
    knots = random.standard_normal(samples // 10_000 + 2)
    speed = 1 + jitter * np.interp(np.arange(samples) / 10_000, np.arange(len(knots)), knots)
    phase = 2 * np.pi * fundamental * np.cumsum(speed)
    return sum(np.sin(k * phase + random.uniform(0, 7)) / np.sqrt(k) for k in (1, 2, 3, 5, 37, 74))
