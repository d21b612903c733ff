"""Whether exact vertices make a simple polygon, which way it runs, and where it has corners."""

from collections.abc import Sequence

import sympy
from flint import acb
from sympy import Expr

from ... import limits
from ...arithmetic.precision import bits_for, precision
from ...errors import InputError
from ...expressions.enclosures import ball
from ..numbers import check_magnitude
from ..polyline import place
from .simplicity import BallSigns, Signs, first_contact, sign_of, twice_the_area

_BITS = 256  # what these do not decide is multiplied out exactly, so they only set how often that is
_PRODUCT_BITS = 4 * bits_for(limits.NUMBER_DIGITS)  # hold a product of two differences of any fractions
_PARALLEL = 1e-12  # a sine below this gives no useful crossing point in doubles


def local_vertices(vertices: Sequence[Expr]) -> list[acb]:
    """Each less the first, as balls. The differences are exact, so no digits go to the position."""
    return [ball(z - vertices[0]) for z in vertices]


class _ExactSigns(Signs):
    """By balls, and where those cannot tell, by multiplying out."""

    def __init__(self, vertices: Sequence[Expr]) -> None:
        self.vertices = vertices
        self.in_balls = BallSigns(local_vertices(vertices))

    def _product(self, a: int, b: int, c: int) -> Expr:
        origin = self.vertices[a]
        return sympy.conjugate(self.vertices[b] - origin) * (self.vertices[c] - origin)

    def twice_the_cross_product(self, a: int, b: int, c: int) -> Expr:
        product = self._product(a, b, c)
        return sympy.expand((product - sympy.conjugate(product)) / sympy.I)

    def across(self, a: int, b: int, c: int) -> int:
        return self.in_balls.across(a, b, c) or sign_of(ball(self.twice_the_cross_product(a, b, c)).real)

    def along(self, a: int, b: int, c: int) -> int:
        if sign := self.in_balls.along(a, b, c):
            return sign
        product = self._product(a, b, c)
        return sign_of(ball(sympy.expand(product + sympy.conjugate(product))).real)


def check_simple(vertices: Sequence[Expr]) -> None:
    """Refuse a polygon beyond the limits of size, or whose sides are not shown to keep apart."""
    with precision(_BITS):
        points = local_vertices(vertices)
        check_magnitude(max(abs(ball(z)).mid() for z in vertices), "the size of the polygon")
        check_magnitude(max(abs(z).mid() for z in points), "the size of the polygon")
        if contact := first_contact(points, _ExactSigns(vertices)):
            origin = complex(ball(vertices[0]))
            raise InputError(_describe_contact([origin + complex(z) for z in points], *contact))


def runs_clockwise(vertices: Sequence[Expr]) -> bool:
    """By the sign of the area. If that stays undecided, the polygon is refused."""
    for bits in (_BITS, _PRODUCT_BITS):
        with precision(bits):
            if sign := sign_of(twice_the_area(local_vertices(vertices))):
                return sign < 0
    raise InputError("the polygon's area cannot be told from zero: widen it")


def corner_indices(vertices: Sequence[Expr]) -> tuple[int, ...]:
    """All vertices but those that exact algebra shows to be collinear with their neighbours."""
    with precision(_BITS):
        signs = _ExactSigns(vertices)

        def is_corner(k: int) -> bool:
            triple = k, k - 1, (k + 1) % len(vertices)
            return signs.in_balls.across(*triple) != 0 or signs.twice_the_cross_product(*triple) != 0

        return tuple(filter(is_corner, range(len(vertices))))


def _describe_contact(points: list[complex], first: int, second: int) -> str:
    """For the sides that start at these two vertices."""
    count = len(points)
    size = max(abs(z - points[0]) for z in points)
    a, b, c, d = (points[k % count] for k in (first, first + 1, second, second + 1))
    if (second - first) % count == 1:
        return f"the polygon doubles back at the vertex {place(c, size)}, which makes a slit or no area: open it up"

    across = ((d - c).conjugate() * (b - a)).imag
    if abs(across) > _PARALLEL * size**2:
        where = a + (b - a) * ((d - c).conjugate() * (c - a)).imag / across
    else:
        where = min((c, d), key=lambda z: abs(z - (a + b) / 2))
    sides = " and ".join(f"from {place(start, size)} to {place(end, size)}" for start, end in ((a, b), (c, d)))
    return f"the sides {sides} cross or touch at {place(where, size)}: give a simple polygon with no slit, in order"
