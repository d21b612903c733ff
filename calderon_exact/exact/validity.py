"""The checks of sign and position that numbers get, for domains that hold symbols.

What is shown to be impossible is refused. A condition that every valid domain meets, such as a positive radius, is
otherwise taken on trust. Each check takes `small`: if it is given, only small values of that parameter are considered.
"""

import sympy
from sympy import Expr

from ..domains.base import Circle, Domain
from ..domains.composite.body import Body
from ..errors import InputError, quoted
from .families import Family
from .perturbation.parameters import SmallParameter
from .signs import is_never_positive, sign


def require_valid(shape: Domain, small: SmallParameter | None = None) -> None:
    """Refuse a domain that no values of its symbols make valid. One without symbols was checked when it was built."""
    if not any(parameter.free_symbols for parameter in shape.parameters):
        return
    _require_length(shape.placement.zoom, "the scale", small)
    family = Family(shape)
    if family.ellipse is not None:
        name = "the radius" if family.ellipse.q == 0 else "a semi-axis"
        for axis in family.ellipse.axes:
            _require_length(axis, name, small)
    elif family.obstacle is not None:
        require_valid(family.obstacle.shape, small)
    elif family.body is not None:
        _require_valid_body(family.body, small)


def _require_valid_body(body: Body, small: SmallParameter | None) -> None:
    require_valid(body.base, small)
    for member, conductivity in body.members:
        require_valid(member, small)
        if conductivity is not None:
            _require_conductivity(conductivity, small)
    if circles := body.circles():
        boundary, *inner_circles = circles
        for circle in inner_circles:
            _require_inside(circle, boundary, small)


def _require_length(length: Expr, name: str, small: SmallParameter | None) -> None:
    if not length.free_symbols:
        return
    if _is_complex(length) or is_never_positive(length, small):
        raise InputError(f"{name} must be real and positive{_for_small(small)}, and {quoted(length)} is not")


def _require_conductivity(conductivity: Expr, small: SmallParameter | None) -> None:
    if not conductivity.free_symbols:
        return
    if _is_complex(conductivity) or sign(conductivity, small) == -1:
        raise InputError(
            f"the conductivity must be real and at least 0{_for_small(small)}, and {quoted(conductivity)} is not"
        )


def _require_inside(inner: Circle, boundary: Circle, small: SmallParameter | None) -> None:
    kind = "hole" if inner.conductivity is None else "inclusion"
    name = f"the {kind} of radius {quoted(inner.radius)}"
    largest_offset = boundary.radius - inner.radius
    if is_never_positive(largest_offset, small):
        raise InputError(f"{name} is not smaller than the body{_for_small(small)}: make it smaller")
    offset = inner.centre - boundary.centre
    if is_never_positive(largest_offset**2 - offset * sympy.conjugate(offset), small):
        raise InputError(f"{name} does not lie inside the body{_for_small(small)}: move it inside")


def _is_complex(value: Expr) -> bool:
    """Whether it is shown to have an imaginary part. A symbol of which nothing is declared counts as real."""
    undeclared = [x for x in value.free_symbols if x.is_extended_real is None]
    real_symbols = {x: sympy.Dummy(real=True) for x in undeclared}
    imaginary_part = sympy.expand(sympy.im(value.xreplace(real_symbols)))
    # Only a rational function is sure to be nonzero when it is not written as 0.
    return imaginary_part != 0 and bool(imaginary_part.is_rational_function())


def _for_small(small: SmallParameter | None) -> str:
    """The words that restrict a message to small values of the parameter."""
    return "" if small is None else f" for small {small.x.name}"
