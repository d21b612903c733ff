"""Polygons with exact vertices."""

import os
import warnings
from collections.abc import Sequence
from typing import Self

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
from ..expressions.sealing import build, vetted
from ..files.read import load_table
from .base import Description
from .curves.curve import BoundaryCurve
from .curves.segment import Segment
from .numbers import SIGN_BITS, positive_length
from .outline import Outline
from .placement import argument_text
from .validity.polygons import check_simple, corner_indices, local_vertices, runs_clockwise
from .validity.simplicity import twice_the_area

_LONGEST_TEXT = 200  # characters of vertices in a repr


class Polygon(Outline):
    """The inside of a simple polygon. Arc length starts at the first vertex, and is the parameter t too.

    A clockwise list is turned round with a warning, and keeps its first vertex.

    Parameters
    ----------
    vertices : array or path
        Complex numbers, rows x, y, or a file of those. Each is taken exactly, as written. The first may be repeated
        at the end, and vertices may be collinear.

    Raises
    ------
    CalderonError
        If two sides cross or touch, with the place; or if there are too few vertices, or too many.

    Examples
    --------
    >>> triangle = Polygon([(0, 0), (4, 0), (0, 3)])
    >>> triangle.exact_perimeter(), triangle.exact_area()
    (12, 6)
    """

    _shown = ("rectangle", "regular", "vertices", "exact_perimeter", "exact_area")

    given: tuple[Expr, ...]  # the vertices, counter-clockwise
    corner_indices: tuple[int, ...]  # of those that are not shown to be collinear with their neighbours

    def __init__(self, vertices: Numbers | os.PathLike[str]) -> None:
        given = _without_repeats(_as_vertices(vertices))
        if len(given) < 3:
            raise InputError(f"a polygon needs three different vertices or more, and there are {len(given)}")
        check_simple(given)
        if runs_clockwise(given):
            given = [given[0], *reversed(given[1:])]
            message = "the polygon ran clockwise: it was turned round, keeping its first vertex"
            warnings.warn(message, Note, stacklevel=2)
        self.given = tuple(given)
        self.corner_indices = corner_indices(given)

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
        """The area at the domain's own size, by the shoelace formula.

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
            if self.is_normalized:
                return area * (self.exact_perimeter() / self._exact_given_perimeter()) ** 2
            return area * self.placement.zoom**2

    def _pairs(self) -> list[tuple[Expr, Expr]]:
        """The two ends of each side."""
        return list(zip(self.given, (*self.given[1:], self.given[0])))

    def _exact_given_perimeter(self) -> Expr:
        lengths = []
        for z, after in self._pairs():
            square = sympy.expand_complex(sympy.expand((after - z) * sympy.conjugate(after - z)))
            lengths.append(build(sympy.Pow, vetted(square), sympy.S.Half))
        return sympy.Add(*lengths)

    def _make_curve(self) -> BoundaryCurve:
        sides = tuple(Segment(z, after, self.frame) for z, after in self._pairs())
        return BoundaryCurve(sides, self.corner_indices)

    def given_vertices(self) -> Array:
        """As balls at the working precision. It is kept for programs that were written against release 1.1."""
        return BALLS.array([ball(z) for z in self.given])

    def given_perimeter(self) -> arb:
        return sum((abs(side.given_chord()) for side in self.curve.segments), arb(0))

    def given_area(self) -> arb:
        return twice_the_area(local_vertices(self.given)) / 2

    def given_numbers(self) -> tuple[Expr, ...]:
        return self.given

    def given_data(self) -> Description:
        return {"kind": "polygon", "vertices": [str(z) for z in self.given]}

    def given_text(self) -> str:
        text = ", ".join(map(argument_text, self.given))
        return f"Polygon([{text}])" if len(text) < _LONGEST_TEXT else f"Polygon(<{len(self.given)} vertices>)"


def _without_repeats(vertices: Sequence[Expr]) -> list[Expr]:
    """Without a vertex that equals the one before it, or a last one that equals the first."""
    distinct = [z for k, z in enumerate(vertices) if k == 0 or z != vertices[k - 1]]
    return distinct[:-1] if len(distinct) > 1 and distinct[-1] == distinct[0] else distinct


def _as_vertices(vertices: object) -> list[Expr]:
    if isinstance(vertices, str | os.PathLike):
        vertices = as_mpmath(load_table(vertices, purpose="points").values)
    rows = _one_vertex_to_a_row(vertices)
    if len(rows) > limits.VERTICES + 1:  # the first may be repeated
        raise LimitError(f"there are over {limits.VERTICES} vertices, which is the limit: give fewer")
    found = [_as_vertex(row) for row in rows]
    require_numbers(found)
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
