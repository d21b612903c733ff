"""Steklov eigenvalues where the variables separate: disks, concentric layers, the annulus and rectangles."""

from functools import cmp_to_key

import sympy
from sympy import Expr

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Number
from ..domains.base import Circle, DomainLike
from ..errors import InputError, quoted
from ..expressions.numbers import exact
from ..keywords import shape_or_domain
from .algebra import SYMPY_BITS
from .closed_forms import rectangle
from .closed_forms.circles import eigenvalues_of_mode, ordered_layers
from .families import Family, family_of
from .signs import compare_numbers
from .validity import require_valid

RectangleRoot = rectangle.RectangleRoot  # the pickles of release 1.1 look for it here

_HIGHEST_MODE = limits.EXPONENT  # the mode is the exponent of the squared radii in the formulas
_MODE_SYMBOLS = [sympy.Symbol(name, integer=True, positive=True) for name in ("k", "n")]  # what text may use


@shape_or_domain
def steklov(shape: DomainLike, count: int = 11, *, mode: Number | None = None) -> list[Expr]:
    """The Steklov eigenvalues σ_0 = 0 ≤ σ_1 ≤ … at the domain's own size, as formulas.

    They are the σ for which Λu = σu has a solution u ≠ 0.

    Parameters
    ----------
    shape : Domain, str or sympy expression
        A disk or its exterior, concentric layers, an annulus or a rectangle. It may also be passed as `domain=`.
    count : int
        How many eigenvalues, each as often as its multiplicity.
    mode : int, str or sympy expression, optional
        Give only the eigenvalues whose eigenfunctions have the angular factor e^{i·mode·θ}. A symbol stands for a whole
        number other than 0. An annulus with symbols needs `mode`, since its order depends on the radii.

    Returns
    -------
    list of sympy expressions
        Those of a rectangle are roots: each shows its `equation()`, and evaluates to any precision.

    Raises
    ------
    InputError
        If the domain is of another kind, no values of its symbols make it valid, or `count` or `mode` is not allowed.

    Warns
    -----
    Note
        If the order of concentric layers depends on the symbols. It states the order that was assumed.

    Examples
    --------
    >>> steklov("disk.with_inclusion(disk(1/2), 3)", 4)
    [0, 9/7, 9/7, 66/31]
    >>> steklov("annulus(1/2, 1)", mode=0)
    [0, 3/log(2)]
    >>> sigma = steklov("square", 4)
    >>> sigma[1].equation(), sigma[1].evalf(20), sigma[3]
    (Eq(cot(nu/2), tanh(nu/2)), 1.3765054846725347..., 2)
    """
    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    with precision(SYMPY_BITS):
        family = family_of(shape)
        require_valid(family.shape)
        if mode is not None:
            return eigenvalues_of_mode(_circles(family), _absolute_mode(mode))
        if family.polygon is not None:
            return rectangle.eigenvalues(family.polygon, count)
        values = _by_rising_mode(_circles(family), highest_mode=count // 2)
        if family.has_hole:  # each mode has two eigenvalues, and those of different modes interleave
            values = _sorted_for_annulus(values)
        return values[:count]


def _circles(family: Family) -> list[Circle]:
    """The circles of a disk or its exterior, of concentric layers or of an annulus, the outermost first."""
    radius = family.disk_radius
    if radius is not None:
        return [Circle(centre=sympy.S.Zero, radius=radius, conductivity=sympy.S.One)]
    circles = None if family.body is None else family.body.layers()
    if not circles or (family.has_hole and len(circles) > 2):
        raise InputError(
            "exact eigenvalues need a disk, concentric layers, an annulus or, without mode=, a rectangle: "
            "use ce.steklov, or ce.exact.steklov_series near the disk"
        )
    return ordered_layers(circles)


def _absolute_mode(mode: Number) -> int | Expr:
    """|mode|, as the modes k and −k have the same eigenvalues."""
    k = exact(mode, "the mode", _MODE_SYMBOLS)
    if not k.free_symbols:
        return abs(limits.whole_number("mode", k, -_HIGHEST_MODE, _HIGHEST_MODE))
    if k.is_integer is False:
        raise InputError(f"mode must be a whole number, and {quoted(k)} is never one")
    return 0 if k.is_zero else sympy.Abs(k)


def _by_rising_mode(circles: list[Circle], highest_mode: int) -> list[Expr]:
    """The eigenvalues of the modes 0, ±1, … ±highest_mode."""
    values = eigenvalues_of_mode(circles, 0)
    for k in range(1, highest_mode + 1):
        for value in eigenvalues_of_mode(circles, k):
            values += [value, value]
    return values


def _sorted_for_annulus(values: list[Expr]) -> list[Expr]:
    if any(value.free_symbols for value in values):
        raise InputError("the order of an annulus's eigenvalues depends on its radii: give numbers, or mode=")
    return sorted(values, key=cmp_to_key(compare_numbers))
