import math
import re
from fractions import Fraction as F

import pytest
from process import truth

import lagwise as lw
from lagwise import ARMA

MODELS = [
    ARMA(),
    ARMA(ma=[0.5, -0.3], sigma2=2),
    ARMA([0.5], [0.4]),
    ARMA([-0.5], [0.4, 0.2, 0.3], sigma2="1/3"),
    ARMA([0.75, -0.125], [0.5], sigma2=3),
    ARMA([0.5, 0.25]),
    ARMA([1, -0.25], [1]),
    ARMA([1, -0.5], [0.3, 0.1, 0.2]),
    ARMA([0.5, -0.3, 0.2], [0.4]),
    ARMA([0.75, -0.125], [-0.5]),
    ARMA([0.75, -0.125], [-2]),
    ARMA([0.3], seasonal_ar=[0.5], period=4),
    ARMA([-1.2, -0.6], [-0.9]),
    ARMA([0, -0.5], [0.5]),
    ARMA(["5/6", "-1/6"], [0.5]),
]


@pytest.mark.parametrize("route", ["psi", "difference", "generating"])
@pytest.mark.parametrize("process", MODELS, ids=repr)
def test_every_line_of_a_derivation_is_true(process, route):
    ar, ma = (truth.exactly(part.tolist()) for part in process.to_polynomials())
    phi, sigma2 = [-term for term in ar[1:]], F(process.sigma2).limit_denominator(100)
    gamma, g = (truth.floats(truth.autocovariances(phi, theta, 30, sigma2)) for theta in (ma[1:], []))
    psi = truth.floats(truth.psi_weights(phi, ma[1:], 30))
    known = {
        "gamma": lambda k: gamma[abs(int(k))],
        "rho": lambda k: gamma[int(k)] / gamma[0],
        "g": lambda k: g[int(k)],
        "psi": lambda k: psi[int(k)],
        "c": lambda k: process.sigma2 * sum(float(a) * b for a, b in zip(ma[int(k) :], psi, strict=False)),
        "Phi": lambda z: sum(float(term) * z**i for i, term in enumerate(ar)),
        "Theta": lambda z: sum(float(term) * z**i for i, term in enumerate(ma)),
        "G": lambda z: process.generating_function().subs("z", z),
        "z": 0.9,
        "sqrt": lambda x: complex(x) ** 0.5,
        "arccos": math.acos,
        "arctan": math.atan,
    }
    derivation = process.steps(route)
    for step in derivation._core:
        sides = [[side for side in line.formula.split(" = ") if "..." not in side] for line in step.lines]
        unknowns = r"[A-F]|([adurR]|omega|delta)(_\d)?"
        named = {side[0]: truth.evaluated(side[-1]) for side in sides if re.fullmatch(unknowns, side[0])}
        for line, parts in zip(step.lines, sides, strict=True):
            first = int(re.search(r"(?<=k >= )\d+|$", line.remark)[0] or 0)
            for k in (first, first + 3):
                values = [complex(truth.evaluated(part, k=k, **known, **named)) for part in parts]
                assert values == pytest.approx([values[0]] * len(values), rel=1e-4, abs=1e-4), line
    assert derivation._core[-1].lines[0].formula.startswith("rho(k) = ")
    assert "^" not in "".join(re.findall(r"\\text\{(.*?)\}", derivation.latex()))


@pytest.mark.parametrize(
    ("route", "working"),
    [
        ("psi", ["psi(1) = 0.4 + 0.5 = 0.9", "gamma(0) = 1 + 0.9*0.9/(1 - 0.25) = 2.08", "d_1 = 1.8*1.2/0.75 = 2.88"]),
        ("difference", ["gamma(0) - 0.5*gamma(1) = 1.36", "-0.5*gamma(0) + gamma(1) = 0.4", "0.5*A = 1.44"]),
        ("generating", ["Theta(z)*Theta(1/z) = 1.16 + 0.4*(z + z^(-1))", "g(k) = 4/3*0.5^k"]),
    ],
)
def test_each_route_shows_its_own_working(route, working):
    text = str(ARMA([0.5], [0.4]).steps(route))
    assert [line for line in working if line not in text] == []


@pytest.mark.parametrize(
    ("process", "route", "message"),
    [
        (ARMA([0.5]), "roots", "route must be one of 'psi', 'difference', 'generating'"),
        (ARMA([2]), "psi", "not causal.*ar = 0.5"),
        (ARMA(seasonal_ar=[0.5], period=52), "psi", "up to order 26"),
    ],
)
def test_bad_requests(process, route, message):
    with pytest.raises(lw.LagwiseError, match=message):
        process.steps(route)


@pytest.mark.parametrize("route", ["psi", "difference", "generating"])
def test_a_complex_pair_gets_its_modulus_angle_amplitude_and_phase(route):
    text = str(ARMA([1.2, -0.5], [0.4]).steps(route))
    assert f"r = sqrt(0.6^2 + 0.374166^2) = {math.sqrt(0.5):.6f}" in text
    assert f"omega = arccos(0.6/0.707107) = {math.acos(1.2 / (2 * math.sqrt(0.5))):.6f}" in text
    amplitude, phase = (float(re.findall(rf"^  {name} = .* = (\S+)$", text, re.M)[0]) for name in ("R", "delta"))
    first_wave = re.search(r"\(k\) = ([\d.]+)\*[\d.]+\^k\*cos\([\d.]+\*k (. [\d.]+)\)", text)
    assert (amplitude, phase) == pytest.approx([float(each.replace(" ", "")) for each in first_wave.groups()], 1e-5)
    assert not re.search(r"(?<![\d.])\d+/\d+(?![\d.])", text)


def test_a_model_given_in_fractions_is_worked_in_fractions():
    text = str(ARMA(["5/6", "-1/6"], [0.5]).steps())
    assert "psi(1) = 1/2 + 5/6 = 4/3" in text
    assert not re.search(r"\d\.\d", re.sub(r"\(about .*?\)|Every inverse[^:]*?causal", "", text))
