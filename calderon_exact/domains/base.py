"""What every domain can do. It says what its boundary is; only some kinds promise a Fourier series."""

import copy
import html
import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, NoReturn, Self

import sympy
from flint import acb, arb
from mpmath import mpf
from sympy import Expr

from .. import limits
from ..arithmetic.backends import Arithmetic
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Ball, Given
from ..errors import InputError, LimitError, NoMapError, quoted
from ..expressions.enclosures import ball, require_numbers
from ..expressions.numbers import exact
from ..expressions.sealing import is_real, vetted
from .placement import ONE, ZERO, Placement
from .polyline import outline_svg

Description = dict[str, Given]  # plain data for a saved file
ORIGIN = acb(0)


def contrast(inside: Expr | None, outside: Expr | None) -> Expr:
    """(outside − inside)/(outside + inside), of two conductivities. It is 1 on an outer boundary and −1 on a rim."""
    if outside is None or inside is None:
        return ONE if outside is None else -ONE
    if inside == outside:
        return ZERO
    if sympy.oo in (inside, outside):
        return ONE if outside == sympy.oo else -ONE
    return vetted((outside - inside) / (outside + inside))


@dataclass(frozen=True)
class Contour:
    """A closed counter-clockwise curve, and the conductivity on each side of it. None means outside the domain."""

    curve: "Outline"
    inside: Expr | None = ONE
    outside: Expr | None = None
    parent: int | None = None  # the index of the contour that most closely surrounds it

    @property
    def is_boundary(self) -> bool:
        return self.inside is None or self.outside is None

    @property
    def contrast(self) -> Expr:
        return contrast(self.inside, self.outside)


class Domain(ABC):
    """A planar domain. It is immutable.

    `normalized()` and `moved()` only note what was asked, since the factor 2π/perimeter has no finite form. The methods
    whose names start with `given_` ignore both; `similarity()` is the map from the given position to the domain's own.
    """

    is_normalized = False
    placement = Placement()

    @property
    @abstractmethod
    def contours(self) -> tuple[Contour, ...]:
        """At the domain's own size: the curve that arc length starts on, then any rims, then any interfaces."""

    @abstractmethod
    def given_perimeter(self) -> arb:
        """The length of the first contour at the working precision."""

    @abstractmethod
    def given_area(self) -> arb:
        """The area at the working precision."""

    @abstractmethod
    def given_data(self) -> Description:
        """Plain data that `from_description` rebuilds the domain from."""

    @abstractmethod
    def given_text(self) -> str:
        """The call that builds the domain."""

    def given_parameters(self) -> tuple[Expr, ...]:
        return ()

    def given_numbers(self) -> tuple[Expr, ...]:
        """All the exact numbers that define it."""
        return self.given_parameters()

    def exact_numbers(self) -> tuple[Expr, ...]:
        """Those, and the ones that place it."""
        return (*self.given_numbers(), *vars(self.placement).values())

    @property
    def parameters(self) -> tuple[Expr, ...]:
        """The sympy expressions in which symbols may stand."""
        return (*self.given_parameters(), *self.placement.parameters)

    @property
    def parts(self) -> tuple[Contour, ...]:
        """The components of the boundary."""
        return tuple(contour for contour in self.contours if contour.is_boundary)

    def _placed(self, placement: Placement, is_normalized: bool) -> Self:
        shape = copy.copy(self)
        shape.is_normalized = is_normalized
        if placement != shape.placement:
            shape.placement = placement
        return shape

    def normalized(self) -> Self:
        """The same shape scaled about the origin to an outer perimeter of 2π."""
        return self._placed(self.placement.normalized(self.is_normalized), True)

    def moved(self, shift: Given = 0, angle: Given = 0, scale: Given = 1) -> Self:
        """The same shape turned and scaled about the origin, then shifted. Its starting point moves with it.

        >>> import calderon_exact as ce
        >>> ce.Disk().moved("2 + i", angle="pi/2").points(1).round(12)
        array([2.+2.j])
        """
        offset, turn = exact(shift, "the shift"), exact(angle, "the angle")
        if not is_real(turn):
            raise InputError(f"the angle must be a real number, not {quoted(angle)}")
        shape = self._placed(self.placement.then(offset, turn, positive_length(scale, "the scale")), self.is_normalized)
        if not any(parameter.free_symbols for parameter in shape.parameters):
            with precision(64):
                check_magnitude(abs(ball(shape.placement.after)) + 1, "the shift")
                check_magnitude(ball(shape.placement.zoom), "the scale")
        return shape

    def with_inclusion(self, inner: "Domain | str", conductivity: Given = 2) -> "Domain":
        """This domain with the conductivity changed inside `inner`: 0 insulates, and "inf" conducts perfectly."""
        from .composite.body import Body, as_conductivity

        return Body(self, inner, as_conductivity(conductivity))

    def with_hole(self, inner: "Domain | str") -> "Domain":
        """This domain without `inner`. The rim is boundary, with data of its own."""
        from .composite.body import Body

        return Body(self, inner, None)

    def exterior(self) -> "Domain":
        """All that lies outside this domain. Solutions are bounded, and the normal points into the obstacle."""
        from .composite.exterior import Exterior

        return Exterior(self)

    def similarity(self) -> tuple[acb, acb]:
        """The factor and the shift that take a given point to its own place."""
        require_numbers(self.parameters)
        return self.placement.similarity(2 * arb.pi() / self.given_perimeter() if self.is_normalized else arb(1))

    def scale(self) -> arb:
        """The factor from the size given to the domain's own size."""
        return ball(self.placement.zoom).real * (2 * arb.pi() / self.given_perimeter() if self.is_normalized else 1)

    def own_size(self, given_size: arb) -> arb:
        """Perimeter/2π, from that at the size given."""
        return ball(self.placement.zoom).real * (1 if self.is_normalized else given_size)

    def length(self) -> arb:
        """The perimeter as a ball at the working precision."""
        require_numbers(self.parameters)
        return ball(self.placement.zoom).real * (2 * arb.pi() if self.is_normalized else self.given_perimeter())

    def perimeter(self, digits: int = 30) -> mpf:
        """The length of the outer boundary, to `digits` significant digits and at least as many decimals."""
        return self._measure(self.length, digits, 1)

    def area(self, digits: int = 30) -> mpf:
        """The area, to `digits` significant digits and at least as many decimals. Overlapping sheets each count."""
        return self._measure(lambda: self.given_area() * self.scale() ** 2, digits, 2)

    def _measure(self, quantity: Callable[[], arb], digits: int, dimension: int) -> mpf:
        digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
        with precision(64):
            size = max(log10(self.length()), 0)
        with precision(bits_for(digits + dimension * size) + 50):
            return to_mpmath(quantity())

    def points(self, count: int = 400, part: int = 0) -> Array:
        """z(2πj/count) as complex doubles, equispaced in the parameter. `part` counts the rims of holes from 1."""
        count = limits.whole_number("count", count, 1, limits.POINTS)
        require_numbers(self.parameters)
        with precision(80):
            return self.parts[limits.whole_number("part", part, 0, len(self.parts) - 1)].curve.sample(count)

    def description(self) -> Description:
        """The domain as plain data, for a saved file."""
        moved = {name: str(value) for name, value in asdict(self.placement).items()}
        return {**self.given_data(), "normalized": self.is_normalized} | (
            {} if self.placement == Placement() else {"moved": moved}
        )

    def __setstate__(self, state: dict[str, object]) -> None:
        """The constants in a pickle of release 1.0 are not vetted."""
        for name, value in state.items():
            holds_constants = isinstance(value, tuple) and all(isinstance(item, Expr) for item in value)
            self.__dict__[name] = tuple(map(vetted, value)) if holds_constants and isinstance(value, tuple) else value

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            if name in ("from_disk", "to_disk", "derivative", "disk_angle", "boundary_parameter"):
                kinds = (
                    "an ellipse" if name in ("disk_angle", "boundary_parameter") else "an ellipse or a polynomial map"
                )
                raise NoMapError(
                    f"a {type(self).__name__} has no {name}, as its conformal map is not known: use {kinds}"
                )
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.description() == other.description()

    def __hash__(self) -> int:
        return hash(json.dumps(self.description()))

    def __repr__(self) -> str:
        return self.given_text() + self.placement.text(self.is_normalized)

    def regions(self) -> list[tuple[Array, float | None, float | None]]:
        """For a picture, from the outside in: each contour's points, and the conductivity inside and outside it."""

        def depth(contour: Contour) -> int:
            return 0 if contour.parent is None else 1 + depth(self.contours[contour.parent])

        with precision(80):
            sides = ((c.curve.drawn(), c.inside, c.outside) for c in sorted(self.contours, key=depth))
            return [(points, a if a is None else float(a), b if b is None else float(b)) for points, a, b in sides]

    def _repr_html_(self) -> str:
        symbolic = any(parameter.free_symbols for parameter in self.parameters)
        return f"<div>{'' if symbolic else outline_svg(self.regions())}<br><code>{html.escape(repr(self))}</code></div>"


class Outline(Domain):
    """The inside of one closed counter-clockwise curve z(t), 0 ≤ t < 2π, with conductivity 1."""

    @property
    def contours(self) -> tuple[Contour, ...]:
        return (Contour(self),)

    @abstractmethod
    def sample(self, count: int) -> Array:
        """z(2πj/count) in doubles."""

    def drawn(self) -> Array:
        """Points in doubles that make a true picture when they are joined."""
        return self.sample(400)

    @abstractmethod
    def rough_length(self) -> float:
        """The perimeter to three digits or so."""

    @abstractmethod
    def nearest(self, ar: Arithmetic, points: Array, origin: acb = ORIGIN) -> tuple[Array, Array]:
        """The parameter t of the boundary point nearest to each point, and in doubles how far outside the point is.

        The points are doubles or balls, and are counted from `origin`.
        """


DomainLike = Domain | str | Expr  # a domain, or what `ce.domain` makes one from


def check_magnitude(size: Ball | mpf, name: str) -> None:
    """Refuse sizes whose squares would leave the range of doubles."""
    if abs(log10(size)) > limits.MAGNITUDE + 1e-9:
        raise LimitError(f"{name} must lie between 1e-{limits.MAGNITUDE} and 1e{limits.MAGNITUDE}: rescale the domain")


def positive_length(value: Given, name: str) -> Expr:
    """An exact length. One that holds symbols is taken on trust."""
    length = exact(value, name)
    if not length.free_symbols:
        with precision(64):
            enclosure = ball(length)
            if not (enclosure.real > 0 and is_real(length)):
                raise InputError(f"{name} must be a positive real number, not {quoted(value)}")
            check_magnitude(enclosure, name)
    return length
