"""What every domain can do."""

import copy
import html
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeAlias

from flint import acb, arb
from mpmath import mpf
from sympy import Expr, MatrixBase

from .. import limits
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Number
from ..errors import InputError, NoMapError, quoted
from ..expressions.enclosures import ball, is_estimated, require_numbers
from ..expressions.numbers import exact
from ..expressions.sealing import is_real, vetted
from ..expressions.substitution import Substitution, substitution
from .curves.contour import Contour, depth
from .curves.curve import BoundaryCurve
from .curves.frame import Frame
from .former_names import former_member
from .media.material import Kind, Material
from .media.scan import Squares
from .numbers import SIGN_BITS, as_conductivity, check_magnitude, positive_length
from .pictures import Region, outline_svg
from .placement import Placement

Description = dict[str, Any]  # plain data for a saved file
FieldLike: TypeAlias = Number | Sequence[Sequence[Number]] | MatrixBase  # a formula in x and y, or 2×2 of them

MEASURE_GUARD_BITS = 50  # for the trapezoid rule's sum of up to 2^19 speeds, and the test that it has converged
_KINDS_WITH_A_MAP = {
    **dict.fromkeys(("from_disk", "to_disk", "derivative"), "an ellipse or a polynomial map"),
    **dict.fromkeys(("disk_angle", "boundary_parameter"), "an ellipse"),
}


class Circle(NamedTuple):
    """A contour that is a circle, exactly. The conductivity inside it is None for a hole."""

    centre: Expr
    radius: Expr
    conductivity: Expr | None


class Member(NamedTuple):
    """One curve of a domain at its own size, with the conductivity inside it: None for a hole."""

    curve: BoundaryCurve
    conductivity: Expr | None
    has_symbols: bool


class Builders(NamedTuple):
    """What the methods of `Domain` need from its subclasses. The folder's `__init__` supplies it."""

    from_text: Callable[["DomainLike"], "Domain"]
    body: Callable[["Domain", "Domain", Expr | None], "Domain"]
    exterior: Callable[["Domain"], "Domain"]
    medium: Callable[["Domain", Kind, FieldLike], "Domain"]


class Domain(ABC):
    """A planar domain with its conductivity: the base class of all kinds. It is immutable.

    Build one with `Disk`, `Ellipse`, `PolynomialMap`, `Curve` or `Polygon`, or from text with `domain`. Domains are
    equal if they were given by the same exact numbers. They can be hashed and pickled.

    Attributes
    ----------
    is_normalized : bool
        Whether `normalized` was applied to it.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> isinstance(ce.domain("kite.exterior()"), ce.Domain)
    True
    """

    # `normalized()` and `moved()` only note what was asked, since the factor 2π/perimeter has no finite form. The
    # methods whose names start with `given_` ignore both, and `frame` takes the given position to the domain's own.
    is_normalized = False
    placement = Placement()
    material: Material | None = None  # a smooth conductivity or a metric
    squares: Squares  # of a domain with a material: where its features are
    builders: ClassVar[Builders]

    # What `dir` and a notebook's completion show. Each subclass lists what it adds. The rest serves the package.
    _shown: ClassVar[tuple[str, ...]] = (
        *("area", "perimeter", "points", "description", "is_normalized"),
        *("normalized", "moved", "subs", "with_inclusion", "with_hole", "exterior"),
        *("with_conductivity", "with_metric", "with_height"),
    )
    # Cached properties, here and in subclasses. Moving a domain discards the first group, and pickling omits both.
    _cached_for_placement = ("frame", "curve", "contours")
    _cached_for_shape: ClassVar[tuple[str, ...]] = ("parametrisation",)

    # For users.

    def normalized(self) -> Self:
        """The same shape, scaled about the origin to an outer perimeter of 2π.

        Returns
        -------
        Domain
            Of the same kind. Its inclusions and holes are scaled with it.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.Ellipse(3, 2).normalized().perimeter())
        6.28318530717959
        """
        return self._placed(self.placement.normalized(self.is_normalized), is_normalized=True)

    def moved(self, shift: Number = 0, angle: Number = 0, scale: Number = 1) -> Self:
        """The image under z ↦ scale·e^{i·angle}·z + shift. The starting point of arc length moves with it.

        Parameters
        ----------
        shift : complex number or text
        angle : real number or text
            In radians, counter-clockwise about the origin.
        scale : positive number or text

        Returns
        -------
        Domain
            Of the same kind.

        Raises
        ------
        CalderonError
            If the angle is not real, the scale is not positive, or a size leaves the limits.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.Disk().moved("2 + i", angle="pi/2").points(1).round(12)
        array([2.+2.j])
        """
        offset = exact(shift, "the shift")
        turn = exact(angle, "the angle")
        if not is_real(turn):
            raise InputError(f"the angle must be a real number, not {quoted(angle)}")
        placement = self.placement.then(offset, turn, positive_length(scale, "the scale"))
        shape = self._placed(placement, self.is_normalized)
        if not shape.has_symbols:
            with precision(SIGN_BITS):
                check_magnitude(abs(ball(placement.after)) + 1, "the shift")
                check_magnitude(ball(placement.zoom), "the scale")
        return shape

    def subs(self, *arguments: object) -> "Domain":
        """The member of this family that has values in place of symbols, as with sympy's `subs`.

        Parameters
        ----------
        *arguments
            A symbol and its value; or a dict or a list of such pairs. Symbols are matched by name, and a name serves
            for one. A value may be a number, text or an expression in other symbols.

        Returns
        -------
        Domain
            Of the same kind, and checked as a new one is.

        Raises
        ------
        CalderonError
            If the values give no valid domain.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.domain("ellipse(1 + eps, 1)").subs("eps", 0.5)
        Ellipse('3/2', 1)
        """
        reserved = "zt" if self.material is None else "ztxy"
        return self.substituted(substitution(arguments, self.symbols, reserved))

    def with_inclusion(self, inner: "DomainLike", conductivity: Number = 2) -> "Domain":
        """This domain, with another conductivity inside `inner`.

        Parameters
        ----------
        inner : Domain or text
            A smooth domain that lies inside this one. It may have inclusions of its own.
        conductivity : number or text
            From 0, which insulates, to "inf", which conducts perfectly. The background has 1.

        Returns
        -------
        Domain

        Raises
        ------
        CalderonError
            If a curve has corners, or two curves touch or cross. The message gives the place.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.dtn(ce.Disk().with_inclusion("disk(1/2)", 0), 1)[1, 1])    # (1 − r²)/(1 + r²)
        0.6
        """
        value = as_conductivity(conductivity)
        return self.builders.body(self, self.builders.from_text(inner), value)

    def with_hole(self, inner: "DomainLike") -> "Domain":
        """This domain without `inner`. The edge of the hole is an inner boundary, with data of its own.

        Parameters
        ----------
        inner : Domain or text
            A smooth domain or a polygon, without inclusions. It lies in the background of this one, or for an
            exterior it is a further obstacle.

        Returns
        -------
        Domain

        Raises
        ------
        CalderonError
            If two curves touch or cross, the hole and an inclusion are nested, or corners meet inclusions.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.Disk(2).with_hole("disk(1)").area())    # 3π
        9.42477796076938
        """
        return self.builders.body(self, self.builders.from_text(inner), None)

    def with_conductivity(self, conductivity: FieldLike) -> "Domain":
        """This disk, ellipse or polynomial map with a smooth conductivity σ: div(σ∇u) = 0, and Λu = σ∇u·ν.

        Parameters
        ----------
        conductivity : formula, or 2×2 nested list or sympy Matrix of them
            In x and y, as text or sympy. It moves with the domain afterwards.

        Returns
        -------
        Domain

        Raises
        ------
        CalderonError
            If σ is not smooth, symmetric and positive definite on the closed domain, with the place; or if this domain
            is of another kind.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> L = ce.dtn(ce.Disk().with_conductivity("(2 + x)^2"), 1)
        >>> round(float(L[1, 1].real), 10)    # 4 + 1/2 − 1/2, by Liouville's transformation
        4.0
        """
        return self.builders.medium(self, "conductivity", conductivity)

    def with_metric(self, metric: FieldLike) -> "Domain":
        """The Riemannian surface that has this disk, ellipse or polynomial map for its coordinates.

        Its arc length, its perimeter and its unit normal are those of the metric g, and Δ_g u = 0.

        Parameters
        ----------
        metric : formula, or 2×2 nested list or sympy Matrix of them
            In x and y, as text or sympy. One formula ρ stands for ρ·(dx² + dy²).

        Returns
        -------
        Domain
            Its `flattened()` is the planar domain with the same DtN map.

        Raises
        ------
        CalderonError
            As `with_conductivity` does.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> hemisphere = ce.Disk().with_metric("4/(1 + x^2 + y^2)^2")
        >>> round(float(ce.steklov(hemisphere, 2)[1]), 10)
        1.0
        """
        return self.builders.medium(self, "metric", metric)

    def with_height(self, height: Number) -> "Domain":
        """The graph of a function over this disk, ellipse or polynomial map, as `with_metric` would make it.

        Parameters
        ----------
        height : formula
            In x and y, as text or sympy.

        Returns
        -------
        Domain

        Raises
        ------
        CalderonError
            If the height is not smooth on the closed domain, with the place; or if this domain is of another kind.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.Disk().with_height("(x^2 - y^2)/2").perimeter())
        7.64039557805542
        """
        return self.builders.medium(self, "height", height)

    def exterior(self) -> "Domain":
        """All that lies outside this domain. Solutions are bounded, and the normal points into the obstacle.

        Returns
        -------
        Domain
            Its attribute `obstacle` is this domain.

        Raises
        ------
        CalderonError
            If this domain has inclusions, holes or several sheets.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.dtn(ce.Disk(2).exterior(), 1)[1, 1])
        0.5
        """
        return self.builders.exterior(self)

    def perimeter(self, digits: int = 30) -> mpf:
        """The length of the outer boundary.

        Parameters
        ----------
        digits : int
            It is right to this many significant digits, and to at least as many decimals.

        Returns
        -------
        mpmath.mpf

        Raises
        ------
        CalderonError
            If the domain holds symbols, or its curve is not smooth enough for the digits.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.domain("lshape").perimeter())
        8.0
        """
        return self._measure(self.length, digits, dimension=1)

    def area(self, digits: int = 30) -> mpf:
        """The area, without that of any holes. Overlapping sheets each count.

        Parameters
        ----------
        digits : int
            It is right to this many significant digits, and to at least as many decimals.

        Returns
        -------
        mpmath.mpf

        Raises
        ------
        CalderonError
            For an exterior, and as for `perimeter`.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.domain("lshape").area())
        3.0
        """
        return self._measure(self.own_area, digits, dimension=2)

    def points(self, count: int = 400, part: int = 0) -> Array:
        """Points z(2πj/count) of the boundary, equispaced in its parameter.

        Parameters
        ----------
        count : int
        part : int
            0 for the outer boundary. Inner boundaries count from 1, in the order in which the holes were made.

        Returns
        -------
        numpy.ndarray
            Of complex doubles.

        Raises
        ------
        CalderonError
            If the domain holds symbols, or has no such part.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.domain("square").points(4).round(12)
        array([0.+0.j, 1.+0.j, 1.+1.j, 0.+1.j])
        """
        count = limits.whole_number("count", count, 1, limits.POINTS)
        require_numbers(self.parameters)
        part = limits.whole_number("part", part, 0, len(self.parts) - 1)
        return self.parts[part].curve.sample(count)

    def description(self) -> Description:
        """The domain as the plain data that a saved file holds.

        Returns
        -------
        dict
            With each number as exact text. docs/formats.md lists the keys.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.Disk(0.5).description()
        {'kind': 'disk', 'radius': '1/2', 'normalized': False}
        """
        description = {**self.given_data(), "normalized": self.is_normalized}
        if self.placement != Placement():
            description["moved"] = {name: str(value) for name, value in vars(self.placement).items()}
        return description

    # What each kind must provide.

    @abstractmethod
    def _make_contours(self) -> tuple[Contour, ...]:
        """See `contours`."""

    @abstractmethod
    def given_perimeter(self) -> arb:
        """The length of the first contour, at the working precision."""

    @abstractmethod
    def given_area(self) -> arb:
        """At the working precision."""

    @abstractmethod
    def given_numbers(self) -> tuple[Expr, ...]:
        """All the exact numbers that define it, and any symbols that stand for numbers."""

    @abstractmethod
    def given_data(self) -> Description:
        """Plain data that `from_description` rebuilds the domain from."""

    @abstractmethod
    def given_text(self) -> str:
        """The call that builds the domain."""

    def given_with(self, substitute: Substitution) -> "Domain":
        """The domain as given, with values for symbols. A kind whose `given_numbers` may hold any builds it anew."""
        return self._placed(Placement(), is_normalized=False)

    # For the package.

    def substituted(self, substitute: Substitution) -> "Domain":
        if not self.has_symbols:
            return self
        before, angle, zoom, after = map(substitute, vars(self.placement).values())
        shape = self.given_with(substitute)
        if self.is_normalized:
            shape = shape.moved(before).normalized()
        return shape.moved(after, angle, zoom)

    @cached_property
    def contours(self) -> tuple[Contour, ...]:
        """At the domain's own size: the curve that arc length starts on, then inner boundaries, then interfaces."""
        return self._make_contours()

    @property
    def parts(self) -> tuple[Contour, ...]:
        """The components of the boundary."""
        return tuple(contour for contour in self.contours if contour.is_boundary)

    @property
    def is_bounded(self) -> bool:
        return self.contours[0].side > 0

    @property
    def has_constant_conductivity(self) -> bool:
        """Whether H² = I holds: it has no inclusion, hole or smooth conductivity. A surface counts."""
        return len(self.contours) == 1 and (self.material is None or self.material.is_surface)

    def other_side(self) -> "Domain | None":
        """The domain across its boundary, if there is one: the exterior of a domain, or the obstacle of an exterior."""
        first, *others = self.contours
        return None if others or first.curve.has_several_sheets else self.exterior()

    def without_inclusions(self) -> Self:
        """The same with the conductivity 1 throughout."""
        return self

    def members_in_order(self) -> list[Member]:
        """Its curves, in the order in which they were added."""
        return [Member(contour.curve, contour.inside, self.has_symbols) for contour in self.contours]

    def circles_in_order(self) -> list[Circle | None]:
        """For each of those, the circle that it is, or None."""
        return [None] * len(self.contours)

    def circles(self) -> list[Circle] | None:
        """If it is a body whose curves are all circles: those at its own size, each after all that surround it."""
        return None

    def layers(self) -> list[Circle] | None:
        """`circles`, if they are shown to have one centre."""
        return None

    def exact_numbers(self) -> tuple[Expr, ...]:
        """`given_numbers`, and those that place it."""
        return (*self.given_numbers(), *vars(self.placement).values())

    @property
    def parameters(self) -> tuple[Expr, ...]:
        """Those of its numbers that hold symbols."""
        return tuple(number for number in self.exact_numbers() if number.free_symbols)

    @property
    def symbols(self) -> set[Expr]:
        return {symbol for number in self.parameters for symbol in number.free_symbols}

    @property
    def has_symbols(self) -> bool:
        return bool(self.parameters)

    @property
    def is_known_exactly(self) -> bool:
        """Whether all its numbers have proved enclosures. If not, no result on it is certified."""
        return not any(map(is_estimated, self.exact_numbers()))

    @cached_property
    def frame(self) -> Frame:
        """The similarity from the coordinates given to its own size and place."""
        return Frame(self.placement, self.given_perimeter if self.is_normalized else None)

    def similarity(self) -> tuple[acb, acb]:
        """The factor and the shift that take a given point to its own place."""
        require_numbers(self.parameters)
        return self.frame.similarity()

    def length(self) -> arb:
        """The perimeter at the working precision."""
        require_numbers(self.parameters)
        return self.frame.own_length(self.given_perimeter)

    def own_area(self) -> arb:
        """The area at the working precision."""
        return self.given_area() * self.frame.scale() ** 2

    def regions(self) -> list[Region]:
        """For a picture, from the outside in."""
        order = sorted(range(len(self.contours)), key=lambda index: depth(self.contours, index))
        contours = [self.contours[index] for index in order]
        return [Region(each.curve.drawn(), _rounded(each.inside), _rounded(each.outside)) for each in contours]

    def _measure(self, quantity: Callable[[], arb], digits: int, dimension: int) -> mpf:
        """A length or an area, with as many more digits as it has before the point."""
        digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
        require_numbers(self.parameters, "use subs, or ce.exact.area and ce.exact.perimeter for formulas")
        with precision(SIGN_BITS):
            before_point = dimension * max(log10(self.length()), 0)
        with precision(bits_for(digits + before_point) + MEASURE_GUARD_BITS):
            return to_mpmath(quantity())

    def _placed(self, placement: Placement, is_normalized: bool) -> Self:
        """A copy in another place. It shares what was computed in the coordinates given."""
        shape = copy.copy(self)
        for name in self._cached_for_placement:
            vars(shape).pop(name, None)
        shape.is_normalized = is_normalized
        if placement != shape.placement:
            shape.placement = placement
        return shape

    # Python's protocols.

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, object]:
        cached = (*self._cached_for_placement, *self._cached_for_shape)
        return {name: value for name, value in vars(self).items() if name not in cached}

    def __setstate__(self, state: dict[str, object]) -> None:
        """The constants in a pickle may come from a release that did not vet them."""
        for name, value in state.items():
            if isinstance(value, tuple) and all(isinstance(item, Expr) for item in value):
                value = tuple(map(vetted, value))
            vars(self)[name] = value

    def __dir__(self) -> list[str]:
        shown = [name for kind in type(self).__mro__ for name in vars(kind).get("_shown", ())]
        return [*shown, *(name for name in super().__dir__() if name.startswith("_"))]

    if not TYPE_CHECKING:  # mypy would accept any name

        def __getattr__(self, name: str) -> object:
            if name in _KINDS_WITH_A_MAP:
                raise NoMapError(
                    f"a {type(self).__name__} has no {name}, as its conformal map is not known: "
                    f"use {_KINDS_WITH_A_MAP[name]}"
                )
            return former_member(self, name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.description() == other.description()

    def __hash__(self) -> int:
        return hash(json.dumps(self.description()))

    def __repr__(self) -> str:
        return self.given_text() + self.placement.text(self.is_normalized)

    def _repr_html_(self) -> str:
        picture = "" if self.has_symbols else outline_svg(self.regions())
        return f"<div>{picture}<br><code>{html.escape(repr(self))}</code></div>"


DomainLike = Domain | str | Expr  # a domain, or what `ce.domain` makes one from


def _rounded(conductivity: Expr | None) -> float | None:
    return None if conductivity is None else float(conductivity)
