"""Λ or H applied to a user's function, at the user's points."""

from typing import Any

import numpy as np
import sympy

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, reals, working
from ..arithmetic.convert import elementwise, log10, to_mpmath
from ..arithmetic.types import Array, Error
from ..domains.base import Domain
from ..domains.locate import as_points, locate
from ..errors import ConvergenceError, InputError, choose
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from .boundary_data import from_formula, from_values
from .dtn import numeric_domain
from .grids.boundary import Boundary
from .grids.refinement import Task, converge
from .values import Values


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
            data = from_formula(ar, shape, function, digits)
        else:
            values = _numbers(ar, function, "a value of the function")
            angles = _places(ar, shape, points, t, len(values))
            were_doubles = ar is DOUBLES or np.asarray(function).dtype != object
            data = from_values(ar, values, angles, points is None and t is None, were_doubles)
        height = data.height if digits == "double" else 1

        def compute(boundary: Boundary) -> Array:
            here = boundary.ar
            images = boundary.apply(operator, data.sample(boundary) / here.number(height))
            return fourier.evaluate(here, fourier.analyze(here, images), reals(here, angles))

        def require(error: Error) -> None:
            if digits != "double" and log10(error) > -digits:
                raise ConvergenceError(
                    f"the function's data support {max(int(-log10(error)), 0)} digits: ask for fewer"
                )

        require(data.slope_doubt)
        result = converge(ar, shape, digits, Task(compute, 1, 4, pointwise=True, bandwidth=data.bandwidth))
        images, error = result.values[0], result.error + result.size_error * ar.largest(result.values)
        doubt = 3 * ar.largest(result.values[1:] - images) + data.slope_doubt / height * ar.largest(
            1 / result.boundary.speed
        )
        require(doubt)
        error += doubt
        unit = to_mpmath(1 / result.boundary.size if operator == "dtn" else 1)
        if data.is_real and operator == "dtn":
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
