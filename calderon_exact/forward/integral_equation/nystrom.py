"""The stream function on any smooth curves, from one boundary integral equation of the second kind.

Let F = u + iv/κ, with κ the conductivity and v the stream function. F is holomorphic between the curves, so it is the
Cauchy integral of its own jumps: ±(u + iv) on the boundary, and an imaginary one on each interface. Write the jump on
curve j as c_j(u + iν), with u = 0 on interfaces. The density ν is the unknown. The contrast c_j is 1 on the outer
boundary, −1 on an inner one, and (κ_out − κ_in)/(κ_out + κ_in) on an interface.

With P(t, τ) = c·z′(τ)/(π(z(t) − z(τ))), all conditions become

    ν + ∫ Im P ν dτ + mean(ν) = ∫ Re P u dτ,        or on the grids    left·ν = right·u.

On a curve's own grid of M points the trapezoid rule needs the circulant −c(−1)^(i−j) cot((t_i − t_j)/2)/M added, which
takes the principal value.

That leaves u off by a constant on each inner boundary. A logarithm about a point in each hole takes it away.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.linear import refine
from ...arithmetic.types import Array, Samples, Series
from ...errors import LimitError
from ..grids.solver import Sides, Solver, Traces
from .alternating import AlternatingKernel
from .kernel import Kernel, kernel_of, limb_count

_BYTES_PER_ENTRY = 48  # the complex matrix, a copy of its real part, and LAPACK's copy, factors and inverse
_BYTES_PER_LIMB = 16  # a double in each of the two matrices
_SECONDS_PER_LIMB_PRODUCT = 1e-8  # in the long division that forms an entry


class _Holomorphic(NamedTuple):
    """Rows that define functions F: Re F on the boundary, ν on all curves, and the source in its equation."""

    data: Samples
    density: Samples
    source: Samples


class _Solution(NamedTuple):
    """u = Re F + Σ strength·log|z − centre| over the holes."""

    part: _Holomorphic
    strengths: Array | None


class Nystrom(Solver):
    """Nyström's method for that equation, with the trapezoid rule."""

    is_dense = True

    @cached_property
    def kernel(self) -> Kernel:
        return kernel_of(self.ar, self.boundary.grids)

    @staticmethod
    def check_size(ar: Arithmetic, size: int, advice: str) -> None:
        if size > limits.CURVE_GRID:
            raise LimitError(
                f"the boundary needs a grid of over {limits.CURVE_GRID} points, which is the limit: {advice}"
            )
        limbs = 0 if ar is DOUBLES else limb_count(ar.bits)
        memory = size**2 * (_BYTES_PER_ENTRY + _BYTES_PER_LIMB * limbs)
        limits.check_cost(memory, size**2 * limbs**2 * _SECONDS_PER_LIMB_PRODUCT, advice)

    def conjugate(self, u: Samples) -> Samples:
        on_boundary = self._density(u)[:, : u.shape[1]]  # the interfaces come after it
        return on_boundary * self.boundary.grids[0].contrast

    def flux_series(self, u: Samples) -> list[Series]:
        ar = self.ar
        part, strengths = self._solution(u)
        found = []
        for k, (grid, stream) in enumerate(zip(self.boundary.parts, self._on_each_curve(part.density))):
            series = fourier.derivative(ar, fourier.analyze(ar, stream))
            if strengths is not None:
                series = series + ar.matmul(ar.array(strengths), self._turning[k])
            found.append(series * grid.contrast)
        return found

    def traces(self, u: Samples) -> Traces:
        """The limits of F on the two sides of a curve follow from their sum and their jump."""
        if len(self.boundary.grids) == 1:
            return super().traces(u)
        ar = self.ar
        i = self.ar.number(1j)
        (data, density, source), strengths = self._solution(u)
        imaginary_sum = density + self._means(density) - source
        sums = ar.array(self._real_sum(data, density)) + ar.array(imaginary_sum) * i
        jumps = ar.array(self._padded(data)) + ar.array(density) * i
        sides = [
            Sides(inside=(total + jump * grid.contrast) / 2, outside=(total - jump * grid.contrast) / 2)
            for grid, total, jump in zip(self.boundary.grids, self._on_each_curve(sums), self._on_each_curve(jumps))
        ]
        return Traces(sides, strengths)

    # The equation.

    def _padded(self, u: Samples) -> Samples:
        """With zeros on the interfaces."""
        missing = sum(self.boundary.counts) - u.shape[1]
        return np.hstack([u, self.ar.real(self.ar.zeros((len(u), missing)))]) if missing else u

    def _density(self, u: Samples, source: Samples | None = None) -> Samples:
        """ν on all the curves."""
        return self.kernel.solve(self._padded(u), source)

    def _on_each_curve(self, values: Samples) -> list[Samples]:
        return np.split(values, np.cumsum(self.boundary.counts[:-1], dtype=int), axis=1)

    def _mean_on_each_curve(self, values: Samples) -> Array:
        """In t, with a column for each curve."""
        return np.stack([part.sum(axis=1) / part.shape[1] for part in self._on_each_curve(values)], axis=1)

    def _means(self, values: Samples) -> Samples:
        """The same at every node."""
        return np.repeat(self._mean_on_each_curve(values), self.boundary.counts, axis=1)

    def _real_sum(self, u: Samples, density: Samples) -> Samples:
        """The sum of Re F on the two sides of each curve."""
        u = self._padded(u)
        kernel = self.kernel
        return u + self._means(u) - kernel.times(kernel.left, u) - kernel.times(kernel.right, density)

    # Holes.

    def _excess(self, u: Samples, density: Samples) -> Array:
        """The constant by which Re F exceeds u on each inner boundary."""
        excess = (self._real_sum(u, density) - self._padded(u)) / 2
        return self._mean_on_each_curve(excess)[:, 1 : len(self.boundary.parts)]

    @cached_property
    def _turning(self) -> list[Series]:
        """On each curve, d/dt of arg(z − centre), with a row for each hole."""
        ar, centres = self.ar, self.boundary.centres_of_holes
        rates = (grid.jets.velocity / (grid.jets.position - centres) for grid in self.boundary.grids)
        return [fourier.analyze(ar, ar.imag(rate)) for rate in rates]

    @cached_property
    def _logarithms(self) -> _Holomorphic:
        """For each hole, the F with Re(F + log(z − centre)) zero on the outer boundary and constant on the others.

        The logarithm is smooth across an interface, where the solution is not. That puts twice its angle in the source.
        """
        ar, boundary = self.ar, self.boundary
        distances = [ar.abs(grid.jets.position - boundary.centres_of_holes) for grid in boundary.parts]
        data = -ar.real(ar.log(np.hstack(distances)))
        sources = []
        for contour, grid, turning in zip(boundary.contours, boundary.grids, self._turning):
            angles = ar.real(fourier.synthesize(ar, fourier.antiderivative(ar, turning), grid.count))
            sources.append(angles * (0 if contour.is_boundary else 2))
        source = np.hstack(sources)
        return _Holomorphic(data, self._density(data, source), source)

    @cached_property
    def _excess_of_logarithms(self) -> Array:
        return self._excess(self._logarithms.data, self._logarithms.density)

    def _solution(self, u: Samples) -> _Solution:
        """Solve the equation, and add the logarithms whose strengths cancel the excess on each inner boundary."""
        ar = self.ar
        density = self._density(u)
        if len(self.boundary.parts) == 1:
            return _Solution(_Holomorphic(u, density, density * 0), None)
        excess = self._excess_of_logarithms
        rough_inverse = np.linalg.inv(doubles(excess).real)
        strengths = refine(
            ar,
            apply=lambda rows: ar.matmul(ar.real(rows), excess),
            solve_roughly=lambda residual: residual.real @ rough_inverse,
            target=-self._excess(u, density),
        )
        strengths = ar.real(ar.array(strengths))
        added = _Holomorphic(*(ar.matmul(strengths, rows) for rows in self._logarithms))
        return _Solution(_Holomorphic(u + added.data, density + added.density, added.source), strengths)


class PointwiseNystrom(Nystrom):
    """On grids that are planned for values at points. In balls, one curve then needs only half of its kernel."""

    @cached_property
    def _alternating(self) -> AlternatingKernel:
        (grid,) = self.boundary.grids
        return AlternatingKernel(grid, self.needed_bits or self.ar.bits)

    def _density(self, u: Samples, source: Samples | None = None) -> Samples:
        if self.ar is DOUBLES or len(self.boundary.grids) > 1:
            return super()._density(u, source)
        return self._alternating.solve(u)
