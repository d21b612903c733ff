"""Λ or H applied to a user's function, at the user's points."""

import numpy as np

from .. import limits
from ..arithmetic.backends import DOUBLES, arithmetic_of, reals, working
from ..arithmetic.types import Given
from ..domains.base import Domain
from ..errors import InputError, choose
from .data import Problem, Tabulated, as_functions, each_part, is_python
from .interface import OnBoundary
from .methods import numeric_domain, request
from .number_list import Values
from .solve import GUARD_BITS, as_numbers, boundary_places, complex_rows, require_digits


def apply(
    shape: Domain | str,
    function: Given,
    *,
    points: Given = None,
    t: Given = None,
    operator: str = "dtn",
    digits: limits.Digits | None = None,
) -> Values:
    """Λf = ∂u/∂ν, where u is the harmonic function with boundary values f; or Hf = D⁻¹Λf with operator="hilbert".

    `function` is data as for `solve`, or an array of values at the places where the result is wanted. Those are
    `points` on the boundary, or parameters `t`; with neither, they are equispaced in t (64 of them for a function, and
    on a polygon from half a step on). `digits` defaults as in `solve`, and to "double" for values. The grade is
    "estimated", and counts what values leave open.

    >>> print(apply("ellipse(3, 2)", "x^2 - y^2", points=[3, 2j])[:])    # the gradient (2x, −2y) along the normal
    [mpf('6.0'), mpf('-4.0')]
    """
    shape = numeric_domain(shape)
    if choose("operator", operator, ("dtn", "hilbert")) == "hilbert" and len(shape.parts) > 1:
        raise InputError(
            'with holes the flux has no antiderivative on each curve, so there is no H: use operator="dtn"'
        )
    functions, asked = each_part(function, len(shape.parts)), digits
    in_doubles = functions is None or any(map(is_python, functions))
    shape, method, digits = request(shape, "double" if digits is None and in_doubles else digits)
    with working(digits, GUARD_BITS) as ar:
        if functions is not None:
            places = boundary_places(ar, shape, points, t, 64)
            problem = Problem(as_functions(functions, digits, ar.bits))
        else:
            values = as_numbers(ar, function, "a value of the function")
            places = boundary_places(ar, shape, points, t, len(values), between_corners=False)
            if len(values) != len(places) or min(np.bincount(places.part, minlength=len(shape.parts))) < 8:
                raise InputError(
                    f"there are {len(values)} values for {len(places)} points: "
                    "give one each, and at least 8 on each curve"
                )
            plain = points is None and t is None, ar is DOUBLES or np.asarray(function).dtype != object
            on = (places.part == part for part in range(len(shape.parts)))
            problem = Problem(tuple(Tabulated(values[here], reals(ar, places.t[here]), *plain) for here in on))
        quantity: OnBoundary = "flux" if operator == "dtn" else "conjugate"
        found = method.field(shape, Problem(problem.data, only=(places, quantity)), digits).on_boundary(
            places, quantity
        )
        require_digits(found, asked if method.default_digits < 30 else digits)
        images = complex_rows(found.values)
        if operator == "hilbert":
            images = images * arithmetic_of(images).number(1j)
        title = f"{'DtN map' if operator == 'dtn' else 'Hilbert transform'} on {shape!r}"
        return Values(title, images, found.error, "estimated", digits, found.unit)
