"""The classical workflow: remove a trend, find a sinusoid in the periodogram, and model what is left as ARMA.

    python examples/trend_and_sinusoid.py [FIGURE.png]

It follows Jared Fisher's lecture notes "Autocovariance of ARMA". The series is simulated, so each step can be held
against the truth: a slope of 0.05, a sinusoid of amplitude 3 at 0.03 cycles a step, and ARMA(1,1) noise.
"""

import sys

import numpy as np

import lagwise as lw

time = np.arange(1, 451)  # 13.5 cycles, so the frequency lies between two of the Fourier grid
noise = lw.ARMA(ar=[0.5], ma=[0.4]).simulate(len(time), seed=2)
y = 10 + 0.05 * time + 3 * np.sin(2 * np.pi * 0.03 * time) + noise

print("1. Fit a line.")
line = lw.fit(y, (0, 0, 0), trend=1)
print(line.equation)

print("\n2. The periodogram of its residuals has a spike.")
periodogram = lw.periodogram(line.residuals)
print(periodogram)

print("\n3. Add the sinusoid. No spike is left, but the residuals are not white noise.")
wave = lw.fit(y, (0, 0, 0), trend=1, sinusoids=[peak.period for peak in periodogram.peaks])
print(f"Peaks left: {len(lw.periodogram(wave.residuals).peaks)}")
print(lw.acf(wave.residuals, 6))
print(lw.suggest_orders(wave.residuals))

print(
    "\n4. One call finds the sinusoid, estimates it together with the line and the ARMA errors, and forecasts the sum."
)
analysis = lw.analyze(y, (1, 0, 1), trend=1, sinusoids="auto", horizon=2)
print(analysis)

print("\n5. What each part is worth, by the mean absolute error two steps ahead from 30 origins.")
for name, order, sinusoids in (
    ("line", (0, 0, 0), ()),
    ("+ sinusoid", (0, 0, 0), "auto"),
    ("+ ARMA", (1, 0, 1), "auto"),
):
    backtest = lw.analyze(y, order, trend=1, sinusoids=sinusoids, horizon=2, origins=30).backtest
    print(f"  {name:<11} {backtest.mae:.2f}")

if len(sys.argv) > 1:
    lw.plot(analysis, sys.argv[1])
