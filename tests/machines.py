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


def impacts(samples, seed, period, size=1.0, ringing=0.3):
    """A blow every `period` samples, give or take 1%, which rings at `ringing` cycles a sample."""
    random = np.random.default_rng(seed)
    places = np.arange(period / 2, samples - period, period)
    blows = np.zeros(samples)
    blows[np.rint(places + random.normal(0, 0.01 * period, len(places))).astype(int)] = size
    return lfilter([1], [1, -1.8 * np.cos(2 * np.pi * ringing), 0.81], blows)


def structure(seed, most_samples=2e6):
    """A record of 1,000 cycles of the lowest of one to five modes, and the modes.

    They are at least 15% apart and damped 0.5% to 5%, and the rate is 5 to 500 times the highest.
    """
    random = np.random.default_rng(seed)
    while True:
        highest = 1 / np.exp(random.uniform(np.log(5), np.log(500)))
        frequencies = highest / np.cumprod([1, *random.uniform(1.15, 2.2, random.integers(0, 5))])[::-1]
        if (samples := int(1000 / frequencies[0])) <= most_samples:
            break
    modes = [(f, np.exp(random.uniform(np.log(0.005), np.log(0.05))), random.uniform(0.3, 1)) for f in frequencies]
    return machine(samples, seed, modes, noise=random.uniform(0.02, 0.3)), modes
