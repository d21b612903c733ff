"""Polygons with exact vertices, whose sides are straight or circular."""

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
import sympy
from flint import arb
from sympy import Expr

from .. import limits
from ..arithmetic.backends import BALLS
from ..arithmetic.convert import as_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Number, Numbers
from ..errors import InputError, LimitError, Note, quoted
from ..expressions.enclosures import ball, require_numbers
from ..expressions.numbers import exact
from ..expressions.sealing import build, is_real, vetted
from .base import Description
from .curves.arc import Arc
from .curves.curve import BoundaryCurve
from .curves.segment import Segment
from .curves.side import Side
from .numbers import SIGN_BITS, positive_length
from .outline import Outline
from .placement import ZERO, argument_text
from .validity import arcs as with_arcs
from .validity import polygons as without_arcs

if TYPE_CHECKING:  # only for start-up time
    from ..files.columns.choice import ColumnsLike

_LONGEST_TEXT = 200  # characters of vertices in a repr
_NO_SYMBOLS = "a polygon takes numbers only, though moved(scale=...) takes a symbol; so give each shape in turn"
_ANGLE_BITS = 256  # an angle that these cannot tell from 0 is 0, and likewise for 2π


class Polygon(Outline):
    """The inside of a simple polygon. Arc length starts at the first vertex, and is the parameter t too.

    Side k runs from vertex k to the next. A clockwise list is turned round with a warning, and keeps its first vertex.

    Parameters
    ----------
    vertices : array or path
        Complex numbers, rows x, y, or a file of those. Each is taken exactly, as written. The first may be repeated
        at the end, and vertices may be collinear.
    arcs : list of numbers or text, optional
        For each side, the angle by which the tangent turns along it: 0 if it is straight, and otherwise it is a
        circular arc. On a counter-clockwise list, a positive angle bulges outward. With arcs, two vertices suffice.
    columns : list of two names or numbers, optional
        The columns x and y of a file or a table, if its names do not show them. Numbers count from 0.

    Raises
    ------
    CalderonError
        If two sides cross, touch or form a cusp, with the place; or if there are too few vertices, or too many.

    Examples
    --------
    >>> triangle = Polygon([(0, 0), (4, 0), (0, 3)])
    >>> triangle.exact_perimeter(), triangle.exact_area()
    (12, 6)
    >>> Polygon([-1, 1], arcs=[0, "pi"]).exact_area()    # a half disk
    pi/2
    """

    _shown = ("rectangle", "regular", "sector", "vertices", "arcs", "exact_perimeter", "exact_area")

    given: tuple[Expr, ...]  # the vertices, counter-clockwise
    corner_indices: tuple[int, ...]  # of those at which the tangent is not shown to be continuous
    _turnings: tuple[Expr, ...] = ()  # of the sides; empty if all are straight

    def __init__(
        self,
        vertices: Numbers | os.PathLike[str],
        arcs: Sequence[Number] | None = None,
        *,
        columns: "ColumnsLike | None" = None,
    ) -> None:
        listed = _as_vertices(vertices, columns)
        given, turnings = _without_repeats(listed, _as_turnings(arcs, listed))
        has_arcs = any(turning != 0 for turning in turnings)
        if len(given) < 3 and not has_arcs:
            raise InputError(f"a polygon needs three different vertices or more, and there are {len(given)}")
        if has_arcs:
            with_arcs.check_simple(given, turnings)
            is_clockwise = with_arcs.runs_clockwise(given, turnings)
        else:
            without_arcs.check_simple(given)
            is_clockwise = without_arcs.runs_clockwise(given)
        if is_clockwise:
            given = [given[0], *reversed(given[1:])]
            turnings = [-turning for turning in reversed(turnings)]
            message = "the polygon ran clockwise: it was turned round, keeping its first vertex"
            warnings.warn(f"{message}, so side 0 is the one that was last", Note, stacklevel=2)
        self.given = tuple(given)
        if has_arcs:
            self._turnings = tuple(turnings)
            self.corner_indices = with_arcs.corner_indices(given, turnings)
        else:
            self.corner_indices = without_arcs.corner_indices(given)

    @classmethod
    def rectangle(cls, width: Number, height: Number) -> Self:
        """The rectangle that starts at (0, 0) and runs through (width, 0).

        Parameters
        ----------
        width, height : positive number or text

        Returns
        -------
        Polygon

        Raises
        ------
        CalderonError
            If a side is not a positive number.

        Examples
        --------
        >>> Polygon.rectangle(3, 1).vertices
        (0, 3, 3 + I, I)
        """
        right = positive_length(width, "the width")
        top = sympy.I * positive_length(height, "the height")
        return cls([sympy.S.Zero, right, right + top, top])

    @classmethod
    def regular(cls, sides: int) -> Self:
        """The regular polygon whose vertices are roots of unity, from the vertex 1.

        Parameters
        ----------
        sides : int
            Three or more.

        Returns
        -------
        Polygon

        Raises
        ------
        CalderonError
            If there are too few sides, or too many.

        Examples
        --------
        >>> Polygon.regular(4).vertices
        (1, I, -1, -I)
        """
        count = limits.whole_number("the number of sides", sides, 3, limits.VERTICES)
        return cls([sympy.exp(2 * sympy.pi * sympy.I * k / count) for k in range(count)])

    @classmethod
    def sector(cls, angle: Number, radius: Number = 1, inner_radius: Number = 0) -> Self:
        """The sector of a disk or an annulus about the origin. Its first side lies along the positive x axis.

        Parameters
        ----------
        angle : number or text
            Between 0 and 2π.
        radius, inner_radius : number or text

        Returns
        -------
        Polygon

        Raises
        ------
        CalderonError
            If the angle is out of range, or the inner radius is not below the radius.

        Examples
        --------
        >>> Polygon.sector("pi/2", 2, 1)
        Polygon([1, 2, '2*I', 'I'], arcs=[0, 'pi/2', 0, '-pi/2'])
        """
        opening = positive_length(angle, "the angle")
        outer = positive_length(radius, "the radius")
        inner = exact(inner_radius, "the inner radius")
        require_numbers([opening, outer, inner], _NO_SYMBOLS)
        with precision(_ANGLE_BITS):
            if not ball(opening).real < 2 * arb.pi():
                raise InputError("the angle of a sector must be below 2 pi, where it would have a slit: lower it")
            if inner != 0 and not ball(outer - positive_length(inner, "the inner radius")).real > 0:
                raise InputError("the inner radius of a sector must be below its radius: write sector(angle, 2, 1)")
        turn = vetted(sympy.exp(sympy.I * opening))
        if inner == 0:
            return cls([ZERO, outer, outer * turn], [0, opening, 0])
        return cls([inner, outer, outer * turn, inner * turn], [0, opening, 0, -opening])

    @property
    def arcs(self) -> tuple[Expr, ...]:
        """The angle by which the tangent turns along each side, as sympy expressions."""
        return self._turnings or (ZERO,) * len(self.given)

    @property
    def vertices(self) -> tuple[Expr, ...]:
        """Counter-clockwise, at the domain's own size and place, as sympy expressions."""
        unit = 2 * sympy.pi / self._exact_given_perimeter() if self.is_normalized else sympy.S.One
        factor, shift = self.placement.exact_similarity(unit)
        return tuple(factor * z + shift for z in self.given)

    def exact_perimeter(self) -> Expr:
        """The perimeter at the domain's own size.

        Returns
        -------
        sympy expression

        Examples
        --------
        >>> Polygon([0, 1, "i"]).exact_perimeter()
        sqrt(2) + 2
        """
        with precision(SIGN_BITS):
            return self.placement.zoom * (2 * sympy.pi if self.is_normalized else self._exact_given_perimeter())

    def exact_area(self) -> Expr:
        """The area at the domain's own size, by the shoelace formula and the circular segments of any arcs.

        Returns
        -------
        sympy expression

        Examples
        --------
        >>> Polygon.regular(6).exact_area()
        3*sqrt(3)/2
        """
        with precision(SIGN_BITS):
            total = sympy.Add(*(sympy.conjugate(z) * after for z, after in self._pairs()))
            half_imaginary_part = sympy.expand((total - sympy.conjugate(total)) / (4 * sympy.I))
            area = sympy.expand(sympy.expand_complex(half_imaginary_part))
            for (z, after), turning in zip(self._pairs(), self.arcs):
                if turning != 0:
                    squared_radius = _squared_distance(z, after) / (2 * sympy.sin(turning / 2)) ** 2
                    area += squared_radius * (turning - sympy.sin(turning)) / 2
            if self.is_normalized:
                return area * (self.exact_perimeter() / self._exact_given_perimeter()) ** 2
            return area * self.placement.zoom**2

    def _pairs(self) -> list[tuple[Expr, Expr]]:
        """The two ends of each side."""
        return list(zip(self.given, (*self.given[1:], self.given[0])))

    def _exact_given_perimeter(self) -> Expr:
        lengths = []
        for (z, after), turning in zip(self._pairs(), self.arcs):
            chord = build(sympy.Pow, _squared_distance(z, after), sympy.S.Half)
            lengths.append(chord if turning == 0 else chord * turning / (2 * sympy.sin(turning / 2)))
        return sympy.Add(*lengths)

    def _make_curve(self) -> BoundaryCurve:
        def side(z: Expr, after: Expr, turning: Expr) -> Side:
            return Segment(z, after, self.frame) if turning == 0 else Arc(z, after, self.frame, turning)

        sides = tuple(side(*ends, turning) for ends, turning in zip(self._pairs(), self.arcs))
        return BoundaryCurve(sides, self.corner_indices)

    def given_vertices(self) -> Array:
        """As balls at the working precision. It is kept for programs that were written against release 1.1."""
        return BALLS.array([ball(z) for z in self.given])

    def given_perimeter(self) -> arb:
        return sum((abs(side.given_velocity()) for side in self.curve.sides), arb(0))

    def given_area(self) -> arb:
        return with_arcs.signed_area(self.given, self.arcs)

    def given_numbers(self) -> tuple[Expr, ...]:
        return (*self.given, *self._turnings)

    def given_data(self) -> Description:
        data = {"kind": "polygon", "vertices": [str(z) for z in self.given]}
        return data | {"arcs": [str(turning) for turning in self._turnings]} if self._turnings else data

    def given_text(self) -> str:
        text = f"[{', '.join(map(argument_text, self.given))}]"
        if len(text) >= _LONGEST_TEXT + len("[]"):
            return f"Polygon(<{len(self.given)} vertices>)"
        if self._turnings:
            text += f", arcs=[{', '.join(map(argument_text, self._turnings))}]"
        return f"Polygon({text})"


def _squared_distance(z: Expr, other: Expr) -> Expr:
    return vetted(sympy.expand_complex(sympy.expand((other - z) * sympy.conjugate(other - z))))


def _without_repeats(vertices: list[Expr], turnings: list[Expr]) -> tuple[list[Expr], list[Expr]]:
    """Without the sides whose two ends are equal."""
    kept = []
    for k, (z, after) in enumerate(zip(vertices, [*vertices[1:], *vertices[:1]])):
        if z != after:
            kept.append(k)
        elif turnings[k] != 0:
            raise InputError(f"the arc from vertex {k} ends where it starts: add a vertex on it, or use a disk")
    kept = kept or [0][: len(vertices)]  # all are equal, and count as one
    return [vertices[k] for k in kept], [turnings[k] for k in kept]


def _as_turnings(arcs: object, vertices: list[Expr]) -> list[Expr]:
    """One for each vertex. If the first vertex is repeated at the end, that one needs none."""
    if arcs is None:
        return [ZERO] * len(vertices)
    if not isinstance(arcs, list | tuple | np.ndarray):
        raise InputError(f"arcs must be a list with an angle for each side, not {quoted(arcs)}")
    is_closed = len(vertices) > 1 and vertices[0] == vertices[-1]
    angles = [*arcs, 0] if is_closed and len(arcs) == len(vertices) - 1 else list(arcs)
    if len(angles) != len(vertices):
        raise InputError(f"there are {len(arcs)} arcs for {len(vertices)} vertices: give 0 for each straight side")
    return [_as_turning(angle) for angle in angles]


def _as_turning(angle: object) -> Expr:
    turning = exact(angle, "the angle of an arc", ())
    require_numbers([turning], _NO_SYMBOLS)
    with precision(_ANGLE_BITS):
        value = ball(turning).real
        if not (is_real(turning) and abs(value) < 2 * arb.pi()):
            raise InputError(f"the angle of an arc must lie between -2 pi and 2 pi, in radians, not {quoted(angle)}")
        return turning if abs(value) > arb(2) ** -_ANGLE_BITS else ZERO


def _as_vertices(vertices: object, columns: "ColumnsLike | None") -> list[Expr]:
    if isinstance(vertices, str | os.PathLike) or hasattr(vertices, "columns") or columns is not None:
        from ..files.columns.lists import load_points  # only for start-up time

        table = load_points(vertices, columns=columns)
        if table.is_guessed:
            warnings.warn(f"for the vertices, took {table.taken}", Note, stacklevel=3)
        vertices = as_mpmath(table.values)
    rows = _one_vertex_to_a_row(vertices)
    if len(rows) > limits.VERTICES + 1:  # the first may be repeated
        raise LimitError(f"there are over {limits.VERTICES} vertices, which is the limit: give fewer")
    found = [_as_vertex(row) for row in rows]
    require_numbers(found, _NO_SYMBOLS)
    return found


def _one_vertex_to_a_row(vertices: object) -> Array:
    refusal = InputError(f"give the vertices as complex numbers or as rows x, y, not {quoted(vertices)}")
    try:
        array = np.array(vertices, dtype=object)
    except ValueError:
        raise refusal from None
    if array.ndim == 2 and 1 in array.shape:
        return array.ravel()
    if array.ndim == 2 and array.shape[0] == 2 and array.shape[1] > 2:  # a row of x and a row of y
        return array.T
    if array.ndim != 1 and array.shape[1:] != (2,):
        raise refusal
    return array


def _as_vertex(row: object) -> Expr:
    parts = [exact(x, "a vertex", ()) for x in (row if isinstance(row, tuple | list | np.ndarray) else [row])]
    if len(parts) == 1:
        return parts[0]
    if len(parts) != 2:
        raise InputError("give each vertex as a complex number or as a row x, y")
    x, y = parts
    return vetted(x + sympy.I * y)
