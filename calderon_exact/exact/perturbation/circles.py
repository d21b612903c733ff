"""The eigenvalue series of a disk with disks inside it: concentric layers, or one inclusion or hole off the centre."""

from functools import cmp_to_key

import sympy
from sympy import Expr

from ...domains.base import Circle
from ...domains.composite.body import Body
from ...errors import InputError, quoted
from ...expressions.sealing import may_vanish, vetted
from ...expressions.taylor import expanded, polynomial, taylor
from ...forward.layers.formulas import relative_interfaces
from ...progress import track
from ..closed_forms.circles import eigenvalues_of_mode, ordered_layers
from ..families import Family
from ..signs import compare_numbers
from .eccentric import Eigenfunction, Powers, eigenvalue_terms
from .parameters import SmallParameter


def circle_eigenvalues(body: Body, small: SmallParameter, order: int, count: int) -> list[Expr]:
    """At least `count` of them at perimeter 2π, in ascending order, in the variable of `small`."""
    circles = body.circles()
    has_hole = Family(body).has_hole
    if circles is None or (len(circles) > 2 and (has_hole or not body.layers())):
        raise InputError(
            "a body has eigenvalue series only if it is concentric layers, or a disk with one disk as an inclusion or "
            "a hole: use ce.steklov with numbers"
        )
    if len(circles) == 2:
        two_circles = _TwoCircles(circles, small, order)
        return two_circles.round_hole(count) if has_hole else two_circles.round_inclusion(count)
    layers = ordered_layers(circles, small)
    values = [sympy.S.Zero]
    for k in range(1, count // 2 + 1):
        [value] = eigenvalues_of_mode(layers, k)
        values += 2 * [expanded(small.in_x(value * layers[0].radius), small.x, order)]
    return values


class _TwoCircles:
    """The outer one is scaled to the unit circle."""

    def __init__(self, circles: list[Circle], small: SmallParameter, order: int) -> None:
        outer, inner = circles
        [interface] = relative_interfaces(circles)
        self._x, self._order = small.x, order
        offset = small.in_x((inner.centre - outer.centre) / outer.radius)
        squared_offset = taylor(offset * sympy.conjugate(offset), small.x, order)
        if sympy.simplify(squared_offset[0]) != 0:
            raise InputError(
                f"the inner disk must be central where {quoted(small.x.name)} is 0, as disk(1/2).moved(eps) is: use "
                "ce.steklov with numbers"
            )
        radius, contrast = (taylor(small.in_x(each), small.x, order) for each in (interface.radius, interface.contrast))
        self._radius = vetted(radius[0])
        self._contrast = None if inner.conductivity is None else vetted(contrast[0])
        self._changes = [polynomial([sympy.S.Zero, *each[1:]], small.x) for each in (squared_offset, radius, contrast)]
        is_changing = (change != 0 for change in self._changes)
        self._highest = Powers(*(most if flag else 0 for most, flag in zip((order // 2, order, order), is_changing)))

    def round_inclusion(self, count: int) -> list[Expr]:
        """The mode 0 couples no others, so each eigenvalue stays double. They rise with the mode."""
        values = [sympy.S.Zero]
        for k in track(range(1, count // 2 + 1), "eigenvalues"):
            values += 2 * [self._series(self._terms(Eigenfunction(k)))]
        return values

    def round_hole(self, count: int) -> list[Expr]:
        """The pair of the mode k splits at d^2k, through the mode 0."""
        values = [sympy.S.Zero]
        for which in track(self._lowest_round_hole(count), "eigenvalues"):
            even = self._terms(which._replace(is_even=True))
            if which.mode == 0:
                found = [even]
            elif which.mode > self._highest.offset:
                found = [even, even]
            else:
                odd = self._terms(which)
                splitting = Powers(offset=which.mode)
                found = [even, odd] if compare_numbers(even[splitting], odd[splitting]) < 0 else [odd, even]
            values += map(self._series, found)
        return values

    def _lowest_round_hole(self, count: int) -> list[Eigenfunction]:
        """Those of the concentric annulus that make up the count, one for each pair."""
        radius = self._radius
        if radius.free_symbols:
            raise InputError(
                "the order of an annulus's eigenvalues depends on its radii: give numbers for them, or use "
                "ce.exact.steklov with mode= for a central hole"
            )
        if may_vanish(radius) or may_vanish(1 - radius):
            raise InputError(
                f"the hole must have a radius between 0 and the body's where {quoted(self._x.name)} is 0, or some "
                "eigenvalues have no power series: use ce.exact.steklov with mode= for a central hole"
            )
        annulus = [Circle(sympy.S.Zero, sympy.S.One, sympy.S.One), Circle(sympy.S.Zero, radius, None)]
        concentric = {
            Eigenfunction(k, branch): value
            for k in range(count // 2 + 1)
            for branch, value in enumerate(eigenvalues_of_mode(annulus, k))
            if value != 0
        }

        def compare(first: Eigenfunction, second: Eigenfunction) -> int:
            if (sign := compare_numbers(concentric[first], concentric[second])) == 0:
                raise InputError(
                    f"the modes {first.mode} and {second.mode} have the same eigenvalue at this radius, and their "
                    "splitting is not computed: change the radius"
                )
            return sign

        lowest = []
        missing = count - 1
        for which in sorted(concentric, key=cmp_to_key(compare)):
            if missing > 0:
                lowest.append(which)
                missing -= 1 if which.mode == 0 else 2
        return lowest

    def _terms(self, which: Eigenfunction) -> dict[Powers, Expr]:
        return eigenvalue_terms(which, self._radius, self._contrast, self._highest, self._order)

    def _series(self, terms: dict[Powers, Expr]) -> Expr:
        """In x. The coefficients are in factors, and keep them."""
        total = [sympy.S.Zero] * (self._order + 1)
        for powers, coefficient in terms.items():
            monomial = sympy.Mul(*(change**power for change, power in zip(self._changes, powers)))
            for power, weight in enumerate(taylor(monomial, self._x, self._order)):
                total[power] += weight * coefficient
        return polynomial(total, self._x)
