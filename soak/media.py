"""Smooth conductivities and surfaces, against closed forms and against the planar methods."""

from collections.abc import Iterator

import numpy as np
import sympy
from mpmath import mp
from numpy.random import Generator

import calderon_exact as ce
from calderon_exact.limits import Digits

from .trials import Claim, claim, pick, trial

DIGITS = 50
TRUTH_ERROR = 1e-35
_ROUNDED_TRUTH = 1e-13  # of a flux from points and normals in doubles
x, y = sympy.symbols("x y", real=True)


def number(rng: Generator, size: float) -> sympy.Rational:
    return sympy.Rational(round(rng.uniform(-size, size) * 100), 100)


def digits_of(rng: Generator) -> Digits | None:
    return pick(rng, "double", "double", None, None, 6, 16)


def base_of(rng: Generator) -> ce.Domain:
    text = pick(rng, "disk", f"ellipse(1, {rng.uniform(0.4, 1):.2f})", f"z + ({number(rng, 0.2)})z^2 + 0.05i z^3")
    return ce.domain(text).moved(number(rng, 0.1), angle=number(rng, 3))


@trial
def liouville(rng: Generator) -> Iterator[Claim]:
    """For σ = h² and harmonic h and v, the solution is v/h."""
    h = 2 + number(rng, 0.7) * x + number(rng, 0.4) * x * y
    u = (number(rng, 1) * sympy.exp(x) * sympy.cos(y) + x**3 - 3 * x * y**2) / h
    base = base_of(rng)
    shape = base.with_conductivity(h**2)
    slopes = [u.diff(x), u.diff(y)]
    nx, ny = sympy.symbols("nx ny", real=True)
    flux = h**2 * (slopes[0] * nx + slopes[1] * ny)
    digits = digits_of(rng)
    is_neumann = rng.random() < 0.5
    found = ce.solve(shape, neumann=flux, digits=digits) if is_neumann else ce.solve(shape, u, digits=digits)

    points = [complex(f"{z:.6f}") for z in shape.points(5) * [0, 0.3, 0.7, 0.9, 0.9999]]
    exact_points = [{x: sympy.Rational(repr(z.real)), y: sympy.Rational(repr(z.imag))} for z in points]
    case = f"solve({shape!r}, {u}, neumann={is_neumann}, digits={digits!r})"
    with mp.workdps(DIGITS):
        gradients = [[mp.mpf(slope.subs(point).evalf(DIGITS)) for slope in slopes] for point in exact_points]
        values = [mp.mpf(u.subs(point).evalf(DIGITS)) for point in exact_points]
    yield claim(f"{case}: the gradient", found.gradient(points), gradients, TRUTH_ERROR)
    if not is_neumann:
        yield claim(f"{case}: the values", found.values(points), values, TRUTH_ERROR)
    if digits == "double" and not is_neumann:
        t = 2 * np.pi * np.arange(16) / 16
        normals = [np.asarray(ce.apply(base, name, t=t, digits=16)) for name in "xy"]
        places = zip(base.points(16), *normals)
        fluxes = [float(flux.subs({x: z.real, y: z.imag, nx: n_x, ny: n_y})) for z, n_x, n_y in places]
        yield claim(f"{case}: the flux", found.flux(t=t), fluxes, _ROUNDED_TRUTH)


@trial
def flat_metrics(rng: Generator) -> Iterator[Claim]:
    """The flat metric pulled back by a map, times a factor that is 1 on the circle, has the DtN map of the image."""
    first = x + number(rng, 0.25) * y**2 + number(rng, 0.1) * sympy.sin(2 * x)
    second = sympy.Rational(pick(rng, "1", "0.6")) * y + number(rng, 0.15) * x**3
    jacobian = sympy.Matrix([first, second]).jacobian([x, y])
    factor = sympy.exp(number(rng, 1) * (1 - x**2 - y**2) * (1 + x))
    surface = ce.Disk().with_metric(factor * jacobian.T * jacobian)
    t = sympy.Symbol("t", real=True)
    image = ce.Curve((first + sympy.I * second).subs({x: sympy.cos(t), y: sympy.sin(t)}))

    digits = digits_of(rng)
    finer = 20 if digits == 16 else 17
    modes = pick(rng, 2, 5, 12)
    case = f"{surface!r}, digits={digits!r}"
    yield claim(f"dtn({case}, {modes})", ce.dtn(surface, modes, digits=digits), ce.dtn(image, modes, digits=finer))
    yield claim(f"steklov({case})", ce.steklov(surface, 6, digits=digits), ce.steklov(image, 6, digits=finer))
    flat = surface.flattened()  # type: ignore[attr-defined]
    yield Claim(f"{surface!r}.flattened()", "estimated", float(ce.distance(flat, image) / flat.error))


@trial
def narrow_bumps(rng: Generator) -> Iterator[Claim]:
    """A faint bump of mass m raises λ_11 of the disk by m/π, up to the square of its height."""
    height = sympy.Rational(10) ** -int(rng.integers(8, 13))
    sharpness = int(10 ** rng.uniform(2.3, 5))
    bump = height * sympy.exp(-sharpness * ((x - number(rng, 0.35)) ** 2 + (y - number(rng, 0.35)) ** 2))
    digits = pick(rng, "double", None)
    matrix = ce.dtn(ce.Disk().with_conductivity(1 + bump), 1, digits=digits)
    with mp.workdps(DIGITS):
        gap = abs(matrix[1, 1] - 1 - mp.mpf(height) / sharpness)
    yield Claim(f"dtn of the conductivity 1 + {bump}, digits={digits!r}", "estimated", float(gap / matrix.error))


@trial
def radial_media(rng: Generator) -> Iterator[Claim]:
    """For σ = (1 + ar²)^k the mode n is r^n·F(p, q; n + 1; −ar²), with p + q = n + k and pq = nk/2."""
    power = pick(rng, 1, 1, 2, -1)
    contrast = 10 ** rng.uniform(-2.5, 2.5)
    a = f"{contrast ** (1 / abs(power)) - 1:.4f}"
    n = pick(rng, 1, 2, 5)
    digits = pick(rng, 1, 3, 6, 9, "double")
    text = f"disk.with_conductivity((1 + ({a})(x^2 + y^2))^({power}))"
    matrix = ce.dtn(text, n, digits=digits)
    with mp.workdps(DIGITS):
        root = mp.sqrt(n**2 + power**2)
        p = (n + power + root) / 2
        q = (n + power - root) / 2
        z = -mp.mpf(a)
        slope = n + 2 * z * p * q / (n + 1) * mp.hyp2f1(p + 1, q + 1, n + 2, z) / mp.hyp2f1(p, q, n + 1, z)
        gap = abs(matrix[n, n] - (1 - z) ** power * slope)
    yield Claim(f"dtn({text!r}, {n}, digits={digits!r})", "estimated", float(gap / matrix.error))


@trial
def rounded_media(rng: Generator) -> Iterator[Claim]:
    """Doubles against balls, which shows the rounding."""
    ripple = number(rng, 0.6) * sympy.sin(number(rng, 3) * x + number(rng, 3) * y)
    base = base_of(rng)
    tensor = [[2 + ripple, x * y / 2], [x * y / 2, 1 + x**2]]
    kinds = (base.with_conductivity, tensor), (base.with_metric, tensor), (base.with_height, ripple / 2)
    build, field = pick(rng, *kinds)
    shape = build(field)
    modes = pick(rng, 1, 3, 6)
    truth = ce.dtn(shape, modes, digits=17)
    yield claim(f"dtn({shape!r}, {modes}) in doubles", ce.dtn(shape, modes, digits="double"), truth)
