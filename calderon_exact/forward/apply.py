"""Λ or H applied to a user's function, at the user's points."""

from typing import Any

import numpy as np
import sympy
from flint import acb

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals, working
from ..arithmetic.convert import Array, elementwise, log10, objects, to_mpmath
from ..domains.base import Domain
from ..domains.locate import as_points, locate
from ..errors import ConvergenceError, InputError, choose
from ..expressions.enclosures import ball, compile_expression, require_numbers
from ..expressions.numbers import T, Z, exact
from .dtn import numeric_domain
from .grids.boundary import Boundary
from .grids.refinement import Task, converge
from .values import Values

_VARIABLES = (Z, T, *sympy.symbols("x y s", real=True))


def apply(
    shape: Domain | str,
    function: Any,
    *,
    points: Any = None,
    t: Any = None,
    operator: str = "dtn",
    digits: limits.Digits | None = None,
) -> Values:
    """Λf = ∂u/∂ν, where u is the harmonic function with boundary values f; or Hf = D⁻¹Λf with operator="hilbert".

    `function` is an expression in x, y, z = x + iy, the parameter t and s, the arc length scaled to run over 2π. Or it
    is an array of values at the places where the result is wanted. Those are `points` on the boundary, or parameters
    `t`; with neither, they are equispaced in t (64 of them for an expression). `digits` defaults to 30 for an
    expression and to "double" for values. The grade is "estimated", and for values it counts what they leave open.

    >>> print(apply("ellipse(3, 2)", "x^2 - y^2", points=[3, 2j])[:])    # the gradient (2x, −2y) along the normal
    [mpf('6.0'), mpf('-4.0')]
    """
    shape = numeric_domain(shape)
    choose("operator", operator, ("dtn", "hilbert"))
    is_formula = isinstance(function, str | sympy.Expr)
    digits = limits.check_digits((30 if is_formula else "double") if digits is None else digits)
    with working(digits, 80) as ar:
        if is_formula:
            angles = _places(ar, shape, points, t, 64)
            sample, bandwidth, is_real = _formula(shape, function)
        else:
            values = _numbers(ar, function, "a value of the function")
            angles = _places(ar, shape, points, t, len(values))
            fits = _fits(ar, values, angles, equispaced=points is None and t is None)
            bandwidth, is_real = fourier.degree(fits), not doubles(values).imag.any()

            def sample(boundary: Boundary) -> Array:
                return fourier.synthesize(boundary.ar, boundary.ar.array(fits), boundary.count)

        height = (ar.largest(sample(Boundary(ar, shape, 64))) or 1) if digits == "double" else 1

        def compute(boundary: Boundary) -> Array:
            here = boundary.ar
            images = boundary.apply(operator, sample(boundary) / here.number(height))
            return fourier.evaluate(here, fourier.analyze(here, images), reals(here, angles))

        result = converge(ar, shape, digits, Task(compute, 1, 4, pointwise=True, bandwidth=bandwidth))
        images, error = result.values[0], result.error + result.size_error * ar.largest(result.values)
        if not is_formula:
            error += 3 * ar.largest(result.values[1] - images) + ar.largest(values) / height * bandwidth * 2.0**-50 * (
                ar is DOUBLES or np.asarray(function).dtype != object
            )
            if digits != "double" and log10(error) > -digits:
                raise ConvergenceError(f"the values support {max(int(-log10(error)), 0)} digits: ask for fewer")
        unit = to_mpmath(1 / result.boundary.size if operator == "dtn" else 1)
        if is_real and operator == "dtn":
            images = ar.array(ar.real(images))
        title = f"{'DtN map' if operator == 'dtn' else 'Hilbert transform'} on {shape!r}"
        return Values(title, images * ar.number(unit * height), error * unit * height, "estimated", digits, unit)


def _numbers(ar: Arithmetic, values: Any, name: str) -> Array:
    if callable(values):
        raise InputError("give the function as an expression, such as 'x*y', or as its values at the points")
    array = np.array(values, dtype=object)
    if not 0 < array.size == max(array.shape, default=1) <= limits.POINTS:
        raise InputError(f"expected one list of at most {limits.POINTS} numbers for {name}")
    return ar.array(elementwise(lambda x: ball(exact(x, name, (), long=True)), array.ravel()))


def _places(ar: Arithmetic, shape: Domain, points: Any, t: Any, count: int) -> Array:
    if points is not None and t is not None:
        raise InputError("give points or t, not both")
    if t is not None:
        return ar.real(_numbers(ar, t, "a parameter t"))
    if points is None:
        return ar.real(fourier.nodes(ar, count))
    if ar is BALLS:
        points = elementwise(lambda x: ball(exact(x, "a point", (), long=True)), np.array(points, dtype=object))
    angles, distances = locate(ar, shape, as_points(ar, points))
    if distances.max() > 0.01:
        raise InputError(
            f"point {distances.argmax()} does not lie on the boundary: check the domain's size and position"
        )
    return angles


def _formula(shape: Domain, function: Any) -> tuple[Any, int, bool]:
    """A function that samples the expression on a boundary, its highest mode in t, and whether it is real."""
    expression = exact(function, "the function", _VARIABLES)
    require_numbers(x for x in expression.free_symbols if x.name not in ("x", "y", "z", "t", "s"))
    evaluator = compile_expression(expression)

    def values_at(z: Array, t: Array, s: Array) -> Array:
        values = objects(
            evaluator({"z": z, "x": acb(z.real), "y": acb(z.imag), "t": t, "s": s})
            for z, t, s in zip(z, BALLS.array(t), BALLS.array(s))
        )
        if not all(value.is_finite() for value in values):
            raise InputError("the function has no finite value at a point of the boundary: move its singularity away")
        return BALLS.mid(values)

    def sample(boundary: Boundary) -> Array:
        z = fourier.synthesize(BALLS, boundary.shape.series(boundary.ar.bits), boundary.count)
        return boundary.ar.array(values_at(z, boundary.t, boundary.s))[None]

    probe = Boundary(DOUBLES, shape, 2 * 3 * 5 * 7 * 11)  # shares no alias with the grids that follow
    values = sample(probe)[0]
    spectrum = np.abs(fourier.analyze(DOUBLES, values))
    bandwidth = int(np.abs(np.flatnonzero(spectrum > 1e-7 * spectrum.max()) - fourier.degree(spectrum)).max(initial=0))
    if spectrum[:100].max() > 1e-5 * spectrum.max():
        raise InputError("the function is not smooth and periodic on the boundary, or oscillates too fast: smooth it")
    return sample, bandwidth, not np.abs(values.imag).any()


def _fits(ar: Arithmetic, values: Array, angles: Array, equispaced: bool) -> Array:
    """The series through the values, and a shorter one whose distance from it shows what the values leave open."""
    if len(values) != len(angles) or len(values) < 8:
        raise InputError(f"there are {len(values)} values for {len(angles)} points: give one each, and at least 8")
    if equispaced:
        series = ar.mid(fourier.analyze(ar, values))
        top = fourier.degree(series)
        return np.stack([series, fourier.resize(ar, fourier.resize(ar, series, 3 * top // 4), top)])
    if ar is BALLS:
        raise InputError('values at points of your own are fitted in double precision: pass digits="double"')
    ordered = np.sort(angles % (2 * np.pi))
    gap = np.diff(ordered, append=ordered[0] + 2 * np.pi).max()
    top = min(int(1.3 * np.pi / gap), (len(values) - 1) // 2, 512)  # beyond π/gap the fit loses its stability
    if top < 2:
        raise InputError("the points leave a wide gap: spread them round the whole boundary")
    limits.check_cost(64 * len(values) * top, 0, "give fewer points")

    def fit(modes: int) -> Array:
        basis = np.exp(1j * np.outer(angles, fourier.wavenumbers(modes)))
        return fourier.resize(ar, np.linalg.lstsq(basis, values, rcond=1e-8)[0], top)

    return np.stack([fit(top), fit(3 * top // 4)])
