"""Domains made of concentric circles: their order from the outside in, and the eigenvalues of each Fourier mode.

The formulas themselves are those of forward/layers/formulas.py.
"""

import inspect
import itertools
import warnings
from collections.abc import Sequence

import sympy
from sympy import Expr, Matrix

from ...domains.base import Circle
from ...domains.composite.body import Body
from ...errors import InputError, Note, quoted
from ...expressions.numbers import EPS
from ...expressions.sealing import vetted
from ...forward.layers.formulas import annulus_pair, annulus_radial, layer_eigenvalue, relative_interfaces
from ..families import Family
from ..perturbation.parameters import SmallParameter
from ..signs import sign

_PACKAGE = __name__.partition(".")[0]


def layered_matrix(circles: list[Circle], modes: int) -> Matrix:
    """The matrix of concentric layers, from their circles, the outermost first."""
    return sympy.diag(*(_layered_eigenvalue(circles, abs(n)) for n in range(-modes, modes + 1)))


def eigenvalues_of_mode(circles: list[Circle], k: int | Expr) -> list[Expr]:
    """Those of the mode k ≥ 0: one for a disk or for layers, and two for an annulus, the lower first."""
    if len(circles) == 1:
        return [k / circles[0].radius]
    outer, inner = circles[:2]
    if inner.conductivity is None:
        return _annulus_eigenvalues(outer.radius, inner.radius, k)
    return [_layered_eigenvalue(circles, k)]


def _layered_eigenvalue(circles: list[Circle], k: int | Expr) -> Expr:
    if k == 0:
        return sympy.S.Zero
    at_unit_radius = layer_eigenvalue(k, relative_interfaces(circles))
    return vetted(at_unit_radius / circles[0].radius)


def _annulus_eigenvalues(outer_radius: Expr, inner_radius: Expr, k: int | Expr) -> list[Expr]:
    ratio = inner_radius / outer_radius
    if k == 0:
        return [sympy.S.Zero, vetted(annulus_radial(ratio, sympy.log) / outer_radius)]
    lower, upper = annulus_pair(k, ratio, sympy.sqrt)
    if ratio.is_Rational and isinstance(k, int):  # write them as p ∓ q√d, with no root in a denominator
        upper = sympy.expand(upper)
        rational_part, root_part = upper.as_coeff_Add()
        if root_part != 0:
            lower = rational_part - root_part
    return [vetted(lower / outer_radius), vetted(upper / outer_radius)]


def concentric_layers(body: Body, small: SmallParameter | None = None) -> list[Circle]:
    """`ordered_layers` of a body, which must be made of concentric layers and have no hole."""
    circles = body.layers()
    if not circles or Family(body).has_hole:
        raise InputError(
            "a body has an exact matrix only if it is concentric disks with no hole: use basis='parameter' for "
            "confocal ellipses, ce.exact.series for one disk off the centre, ce.exact.steklov for an annulus, and "
            "ce.dtn for others"
        )
    return ordered_layers(circles, small)


def ordered_layers(circles: Sequence[Circle], small: SmallParameter | None = None) -> list[Circle]:
    """Concentric circles from the outside in. The first is the boundary, and `require_valid` has passed them.

    With `small`, the order is that for small values of the parameter. Where the order of two radii depends on the
    symbols, it is that for small eps if this decides it, and otherwise that of `circles`. A `Note` then says so.
    """
    boundary, *interfaces = circles
    for first, second in itertools.combinations(interfaces, 2):
        if sign(first.radius - second.radius, small) == 0:
            raise InputError(f"two inclusions have the radius {quoted(first.radius)}: leave a gap between them")
    deciding_parameter = small or SmallParameter(EPS, [circle.radius for circle in circles])
    ordered = _outermost_first(interfaces, deciding_parameter)
    _note_assumed_order(ordered, small)
    return [boundary, *ordered]


def _outermost_first(circles: list[Circle], small: SmallParameter) -> list[Circle]:
    """Each time, take the first circle that no remaining one is shown to surround."""
    remaining = list(circles)

    def is_surrounded(circle: Circle) -> bool:
        return any(sign(other.radius - circle.radius, small) == 1 for other in remaining if other is not circle)

    ordered = []
    while remaining:
        outermost = next(circle for circle in remaining if not is_surrounded(circle))
        remaining.remove(outermost)
        ordered.append(outermost)
    return ordered


def _note_assumed_order(ordered: list[Circle], small: SmallParameter | None) -> None:
    assumptions = [
        f"{outer.radius} > {inner.radius}"
        for outer, inner in itertools.pairwise(ordered)
        if sign(outer.radius - inner.radius, small) != 1
    ]
    if assumptions:
        text = f"the order of the layers depends on the symbols: this formula assumes {' and '.join(assumptions)}"
        warnings.warn(text, Note, stacklevel=_level_of_user())


def _level_of_user() -> int:
    """The `stacklevel` with which our caller's warning names the first line outside the package."""
    frame = inspect.currentframe()
    level = 0
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{_PACKAGE}."):
        frame = frame.f_back
        level += 1
    return level
