"""A domain with holes, and a smooth one with inclusions of other conductivities."""

from functools import cached_property
from typing import Self

import sympy
from flint import arb
from sympy import Expr

from ... import limits
from ...arithmetic.backends import BALLS
from ...arithmetic.precision import precision
from ...errors import InputError, LimitError
from ...expressions.numbers import gaussian_parts
from ...expressions.sealing import vetted
from ...expressions.substitution import Substitution
from ..base import Circle, Description, Domain, Member
from ..curves.contour import Contour
from ..curves.frame import Frame
from ..placement import ONE, argument_text
from ..polyline import place
from ..validity.nesting import Names, Nesting, nesting_of_concentric, nesting_of_curves

_MOST_CALLS_SHOWN = 4  # in a repr

# A polygon places its vertices with nearly 2000 bits, and a smooth curve's perimeter cannot be had with so many. The
# lightning method, which serves such a body, needs no more than these.
_MOST_PERIMETER_BITS = 256


class Body(Domain):
    """A domain with inclusions or holes, as `with_inclusion` and `with_hole` make it.

    Attributes
    ----------
    base : Domain
        What they were added to.
    members : tuple
        A pair for each, in the order in which they were added: its domain, and its conductivity or None for a hole.
    """

    _shown = ("base", "members")

    base: Domain
    members: tuple[tuple[Domain, Expr | None], ...]
    _around: tuple[frozenset[int], ...]  # for each curve of `members_in_order`, the indices of those that surround it

    def __init__(self, base: Domain, inner: Domain, conductivity: Expr | None) -> None:
        _check_kinds(base, inner, is_hole=conductivity is None)
        self.base = base
        self.members = ((inner, conductivity),)
        around: list[frozenset[int]] = [frozenset()]
        if isinstance(base, Body):
            around = list(base._around)
            if base.frame.is_identity:  # a chain of calls makes one body, and no deep nest of them
                self.base = base.base
                self.members = base.members + self.members
        self._around = self._nested(around)

    def _nested(self, known: list[frozenset[int]]) -> tuple[frozenset[int], ...]:
        """`_around`, from its entries for the older curves. Curves that touch, or that nest wrongly, are refused."""
        members = self._given_members()
        check_member_count(len(members) - 1)
        circles = self._given_circles()
        around = [set(indices) for indices in known]
        for new in range(len(known), len(members)):
            around.append(set())
            for old in range(new):
                nesting = _checked_nesting(members, circles, old, new, self.base.is_bounded)
                if nesting is Nesting.FIRST_AROUND_SECOND:
                    around[new].add(old)
                elif nesting is Nesting.SECOND_AROUND_FIRST:
                    around[old].add(new)
        return tuple(map(frozenset, around))

    def _shapes(self) -> tuple[tuple[Domain, Expr | None], ...]:
        """The base and the members, each with the conductivity inside its outermost curve."""
        return (self.base, ONE), *self.members

    def _given_members(self) -> list[Member]:
        found = []
        for shape, conductivity in self._shapes():
            outermost, *inner = shape.members_in_order()
            found += [outermost._replace(conductivity=conductivity), *inner]
        return found

    def members_in_order(self) -> list[Member]:
        is_placed_by_symbols = any(number.free_symbols for number in vars(self.placement).values())
        return [
            Member(curve.within(self.frame), conductivity, has_symbols or is_placed_by_symbols)
            for curve, conductivity, has_symbols in self._given_members()
        ]

    def without_inclusions(self) -> Self:
        plain = self._placed(self.placement, self.is_normalized)
        plain.base = self.base.without_inclusions()
        plain.members = tuple(
            (shape.without_inclusions(), None if conductivity is None else ONE) for shape, conductivity in self.members
        )
        return plain

    def _make_contours(self) -> tuple[Contour, ...]:
        members = self.members_in_order()
        holes = [k for k, member in enumerate(members) if member.conductivity is None]
        inclusions = [k for k in range(1, len(members)) if k not in holes]
        order = [0, *holes, *inclusions]
        if not self.base.is_bounded:
            return tuple(Contour(member.curve, inside=None, outside=ONE) for member in members)
        contours = [Contour(members[0].curve)]
        for k in order[1:]:
            parent = max(self._around[k], key=self._depth)
            outside = members[parent].conductivity
            contours.append(Contour(members[k].curve, members[k].conductivity, outside, order.index(parent)))
        return tuple(contours)

    @cached_property
    def frame(self) -> Frame:
        outer, *inner = (member.curve for member in self._given_members())
        has_polygons_in_a_smooth_curve = outer.is_smooth and not all(curve.is_smooth for curve in inner)
        if self.is_normalized and has_polygons_in_a_smooth_curve:
            return Frame(self.placement, self._limited_perimeter)
        return Frame(self.placement, self.given_perimeter if self.is_normalized else None)

    def _limited_perimeter(self) -> arb:
        with precision(min(BALLS.bits, _MOST_PERIMETER_BITS)):
            return self.given_perimeter()

    def _depth(self, index: int) -> int:
        """How many curves surround one of them."""
        return len(self._around[index])

    def _given_circles(self) -> list[Circle | None]:
        found: list[Circle | None] = []
        for shape, conductivity in self._shapes():
            outermost, *inner = shape.circles_in_order()
            found += [None if outermost is None else outermost._replace(conductivity=conductivity), *inner]
        return found

    def circles_in_order(self) -> list[Circle | None]:
        """They are all None if the outer boundary is no circle, as the normalisation then has no exact form."""
        given = self._given_circles()
        if given[0] is None:
            return [None] * len(given)
        unit = 1 / given[0].radius if self.is_normalized else ONE
        factor, shift = self.placement.exact_similarity(unit)

        def placed(circle: Circle) -> Circle:
            centre = factor * circle.centre + shift
            radius = circle.radius * unit * self.placement.zoom
            return Circle(vetted(centre), vetted(radius), circle.conductivity)

        return [None if circle is None else placed(circle) for circle in given]

    def circles(self) -> list[Circle] | None:
        """The outer boundary is the first. Where radii hold symbols, the order of the others is provisional."""
        found = [circle for circle in self.circles_in_order() if circle is not None]
        if len(found) < len(self._around):
            return None
        return [found[k] for k in sorted(range(len(found)), key=self._depth)]

    def layers(self) -> list[Circle] | None:
        found = self.circles()
        return found if found and all(_are_concentric(circle, found[0]) for circle in found) else None

    def given_numbers(self) -> tuple[Expr, ...]:
        of_shapes = (number for shape, _ in self._shapes() for number in shape.exact_numbers())
        conductivities = (value for _, value in self.members if value is not None)
        return (*of_shapes, *conductivities)

    def given_with(self, substitute: Substitution) -> Domain:
        shape = self.base.substituted(substitute)
        for member, conductivity in self.members:
            inner = member.substituted(substitute)
            if conductivity is None:
                shape = shape.with_hole(inner)
            else:
                shape = shape.with_inclusion(inner, substitute(conductivity))
        return shape

    def given_perimeter(self) -> arb:
        return self.base.length()

    def given_area(self) -> arb:
        holes = (shape for shape, conductivity in self.members if conductivity is None)
        return self.base.own_area() - sum((hole.own_area() for hole in holes), arb(0))

    def given_data(self) -> Description:
        members = [
            {"domain": shape.description(), "conductivity": None if conductivity is None else str(conductivity)}
            for shape, conductivity in self.members
        ]
        return {"kind": "body", "base": self.base.description(), "members": members}

    def given_text(self) -> str:
        calls = [_call_text(shape, conductivity) for shape, conductivity in self.members]
        if len(calls) > _MOST_CALLS_SHOWN:
            calls = [calls[0], f"<and {len(calls) - 1} more>"]
        return "".join([repr(self.base), *calls])


def check_member_count(count: int) -> None:
    if count > limits.INCLUSIONS:
        raise LimitError(f"there are over {limits.INCLUSIONS} inclusions and holes, which is the limit: give fewer")


def _call_text(shape: Domain, conductivity: Expr | None) -> str:
    if conductivity is None:
        return f".with_hole({shape!r})"
    return f".with_inclusion({shape!r}, {argument_text(conductivity)})"


def _check_kinds(base: Domain, inner: Domain, is_hole: bool) -> None:
    for shape in (base, inner):
        if shape.material is not None:
            raise InputError(
                f"inclusions and holes do not combine with a smooth {shape.material.kind}: use either those with "
                "constant conductivities, or one smooth field on a disk, an ellipse or a polynomial map"
            )
        if shape.contours[0].curve.has_several_sheets:  # any other curves passed this test when they were added
            raise InputError("inclusions and holes need domains of one sheet")
    if not inner.is_bounded:
        raise InputError("an inclusion or a hole must be bounded: leave out its exterior()")
    contours = (*base.contours, *inner.contours)
    if not is_hole or not all(contour.is_boundary for contour in contours):
        if not all(contour.curve.is_smooth for contour in contours):
            raise InputError("inclusions do not combine with corners, on any curve: round them off, or use a hole")
        if not base.is_bounded:
            raise InputError("inclusions need a bounded domain: in an exterior, only with_hole adds an obstacle")
    has_hole = len(inner.parts) > 1
    has_inner_curves = len(inner.contours) > 1
    if has_hole or (is_hole and has_inner_curves):
        raise InputError("a hole can neither hold an inclusion nor lie in one: add it to the background")


def _are_concentric(first: Circle, second: Circle) -> bool:
    """True only if exact algebra shows it."""
    plain = gaussian_parts(first.centre), gaussian_parts(second.centre)
    if None not in plain:  # a hundred inclusions make 5000 pairs, and sympy's algebra is slow
        return plain[0] == plain[1]
    return bool(sympy.expand(first.centre - second.centre) == 0)


def _checked_nesting(
    members: list[Member], circles: list[Circle | None], old: int, new: int, is_bounded: bool
) -> Nesting:
    """How the curves with these two indices lie. The first is the one that was added earlier."""
    if members[old].has_symbols or members[new].has_symbols:
        return Nesting.FIRST_AROUND_SECOND  # provisional: `exact` decides before it gives any formula

    def name(index: int) -> str:
        if not is_bounded:
            return f"obstacle {index}"
        kind = "hole" if members[index].conductivity is None else "inclusion"
        return "the outer boundary" if index == 0 else f"{kind} {index}"

    def start(index: int) -> str:
        return place(members[index].curve.sample(1)[0])

    names = Names(name(old), name(new))
    first = circles[old]
    second = circles[new]
    if first and second and _are_concentric(first, second):
        nesting = nesting_of_concentric(first, second, names)
    else:
        nesting = nesting_of_curves(members[old].curve, members[new].curve, names)

    if not is_bounded:
        if nesting is not Nesting.SIDE_BY_SIDE:
            raise InputError(f"one of {name(old)} and {name(new)} lies in the other, at {start(new)}: move them apart")
        return nesting
    if old == 0 and nesting is not Nesting.FIRST_AROUND_SECOND:
        raise InputError(f"{name(new)} lies outside the domain, at {start(new)}: move it inside")
    involves_hole = None in (members[old].conductivity, members[new].conductivity)
    if old > 0 and involves_hole and nesting is not Nesting.SIDE_BY_SIDE:
        outer, inner = (old, new) if nesting is Nesting.FIRST_AROUND_SECOND else (new, old)
        raise InputError(
            f"{name(inner)} lies in {name(outer)}, at {start(inner)}: a hole must lie in the background, empty"
        )
    return nesting
