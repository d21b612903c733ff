"""What every domain can do."""

import copy
import html
import json
from abc import ABC, abstractmethod
from typing import Any, NoReturn, Self

import sympy
from flint import arb
from sympy import Expr

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, doubles
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array
from ..errors import InputError, LimitError, NoMapError, quoted
from ..expressions.enclosures import ball, require_numbers
from ..expressions.numbers import exact
from ..expressions.sealing import is_real, vetted
from .polyline import outline_svg
from .speed import Speed


class Domain(ABC):
    """A simply connected planar domain with a counter-clockwise boundary z(t), 0 ≤ t < 2π. It is immutable.

    `normalized()` only sets a flag, since the factor 2π/perimeter has no finite form. The methods whose names start
    with `given_` ignore the flag; `scale()` is the factor.
    """

    is_normalized = False

    @abstractmethod
    def given_series(self, bits: int) -> Array:
        """The Fourier series of z(t) as balls, good to `bits` bits."""

    @abstractmethod
    def given_perimeter(self) -> arb:
        """The perimeter at the working precision."""

    @abstractmethod
    def given_data(self) -> dict[str, Any]:
        """Plain data that `from_description` rebuilds the domain from."""

    @abstractmethod
    def given_text(self) -> str:
        """The call that builds the domain."""

    @property
    def parameters(self) -> tuple[Any, ...]:
        """The sympy expressions in which symbols may stand."""
        return ()

    def normalized(self) -> Self:
        """The same shape scaled about the origin to perimeter 2π."""
        shape = copy.copy(self)
        shape.is_normalized = True
        return shape

    def scale(self) -> arb:
        """The factor from the size given to the domain's own size."""
        return 2 * arb.pi() / self.given_perimeter() if self.is_normalized else arb(1)

    def length(self) -> arb:
        """The perimeter as a ball at the working precision."""
        require_numbers(self.parameters)
        return 2 * arb.pi() if self.is_normalized else self.given_perimeter()

    def series(self, bits: int) -> Array:
        """The Fourier series of z(t) at the domain's own size."""
        require_numbers(self.parameters)
        return self.given_series(bits) * self.scale()

    def perimeter(self, digits: int = 30) -> Any:
        """The length of the boundary, to `digits` significant digits and at least as many decimals."""
        return self._measure(self.length, digits, 1)

    def area(self, digits: int = 30) -> Any:
        """π Σ k|z_k|², to `digits` significant digits and at least as many decimals. Overlapping sheets each count."""

        def area() -> arb:
            series = self.series(BALLS.bits)
            return arb.pi() * (series * BALLS.conj(series) * fourier.wavenumbers(fourier.degree(series))).sum().real

        return self._measure(area, digits, 2)

    def _measure(self, quantity: Any, digits: int, dimension: int) -> Any:
        digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
        with precision(64):
            size = max(log10(self.length()), 0)
        with precision(bits_for(digits + dimension * size) + 50):
            return to_mpmath(quantity())

    def points(self, count: int = 400) -> Array:
        """z(2πj/count) as complex doubles: equispaced in the parameter, not in arc length."""
        count = limits.whole_number("count", count, 1, limits.POINTS)
        with precision(80):
            return fourier.synthesize(DOUBLES, doubles(self.series(DOUBLES.bits)), count)

    def description(self) -> dict[str, Any]:
        """The domain as plain data, for a saved file."""
        return {**self.given_data(), "normalized": self.is_normalized}

    def __setstate__(self, state: dict[str, object]) -> None:
        """The constants in a pickle of release 1.0 are not vetted."""
        for name, value in state.items():
            holds_constants = isinstance(value, tuple) and all(isinstance(item, Expr) for item in value)
            self.__dict__[name] = tuple(map(vetted, value)) if holds_constants else value

    def __getattr__(self, name: str) -> NoReturn:
        if name in ("from_disk", "to_disk", "derivative", "disk_angle", "boundary_parameter"):
            kinds = "an ellipse" if name in ("disk_angle", "boundary_parameter") else "an ellipse or a polynomial map"
            raise NoMapError(f"a {type(self).__name__} has no {name}, as its conformal map is not known: use {kinds}")
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.description() == other.description()

    def __hash__(self) -> int:
        return hash(json.dumps(self.description()))

    def __repr__(self) -> str:
        return self.given_text() + ".normalized()" * self.is_normalized

    def _repr_html_(self) -> str:
        symbolic = any(parameter.free_symbols for parameter in self.parameters)
        return f"<div>{'' if symbolic else outline_svg(self.points())}<br><code>{html.escape(repr(self))}</code></div>"


class AlgebraicDomain(Domain):
    """A domain whose matrix can be certified: its speed is |P(e^{it})| for a polynomial P, and its Dirichlet form
    in the parameter is an ellipse's with the ratio `q`. For a conformal parameter q is 0."""

    speed: Speed
    q: Any = sympy.S.Zero

    @abstractmethod
    def laurent(self) -> dict[int, Any]:
        """The exact coefficients of z(t) at the size given."""

    @abstractmethod
    def exact_perimeter(self) -> Any:
        """The perimeter at the size given, as a sympy expression."""

    def exact_scale(self) -> Any:
        """`scale()` as a sympy expression."""
        return 2 * sympy.pi / self.exact_perimeter() if self.is_normalized else sympy.S.One

    def given_series(self, bits: int) -> Array:
        terms = self.laurent()
        top = max(map(abs, terms))
        return BALLS.array([ball(terms.get(k, sympy.S.Zero)) for k in range(-top, top + 1)])


def check_magnitude(size: Any, name: str) -> None:
    """Refuse sizes whose squares would leave the range of doubles."""
    if abs(log10(size)) > limits.MAGNITUDE + 1e-9:
        raise LimitError(f"{name} must lie between 1e-{limits.MAGNITUDE} and 1e{limits.MAGNITUDE}: rescale the domain")


def positive_length(value: Any, name: str) -> Any:
    """An exact length. One that holds symbols is taken on trust."""
    length = exact(value, name)
    if not length.free_symbols:
        with precision(64):
            enclosure = ball(length)
            if not (enclosure.real > 0 and is_real(length)):
                raise InputError(f"{name} must be a positive real number, not {quoted(value)}")
            check_magnitude(enclosure, name)
    return length


def argument_text(number: Any) -> str:
    """A number as it would be typed in a call."""
    return str(number) if number.is_Integer else repr(str(number))
