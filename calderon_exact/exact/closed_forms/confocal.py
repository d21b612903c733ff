"""The Dirichlet form in the parameter t of the boundary: (1/2π) ∫ e^{−imt} Λe^{int} ds.

The map z = w + (a² − b²)/4w takes the circle |w| = (a + b)/2 to the ellipse with the semi-axes a and b, and keeps t. So
confocal ellipses become concentric circles, and cos nt and sin nt do not mix. The segment between the foci becomes one
more circle. It insulates for cos nt, which is even across it, and it conducts perfectly for sin nt.
"""

from typing import NamedTuple

import sympy
from sympy import Expr, Matrix

from ...domains.base import Circle
from ...domains.ellipse import Ellipse
from ...errors import InputError, quoted
from ...expressions.sealing import vetted
from ...forward.layers.formulas import Interface, layer_eigenvalue, relative_interfaces
from ..families import Family
from ..signs import is_never_positive
from .circles import ordered_layers
from .perimeter import perimeter


class _Ellipse(NamedTuple):
    """`circle` has its centre, the radius (a + b)/2, and the conductivity inside it."""

    circle: Circle
    squared_focus: Expr  # of the complex number from the centre to a focus


def parameter_matrix(family: Family, modes: int) -> Matrix:
    """The form for the modes −N…N. It does not depend on the size."""
    is_map = family.algebraic is not None and family.ellipse is None
    is_outside_ellipse = family.obstacle is not None and family.obstacle.ellipse is not None
    if is_map or is_outside_ellipse:  # t is a conformal parameter
        return sympy.diag(*(abs(n) for n in range(-modes, modes + 1)))
    circles = confocal_layers(family)
    if circles is None:
        raise InputError(
            'the basis "parameter" needs a polynomial map, an ellipse or its exterior, or an ellipse with inclusions '
            "that have the same foci: use ce.dtn for other domains"
        )
    a, b = _outermost(family).axes
    interfaces = [Interface(_plain(each.radius), each.contrast) for each in relative_interfaces(circles)]
    *outer, innermost = interfaces or [Interface(sympy.S.One, sympy.S.Zero)]
    q = _plain(vetted(a - b) / vetted(a + b) / innermost.radius**2)  # (a − b)/(a + b) of the innermost ellipse

    def eigenvalue(n: int, reflection: Expr) -> Expr:
        """From the reflection of the focal segment, just inside the innermost ellipse."""
        just_outside = (innermost.contrast + reflection) / (1 + innermost.contrast * reflection)
        return layer_eigenvalue(n, [*outer, Interface(innermost.radius, just_outside)])

    matrix = sympy.zeros(2 * modes + 1)
    for n in range(1, modes + 1):
        of_cosine = eigenvalue(n, q**n)
        of_sine = eigenvalue(n, -(q**n))
        for column, entry in ((n, (of_cosine + of_sine) / 2), (-n, (of_cosine - of_sine) / 2)):
            is_short = not interfaces and entry.free_symbols
            value = sympy.factor(entry) if is_short else vetted(entry)
            matrix[modes + n, modes + column] = matrix[modes - n, modes - column] = value
    return matrix


def _plain(ratio: Expr) -> Expr:
    """A number without a root in its denominator, and anything else as short as sympy makes it."""
    return vetted(sympy.simplify(ratio) if ratio.free_symbols else sympy.expand(sympy.radsimp(sympy.together(ratio))))


def confocal_layers(family: Family) -> list[Circle] | None:
    """The circles of its ellipses, from the outside in, if exact algebra shows that they have the same foci."""
    ellipses = _ellipses(family, sympy.S.One)
    if ellipses is None:
        return None
    outer, *inner = ellipses
    for each in inner:
        differences = each.circle.centre - outer.circle.centre, each.squared_focus - outer.squared_focus
        if any(sympy.simplify(difference) != 0 for difference in differences):
            return None
        if is_never_positive(outer.circle.radius - each.circle.radius):
            total = quoted(2 * each.circle.radius)
            raise InputError(f"the inclusion with a + b = {total} is not smaller than the body: make it smaller")
    return ordered_layers([each.circle for each in ellipses])


def _outermost(family: Family) -> Ellipse:
    while family.base is not None:
        family = family.base
    assert family.ellipse is not None
    return family.ellipse


def _ellipses(family: Family, conductivity: Expr | None) -> list[_Ellipse] | None:
    """At its own size and place, the outermost first. None if it has any other curve, or a hole."""
    if (ellipse := family.ellipse) is not None:
        a, b = ellipse.axes
        given = [_Ellipse(Circle(sympy.S.Zero, (a + b) / 2, conductivity), a**2 - b**2)]
    elif family.body is not None and not family.has_hole:
        given = []
        for shape, inside in ((family.body.base, conductivity), *family.body.members):
            if (found := _ellipses(Family(shape), inside)) is None:
                return None
            given += found
    else:
        return None
    placement = family.shape.placement
    unit = sympy.S.One
    if family.shape.is_normalized:
        a, b = _outermost(family).axes
        unit = 2 * sympy.pi / perimeter(_outermost(family)) * (a + b) / (2 * given[0].circle.radius)
    factor, shift = placement.exact_similarity(unit)

    def placed(each: _Ellipse) -> _Ellipse:
        centre, radius, inside = each.circle
        circle = Circle(factor * centre + shift, vetted(radius * unit * placement.zoom), inside)
        return _Ellipse(circle, factor**2 * each.squared_focus)

    return list(map(placed, given))
