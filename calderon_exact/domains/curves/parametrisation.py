"""The function z(t) of a smooth closed curve, in the coordinates given, as a Fourier series."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy
from flint import arb
from sympy import Expr

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS
from ...arithmetic.types import Series
from ...errors import ConvergenceError, LimitError
from ...expressions.enclosures import ball
from ..speed import Speed

_MOST_PERIMETER_POINTS = 32 * limits.CURVE_SAMPLES  # the speed has many more modes than the curve, if it is uneven
_SPARE_PERIMETER_POINTS = 64  # added to the first grid, which for a curve of few modes would be tiny
_ROUNDING_BITS = 4  # that each of the speeds in a sum may have lost


class Parametrisation(ABC):
    """It runs counter-clockwise as t runs from 0 to 2π."""

    most_digits = limits.CURVE_DIGITS  # that work on grids may be asked for
    has_several_sheets = False

    @abstractmethod
    def series(self, bits: int) -> Series:
        """As balls, good to `bits` bits of the curve's size."""

    def noise(self, bits: int) -> arb:
        """The uncertainty of each coefficient, relative to the largest: 0 unless samples or smoothness limit it."""
        return arb(0)

    def perturbed(self, size: float, seed: int) -> "Parametrisation":
        """A curve that fits the same data. Each uncertain coefficient moves by `size` times the largest."""
        return self

    def check_grids(self) -> None:  # noqa: B027
        """Refuse at once if equispaced grids on it would be too large."""

    def area(self) -> arb:
        """π Σ k|z_k|², at the working precision."""
        series = self.series(BALLS.bits)
        wavenumbers = fourier.wavenumbers(fourier.degree(series))
        return arb.pi() * (series * BALLS.conj(series) * wavenumbers).sum().real

    def perimeter(self) -> arb:
        """At the working precision. Unless a subclass proves it, the radius is an estimate."""
        if BALLS.bits not in self._perimeters:
            self._perimeters[BALLS.bits] = 2 * arb.pi() * self._mean_speed()
        return self._perimeters[BALLS.bits]

    @cached_property
    def _perimeters(self) -> dict[int, arb]:
        return {}

    def _mean_speed(self) -> arb:
        """By the trapezoid rule, refined until it converges.

        Each grid starts elsewhere, so that two of them cannot agree by sharing an alias.
        """
        velocity = fourier.derivative(BALLS, self.series(BALLS.bits))
        size = fourier.grid_size(2 * len(velocity) + _SPARE_PERIMETER_POINTS)
        previous = arb(0)
        while size <= _MOST_PERIMETER_POINTS:
            velocity = BALLS.mid(fourier.shifted(BALLS, velocity, fourier.OFF_GRID[0]))
            speeds = BALLS.abs(fourier.synthesize(BALLS, velocity, size))
            mean = (speeds.sum().real / size).mid()
            change = abs(mean - previous)
            if change < mean * size * arb(2) ** (_ROUNDING_BITS - BALLS.bits):
                return arb(mean, change)
            size *= 2
            previous = mean
        raise ConvergenceError("the perimeter did not converge: ask for fewer digits, or use a more even parameter")


class FixedSeries(Parametrisation):
    """A series that is taken as exact, and has been through no test of validity."""

    def __init__(self, series: Series) -> None:
        self._series = BALLS.array(series)

    def series(self, bits: int) -> Series:
        return self._series


@dataclass(frozen=True, eq=False)
class Algebraic(Parametrisation):
    """An ellipse or a polynomial map, whose matrix can be certified.

    Its speed is |P(e^{it})| for a polynomial P. Its Dirichlet form in t is that of an ellipse with the ratio
    q = (a − b)/(a + b); for a conformal parameter q is 0.
    """

    laurent: Mapping[int, Expr]  # the exact coefficients of z(t)
    speed: Speed
    q: Expr
    proved_perimeter: Callable[[], arb]
    is_ellipse: bool
    has_several_sheets: bool = False

    most_digits = limits.DIGITS

    def series(self, bits: int) -> Series:
        top = max(map(abs, self.laurent))
        return BALLS.array([ball(self.laurent.get(k, sympy.S.Zero)) for k in range(-top, top + 1)])

    def perimeter(self) -> arb:
        return self.proved_perimeter()

    def check_grids(self) -> None:
        if self.is_ellipse:
            a = self.laurent[1] + self.laurent[-1]
            b = self.laurent[1] - self.laurent[-1]
            check_aspect(a / b, "work at boundary points")


def check_aspect(ratio: Expr, work: str) -> None:
    """Refuse work on an ellipse whose cost grows in proportion to the ratio of its axes."""
    if exceeds(ratio, limits.GRID_ASPECT):
        raise LimitError(
            f"{work} is limited to a ratio of the axes of {limits.GRID_ASPECT}: lower it; dtn has no such limit"
        )


def exceeds(ratio: Expr, limit: int) -> bool:
    """Whether a positive ratio, or its inverse, is shown to be over the limit."""
    value = ball(ratio).real
    return value > limit or value * limit < 1
