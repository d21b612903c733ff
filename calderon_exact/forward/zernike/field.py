"""Single solutions on a medium.

With Neumann data the stream function is solved for. It has Dirichlet data and the conductivity σ/det σ, and turning
its gradient and its flux by a right angle gives the flux and the gradient of u.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import acb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, doubles, reals, times
from ...arithmetic.budget import ErrorBudget, Estimate
from ...arithmetic.convert import to_mpmath
from ...arithmetic.positions import UNIT_ROUNDOFF, ambiguity, relative
from ...arithmetic.precision import precision
from ...arithmetic.types import Array, Error, Samples, Series
from ...domains.curves.stretch import Stretch
from ...domains.locate import Places, require_near, rough_size
from ...progress import track
from ..data.problem import Condition, Quantity, data_unit, order_of
from ..grids.sampling import COMPARISON_SAFETY
from ..interface import Field
from .pointwise import Pointwise, amplification, total_bound
from .refinement import norms, solve
from .setting import Setting, energy_budget

_MARGIN = 10  # the bound aims this far below the tolerance
_DATA_SAFETY = 4  # a conjugate function exceeds its data by up to (2/π)·ln K, which is 3.3 at the highest degree K
_ROUNDINGS = 8  # of a position or a value, as it is read, moved, scaled and summed
_POINTS_AT_ONCE = 2048  # the polynomials of one degree at so many points stay in the cache


class Data(NamedTuple):
    """Real functions on a grid in t that resolves them, divided by `height`, which is about their largest value.

    Data that is a table of values comes with comparison data, its own series truncated. The two solutions differ by
    about what the table leaves open.
    """

    samples: Samples  # `rows` of the data, and then as many of any comparison data
    rows: int
    height: Error = 1
    slope_error: float = 0  # of d/dt, relative to the height


class MediumField(Field):
    """It is solved when it is made, in the arithmetic of `setting`, or in doubles if those reach the degree's limit."""

    def __init__(self, setting: Setting, condition: Condition, data: Data) -> None:
        self._setting = setting
        self._condition = condition
        self._data = data
        self._data_unit = data_unit(data.height)
        self.size = setting.size
        self._amplitude = data.height * self.size**condition.order  # from u on the disk to the true u

        ar = setting.ar
        samples = reals(ar, data.samples)
        if condition is Condition.DIRICHLET:
            series = fourier.analyze(ar, samples)
        else:
            speed = setting.speed_on(samples.shape[1])
            self.means = (samples * speed).sum(axis=1) / len(speed)  # which are taken out
            series = fourier.antiderivative(ar, fourier.analyze(ar, (samples - self.means[:, None]) * speed))
        self._solve(ar.mid(series))

    def _solve(self, series: Series) -> None:
        setting = self._setting
        is_dirichlet = self._condition is Condition.DIRICHLET
        self._conductivity = rough = setting.rough_conductivity
        worst = amplification(rough, limits.SOLUTION_DEGREE)
        tolerance = setting.accuracy.tolerance / max(self._data.height, 1)  # small data keeps its significant digits
        goal = float(tolerance) / _MARGIN / self._largest(worst)
        if setting.ar is DOUBLES and not setting.accuracy.is_binding:
            goal = 0

        posed = rough if is_dirichlet else rough.dual()
        k = np.abs(fourier.wavenumbers(fourier.degree(series)))
        norm = math.sqrt(posed.largest * max((np.abs(doubles(series)) ** 2 @ k).max(), UNIT_ROUNDOFF))
        posed = setting.conductivity(goal / norm / posed.contrast, posed.sample)
        if not is_dirichlet:  # dividing by det σ magnifies the rounding of σ
            posed = replace(posed, rounding=posed.rounding * posed.contrast)
        self._solved = solved = solve(setting.ar, posed, series, goal)
        self._posed = posed
        self._basis = basis = solved.basis
        self._ar = ar = basis.ar

        if is_dirichlet:
            self._gradient = solved.gradient
            self._flux = solved.flux
            self._constant = ar.array(series[:, fourier.degree(series)])
        else:
            self._gradient = solved.flux * ar.number(-1j)
            self._flux = solved.gradient * ar.number(-1j)
            self._constant = -self._mean(basis.boundary_values(self._gradient))

        self._bound = total_bound(solved, posed)
        self._errors = amplification(rough, basis.degree).scaled(self._bound)
        self._lost_slope = float((np.abs(doubles(series[:, k > basis.degree])) @ k[k > basis.degree]).max())
        self._data_errors = self._effect_of_data()

    def _mean(self, series: Series) -> Array:
        return self._ar.array(self._setting.mean(self._setting.ar.array(series)))

    def _effect_of_data(self) -> Pointwise:
        """Of an error in the slope of the Dirichlet data that was solved for.

        The root of the contrast is the most by which a solution's gradient exceeds that of the harmonic function with
        the same data, in the mean square.
        """
        conductivity = self._conductivity
        slope = self._data.slope_error
        if self._condition is Condition.DIRICHLET:
            gradient = _DATA_SAFETY * (slope + self._lost_slope) * math.sqrt(conductivity.contrast)
            flux = gradient * conductivity.largest
        else:
            flux = _DATA_SAFETY * (slope * self._setting.fastest + self._lost_slope) * math.sqrt(conductivity.contrast)
            gradient = flux / conductivity.least
        return Pointwise(value=gradient, gradient=gradient, flux=flux, conjugate=flux)

    def count_removed_mean(self, mean: float) -> None:
        """Add to the errors a mean that Neumann data has lost, relative to its height."""
        self._data = self._data._replace(slope_error=self._data.slope_error + mean)
        self._data_errors = self._effect_of_data()

    def _largest(self, errors: Pointwise) -> float:
        """Of the errors of all quantities, at perimeter 2π."""
        circle = fourier.roots_of_unity(DOUBLES, limits.SOLUTION_DEGREE, limits.SOLUTION_DEGREE)
        gradient = errors.gradient * float(self._stretch(circle).max())
        return max(errors.value, gradient, errors.flux / self._setting.slowest, errors.conjugate)

    @property
    def largest_error(self) -> Error:
        """About that of any quantity at perimeter 2π, for the data at its own height."""
        return (self._largest(self._errors) + self._largest(self._data_errors)) * self._data.height

    @property
    def relative_bound(self) -> float:
        """In the energy norm."""
        return self._bound / max(float(norms(self._solved).max()), math.sqrt(self._posed.least))

    def _estimate(self, values: Array, order: int, budget: ErrorBudget) -> Estimate:
        """Of a quantity with `order` derivatives, from its values at perimeter 2π."""
        ar = self._ar
        rows = self._data.rows
        comparison = values[rows:]  # the solution for a truncated series of the data: empty, unless that is a table
        budget += ErrorBudget(
            boundary_data=COMPARISON_SAFETY * ar.largest(comparison - values[: len(comparison)]),
            rounding=_ROUNDINGS * mpf(2) ** -ar.bits * max(ar.largest(values), ar.largest(self._constant)),
        )
        factor = self._amplitude / self.size**order
        result = self._setting.accuracy.arithmetic.array(values[:rows])
        return Estimate(times(result, factor), budget * factor, factor / self._data.height, self._data_unit)

    # On the boundary.

    def series(self, quantity: Quantity) -> Series:
        """In t, for the data divided by its height. The flux is still to be divided by the speed."""
        if quantity == "value":
            series = self._basis.boundary_values(self._gradient)
            series[:, self._basis.degree] = self._constant
            return series
        flux = self._basis.normal_component(self._flux)
        if quantity == "flux":
            return flux
        stream = fourier.antiderivative(self._ar, flux)
        stream[:, self._basis.degree] = -self._mean(stream)
        return stream

    def on_boundary(self, places: Places, quantity: Quantity) -> Estimate:
        ar = self._ar
        t = reals(ar, places.t)
        series = self.series(quantity)
        values = ar.real(fourier.evaluate(ar, series, t))
        k = np.abs(fourier.wavenumbers(self._basis.degree))
        slope = float((np.abs(doubles(series)) @ k).max())
        scale = 1.0
        if quantity == "flux":
            speed = ar.array(self._setting.speed)
            values = values / ar.real(fourier.evaluate(ar, speed, t))
            scale = 1 / self._setting.slowest
            slope += float(ar.largest(values)) * float(np.abs(doubles(fourier.derivative(ar, speed))).sum())

        uncertainty = _ROUNDINGS * 2.0**-ar.bits * (1 + np.abs(doubles(t)).max())
        if places.points is not None:
            circle = np.exp(1j * doubles(t).real)
            uncertainty += self._uncertainty(places.points, circle)
        budget = ErrorBudget(
            discretisation=getattr(self._errors, quantity),
            boundary_data=getattr(self._data_errors, quantity),
            position=slope * uncertainty,
        )
        return self._estimate(values, order_of(quantity), budget * scale)

    def total_flux(self, stretches: Sequence[Stretch]) -> Estimate:
        """The change of the conjugate function along each stretch."""
        shares = BALLS.array([[stretch.start, stretch.end] for stretch in stretches]).ravel()
        t = BALLS.mid(BALLS.real(shares * (2 * BALLS.pi)))
        found = self.on_boundary(Places(np.zeros(len(t), int), t), "conjugate")
        changes = found.values[:, 1::2] - found.values[:, ::2]
        return found._replace(values=changes.sum(axis=1, keepdims=True), budget=found.budget * len(t))

    # Inside.

    def _own_frame(self) -> tuple[acb, acb]:
        """The factor and the shift from the chart's offsets to a point's own place, as balls."""
        shape = self._setting.shape
        chart = self._setting.material.chart
        with precision(BALLS.bits + chart.position_bits):
            factor, _ = shape.frame.similarity()
            centre, _ = fourier.split_mean(shape.contours[0].curve.loop.series(BALLS.bits))
            return (factor * chart.terms().size).mid(), centre.mid()

    def _stretch(self, w: Array) -> Array:
        """The most by which the inverse of the chart lengthens a vector, at perimeter 2π."""
        a, b = self._setting.material.chart.jacobian(DOUBLES, w)
        factor, _ = self._own_frame()
        return float(self.size / to_mpmath(abs(factor))) / np.abs(np.abs(a) - np.abs(b))

    def _uncertainty(self, points: Array, w: Array) -> float:
        """How far the points' places in the disk may be off."""
        of_points = ambiguity(points) / float(self.size) if self._setting.accuracy.is_double else 0
        return float(((of_points + _ROUNDINGS * 2.0**-self._ar.bits) * np.maximum(self._stretch(w), 1)).max())

    def _in_disk(self, points: Array) -> Array:
        shape = self._setting.shape
        require_near(shape.contours[0].curve.nearest(DOUBLES, points).gap / rough_size(shape))
        factor, shift = self._own_frame()
        offsets = relative(self._ar, points, shift) / self._ar.number(factor)
        return self._setting.material.chart.inverse(self._ar, offsets)

    def _budget_inside(self, points: Array, w: Array, order: int) -> ErrorBudget:
        """Of the value or of the gradient, on the disk."""
        basis = self._basis
        rough = doubles(w)
        largest_values = np.abs(doubles(self._gradient)) * doubles(basis.norms).real
        slope = float((largest_values @ (basis.n + 1) ** (2 * order)).max())  # by Markov's inequality
        quantity = "gradient" if order else "value"
        budget = ErrorBudget(
            discretisation=getattr(self._errors, quantity),
            boundary_data=getattr(self._data_errors, quantity),
            position=slope * self._uncertainty(points, rough),
        )
        # Outside the disk a polynomial grows no faster than Chebyshev's.
        radius = max(float(np.abs(rough).max()), 1)
        return budget * mpf(radius + math.sqrt(radius**2 - 1)) ** (2 * basis.degree)

    def _in_blocks(self, evaluate: Callable[[Array, Array], Array], w: Array) -> Array:
        blocks = np.array_split(w, 1 + len(w) // _POINTS_AT_ONCE)
        return np.hstack([evaluate(self._gradient, block) for block in track(blocks, "interior points")])

    def values(self, points: Array) -> Estimate:
        w = self._in_disk(points)
        values = self._in_blocks(self._basis.potential_at, w) + self._ar.real(self._constant)[:, None]
        return self._estimate(values, 0, self._budget_inside(points, w, order=0))

    def gradient(self, points: Array) -> Estimate:
        ar = self._ar
        w = self._in_disk(points)
        on_disk = self._in_blocks(self._basis.at, w)
        jacobian = self._setting.material.chart.jacobian(ar, w)
        in_chart = (jacobian.a * on_disk - jacobian.b * ar.conj(on_disk)) / jacobian.determinant(ar)
        factor, _ = self._own_frame()
        values = ar.mid(in_chart * ar.number(BALLS.number(self.size) / factor.conjugate()))
        budget = self._budget_inside(points, w, order=1) * float(self._stretch(doubles(w)).max())
        return self._estimate(values, 1, budget)

    def energy(self) -> Estimate:
        ar = self._ar
        rows = self._data.rows
        form = self._solved.form * (2 * ar.pi).real
        size = ar.largest(form)
        comparison = form[rows:, rows:]
        data_norm = self._data.slope_error * self._setting.fastest * math.sqrt(2 * math.pi * self._posed.largest)
        data_norm += _ROUNDINGS * 2.0**-ar.bits * math.sqrt(2 * math.pi * self._posed.largest)  # of its own values
        budget = energy_budget(self._solved, self._posed) * (2 * math.pi)
        budget += ErrorBudget(
            discretisation=2 * math.pi * float(self._solved.bounds.max()) ** 2,
            boundary_data=data_norm * (2 * size**0.5 + data_norm),
        )
        budget += ErrorBudget(
            boundary_data=COMPARISON_SAFETY * ar.largest(comparison - form[: len(comparison), : len(comparison)])
        )
        factor = self._amplitude**2
        result = reals(self._setting.accuracy.arithmetic, form[:rows, :rows])
        return Estimate(times(result, factor), budget * factor, factor / self._data.height**2, self._data_unit**2)
