"""The checks of sign, position and nesting that numbers get, for domains that hold symbols.

What is shown to be impossible is refused. A condition that every valid domain meets, such as a positive radius, is
otherwise taken on trust. Where valid domains differ, as in the order of two layers, a `Note` says what is assumed.
"""

import itertools
import warnings
from collections.abc import Sequence

import sympy
from sympy import Expr

from .. import limits
from ..arithmetic.precision import precision
from ..domains.base import Domain
from ..domains.composite.body import Body, Circle
from ..domains.composite.exterior import Exterior
from ..domains.ellipse import Ellipse
from ..errors import InputError, Note, quoted
from ..expressions.enclosures import evaluate
from ..expressions.numbers import EPS
from ..expressions.sealing import vetted
from .perturbation.parameters import Small

_PRECISIONS = (96, 1024, 4 * limits.EXACT_DIGITS)  # in bits; the last is beyond any digits that can be shown


def sign(value: Expr, small: Small | None = None) -> int | None:
    """The sign of a real value, by balls or by what is declared of its symbols. With `small`, the sign near 0.

    It is 0 for a number that cannot be told from zero, and None if it depends on the symbols. Symbols are in general
    position, so a square is positive.
    """
    if small is not None:
        value = small.leading_term(value)
    if value.free_symbols:
        value = vetted(sympy.expand(value))
    if not value.free_symbols:
        return sign_of_number(value)
    for form in (value, vetted(sympy.factor(value))):
        if form.is_extended_nonnegative:
            return 1
        if form.is_extended_nonpositive:
            return -1
    return None


def sign_of_number(number: Expr) -> int:
    """The sign of a real number by balls, or 0 if it cannot be told from zero."""
    if number == 0:
        return 0
    for bits in _PRECISIONS:
        with precision(bits):
            enclosure = evaluate(number).real
            if enclosure != 0:
                return 1 if enclosure > 0 else -1
    return 0


def require_valid(shape: Domain, small: Small | None = None) -> None:
    """Refuse a domain that no values of its symbols make valid; with `small`, no values near 0."""
    if not any(parameter.free_symbols for parameter in shape.parameters):
        return
    _require_length(shape.placement.zoom, "the scale", small)
    if isinstance(shape, Ellipse):
        for axis in shape.axes:
            _require_length(axis, "the radius" if shape.q == 0 else "a semi-axis", small)
    elif isinstance(shape, Exterior):
        require_valid(shape.obstacle, small)
    elif isinstance(shape, Body):
        require_valid(shape.base, small)
        for member, conductivity in shape.members:
            require_valid(member, small)
            if conductivity is not None:
                _require_conductivity(conductivity, small)
        if circles := shape.circles():
            for circle in circles[1:]:
                _require_inside(circle, circles[0], small)


def _where(small: Small | None) -> str:
    return "" if small is None else f" for small {small.x.name}"


def _is_complex(value: Expr) -> bool:
    """Whether it is shown to have an imaginary part. A symbol of which nothing is declared counts as real."""
    undeclared = (x for x in value.free_symbols if x.is_extended_real is None)
    real_symbols = {x: sympy.Dummy(real=True) for x in undeclared}
    imaginary = sympy.expand(sympy.im(value.xreplace(real_symbols)))
    return imaginary != 0 and bool(imaginary.is_rational_function())


def _require_length(length: Expr, name: str, small: Small | None) -> None:
    if length.free_symbols and (_is_complex(length) or sign(length, small) in (-1, 0)):
        raise InputError(f"{name} must be real and positive{_where(small)}, and {quoted(length)} is not")


def _require_conductivity(conductivity: Expr, small: Small | None) -> None:
    if conductivity.free_symbols and (_is_complex(conductivity) or sign(conductivity, small) == -1):
        raise InputError(
            f"the conductivity must be real and at least 0{_where(small)}, and {quoted(conductivity)} is not"
        )


def _require_inside(inner: Circle, outer: Circle, small: Small | None) -> None:
    name = f"the {'hole' if inner.conductivity is None else 'inclusion'} of radius {quoted(inner.radius)}"
    room = outer.radius - inner.radius
    if sign(room, small) in (-1, 0):
        raise InputError(f"{name} is not smaller than the body{_where(small)}: make it smaller")
    offset = inner.centre - outer.centre
    if sign(room**2 - offset * sympy.conjugate(offset), small) in (-1, 0):
        raise InputError(f"{name} does not lie inside the body{_where(small)}: move it inside")


def ordered_layers(circles: Sequence[Circle], small: Small | None = None) -> list[Circle]:
    """Concentric circles from the outside in. The first is the boundary, and `require_valid` has passed them.

    Where the order of two radii depends on the symbols, it is that for small eps if this decides it, and otherwise that
    of `circles`. A `Note` then says what is assumed.
    """
    boundary, *remaining = circles
    for first, second in itertools.combinations(remaining, 2):
        if sign(first.radius - second.radius, small) == 0:
            raise InputError(f"two inclusions have the radius {quoted(first.radius)}: leave a gap between them")
    guide = small or Small(EPS, [circle.radius for circle in circles])

    def is_surrounded(circle: Circle) -> bool:
        return any(sign(other.radius - circle.radius, guide) == 1 for other in remaining if other is not circle)

    ordered = []
    while remaining:
        outermost = next(circle for circle in remaining if not is_surrounded(circle))
        remaining.remove(outermost)
        ordered.append(outermost)
    assumed = [
        f"{outer.radius} > {inner.radius}"
        for outer, inner in itertools.pairwise(ordered)
        if sign(outer.radius - inner.radius, small) != 1
    ]
    if assumed:
        text = f"the order of the layers depends on the symbols: this formula assumes {' and '.join(assumed)}"
        warnings.warn(text, Note, stacklevel=4)
    return [boundary, *ordered]
