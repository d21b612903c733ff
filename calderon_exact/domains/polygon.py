"""Polygons with exact vertices."""

import os
import warnings
from typing import Self

import numpy as np
import sympy
from flint import acb, arb
from sympy import Expr

from .. import limits
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import as_mpmath
from ..arithmetic.positions import POINT_BITS, exact_difference, relative
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Given
from ..errors import InputError, LimitError, Note, quoted
from ..expressions.enclosures import ball, require_numbers
from ..expressions.numbers import exact
from ..expressions.sealing import build, vetted
from ..files.read import load_table
from .base import ORIGIN, Description, Outline, check_magnitude, positive_length
from .placement import argument_text
from .polyline import place
from .validity.simplicity import ball_signs, first_contact, sign_of, twice_the_area


class Polygon(Outline):
    """The inside of a simple polygon. Arc length starts at the first vertex, and is the parameter t too.

    `vertices` are complex numbers, rows x, y, or the name of a file of those. A clockwise list is turned round with a
    warning, keeping its first vertex. The first vertex may be repeated at the end, and vertices may be collinear.

    >>> triangle = Polygon([(0, 0), (4, 0), (0, 3)])
    >>> triangle.exact_perimeter(), triangle.exact_area(), float(triangle.perimeter())
    (12, 6, 12.0)
    """

    def __init__(self, vertices: Given) -> None:
        given = _as_vertices(vertices)
        given = [z for z, after in zip(given, given[1:]) if z != after] + given[-1:]
        given = given[:-1] if len(given) > 1 and given[-1] == given[0] else given
        if len(given) < 3:
            raise InputError(f"a polygon needs three different vertices or more, and there are {len(given)}")
        self.given = tuple(given)
        with precision(256):
            points = self.local_vertices().tolist()
            check_magnitude(max(abs(ball(z)).mid() for z in given), "the size of the polygon")
            check_magnitude(max(abs(z).mid() for z in points), "the size of the polygon")
            if contact := first_contact(points, self._sign):
                raise InputError(_contact(complex(ball(given[0])), points, *contact))
            if self._runs_clockwise():
                self.given = (given[0], *given[:0:-1])
                warnings.warn(
                    "the polygon ran clockwise: it was turned round, keeping its first vertex", Note, stacklevel=2
                )
            count = len(given)
            self.corner_indices = tuple(k for k in range(count) if self._product(k, k - 1, (k + 1) % count, False) != 0)

    @classmethod
    def rectangle(cls, width: Given, height: Given) -> Self:
        """From (0, 0) through (width, 0)."""
        w, h = positive_length(width, "the width"), positive_length(height, "the height")
        return cls([0, w, w + sympy.I * h, sympy.I * h])

    @classmethod
    def regular(cls, sides: Given) -> Self:
        """Of circumradius 1, from the vertex 1."""
        count = limits.whole_number("the number of sides", sides, 3, limits.VERTICES)
        return cls([sympy.exp(2 * sympy.pi * sympy.I * k / count) for k in range(count)])

    def _runs_clockwise(self) -> bool:
        for bits in (256, 4 * bits_for(limits.NUMBER_DIGITS)):  # the second holds a product of any two differences
            with precision(bits):
                if sign := sign_of(self.given_area()):
                    return sign < 0
        raise InputError("the polygon's area cannot be told from zero: widen it")

    def _product(self, a: int, b: int, c: int, along: bool) -> Expr:
        """The number whose sign `Sign` describes: 1 or −1 if a ball shows its sign, and otherwise multiplied out."""
        corners = [self.given[k] for k in (a, b, c)]
        if sign := ball_signs([ball(z) for z in corners])(0, 1, 2, along):
            return sympy.Integer(sign)
        product = sympy.conjugate(corners[1] - corners[0]) * (corners[2] - corners[0])
        return sympy.expand(
            (product + sympy.conjugate(product)) if along else (product - sympy.conjugate(product)) / sympy.I
        )

    def _sign(self, a: int, b: int, c: int, along: bool) -> int:
        return sign_of(ball(self._product(a, b, c, along)).real)

    @property
    def vertices(self) -> tuple[Expr, ...]:
        """Counter-clockwise, at the domain's own size and place, exactly."""
        unit = 2 * sympy.pi / self._exact_given_perimeter() if self.is_normalized else sympy.S.One
        factor, shift = self.placement.exact_similarity(unit)
        return tuple(factor * z + shift for z in self.given)

    def _exact_given_perimeter(self) -> Expr:
        sides = (after - z for z, after in zip(self.given, (*self.given[1:], self.given[0])))
        squares = (vetted(sympy.expand_complex(sympy.expand(side * sympy.conjugate(side)))) for side in sides)
        return sympy.Add(*(build(sympy.Pow, square, sympy.S.Half) for square in squares))

    def exact_perimeter(self) -> Expr:
        """The perimeter at the domain's own size, as a sympy expression."""
        with precision(64):
            return self.placement.zoom * (2 * sympy.pi if self.is_normalized else self._exact_given_perimeter())

    def exact_area(self) -> Expr:
        """The area at the domain's own size, as a sympy expression."""
        with precision(64):
            total = sympy.Add(*(sympy.conjugate(self.given[k - 1]) * z for k, z in enumerate(self.given)))
            area = sympy.expand(sympy.expand_complex(sympy.expand((total - sympy.conjugate(total)) / (4 * sympy.I))))
            return (
                area * (self.exact_perimeter() / self._exact_given_perimeter()) ** 2
                if self.is_normalized
                else area * self.placement.zoom**2
            )

    def given_numbers(self) -> tuple[Expr, ...]:
        return self.given

    def given_vertices(self) -> Array:
        """As balls at the working precision."""
        return BALLS.array([ball(z) for z in self.given])

    def local_vertices(self) -> Array:
        """The given vertices less the first, as balls. The differences are exact, so no digits go to the position."""
        return BALLS.array([ball(z - self.given[0]) for z in self.given])

    def given_sides(self) -> Array:
        """From each given vertex to the next, likewise."""
        following = (*self.given[1:], self.given[0])
        return BALLS.array([ball(after - z) for z, after in zip(self.given, following)])

    def own_vertices(self) -> Array:
        """At the domain's own size and place, with all the bits that a point next to one of them may need."""
        with precision(BALLS.bits + POINT_BITS):
            factor, shift = self.similarity()
            return self.given_vertices() * factor + shift

    def angles(self) -> Array:
        """The interior angle at each corner, in doubles."""
        with precision(128):
            sides = self.given_sides()
            return np.pi - np.angle(doubles(sides / np.roll(sides, 1)))[list(self.corner_indices)]

    def corner_parameters(self) -> Array:
        """t at each corner, in doubles."""
        with precision(128):
            return self.path(DOUBLES)[2][list(self.corner_indices)]

    def given_perimeter(self) -> arb:
        return sum((abs(side) for side in self.given_sides()), arb(0))

    def given_area(self) -> arb:
        return twice_the_area(self.local_vertices().tolist()) / 2

    def rough_length(self) -> float:
        return float(self.length())

    def path(self, ar: Arithmetic) -> tuple[Array, Array, Array]:
        """At the domain's own size: the vertices less the first, the sides, and t at each vertex and at the end."""
        factor, _ = self.similarity()
        points, sides = self.local_vertices() * factor, self.given_sides() * factor
        ends = np.cumsum(np.concatenate([BALLS.zeros(1), BALLS.abs(sides)]))
        return ar.array(points), ar.array(sides), ar.real(ar.array(ends * (2 * BALLS.pi / ends[-1])))

    def sample(self, count: int) -> Array:
        points, (_, _, ends) = self.drawn(), self.path(DOUBLES)
        return np.interp(2 * np.pi * np.arange(count) / count, ends, np.append(points, points[0]))

    def drawn(self) -> Array:
        return doubles(self.own_vertices())

    def nearest(self, ar: Arithmetic, points: Array, origin: acb = ORIGIN) -> tuple[Array, Array]:
        vertices, sides, ends = self.path(ar)
        points = relative(ar, points, exact_difference(self.own_vertices()[0], origin))
        rough, best, which, winding = doubles(points), np.full(len(points), np.inf), np.zeros(len(points), int), 0.0
        for k, (start, side) in enumerate(zip(doubles(vertices), doubles(sides))):
            local = (rough - start) / side
            distance = np.abs(local - local.real.clip(0, 1)) * abs(side)
            which, best = np.where(distance < best, k, which), np.minimum(distance, best)
            winding = winding + np.angle((local - 1) * local.conj())
        share = ar.real((points - vertices[which]) / sides[which])
        share = np.where(doubles(share).real < 0, 0, np.where(doubles(share).real > 1, 1, share))
        return ar.mid(ends[which] + share * np.diff(ends)[which]), np.where(winding > np.pi, -best, best)

    def given_data(self) -> Description:
        return {"kind": "polygon", "vertices": [str(z) for z in self.given]}

    def given_text(self) -> str:
        text = ", ".join(map(argument_text, self.given))
        return f"Polygon([{text}])" if len(text) < 200 else f"Polygon(<{len(self.given)} vertices>)"


def _as_vertices(vertices: Given) -> list[Expr]:
    if isinstance(vertices, str | os.PathLike):
        vertices = as_mpmath(load_table(vertices, purpose="points").values)
    try:
        array = np.array(vertices, dtype=object)
    except ValueError:
        array = np.zeros((0, 0))
    array = array.ravel() if array.ndim == 2 and 1 in array.shape else array
    array = array.T if array.ndim == 2 and len(array) == 2 < array.shape[1] else array
    if array.ndim != 1 and array.shape[1:] != (2,):
        raise InputError(f"give the vertices as complex numbers or as rows x, y, not {quoted(vertices)}")
    if len(array) > limits.VERTICES + 1:
        raise LimitError(f"there are over {limits.VERTICES} vertices, which is the limit: give fewer")
    parts = [
        [exact(x, "a vertex", ()) for x in (z if isinstance(z, tuple | list | np.ndarray) else [z])] for z in array
    ]
    if any(len(part) > 2 for part in parts):
        raise InputError("give each vertex as a complex number or as a row x, y")
    found = [vetted(part[0] + sympy.I * part[1]) if part[1:] else part[0] for part in parts]
    require_numbers(found)
    return found


def _contact(origin: complex, points: list[acb], i: int, j: int) -> str:
    a, b, c, d = (origin + complex(points[k % len(points)]) for k in (i, i + 1, j, j + 1))
    size = max(abs(complex(z - points[0])) for z in points)
    if (j - i) % len(points) == 1:
        return f"the polygon doubles back at the vertex {place(c, size)}, which makes a slit or no area: open it up"
    across = ((d - c).conjugate() * (b - a)).imag
    where = (
        a + (b - a) * ((d - c).conjugate() * (c - a)).imag / across
        if abs(across) > 1e-12 * size**2
        else min((c, d), key=lambda z: abs(z - (a + b) / 2))
    )
    sides = " and ".join(f"from {place(p, size)} to {place(q, size)}" for p, q in ((a, b), (c, d)))
    return f"the sides {sides} cross or touch at {place(where, size)}: give a simple polygon with no slit, in order"
