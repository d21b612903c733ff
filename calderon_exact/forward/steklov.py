"""Steklov eigenvalues and eigenfunctions."""

from typing import Any

import numpy as np

from .. import limits
from ..arithmetic.backends import BALLS, DOUBLES, working
from ..arithmetic.convert import to_mpmath, upper
from ..arithmetic.precision import precision
from ..arithmetic.types import Array
from ..domains.base import AlgebraicDomain, Domain
from .dtn import numeric_domain
from .eigensolver.pencil import to_values
from .fourier_sum.entries import own_size
from .grids.boundary import Boundary
from .grids.refinement import Task, converge
from .values import Values


class Spectrum(Values):
    """σ_0 = 0 < σ_1 ≤ σ_2 ≤ …, each as often as its multiplicity. If certified, σ_k is proved to be the k-th."""

    def __init__(
        self, shape: Domain, values: Array, error: Any, grade: str, digits: limits.Digits, size: Any, vectors: Array
    ) -> None:
        values = np.concatenate([[0], values[1:]])
        super().__init__(f"Steklov eigenvalues of {shape!r}", values, error, grade, digits, 1 / size)
        self.domain, self._vectors = shape, vectors

    @property
    def multiplicities(self) -> list[int]:
        """The sizes of the groups of eigenvalues that the error cannot tell apart. `count` may cut the last short."""
        with precision(64):
            apart = [k for k in range(1, len(self)) if self[k] - self[k - 1] > 2 * self.error]
        return np.diff([0, *apart, len(self)]).tolist()

    def eigenfunctions(self, count: int = 400) -> Array:
        """Row k is the k-th eigenfunction at `domain.points(count)`, in doubles good to about 1e-7.

        The rows are orthonormal for the mean in arc length. Within a group of equal eigenvalues the basis is arbitrary.
        """
        values = to_values(DOUBLES, self._vectors, limits.whole_number("count", count, 1, limits.POINTS))
        leading = np.take_along_axis(self._vectors, np.abs(self._vectors).round(6).argmax(axis=1)[:, None], axis=1)
        return values * np.sign(leading)


def steklov(shape: Domain | str, count: int = 11, *, digits: limits.Digits = 30) -> Spectrum:
    """The first `count` eigenvalues of Λ, those of Δu = 0 with ∂u/∂ν = σu on the boundary, from σ_0 = 0.

    The grade is "certified", index included, for disks, ellipses and polynomial maps. It is "estimated" for curves and
    for `digits="double"`. `digits` counts at perimeter 2π.

    >>> sigma = steklov("disk(2)", count=5)    # σ = k/radius, twice
    >>> [float(value) for value in sigma], sigma.multiplicities, sigma.grade
    ([0.0, 0.5, 0.5, 1.0, 1.0], [1, 2, 2], 'certified')
    """
    from .fourier_sum.eigenvalues import certified_spectrum, grid_spectrum

    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    digits = limits.check_digits(digits)
    shape = numeric_domain(shape)
    with working(digits, 50) as ar:
        if isinstance(shape, AlgebraicDomain) and digits != "double":
            balls, vectors, mean = certified_spectrum(shape, count, digits)
            size = own_size(shape, mean)
            values = BALLS.array(balls) / size
            error = upper(max(value.rad() for value in values))
            return Spectrum(shape, values, error, "certified", digits, size, vectors)
        latest: dict[Boundary, Array] = {}

        def compute(boundary: Boundary) -> Array:
            latest.clear()
            values, latest[boundary] = grid_spectrum(boundary, count)
            return values

        result = converge(ar, shape, digits, Task(compute, count // 2 + 4, count + 8))
        size = result.boundary.size
        error = (result.error + result.size_error * ar.largest(result.values)) / to_mpmath(size)
        return Spectrum(shape, result.values / size, error, "estimated", digits, size, latest[result.boundary])
