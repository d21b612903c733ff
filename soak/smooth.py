"""Smooth domains: ripples, narrow bumps, symmetry, near-symmetry and odd constants."""

from collections.abc import Iterator

import mpmath
import numpy as np
from mpmath import mp
from numpy.random import Generator

import calderon_exact as ce

from .trials import Claim, claim, pick, size, trial


def turn(rng: Generator) -> str:
    return pick(rng, "1", "(-1)", "i", "(0.6 + 0.8i)", "(-0.28 + 0.96i)")


def ripple(rng: Generator, steepest: float = -0.8) -> str:
    k = int(pick(rng, rng.integers(3, 129), 2 ** rng.integers(3, 8), 2 ** rng.integers(3, 7) + 1))
    return f"{turn(rng)}*{size(rng, pick(rng, -4, -14), steepest)}/{k} z^{k}"


def hostile_map(rng: Generator) -> str:
    p, n = rng.integers(2, 17), rng.integers(10, 127)
    symmetric = f"z + {turn(rng)}*{rng.uniform(0.05, 0.7):.2f}/{p + 1} z^{p + 1}"
    return pick(
        rng,
        f"z + {ripple(rng)}",
        f"z + {ripple(rng, -1.3)} + {ripple(rng, -1.3)}",
        f"z + 0.2z^2 + {ripple(rng, -1.3)}",
        f"z + {size(rng, -12, -0.5)}/{n} z ((1 + {turn(rng)} z)/2)^{n}",
        symmetric,
        f"{symmetric} + {turn(rng)}*{size(rng, -25, -2)} z^{rng.integers(2, 8)}",
    )


def hostile_parameter(rng: Generator) -> str:
    """A function u(t) that runs once round with t, unevenly."""
    k, width = rng.integers(2, 260), 10 ** rng.uniform(-2, -0.5)
    bump = f"exp((cos(t - {rng.uniform(0, 6):.3f}) - 1)/{width**2:.2e})"
    return pick(
        rng, f"(t + {size(rng, -12, -0.3)}/{k} sin({k}t))", f"(t + {size(rng, -12, -1)}*{width:.3f} sin(t) {bump})"
    )


@trial
def maps(rng: Generator) -> Iterator[Claim]:
    """The Fourier sum and the integral equation, each against the other."""
    text, modes, digits = hostile_map(rng), int(rng.integers(1, 7)), pick(rng, "double", "double", 6, 12, 20)
    truth = ce.dtn(text, modes, digits=45)
    yield claim(f"dtn({text!r}, {modes}, 'double')", ce.dtn(text, modes, digits="double"), truth)
    curve = ce.dtn(f"curve({text})", modes, digits=digits)
    yield claim(f"dtn('curve({text})', {modes}, {digits})", curve, truth)
    yield claim(f"dtn({text!r}, {modes}, 4)", ce.dtn(text, modes, digits=4), curve)


@trial
def eigenvalues(rng: Generator) -> Iterator[Claim]:
    text, count, digits = hostile_map(rng), int(rng.integers(2, 10)), pick(rng, "double", "double", 10)
    truth = ce.steklov(text, count, digits=22)
    yield claim(f"steklov({text!r}, {count}, 'double')", ce.steklov(text, count, digits="double"), truth)
    curve = ce.steklov(f"curve({text})", count, digits=digits)
    yield claim(f"steklov('curve({text})', {count}, {digits})", curve, truth)


@trial
def parameters(rng: Generator) -> Iterator[Claim]:
    """An ellipse in an uneven parameter, against the ellipse."""
    u, a, digits = hostile_parameter(rng), pick(rng, 1, 1.001, 2, 3), pick(rng, "double", "double", 8, 16)
    text, ellipse = f"{a}cos{u} + i sin{u}", ce.Ellipse(a, 1)
    curve = ce.Curve(text)
    yield claim(f"dtn({text!r}, 3, {digits})", ce.dtn(curve, 3, digits=digits), ce.dtn(ellipse, 3, digits=45))
    found = ce.coefficients(curve, 5, digits=digits)
    yield claim(f"coefficients({text!r}, 5, {digits})", found, ce.coefficients(ellipse, 5, digits=45))
    with mp.workdps(40):
        yield Claim(f"perimeter({text!r})", "estimated", float(abs(curve.perimeter(15) - ellipse.perimeter()) * 1e15))


@trial
def samples(rng: Generator) -> Iterator[Claim]:
    """Rounded samples, dense enough to show every mode, against the map that they came from."""
    text, decimals = hostile_map(rng), pick(rng, 6, 10, 17)
    shape = ce.PolynomialMap(text)
    count = max(int(2 * len(shape.given) * pick(rng, 1, 1.1, 2)) - pick(rng, 1, 2), 16)
    found = ce.dtn(ce.Curve.from_samples(shape.points(count).round(decimals)), 3, digits="double")
    yield claim(f"{count} samples of {text!r} to {decimals} decimals", found, ce.dtn(shape, 3, digits=20))


@trial
def constants(rng: Generator) -> Iterator[Claim]:
    """A constant that is hard to tell from 0, 1 or a real number, against its decimals from mpmath."""
    tiny = size(rng, -30, -3)
    with mp.workdps(160):
        d = mp.mpf(tiny)
        right_angle = mpmath.nstr(mp.pi / 2 + d, 45)
        text, value = pick(
            rng,
            (f"acosh(1 + {tiny})", mp.acosh(1 + d)),
            (f"acos(1 + {tiny})", mp.acos(1 + d)),
            (f"(asin(1 + {tiny}) - pi/2)", mp.asin(1 + d) - mp.pi / 2),
            (f"log(1 + {tiny})", mp.log(1 + d)),
            (f"sqrt(log(1 - {tiny}))", mp.sqrt(mp.log(1 - d))),
            (f"log(cos({tiny}))", mp.log(mp.cos(d))),
            (f"abs(tan({right_angle}))", abs(mp.tan(mp.mpf(right_angle)))),
            (f"sqrt(cos({right_angle}))", mp.sqrt(mp.cos(mp.mpf(right_angle)))),
            (f"(exp(acosh(1 + {tiny})) - 1)", mp.exp(mp.acosh(1 + d)) - 1),
            (f"(cos(1)^2 + sin(1)^2 - 1 + {tiny} i)", d * 1j),
            (f"im(sqrt(-1 - {tiny} i))", mp.sqrt(-1 - d * 1j).imag),
        )
        scale, unit = mpmath.nstr(1 / abs(value) / 20, 3), turn(rng)
        value *= mp.mpf(scale)
        plain = f"({mpmath.nstr(value.real, 70)} + {mpmath.nstr(value.imag, 70)} i)"
    form = pick(rng, f"z + 0.1z^2 + {unit}*{{}}*z^3", f"z + {unit}*{{}}*z^2", "ellipse(exp(re({})), 1)")
    text = form.format(f"{scale}*{text}")
    truth = ce.dtn(form.format(plain), 2, digits=60)
    yield claim(f"dtn({text!r}, 2, 25)", ce.dtn(text, 2, digits=25), truth)


@trial
def fluxes(rng: Generator) -> Iterator[Claim]:
    """Harmonic functions with a ripple or a narrow peak, against their gradients."""
    a, k, weight = pick(rng, 1, 1, 1.5), int(rng.integers(2, pick(rng, 40, 3000))), size(rng, -16, 0)
    u = pick(rng, "(t)", "(t)", "(t)", hostile_parameter(rng))
    shape = ce.Ellipse(a, 1) if u == "(t)" else ce.Curve(f"{a}cos{u} + i sin{u}")
    pole, digits = f"{a + 10 ** rng.uniform(-2.2, 0):.4f}", pick(rng, "double", "double", 8, 20)
    with mp.workdps(60):
        angles = [mp.mpf(x) for x in (0, rng.uniform(0, 0.02), rng.uniform(0, 6))]
        points = [mp.mpc(a * mp.cos(t), mp.sin(t)) for t in angles]
        w, p = mp.mpf(weight), mp.mpf(pole)
        text, slope = pick(
            rng,
            (f"x + {weight} re((z/{a})^{k})", lambda z: 1 + w * k * (z / a) ** k / z),
            (f"x + {weight} log(abs(z - {pole}))", lambda z: 1 + w / (z - p)),
            (f"x + {weight} re(exp({k}(z - {a})))", lambda z: 1 + w * k * mp.exp(k * (z - a))),
        )
        truth = [(slope(z) * mp.sign(mp.mpc(mp.cos(t), a * mp.sin(t)))).real for z, t in zip(points, angles)]
    found = ce.apply(shape, text, points=points, digits=digits)
    yield claim(f"apply({shape!r}, {text!r}, {digits})", found, truth, 1e-55)


@trial
def identities(rng: Generator) -> Iterator[Claim]:
    """No true matrix may fail the check that has no domain."""
    text = pick(rng, hostile_map(rng), hostile_map(rng), f"ellipse({size(rng, -1.7, 1.7)}, 1)")
    for modes in rng.integers(1, pick(rng, 9, 25), 4).tolist():
        matrix, tol = ce.dtn(text, modes, digits=pick(rng, 3, 16, 25)), pick(rng, 1e-3, 1e-6, 1e-12)
        given = [matrix, matrix.hilbert(), *([np.asarray(matrix)] if matrix.digits != 3 else [])]
        fails = any(ce.check(each, tol=tol).verdict == "fail" for each in given)
        yield Claim(f"check(dtn({text!r}, {modes}, {matrix.digits}), tol={tol})", "verdict", np.inf if fails else 0)
