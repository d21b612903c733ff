"""A smooth closed curve, as the one piece of its boundary curve."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from flint import acb, arb

from ...arithmetic import fourier, periodic
from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.bandwidth import Enclosure, real_series_enclosure
from ...arithmetic.convert import log10
from ...arithmetic.positions import exact_difference, lost_bits, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Series
from ..polyline import nearest_indices
from . import thin_ellipse
from .frame import Frame
from .grid import DOUBLE_DIGITS, ResolvedGrid, newton_has_converged, resolve_arc_length
from .parametrisation import Parametrisation
from .piece import ArcLength, Feet, Nodes, Piece, Span, Trace, Variables
from .resolution import SAMPLES_PER_COEFFICIENT, sample_count

_TOLERATED_BITS = 8  # that an ordinary placement may lose. Every caller has more guard bits than this.
_DRAWN_POINTS = 400

# The search for the nearest point starts from the nearest of many samples, so that it starts in the right valley.
_FEWEST_STARTS, _MOST_STARTS = 8192, 2**21
_STARTS_PER_SPEED_RATIO = 16  # at the tip of a thin ellipse, a valley is 1/ratio wide
_MOST_NEWTON_STEPS = 60  # a guard only: each step doubles the digits, so even 300 digits need about ten
_SAFE_BEND = -0.99  # at a centre of curvature the bend is −1, and Newton's step is infinite

# For boundary data.
_TRACE_GUARD_BITS = 27  # so that the rounding of the points stays below the error of the curve's own series
_DATA_DIGITS, _SPARE_DATA_DIGITS = 17, 6  # of the arc length: beyond those to which data is resolved


class Centred(NamedTuple):
    """A loop in doubles, about the constant term of its series."""

    centre: acb
    series: Array
    points: Array  # `sample_count` of them, equispaced in t


@dataclass(frozen=True, eq=False)
class Loop(Piece):
    """z(t) for 0 ≤ t < 2π, which `frame` takes to the domain's own size and place. Its share is t/2π."""

    parametrisation: Parametrisation
    frame: Frame = field(default_factory=Frame)

    def within(self, outer: Frame) -> Self:
        return replace(self, frame=self.frame.within(outer))

    def series(self, bits: int) -> Series:
        """The Fourier series of z(t) at the domain's own size and place.

        However far away that is, the constant term is as accurate as the others: it then has more bits than they.
        """
        series = self._placed_series(bits)
        centre, others = fourier.split_mean(series)
        rounding = arb(BALLS.largest(others)) * arb(2) ** -BALLS.bits
        excess = lost_bits(centre.rad(), max(rounding, *(c.rad() for c in others)))
        if excess <= _TOLERATED_BITS:
            return series
        with precision(BALLS.bits + excess + _TOLERATED_BITS):
            return self._placed_series(bits)

    def _placed_series(self, bits: int) -> Series:
        factor, shift = self.frame.similarity()
        series = self.parametrisation.series(bits) * factor
        series[fourier.degree(series)] += shift
        return series

    @cached_property
    def centred(self) -> Centred:
        with precision(SCALAR_BITS):
            centre, series = fourier.split_mean(self.series(DOUBLES.bits))
        points = fourier.synthesize(DOUBLES, doubles(series), sample_count(series))
        return Centred(centre, doubles(series), points)

    def length(self) -> arb:
        return self.frame.own_length(self.parametrisation.perimeter)

    def rough_length(self) -> float:
        points = self.centred.points
        return float(np.abs(np.roll(points, -1) - points).sum())

    def start(self) -> acb:
        centre, others = fourier.split_mean(self.series(BALLS.bits))
        return exact_difference(centre, -others.sum())  # their sum, without rounding

    def end_tangents(self) -> tuple[complex, complex]:
        velocity = complex(fourier.derivative(DOUBLES, self.centred.series).sum())
        return velocity / abs(velocity), velocity / abs(velocity)

    def points(self, shares: Array) -> Array:
        centre, series, _ = self.centred
        if np.array_equal(shares, np.arange(len(shares)) / len(shares)):  # a transform is quicker
            return complex(centre) + fourier.synthesize(DOUBLES, series, len(shares))
        return complex(centre) + fourier.evaluate(DOUBLES, series, 2 * np.pi * shares)

    def points_and_tangents(self, ar: Arithmetic, shares: Array) -> tuple[Array, Array]:
        centre, series = fourier.split_mean(self.series(ar.bits))
        series = ar.array(series)
        t = shares * (2 * ar.pi).real
        points, tangents = fourier.evaluate(ar, np.stack([series, fourier.derivative(ar, series)]), t)
        return points + ar.number(centre), tangents

    def drawn(self) -> Array:
        return self.points(np.arange(_DRAWN_POINTS) / _DRAWN_POINTS)

    @cached_property
    def is_thin_ellipse(self) -> bool:
        """If so, `nearest` is right to the last bit of its share."""
        with precision(SCALAR_BITS):
            return thin_ellipse.is_thin_ellipse(self.parametrisation.series(SCALAR_BITS))

    def nearest(self, ar: Arithmetic, points: Array, origin: acb) -> Feet:
        if self.is_thin_ellipse:
            with precision(ar.bits + thin_ellipse.GUARD_BITS):
                centre, series = fourier.split_mean(self.series(BALLS.bits))
                offsets = relative(BALLS, points, exact_difference(centre, origin))
                return thin_ellipse.feet_on_ellipse(ar, series, offsets)

        centre, series = fourier.split_mean(self.series(ar.bits))
        unit = periodic.variation(series)
        series = ar.array(series / unit)
        points = relative(ar, points, exact_difference(centre, origin)) / ar.number(unit)

        velocity = fourier.derivative(ar, series)
        jets = np.stack([series, velocity, fourier.derivative(ar, velocity)])
        t = _descend(ar, jets, points, _nearest_samples(ar, series, points))
        z, tangent = fourier.evaluate(ar, jets[:2], t)
        return Feet(ar.mid(t / (2 * ar.pi).real), doubles(points - z) * float(unit), doubles(tangent))

    def curvature(self, t: Array) -> Array:
        """In doubles, at its own size. It is positive where the curve is convex."""
        _, series = fourier.split_mean(self.series(DOUBLES.bits))
        unit = periodic.variation(series)
        first = fourier.derivative(DOUBLES, doubles(series / unit))
        velocity, acceleration = fourier.evaluate(DOUBLES, np.stack([first, fourier.derivative(DOUBLES, first)]), t)
        return (velocity.conj() * acceleration).imag / np.abs(velocity) ** 3 / float(unit)

    def arc_length(self, accuracy: Accuracy, shares: Array) -> ArcLength:
        ar = accuracy.arithmetic
        grid, given_size, budget = self._arc_length_grid(accuracy)
        turn = (2 * ar.pi).real
        s, rate = grid.arc_length_at(shares * turn)
        size = self.frame.own_size(BALLS.number(given_size).real)
        return ArcLength(s / turn, rate, turn * ar.number(size.mid()).real, budget)

    def at_arc_length(self, accuracy: Accuracy, fractions: Array) -> Array:
        ar = accuracy.arithmetic
        grid, given_size, budget = self._arc_length_grid(accuracy)
        accuracy.require(-log10(budget.curve_data), "the curve's data")
        start = grid.series.sum()
        points = grid.at_arc_length(fractions * (2 * ar.pi).real) - start
        size = self.frame.own_size(BALLS.number(given_size).real)
        return points * ar.number((size * self.frame.turn()).mid())

    def lag(self, digits: float) -> Series:
        """The series of s(t) − t in balls, where s runs over 2π."""
        return resolve_arc_length(BALLS, self.parametrisation, digits).grid.lag

    def _arc_length_grid(self, accuracy: Accuracy) -> ResolvedGrid:
        digits = accuracy.aim(in_doubles=DOUBLE_DIGITS, spare=1)
        return resolve_arc_length(accuracy.arithmetic, self.parametrisation, digits)

    def trace(self, span: Span, names: Collection[str], accuracy: Accuracy) -> Trace:
        return _LoopTrace(self, span, names, accuracy)


def _nearest_samples(ar: Arithmetic, series: Series, points: Array) -> Array:
    """The parameter of the sample that is nearest to each point."""
    rough = doubles(series)
    speed = np.abs(fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, rough), _FEWEST_STARTS // 2))
    for_tips = min(_STARTS_PER_SPEED_RATIO * speed.max() / speed.min(), _MOST_STARTS)
    size = fourier.grid_size(max(_FEWEST_STARTS, SAMPLES_PER_COEFFICIENT * len(series), for_tips))
    indices = nearest_indices(fourier.synthesize(DOUBLES, rough, size), doubles(points))
    return ar.real(indices * (2 * ar.pi / size))


def _descend(ar: Arithmetic, jets: Array, points: Array, t: Array) -> Array:
    """Newton's method for the least of |z(t) − point|², from the series of z, z′ and z″.

    A point next to a centre of curvature gets one Gauss–Newton step and no more. Its distance is then still good, as it
    hardly depends on t. Whoever needs t itself calls `locate.require_clear_feet`.
    """
    moving = np.arange(len(t))
    for _ in range(_MOST_NEWTON_STEPS):
        z, velocity, acceleration = fourier.evaluate(ar, jets, t[moving])
        away = z - points[moving]
        # Half the squared distance has the derivatives `slope` and `speed_squared + bend`.
        slope = ar.real(away * ar.conj(velocity))
        speed_squared = ar.real(velocity * ar.conj(velocity))
        bend = ar.real(away * ar.conj(acceleration))
        is_safe = doubles(bend / speed_squared).real > _SAFE_BEND
        step = ar.mid(slope / np.where(is_safe, speed_squared + bend, speed_squared))
        t[moving] = ar.mid(t[moving] - step)
        moving = moving[is_safe & ~newton_has_converged(ar, step)]
        if not moving.size:
            break
    return t


class _LoopTrace(Trace):
    """`series` is that of z and `lag` that of s − t, or 0 if the data needs none. They are balls for any request."""

    def __init__(self, loop: Loop, span: Span, names: Collection[str], accuracy: Accuracy) -> None:
        self.width = span.width
        self.uses_normal = "nx" in names or "ny" in names
        self.series = BALLS.zeros(1)
        self.lag = BALLS.zeros(1)
        self.size = arb(0)
        self.position = acb(0)
        with precision(accuracy.bits + _TRACE_GUARD_BITS):
            if set(names) - {"s", "t"}:  # the data depends on the position or the normal
                self.series = BALLS.mid(loop.series(accuracy.bits))
                self.size = periodic.variation(self.series)
                self.position, _ = fourier.split_mean(self.series)
        if "s" in names:
            with precision(accuracy.ball_bits):
                digits = accuracy.aim(_DATA_DIGITS, _SPARE_DATA_DIGITS)
                lag = loop.lag(digits)
                self.lag = real_part(periodic.chop(BALLS.mid(lag), arb(10) ** -digits / len(lag)))

    def at(self, nodes: Nodes) -> Variables:
        t = nodes.offsets if nodes.from_end is None else nodes.offsets + nodes.ends() * self.width
        normal = t * 0 + 1  # any unit vector, if the data does not use it
        if self.uses_normal:
            normal = periodic.values_at(fourier.derivative(BALLS, self.series), t, nodes.is_grid) * acb(0, -1)
        s = t + BALLS.real(periodic.values_at(self.lag, t, nodes.is_grid))
        return Variables(periodic.values_at(self.series, t, nodes.is_grid), t, s, normal / BALLS.abs(normal))

    @cached_property
    def _enclosures(self) -> dict[str, Enclosure]:
        with precision(SCALAR_BITS + self.position_bits):
            velocity = fourier.derivative(BALLS, self.series)
            parts = {
                "x": real_part(self.series),
                "y": real_part(self.series * acb(0, -1)),
                "dx": real_part(velocity),
                "dy": real_part(velocity * acb(0, -1)),
                "lag": self.lag,
            }
        return {name: real_series_enclosure(series) for name, series in parts.items()}

    def continued(self, angle: acb) -> dict[str, acb]:
        on = self._enclosures
        found = {"x": on["x"](angle), "y": on["y"](angle), "t": angle, "s": angle + on["lag"](angle)}
        if self.uses_normal:
            dx = on["dx"](angle)
            dy = on["dy"](angle)
            speed = (dx**2 + dy**2).sqrt(analytic=True)
            found |= {"nx": dy / speed, "ny": -dx / speed}
        return found


def real_part(series: Series) -> Series:
    """The series of the real part of a function."""
    return (series + BALLS.conj(series)[::-1]) / 2
