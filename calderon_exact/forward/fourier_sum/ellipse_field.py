"""The Dirichlet problem inside an ellipse, for data whose series in t is short however thin the ellipse is.

Values, gradients, fluxes and the energy then need no grid on the boundary. The rest is left to the grids, whose cost
grows with a/b. The series is that of the data over its height, on the ellipse with (a + b)/2 = 1.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from flint import acb, arb
from mpmath import mpf
from sympy import Expr

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, doubles, reals, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.positions import ambiguity, relative
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.curves.loop import real_part
from ...domains.curves.stretch import Stretch
from ...domains.locate import REACH, Places, locate, require_near
from ...expressions.enclosures import ball
from ..data.functions import Function
from ..data.on_pieces import on_pieces
from ..data.problem import Condition, Problem, Quantity, data_unit
from ..grids.resolving import series_alone
from ..interface import BoundaryPoints, Field, FluxRule
from .faber import FaberSeries, Jet

_SHORT_IN_T = {"x", "y", "z", "t"}  # the arc length and the normal have about a/b modes
_THIN = 100  # a/b, from which the grids take over a second at the default digits
_SERIES_GUARD_BITS = 40  # the error of the data's slope counts each coefficient's, times the square of the grid
_ROUNDINGS = 4  # in each step of the recurrence; and of a position, as it is moved, turned and scaled
_BALL_ROUNDINGS = 16  # the same of a position in balls, whose turn is rounded too. Arb truncates, which counts twice.
_FOOT_ROUNDINGS = 32  # of a point and the series, in the search for a foot; turned ellipses showed up to 6
_DATA_FACTOR = 2  # derived: |α_k| + |β_k| ≤ 2(|c_k| + |c_−k|), and the mean is no worse than another coefficient
_MOST_GROWTH = 2  # of the top mode, at a point outside the ellipse that is still served here


def is_short_in_t(shape: Domain, problem: Problem) -> bool:
    """Whether `EllipseField` serves a problem on a domain of the Fourier sum."""
    curve = shape.contours[0].curve.algebraic
    assert curve is not None
    (piece,) = problem.pieces
    is_inside_ellipse = shape.is_bounded and curve.q != 0
    has_short_data = isinstance(piece.data, Function) and piece.data.names <= _SHORT_IN_T
    if not (is_inside_ellipse and piece.condition is Condition.DIRICHLET and has_short_data):
        return False
    # For one quantity at given places, the grids also take data with kinks.
    return problem.only is None or (problem.only.quantity == "flux" and _aspect(curve.q) > _THIN)


def _aspect(q: Expr) -> float:
    """The ratio of the axes."""
    return float(abs(ball((1 + q) / (1 - q))) ** (1 if ball(q).real > 0 else -1))


class EllipseField(Field):
    def __init__(self, shape: Domain, problem: Problem, accuracy: Accuracy, on_grids: Callable[[], Field]) -> None:
        self._shape, self._accuracy, self._make_grids = shape, accuracy, on_grids
        self._ar = accuracy.arithmetic
        boundary = shape.contours[0].curve
        assert boundary.algebraic is not None
        q = boundary.algebraic.q
        self._aspect = _aspect(q)
        self._has_exact_feet = boundary.loop.is_thin_ellipse
        self.size = to_mpmath(shape.length() / (2 * arb.pi()))

        # A slope across the ellipse has a/b times the error of the data, whose scale may be a/b times its height.
        data = on_pieces(shape, problem, accuracy)
        self._bits = accuracy.bits + _SERIES_GUARD_BITS + bits_for(2 * math.log10(self._aspect))
        if not accuracy.is_double:  # digits are decimal places
            self._bits += bits_for(max(log10(data.scale), 0))
        with precision(self._bits):
            if data.pieces[0].function.rounding == 0:
                data = on_pieces(shape, problem, Accuracy(1, guard_bits=self._bits))
            series, slope_error = series_alone(data.pieces[0], data.scale, self._bits)
            self._height = to_mpmath(data.scale.max(arb(BALLS.largest(series))))
            self._data_error = _DATA_FACTOR * slope_error / self._height

            series = series / arb(self._height)
            real, imaginary = real_part(series), real_part(series * acb(0, -1))
            is_real = BALLS.largest(imaginary) <= self._data_error
            self._series = FaberSeries(np.stack([real] if is_real else [real, imaginary]), ball(q).real)
            placed = boundary.loop.series(self._bits)
            self._centre, self._factor = (placed[fourier.degree(placed) + k].mid() for k in (0, 1))
        accuracy.require(-log10(slope_error), "the data")

    @cached_property
    def _on_grids(self) -> Field:
        return self._make_grids()

    def values(self, points: Array) -> Estimate:
        with precision(self._bits):
            local = self._local(points)
            if (growth := self._growth_outside(points, local)) is not None:
                jet = self._series.at(self._ar, local)
                along, across = self._uncertainty(points, local)
                slopes = doubles(jet.gradient)
                moved = np.abs(slopes.real) * along + np.abs(slopes.imag) * across
                return self._estimate(jet.value, 0, growth, position=self._roundoff * float(moved.max()))
        return self._on_grids.values(points)

    def gradient(self, points: Array) -> Estimate:
        with precision(self._bits):
            local = self._local(points)
            if (growth := self._growth_outside(points, local)) is not None:
                jet = self._series.at(self._ar, local)
                moved = jet.curvature * sum(self._uncertainty(points, local))
                turn = self._ar.number(self._factor / abs(self._factor))
                return self._estimate(jet.gradient * turn, 1, growth, position=self._roundoff * float(moved.max()))
        return self._on_grids.gradient(points)

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        if quantity != "flux":
            return self._on_grids.on_boundary(places, quantity)
        ar = self._ar
        with precision(self._bits):
            bits_of_t = self._accuracy.bits
            if places.points is not None and self._has_exact_feet and not self._accuracy.is_double:
                places, _ = locate(BALLS, self._shape, places.points)  # again, with the bits that a tip needs
                bits_of_t = self._bits
            turns = fourier.expi(ar, reals(ar, places.t))
            a, b = (ar.number((1 + sign * self._series.q).mid()).real for sign in (1, -1))
            cosines, sines = ar.real(turns), ar.imag(turns) * ar.number(1j)
            jet = self._series.at(ar, cosines * a + sines * b)
            outward = cosines * b + sines * a
            speeds = ar.abs(outward)
            flux = ar.real(jet.gradient * ar.conj(outward) / speeds)
            position = self._effect_of_places(places, bits_of_t, jet, doubles(speeds).real)
            return self._estimate(flux, 1, 1, position)

    def energy(self) -> Estimate:
        """The error e of the data has an energy of at most π·(a/b)·(Σ k|e_k|)²."""
        with precision(self._bits):
            energies = self._series.energies()
            norm = BALLS.largest(energies) ** 0.5
            of_error = self._data_error * math.sqrt(math.pi * self._aspect)
            rounding = _ROUNDINGS * self._roundoff * norm**2 + self._final_rounding(norm**2)
            budget = ErrorBudget(boundary_data=of_error * (2 * norm + of_error), rounding=rounding)
            factor = self._height**2
            values = times(reals(self._ar, BALLS.mid(energies)), factor)
            return Estimate(values, budget * factor, 1, data_unit(self._height) ** 2)

    def flux_rule(self, stretches: Sequence[Stretch], wavenumber: float = 0) -> FluxRule:
        return self._on_grids.flux_rule(stretches, wavenumber)

    def boundary_points(self, places: Places) -> BoundaryPoints:
        return self._on_grids.boundary_points(places)

    # Positions, and errors.

    @property
    def _roundoff(self) -> mpf:
        return mpf(2) ** -(DOUBLES.bits if self._accuracy.is_double else self._bits)

    def _final_rounding(self, largest: Error) -> Error:
        """Of a result, which is handed out with the bits of the request and not with those of the series."""
        return 2 * largest * mpf(2) ** -self._accuracy.bits

    def _local(self, points: Array) -> Array:
        return relative(self._ar, points, self._centre) * self._ar.number((1 / self._factor).mid())

    def _growth_outside(self, points: Array, local: Array) -> float | None:
        """The factor on the error, if points lie just outside the ellipse; or None if one lies too far out for that.

        The mode k grows like |w|^k, and across a thin ellipse by up to k times the distance from its axis as well.
        """
        q = float(self._series.q)
        zeta = doubles(local)
        stretches = np.hypot(zeta.real / float(1 + self._series.q), zeta.imag / float(1 - self._series.q))
        outside = zeta[stretches > 1 + _ROUNDINGS * np.finfo(float).eps]
        if len(outside) == 0:
            return 1
        root = np.sqrt(outside**2 - 4 * q)
        modulus = np.maximum(np.abs(outside + root), np.abs(outside - root)).max() / 2  # |w|
        top = self._series.top
        if stretches.max() < _MOST_GROWTH and top * math.log(modulus) < math.log(_MOST_GROWTH):
            return float(stretches.max()) * _MOST_GROWTH * top
        _, gaps = locate(DOUBLES, self._shape, points)
        grids_can_continue = self._aspect <= limits.GRID_ASPECT
        require_near(gaps, REACH if grids_can_continue else -math.inf)
        return None

    def _uncertainty(self, points: Array, local: Array) -> tuple[Array, Array]:
        """Of the two local coordinates, in roundoffs. Unless the ellipse is turned, the short one is known better."""
        turn = complex(self._factor / abs(self._factor))
        offsets = doubles(local) * turn
        roundings = _ROUNDINGS if self._accuracy.is_double else _BALL_ROUNDINGS
        in_x, in_y = (roundings * np.abs(part) for part in (offsets.real, offsets.imag))
        if points.dtype != object:
            unit = float(abs(self._factor)) * float(self._roundoff)
            in_x = in_x + ambiguity(points.real) / unit
            in_y = in_y + ambiguity(points.imag) / unit
        cosine, sine = abs(turn.real), abs(turn.imag)
        return cosine * in_x + sine * in_y, sine * in_x + cosine * in_y

    def _effect_of_places(self, places: Places, bits_of_t: int, jet: Jet, speeds: Array) -> Error:
        """The uncertainty of t, times the flux's slope in t. At a tip the normal turns a/b times as fast as t."""
        roundoff = mpf(2) ** -bits_of_t
        in_t = _ROUNDINGS * np.abs(doubles(places.t))
        written = np.zeros(len(places))
        if places.points is not None:
            if not self._has_exact_feet:
                in_t = in_t + 2 * _FOOT_ROUNDINGS / speeds  # no point is farther than 2 from the centre
            written = ambiguity(places.points) / float(abs(self._factor)) / speeds
        turning = float(1 - self._series.q**2) / speeds**2
        slopes = jet.curvature * speeds + np.abs(doubles(jet.gradient)) * turning
        return roundoff * float((slopes * in_t).max()) + float((slopes * written).max())

    def _estimate(self, values: Array, order: int, growth: float, position: Error) -> Estimate:
        """From a quantity with `order` derivatives in the local coordinates, where the short semi-axis is 1 − |q|."""
        of_recurrence = growth * _ROUNDINGS * self._roundoff * self._series.sensitivity(order)
        budget = ErrorBudget(
            boundary_data=growth * self._data_error / float(1 - abs(self._series.q)) ** order,
            rounding=of_recurrence + self._final_rounding(self._ar.largest(values)),
            position=position,
        )
        factor = self._height / to_mpmath(abs(self._factor)) ** order
        return Estimate(times(values, factor), budget * factor, self.size**-order, data_unit(self._height))
