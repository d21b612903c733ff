"""The stream function on any smooth curves, from one boundary integral equation of the second kind.

Let F = u + iv/κ, with v the stream function. It is the Cauchy integral of its own jumps: ±(u + iv) on the boundary, and
an imaginary one on each interface. Write the jump on curve j as c_j(u + iν), with u = 0 on interfaces and c_j the
contrast: 1 on the outer boundary, −1 on a rim. With P(t, τ) = c·z′(τ)/(π(z(t) − z(τ))), all the conditions become

    ν + ∫ Im P ν dτ + mean(ν) = ∫ Re P u dτ.

On a curve's own grid of M points the trapezoid rule needs the circulant −c(−1)^(i−j) cot((t_i − t_j)/2)/M added, which
takes the principal value. A double-precision factorisation refines to any precision.

That leaves u off by a constant on each rim. A logarithm about a point in each hole takes it away.
"""

from functools import cached_property

import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from ... import limits
from ...arithmetic import fourier, limbs
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.linear import refine
from ...arithmetic.types import Array, Samples, Series
from ...errors import LimitError
from ...progress import track
from ..grids.boundary import Boundary, Solver, Traces


class Nystrom(Solver):
    """The discretised equation `left · ν = right · u`."""

    is_dense = True

    def __init__(self, boundary: Boundary) -> None:
        super().__init__(boundary)
        self.ar = ar = boundary.ar
        self.sizes = [grid.count for grid in boundary.grids]
        z, numerator, diagonal, columns = [], [], [], []
        for grid in boundary.grids:
            size, (position, dz, ddz) = grid.count, grid.jets
            turn = fourier.roots_of_unity(ar, size, size)[1:]
            cotangent = np.concatenate([ar.zeros(1), (turn + 1) / (turn - 1) * ar.number(1j)])
            # Both sides as one complex matrix: its real part is `right` and its imaginary part is `left`.
            columns.append((cotangent * -((-1) ** np.arange(size)) * grid.contrast + ar.number(1j)) / size)
            columns[-1][0] += ar.number(1j)
            z.append(position)
            numerator.append(dz * grid.contrast * 2 / size)
            diagonal.append(ddz / dz * grid.contrast / size)
        build = _kernel_doubles if ar is DOUBLES else _kernel_limbs
        self.right, self.left = build(np.concatenate(z), np.concatenate(numerator), np.concatenate(diagonal), columns)
        self._solves = 0

    @staticmethod
    def check_size(ar: Arithmetic, size: int, advice: str) -> None:
        if size > limits.CURVE_GRID:
            raise LimitError(
                f"the boundary needs a grid of over {limits.CURVE_GRID} points, which is the limit: {advice}"
            )
        count = 0 if ar is DOUBLES else limb_count(ar.bits)
        limits.check_cost(size**2 * (48 + 16 * count), size**2 * count**2 * 1e-8, advice)

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self.left if self.ar is DOUBLES else limbs.estimate(self.left))

    def _padded(self, u: Samples) -> Samples:
        """With zeros on the interfaces."""
        rest = sum(self.sizes) - u.shape[1]
        return np.hstack([u, self.ar.real(self.ar.zeros((len(u), rest)))]) if rest else u

    def _times(self, matrix: Array, rows: Samples) -> Samples:
        if self.ar is DOUBLES:
            return rows @ matrix.T
        scale = arb(BALLS.largest(rows) or 1)
        product = limbs.multiply(matrix, limbs.split(rows.T / scale, len(matrix) + 1))
        return limbs.join_loose(product).T * scale

    def _density(self, u: Samples, source: Samples | None = None) -> Samples:
        """ν on all the curves, with `source` added to the right side."""
        u = self._padded(u)
        if self.ar is DOUBLES:
            self._solves += 1
            side = self.right @ u.T + (0 if source is None else source.T)
            return (np.linalg.solve(self.left, side) if self._solves == 1 else self._inverse @ side).T
        scale, count = arb(BALLS.largest(u) or 1), len(self.right) + 1
        side = limbs.multiply(self.right, limbs.split(u.T / scale, count))
        if source is not None:
            side += limbs.split(source.T / scale, count).astype(np.int64)
        return limbs.join(limbs.solve(self.left, self._inverse, side)).T * scale

    def _each(self, values: Samples) -> list[Samples]:
        return np.split(values, np.cumsum(self.sizes[:-1], dtype=int), axis=1)

    def _means(self, values: Samples) -> Samples:
        return np.hstack(
            [
                np.repeat(part.sum(axis=1, keepdims=True) / part.shape[1], part.shape[1], axis=1)
                for part in self._each(values)
            ]
        )

    def _real_average(self, u: Samples, density: Samples) -> Samples:
        """The sum of Re F on the two sides of each curve."""
        u = self._padded(u)
        return u + self._means(u) - self._times(self.left, u) - self._times(self.right, density)

    def _rim_constants(self, u: Samples, density: Samples) -> Array:
        """By how much Re F exceeds u on each rim."""
        rims = self._each((self._real_average(u, density) - self._padded(u)) / 2)[1 : len(self.boundary.parts)]
        return np.stack([rim.sum(axis=1) / rim.shape[1] for rim in rims], axis=1)

    @cached_property
    def _logarithms(self) -> tuple[Samples, Samples, Samples, Array]:
        """For each hole, the F that makes Re(F + log(z − centre)) zero on the outer boundary and constant on the rims:
        its data, source, density and those constants."""
        ar, boundary = self.ar, self.boundary
        centres = np.array([grid.centre for grid in boundary.parts[1:]])[:, None]
        u = np.hstack([-ar.real(ar.log(ar.abs(grid.jets[0] - centres))) for grid in boundary.parts])
        angles = [
            ar.real(fourier.synthesize(ar, fourier.antiderivative(ar, turning), grid.count))
            * (0 if k < len(boundary.parts) else 2)
            for k, (grid, turning) in enumerate(zip(boundary.grids, self._turning))
        ]
        density = self._density(u, np.hstack(angles))
        return u, np.hstack(angles), density, self._rim_constants(u, density)

    @cached_property
    def _turning(self) -> list[Series]:
        """On each curve, d/dt of arg(z − centre) for each hole."""
        ar, centres = self.ar, np.array([grid.centre for grid in self.boundary.parts[1:]])[:, None]
        return [fourier.analyze(ar, ar.imag(grid.jets[1] / (grid.jets[0] - centres))) for grid in self.boundary.grids]

    def _solution(self, u: Samples) -> tuple[Samples, Samples, Samples | int, Array | None]:
        """The data, density and source of F, and the strength of each logarithm."""
        ar, density = self.ar, self._density(u)
        if len(self.boundary.parts) == 1:
            return u, density, 0, None
        *parts, constants = self._logarithms
        inverse, wanted = np.linalg.inv(doubles(constants).real), -self._rim_constants(u, density)
        strengths = ar.real(
            ar.array(refine(ar, lambda a: ar.matmul(ar.real(a), constants), lambda r: r.real @ inverse, wanted))
        )
        data, source, more = (ar.matmul(strengths, part) for part in parts)
        return u + data, density + more, source, strengths

    def conjugate(self, u: Samples) -> Samples:
        return self._density(u)[:, : u.shape[1]] * self.boundary.grids[0].contrast

    def flux(self, u: Samples) -> list[Series]:
        ar, (_, density, _, strengths) = self.ar, self._solution(u)
        found = []
        for k, (grid, stream) in enumerate(zip(self.boundary.parts, self._each(density))):
            series = fourier.derivative(ar, fourier.analyze(ar, stream))
            found.append(
                (series if strengths is None else series + ar.matmul(ar.array(strengths), self._turning[k]))
                * grid.contrast
            )
        return found

    def traces(self, u: Samples) -> Traces:
        if len(self.sizes) == 1:
            return super().traces(u)
        ar, (u, density, source, strengths) = self.ar, self._solution(u)
        unit = ar.number(1j)
        total = ar.array(self._real_average(u, density)) + ar.array(density + self._means(density) - source) * unit
        jumps = self._each(ar.array(self._padded(u)) + ar.array(density) * unit)
        sides = [
            ((both + jump * grid.contrast) / 2, (both - jump * grid.contrast) / 2)
            for grid, both, jump in zip(self.boundary.grids, self._each(total), jumps)
        ]
        return Traces(sides, strengths)


def _circulant(column: Array) -> Array:
    """A view with column[…, i − j] at [..., i, j]."""
    size = column.shape[-1]
    return sliding_window_view(np.concatenate([column, column], axis=-1)[..., :0:-1], size, axis=-1)[..., ::-1, :]


def _blocks(columns: list[Array]) -> list[slice]:
    ends = np.cumsum([0, *map(len, columns)]).tolist()
    return [slice(start, stop) for start, stop in zip(ends, ends[1:])]


def _kernel_doubles(z: Array, numerator: Array, diagonal: Array, columns: list[Array]) -> tuple[Array, Array]:
    both = z[:, None] - z
    np.fill_diagonal(both, 1)
    np.divide(numerator, both, out=both)
    np.fill_diagonal(both, -diagonal)
    for own, column in zip(_blocks(columns), columns):
        both[own, own] += _circulant(column)
    return both.real.copy(), both.imag


def limb_count(bits: int) -> int:
    """The limbs of a matrix entry at this precision."""
    return (bits - 11) // limbs.BITS + 2


def _kernel_limbs(z: Array, numerator: Array, diagonal: Array, columns: list[Array]) -> tuple[Array, Array]:
    size, count = len(z), limb_count(BALLS.bits)

    def split(values: Array, count: int) -> Array:
        return limbs.split(BALLS.real(values), count) + 1j * limbs.split(BALLS.imag(values), count)

    z, numerator = (split(values * 2**17, count + 1) for values in (z, numerator))  # fills the first limb
    diagonal, height = split(diagonal, count), max(4096 // size, 1)  # rows that stay in the cache
    right, left = np.empty((2, count, size, size))
    for curve, column in zip(_blocks(columns), columns):
        circulant = _circulant(split(column, count))
        for start in track(range(curve.start, curve.stop, height), "boundary kernel"):
            rows = slice(start, min(start + height, curve.stop))
            own = np.arange(size)[rows]
            differences = z[:, rows, None] - z[:, None, :]
            differences[0, own - start, own] = 2**17
            block = limbs.divide(numerator[:, None, :], differences)
            block[:, own - start, own] = -diagonal[:, rows]
            block[:, :, curve] += circulant[:, start - curve.start : rows.stop - curve.start]
            right[:, rows], left[:, rows] = block.real, block.imag
    return right, left
