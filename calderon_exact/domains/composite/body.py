"""A smooth domain with inclusions of other conductivities, and holes."""

import math
from typing import NamedTuple, Self

import sympy
from flint import arb
from sympy import Expr

from ... import limits
from ...arithmetic.precision import precision
from ...arithmetic.types import Given, Series
from ...errors import InputError, LimitError, quoted
from ...expressions.enclosures import ball
from ...expressions.numbers import exact
from ...expressions.sealing import is_real, vetted
from ..base import Contour, Description, Domain
from ..ellipse import Ellipse
from ..placement import ONE, Placement, argument_text
from ..polyline import place
from ..smooth import SmoothDomain
from ..validity.nesting import TOUCHING, surrounds

INFINITIES = ("inf", "infinity", "oo", "∞")


def as_conductivity(value: Given) -> Expr:
    """A number from 0 to infinity, or an expression with symbols, which is taken on trust."""
    if (
        isinstance(value, str)
        and value.strip().lower() in INFINITIES
        or not isinstance(value, str)
        and value in (math.inf, sympy.oo)
    ):
        return sympy.oo
    number = exact(value, "the conductivity")
    with precision(64):
        if not number.free_symbols and number != 0 and not (is_real(number) and ball(number).real > 0):
            raise InputError(f'the conductivity must be a real number from 0 to "inf", not {quoted(value)}')
    return number


class Circle(NamedTuple):
    """A contour that is a circle, exactly. The conductivity inside it is None for a hole."""

    centre: Expr
    radius: Expr
    conductivity: Expr | None


class Body(Domain):
    """`base` with each of `members`, a domain and the conductivity in it; None makes it a hole."""

    base: Domain
    members: tuple[tuple[Domain, Expr | None], ...]
    _around: tuple[frozenset[int], ...]  # for each curve, those that surround it

    def __init__(self, base: Domain, inner: Domain | str, conductivity: Expr | None) -> None:
        from ..gallery import domain

        added = domain(inner)
        for shape, name in ((base, "around"), (added, "on")):
            if not all(isinstance(contour.curve, SmoothDomain) for contour in shape.contours):
                raise InputError(f"corners {name} an inclusion or a hole are not supported: round them off")
            if shape.contours[0].inside is None or getattr(shape.contours[0].curve, "multisheet", False):
                raise InputError("inclusions and holes need bounded domains of one sheet")
        if len(added.parts) > 1 or conductivity is None and isinstance(added, Body):
            raise InputError("a hole can neither hold an inclusion nor lie in one: add it to the background")
        is_flat = isinstance(base, Body) and not base.is_normalized and base.placement == Placement()
        self.base, earlier = (base.base, base.members) if is_flat and isinstance(base, Body) else (base, ())
        self.members = (*earlier, (added, conductivity))
        curves = self._curves()
        if len(curves) > limits.INCLUSIONS + 1:
            raise LimitError(f"there are over {limits.INCLUSIONS} inclusions and holes, which is the limit: give fewer")
        around = [set(indices) for indices in base._around] if isinstance(base, Body) else [set()]
        is_symbolic = [any(parameter.free_symbols for parameter in curve.parameters) for curve, _ in curves]
        circles = self._given_circles()
        for new in range(len(around), len(curves)):
            around.append(set())
            for old in range(new):
                if is_symbolic[old] or is_symbolic[new]:
                    around[new].add(old)  # provisional: `exact/closed_forms/circles.py` decides the order
                else:
                    _nest(curves, circles, around, old, new)
        self._around = tuple(map(frozenset, around))

    def _curves(self) -> list[tuple[SmoothDomain, Expr | None]]:
        """Each curve at the body's given size, with the conductivity inside it, in the order of their adding."""
        found: list[tuple[SmoothDomain, Expr | None]] = []
        for shape, conductivity in ((self.base, ONE), *self.members):
            if isinstance(shape, Body):
                own = [(shape._own(curve), inside) for curve, inside in shape._curves()]
                found += [(own[0][0], conductivity), *own[1:]]
            elif isinstance(shape, SmoothDomain):
                found.append((shape, conductivity))
        return found

    def _own(self, curve: SmoothDomain) -> SmoothDomain:
        return _Carried(curve, self) if self.is_normalized or self.placement != Placement() else curve

    @property
    def contours(self) -> tuple[Contour, ...]:
        curves = self._curves()
        order = sorted(range(len(curves)), key=lambda k: (k > 0, curves[k][1] is not None))
        parents = [max(self._around[k], key=lambda j: len(self._around[j]), default=None) for k in order]
        return tuple(
            Contour(
                self._own(curves[k][0]), curves[k][1], *((None, None) if j is None else (curves[j][1], order.index(j)))
            )
            for k, j in zip(order, parents)
        )

    def circles(self) -> list[Circle] | None:
        """If all its curves are circles: those at the body's own size, each after all that surround it.

        The boundary is the first. Where radii hold symbols, the order of the others is provisional.
        """
        found = [circle for circle in self._own_circles() if circle is not None]
        if len(found) < len(self._around):
            return None
        return [found[k] for k in sorted(range(len(found)), key=lambda k: len(self._around[k]))]

    def _given_circles(self) -> list[Circle | None]:
        """For each of `_curves`, the circle that it is, or None."""
        found: list[Circle | None] = []
        for shape, conductivity in ((self.base, ONE), *self.members):
            if isinstance(shape, Body):
                boundary, *inner = shape._own_circles()
                found += [boundary and boundary._replace(conductivity=conductivity), *inner]
            elif isinstance(shape, Ellipse) and shape.q == 0:
                found.append(Circle(shape.placement.exact_similarity(shape.exact_unit())[1], shape.a, conductivity))
            else:
                found.append(None)
        return found

    def _own_circles(self) -> list[Circle | None]:
        """The same at the body's own size. They are all None if the boundary is no circle."""
        found = self._given_circles()
        if found[0] is None:
            return [None] * len(found)
        unit = 1 / found[0].radius if self.is_normalized else ONE
        factor, shift = self.placement.exact_similarity(unit)

        def placed(circle: Circle) -> Circle:
            centre = factor * circle.centre + shift
            radius = circle.radius * unit * self.placement.zoom
            return Circle(vetted(centre), vetted(radius), circle.conductivity)

        return [circle and placed(circle) for circle in found]

    def layers(self) -> list[Circle] | None:
        """`circles`, if they are shown to have one centre."""
        found = self.circles()
        return found if found and all(_are_concentric(circle, found[0]) for circle in found) else None

    def given_parameters(self) -> tuple[Expr, ...]:
        conductivities = (value for _, value in self.members if value is not None and value.free_symbols)
        return (
            *(x for shape in (self.base, *(shape for shape, _ in self.members)) for x in shape.parameters),
            *conductivities,
        )

    def given_numbers(self) -> tuple[Expr, ...]:
        shapes = (self.base, *(shape for shape, _ in self.members))
        conductivities = (value for _, value in self.members if value is not None)
        return (*(number for shape in shapes for number in shape.exact_numbers()), *conductivities)

    def given_perimeter(self) -> arb:
        return self.base.length()

    def given_area(self) -> arb:
        areas = [
            (shape.given_area() * shape.scale() ** 2, inside) for shape, inside in ((self.base, ONE), *self.members)
        ]
        return areas[0][0] - sum((area for area, inside in areas if inside is None), arb(0))

    def given_data(self) -> Description:
        members = [
            {"domain": shape.description(), "conductivity": k if k is None else str(k)} for shape, k in self.members
        ]
        return {"kind": "body", "base": self.base.description(), "members": members}

    def given_text(self) -> str:
        calls = [
            f".with_hole({shape!r})" if k is None else f".with_inclusion({shape!r}, {argument_text(k)})"
            for shape, k in self.members
        ]
        return repr(self.base) + ("".join(calls) if len(calls) < 5 else f"{calls[0]}<and {len(calls) - 1} more>")


def _are_concentric(first: Circle, second: Circle) -> bool:
    """True only if exact algebra shows it."""
    return bool(sympy.expand(first.centre - second.centre) == 0)


def _larger_circle(first: Circle, second: Circle, names: list[str]) -> int:
    """0 if the first is the larger, and 1 if the second is, by balls. Radii that are not shown to differ touch."""
    with precision(128):
        radii = ball(first.radius).real, ball(second.radius).real
        for larger, smaller in ((0, 1), (1, 0)):
            if radii[larger] - radii[smaller] > TOUCHING * radii[larger]:
                return larger
        where = place(complex(ball(first.centre) + radii[0]))
    raise InputError(f"{names[1]} touches {names[0]} at {where}: leave a gap between them")


def _nest(
    curves: list[tuple[SmoothDomain, Expr | None]],
    circles: list[Circle | None],
    around: list[set[int]],
    old: int,
    new: int,
) -> None:
    """Note which of two curves surrounds the other, and refuse what cannot be."""
    names = [
        "the outer boundary" if k == 0 else f"{'hole' if curves[k][1] is None else 'inclusion'} {k}" for k in (old, new)
    ]
    first, second = circles[old], circles[new]
    outer: int | None
    if first and second and _are_concentric(first, second):  # their order enters certified results
        outer = _larger_circle(first, second, names)
    else:
        outer = surrounds(curves[old][0], curves[new][0], names)
    if old == 0 and outer != 0:
        raise InputError(f"{names[1]} lies outside the domain, at {place(curves[new][0].points(1)[0])}: move it inside")
    if outer is not None:
        big, small = (old, new) if outer == 0 else (new, old)
        if big and None in (curves[big][1], curves[small][1]):
            where = place(curves[small][0].points(1)[0])
            raise InputError(
                f"{names[1 - outer]} lies in {names[outer]}, at {where}: a hole must lie in the background, empty"
            )
        around[small].add(big)


class _Carried(SmoothDomain):
    """A curve of a body that has been normalised or moved."""

    def __init__(self, curve: SmoothDomain, body: Body) -> None:
        self.curve, self.body = curve, body

    def given_series(self, bits: int) -> Series:
        factor, shift = self.body.similarity()
        series = self.curve.series(bits) * factor
        series[len(series) // 2] += shift
        return series

    def noise(self, bits: int) -> arb:
        return self.curve.noise(bits)

    def perturbed(self, size: float, seed: int) -> Self:
        return type(self)(self.curve.perturbed(size, seed), self.body)

    def given_parameters(self) -> tuple[Expr, ...]:
        return self.body.parameters

    def given_perimeter(self) -> arb:
        return self.curve.length() * self.body.scale()

    def given_data(self) -> Description:
        return {"kind": "part", "curve": self.curve.description(), "body": self.body.description()}

    def given_text(self) -> str:
        return f"{self.curve!r} in {self.body!r}"
