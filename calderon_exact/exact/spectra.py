"""Steklov eigenvalues where the variables separate: disks, concentric layers, the annulus and rectangles."""

from functools import cmp_to_key

import sympy
from flint import arb, ctx
from sympy import Basic, Expr

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Given
from ..domains.base import Domain
from ..domains.composite.body import Body, Circle
from ..domains.ellipse import Ellipse
from ..domains.gallery import domain
from ..domains.polygon import Polygon
from ..errors import ConvergenceError, InputError, quoted
from ..expressions.constants import Constant, Label
from ..expressions.enclosures import ball
from ..expressions.numbers import exact
from ..expressions.sealing import modulus, vetted
from ..forward.layers.formulas import annulus_pair, annulus_radial, layer_eigenvalue, relative_interfaces
from .perturbation.parameters import Small
from .validity import ordered_layers, require_valid, sign_of_number

_NU = sympy.Symbol("nu", positive=True)


def steklov(shape: Domain | str, count: int = 11, *, mode: Given = None) -> list[Expr]:
    """σ_0 = 0 ≤ σ_1 ≤ … of a disk, concentric layers, an annulus or a rectangle, at its own size.

    With `mode` it gives the eigenvalues whose eigenfunctions turn as e^{i·mode·θ}. A symbol there stands for a whole
    number other than 0. An annulus with symbols needs `mode`, since its order depends on the radii. A rectangle's are
    roots: each shows its `equation()`.

    >>> steklov("disk.with_inclusion(disk(1/2), 3)", 4)
    [0, 9/7, 9/7, 66/31]
    >>> steklov("annulus(1/2, 1)", mode=0)
    [0, 3/log(2)]
    >>> sigma = steklov("square", 4)
    >>> sigma[1].equation(), sigma[1].evalf(20), sigma[3]
    (Eq(cot(nu/2), tanh(nu/2)), 1.3765054846725347..., 2)
    """
    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    with precision(64):
        shape = domain(shape)
        require_valid(shape)
        if isinstance(shape, Polygon) and mode is None:
            return _rectangle(shape, count)
        circles = _circles(shape)
        if mode is not None:
            return _of_mode(circles, _absolute_mode(mode))
        values = [x for k in range(count // 2 + 1) for x in _of_mode(circles, k) for _ in range(2 if k else 1)]
        if len(shape.parts) == 1:
            return values[:count]
        if any(value.free_symbols for value in values):
            raise InputError("the order of an annulus's eigenvalues depends on its radii: give numbers, or mode=")
        return sorted(values, key=cmp_to_key(_compare))[:count]


def _absolute_mode(mode: Given) -> int | Expr:
    """|mode|, as the modes k and −k have the same eigenvalues."""
    k = exact(mode, "the mode", [sympy.Symbol(name, integer=True, positive=True) for name in "kn"])
    if not k.free_symbols:
        return abs(limits.whole_number("mode", k, -(10**4), 10**4))
    if k.is_integer is False:
        raise InputError(f"mode must be a whole number, and {quoted(k)} is never one")
    return 0 if k.is_zero else sympy.Abs(k)


def concentric_layers(shape: Body, small: Small | None = None) -> list[Circle]:
    """The circles of a body of concentric layers, the outermost first; with `small`, in their order near 0."""
    if not (circles := shape.layers()) or len(shape.parts) > 1:
        raise InputError(
            "a body has an exact matrix only if it is concentric disks with no hole: use ce.exact.series for one disk "
            "off the centre, ce.exact.steklov for an annulus, and ce.dtn for others"
        )
    return ordered_layers(circles, small)


def layered(circles: list[Circle], n: int | Expr) -> Expr:
    """λ_nn of concentric layers for n ≥ 0, from their circles, the outermost first."""
    return vetted(layer_eigenvalue(n, relative_interfaces(circles)) / circles[0].radius) if n != 0 else sympy.S.Zero


def _circles(shape: Domain) -> list[Circle]:
    """The circles of a disk or its exterior, of concentric layers or of an annulus, the outermost first."""
    if isinstance(curve := shape.contours[0].curve, Ellipse) and curve.q == 0 and len(shape.contours) == 1:
        return [Circle(sympy.S.Zero, curve.a, sympy.S.One)]
    circles = shape.layers() if isinstance(shape, Body) else None
    if not circles or len(shape.parts) > 1 and len(circles) > 2:
        raise InputError(
            "exact eigenvalues need a disk, concentric layers, an annulus or, without mode=, a rectangle: "
            "use ce.steklov, or ce.exact.steklov_series near the disk"
        )
    return ordered_layers(circles)


def _of_mode(circles: list[Circle], k: int | Expr) -> list[Expr]:
    radius = circles[0].radius
    if len(circles) == 1:
        return [k / radius]
    if circles[1].conductivity is not None:
        return [layered(circles, k)]
    ratio = circles[1].radius / radius
    if k == 0:
        return [sympy.S.Zero, vetted(annulus_radial(ratio, sympy.log) / radius)]
    lower, upper = annulus_pair(k, ratio, sympy.sqrt)
    if ratio.is_Rational and isinstance(k, int):  # write them as p ∓ q√d
        upper = sympy.expand(upper)
        middle, half_gap = upper.as_coeff_Add()
        lower = middle - half_gap if half_gap != 0 else lower
    return [vetted(lower / radius), vetted(upper / radius)]


def _compare(first: Expr, second: Expr) -> int:
    """By balls. Values that agree beyond any digits that can be shown count as equal."""
    if isinstance(first, RectangleRoot) and isinstance(second, RectangleRoot) and first.args[:3] == second.args[:3]:
        return int(first.args[3] - second.args[3])  # an odd eigenfunction lies just above its even partner
    return 0 if first == second else sign_of_number(sympy.Add(first, -second, evaluate=False))


def _rectangle(shape: Polygon, count: int) -> list[Expr]:
    corners = [shape.given[k] for k in shape.corner_indices]
    sides = [after - z for z, after in zip(corners, corners[1:])]
    products = (sympy.expand(a * sympy.conjugate(b) + b * sympy.conjugate(a)) for a, b in zip(sides, sides[1:]))
    if len(corners) != 4 or sympy.expand(sides[0] + sides[2]) != 0 or any(product != 0 for product in products):
        raise InputError("of all polygons only a rectangle has exact eigenvalues: use ce.steklov")
    width, height = (modulus(side) for side in sides[:2])
    unit = shape.placement.zoom * (sympy.pi / (width + height) if shape.is_normalized else 1)
    a, b = vetted(width * unit / 2), vetted(height * unit / 2)
    lead = _compare(a, b)
    branches = [  # each rises with j, and an odd one starts at j = 1 only along the longer side
        (across, along, 2 if odd and sign <= 0 else 1, odd)
        for across, along, sign in ((a, b, lead), (b, a, -lead))
        for odd in (0, 1)
    ]
    values, heads = [sympy.S.Zero], [RectangleRoot(*branch) for branch in branches] + [1 / a] * (lead == 0)  # u = xy
    while len(values) < count:
        values.append(least := min(heads, key=cmp_to_key(_compare)))
        heads.remove(least)
        if isinstance(least, RectangleRoot):
            heads.append(RectangleRoot(*least.args[:2], least.args[2] + 1, least.args[3]))
    return values


class RectangleRoot(Constant):
    """An eigenvalue on |x| < a, |y| < b, for the arguments (a, b, j, odd).

    u is cosh νx, or sinh νx if odd, times a sine or cosine of νy. Then σ = νh with h = tanh νa or coth νa, and
    νb + arctan h = jπ/2. The left side less jπ/2 changes sign once for ν > 0, so a change of sign in balls proves ν.
    """

    is_finite = is_extended_positive = True

    def _slope(self) -> Expr:
        return (sympy.coth if self.args[3] else sympy.tanh)(_NU * self.args[0])

    def equation(self) -> Basic:
        """The equation of ν, whose root lies between (j − 1)π/2b and jπ/2b."""
        _, b, j, _ = self.args
        return sympy.Eq(sympy.cot(_NU * b) if j % 2 else -sympy.tan(_NU * b), self._slope(), evaluate=False)

    def definition(self) -> Expr:
        """σ in terms of the root of `equation()`."""
        return _NU * self._slope()

    def enclosure(self) -> arb:
        a, b, (j, odd) = *(ball(side).real for side in self.args[:2]), map(int, self.args[2:])
        sign, bits = 1 - 2 * odd, int(ctx.prec)

        def excess(nu: arb) -> arb:  # arctan coth is π/2 − arctan tanh
            return nu * b + sign * (nu * a).tanh().atan() - (j - odd) * arb.pi() / 2

        for extra in (32, 32 + 2 * bits, 2**15):  # on a rectangle that is nearly square the first odd root is near 0
            with precision(bits + extra):
                a, b = (ball(side).real for side in self.args[:2])
                nu = ((j - 1 + odd) * arb.pi() / (2 * b)).mid()  # from this side Newton's steps never overshoot
                for _ in range(100 + 2 * extra):
                    step = (excess(nu) / (b + sign * a / (2 * nu * a).cosh())).mid()
                    nu = (nu - step).mid()
                    if not abs(step) > nu * arb(2) ** (-bits - 12):
                        break
                root = nu * arb(1, arb(2) ** (-bits - 4))
                if nu > 0 and excess(root.lower()) < 0 < excess(root.upper()):
                    return root * (root * a).tanh() ** sign
        raise ConvergenceError("an eigenvalue of the rectangle could not be enclosed: write equal sides alike")

    def label(self) -> Label:
        a, b, j, odd = self.args
        kind = "sinh" if odd else "cosh"
        return f"rectangle_{kind}_root", rf"\sigma^{{\{kind}}}_{{{j}}}", [sympy.Tuple(2 * a, 2 * b), j]
