"""The Steklov eigenvalues of the rectangle |x| < a, |y| < b, as roots of transcendental equations.

An eigenfunction is cosh νx, or sinh νx, times a sine or cosine of νy; or the same with the axes exchanged. The
condition on x = ±a gives σ = νh, with h = tanh νa for cosh and h = coth νa for sinh. That on y = ±b gives

    νb + arctan h = jπ/2,    j = 1, 2, …

A square also has the eigenfunction xy.
"""

import itertools
from functools import cmp_to_key
from typing import NamedTuple

import sympy
from flint import arb, ctx
from sympy import Basic, Expr

from ...arithmetic.precision import precision
from ...domains.polygon import Polygon
from ...errors import ConvergenceError, InputError
from ...expressions.constants import Constant
from ...expressions.enclosures import ball
from ...expressions.named import Label
from ...expressions.sealing import modulus, vetted
from ..signs import compare_numbers

_NU = sympy.Symbol("nu", positive=True)
_EVEN = 0  # the parity in x of cosh νx
_ODD = 1  # and of sinh νx

# A root is proved by a change of sign, so these tuned numbers decide only whether the proof succeeds, and how soon.
# The three margins, in bits beyond the working precision, must rise in this order: the bracket has to be wider than the
# last step of Newton's method, and that step larger than the rounding errors.
_BRACKET_BITS = 4
_LAST_STEP_BITS = 12
_GUARD_BITS = 32
# If a is nearly b, the first odd root is near 0, where the two terms of the equation cancel. The last attempt has over
# twice the bits of the longest number that a side may hold (limits.NUMBER_DIGITS).
_MOST_GUARD_BITS = 2**15
# Far from such a root the equation is like ν³ = 0, where a step multiplies ν by 2/3. So two steps gain over one bit.
_STEPS_PER_BIT = 2
_SPARE_STEPS = 100  # for the quadratic convergence near the root, which needs about log₂ of the precision


def eigenvalues(shape: Polygon, count: int) -> list[Expr]:
    """The lowest `count` eigenvalues. Those of each direction and parity rise with j: the four lists are merged."""
    zoom = shape.placement.zoom
    if zoom.free_symbols:  # the order does not depend on it
        return [value / zoom for value in eigenvalues(shape.moved(scale=1 / zoom), count)]
    a, b = _half_sides(shape)
    comparison = compare_numbers(a, b)
    candidates = [*_lowest_roots(a, b, is_longer=comparison > 0), *_lowest_roots(b, a, is_longer=comparison < 0)]
    if comparison == 0:
        candidates.append(1 / a)  # of the eigenfunction xy
    values = [sympy.S.Zero]
    while len(values) < count:
        least = min(candidates, key=cmp_to_key(_compare))
        values.append(least)
        candidates.remove(least)
        if isinstance(least, RectangleRoot):
            candidates.append(least._following())
    return values


def _half_sides(shape: Polygon) -> tuple[Expr, Expr]:
    """(a, b) at the domain's own size. Any polygon but a rectangle is refused."""
    corners = [shape.given[k] for k in shape.corner_indices]
    sides = [end - start for start, end in itertools.pairwise(corners)]  # all but the one that closes the polygon
    is_parallelogram = len(corners) == 4 and sympy.expand(sides[0] + sides[2]) == 0
    is_rectangle = is_parallelogram and all(_are_perpendicular(*pair) for pair in itertools.pairwise(sides))
    if not (is_rectangle and shape.curve.is_straight):
        raise InputError("of all polygons only a rectangle has exact eigenvalues: use ce.steklov")
    width = modulus(sides[0])
    height = modulus(sides[1])
    normalizing = sympy.pi / (width + height) if shape.is_normalized else 1
    scale = shape.placement.zoom * normalizing
    return vetted(width * scale / 2), vetted(height * scale / 2)


def _are_perpendicular(first: Expr, second: Expr) -> bool:
    return sympy.expand(first * sympy.conjugate(second) + second * sympy.conjugate(first)) == 0


def _lowest_roots(a: Expr, b: Expr, *, is_longer: bool) -> list[Expr]:
    """The lowest even and odd roots that are hyperbolic along a. The odd one with j = 1 exists only if a > b."""
    first_odd = 1 if is_longer else 2
    return [RectangleRoot(a, b, 1, _EVEN), RectangleRoot(a, b, first_odd, _ODD)]


def _compare(first: Expr, second: Expr) -> int:
    """An odd root lies above the even one of the same (a, b, j), though often too closely for balls to show it."""
    if isinstance(first, RectangleRoot) and isinstance(second, RectangleRoot):
        *first_equation, first_parity = first.args
        *second_equation, second_parity = second.args
        if first_equation == second_equation:
            return int(first_parity - second_parity)
    return compare_numbers(first, second)


class RectangleRoot(Constant):
    """A Steklov eigenvalue of the rectangle |x| < a, |y| < b, for the arguments (a, b, j, parity in x)."""

    is_finite = True
    is_extended_positive = True

    def equation(self) -> Basic:
        """The equation of ν, whose root lies between (j − 1)π/2b and jπ/2b.

        Returns
        -------
        sympy.Eq
            In the symbol nu. `definition()` gives the eigenvalue from its root.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.exact.steklov("rectangle(2, 2)", 2)[1].equation()
        Eq(cot(nu), tanh(nu))
        """
        _, b, j, _ = self.args
        trigonometric = sympy.cot(_NU * b) if j % 2 == 1 else -sympy.tan(_NU * b)
        return sympy.Eq(trigonometric, self._hyperbolic(), evaluate=False)

    def definition(self) -> Expr:
        """The eigenvalue in terms of the root ν of `equation()`: ν tanh νa, or ν coth νa.

        Returns
        -------
        sympy expression

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.exact.steklov("rectangle(2, 2)", 2)[1].definition()
        nu*tanh(nu)
        """
        return _NU * self._hyperbolic()

    def enclosure(self) -> arb:
        a, b, j, parity = self.args
        bits = int(ctx.prec)
        for guard_bits in (_GUARD_BITS, _GUARD_BITS + 2 * bits, _MOST_GUARD_BITS):
            with precision(bits + guard_bits):
                equation = _Equation(ball(a).real, ball(b).real, int(j), is_odd=parity == _ODD)
                nu = equation.newton(bits, most_steps=_SPARE_STEPS + _STEPS_PER_BIT * guard_bits)
                bracket = nu * arb(1, arb(2) ** -(bits + _BRACKET_BITS))
                if nu > 0 and equation.changes_sign_in(bracket):
                    return equation.eigenvalue(bracket)
        raise ConvergenceError("an eigenvalue of the rectangle could not be enclosed: write equal sides alike")

    def label(self) -> Label:
        a, b, j, parity = self.args
        kind = "sinh" if parity == _ODD else "cosh"
        return f"rectangle_{kind}_root", rf"\sigma^{{\{kind}}}_{{{j}}}", [sympy.Tuple(2 * a, 2 * b), j]

    def _hyperbolic(self) -> Expr:
        """h as a function of ν."""
        a, _, _, parity = self.args
        return sympy.coth(_NU * a) if parity == _ODD else sympy.tanh(_NU * a)

    def _following(self) -> Expr:
        a, b, j, parity = self.args
        return RectangleRoot(a, b, j + 1, parity)


class _Equation(NamedTuple):
    """νb + arctan h − jπ/2 = 0 in balls. The left side changes sign once for ν > 0, so a change of sign proves ν."""

    a: arb
    b: arb
    j: int
    is_odd: bool

    def residual(self, nu: arb) -> arb:
        angle = (nu * self.a).tanh().atan()
        if self.is_odd:  # arctan coth = π/2 − arctan tanh
            return nu * self.b - angle - (self.j - 1) * arb.pi() / 2
        return nu * self.b + angle - self.j * arb.pi() / 2

    def derivative(self, nu: arb) -> arb:
        angle_slope = self.a / (2 * nu * self.a).cosh()
        return self.b - angle_slope if self.is_odd else self.b + angle_slope

    def newton(self, bits: int, most_steps: int) -> arb:
        """An approximate root, with no radius.

        The odd residual is convex and the even one concave. So the steps never overshoot if the first starts from the
        upper end of its interval, and the second from the lower end.
        """
        quarter_turns = self.j if self.is_odd else self.j - 1
        nu = (quarter_turns * arb.pi() / (2 * self.b)).mid()
        tolerance = arb(2) ** -(bits + _LAST_STEP_BITS)
        for _ in range(most_steps):
            step = (self.residual(nu) / self.derivative(nu)).mid()
            nu = (nu - step).mid()
            if not abs(step) > nu * tolerance:  # this also stops at a NaN
                break
        return nu

    def changes_sign_in(self, bracket: arb) -> bool:
        return self.residual(bracket.lower()) < 0 < self.residual(bracket.upper())

    def eigenvalue(self, nu: arb) -> arb:
        tanh = (nu * self.a).tanh()
        return nu / tanh if self.is_odd else nu * tanh
