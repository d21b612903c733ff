"""The Dirichlet problem at one degree, with Prager and Synge's hypercircle bound (Z1).

The gradient's harmonic part is given, and its interior part makes that of the flux vanish. In an orthonormal basis the
operator has the eigenvalues of σ as its bounds. So conjugate gradients need no preconditioner, and their number of
steps grows with the root of the contrast, and not with the degree.

The energy of u is (1/2π) ∫ σ∇u·∇u, which is half the mean over the disk. Its root is the energy norm.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles, rescaled
from ...arithmetic.types import Array, Series
from ...progress import announce
from .basis import Basis, Grid
from .conductivity import Conductivity

_BYTES_AT_ONCE = 2**24  # in the values of one batch of rows; with 16 times fewer, Python's loops double the time
_ALGEBRAIC_SHARE = 0.2  # of the goal, that the iteration aims at. Twice that is accepted, and adds 8% to the bound.
_LEAST_RESIDUAL = 2e-16  # relative to the first; doubles gain nothing below it
_SPARE_STEPS = 20  # beyond twice the textbook bound ½·√contrast·ln(2/ε), which rounding can delay
_MOST_CORRECTIONS = 3  # in balls. Each gains about 14 digits.

# The residual of the flux has σ's degrees beyond the basis, so its square needs as many more than an energy does. If
# they are many they decay, and these hold its leading part. The safety factor is for the rest.
_RESIDUAL_DEGREES = 16
_HYPERCIRCLE_SAFETY = 2

_GRID_ARRAYS = 12  # that are held at once, for the cost


@dataclass(frozen=True)
class Solved:
    """A row for each function, as coefficients in `basis`."""

    basis: Basis
    gradient: Array
    flux: Array  # exactly without divergence
    projected_flux: Array  # the projection of σ∇u itself
    bounds: Array  # on the energy norm of each row's error, the truncation of the data included
    steps: int  # of conjugate gradients, in the slowest row

    @cached_property
    def form(self) -> Array:
        """The matrix of energies. Entry (i, j) is off by at most bounds[i]·bounds[j], and the quadrature's error."""
        ar = self.basis.ar
        left = np.hstack([ar.real(self.gradient), ar.imag(self.gradient)])
        right = np.hstack([ar.real(self.projected_flux), ar.imag(self.projected_flux)])
        products = ar.matmul(left, right.T)
        return ar.mid(products + products.T) / 4


def tail_norms(data: Series, degree: int) -> Array:
    """For each row, the norm √Σ|k||f_k|² of the modes beyond `degree`."""
    k = np.abs(fourier.wavenumbers(fourier.degree(data)))
    return np.sqrt(np.abs(doubles(data[:, k > degree])) ** 2 @ k[k > degree])


class _Operator:
    """Multiplication by σ, at the nodes of a grid that integrates the energy of σ's series exactly."""

    def __init__(self, ar: Arithmetic, conductivity: Conductivity, degree: int) -> None:
        self.ar = ar
        self.basis = Basis(ar, degree)
        for_residual = min(conductivity.degree, _RESIDUAL_DEGREES)
        self.grid = Grid(self.basis, exact=2 * degree + conductivity.degree + for_residual)
        self._least = conductivity.least
        radii, angles = self.grid.shape
        numbers = radii * (self.basis.size // 2 + _GRID_ARRAYS * angles)
        limits.check_cost(numbers * limits.number_cost(ar.bits).memory, 0, "ask for fewer digits")
        samples = conductivity.sample(ar, self.grid.points).reshape(-1, radii, angles)
        self.alpha, self.beta, *self.added_flux = samples

    def times(self, rows: Array) -> Array:
        """σp at the nodes."""
        p = self.grid.synthesize(rows)
        flux = self.alpha * p
        flux += self.beta * self.ar.conj(p)
        return flux

    def flux(self, gradient: Array) -> Array:
        """The same with any added field."""
        return sum(self.added_flux, self.times(gradient))

    def dual_norms(self, values: Array) -> Array:
        """A bound on the root of (1/2π) ∫ σ⁻¹r·r, for the fields r with these values.

        It has σ's least eigenvalue in place of σ. The grid need not resolve σ⁻¹, which may be far less smooth.
        """
        return np.sqrt(_HYPERCIRCLE_SAFETY * self.grid.mean(np.abs(doubles(values)) ** 2) / self._least / 2)


def _dot(first: Array, second: Array) -> Array:
    """The real inner products of corresponding rows, as a column."""
    return np.einsum("ij,ij->i", first.conj(), second).real[:, None]


class Solver:
    """The iteration runs in doubles. In balls, its residual is taken at the working precision, and corrected."""

    def __init__(self, ar: Arithmetic, conductivity: Conductivity, degree: int) -> None:
        self._conductivity = conductivity
        self._rough = _Operator(DOUBLES, conductivity, degree)
        self._precise = self._rough if ar is DOUBLES else _Operator(ar, conductivity, degree)
        self._steps = 0

    def solve(self, data: Series, goal: float, start: Array | None = None) -> Solved:
        """For real boundary values. The iteration aims at `goal` in the energy norm, from the gradients `start`."""
        basis = self._precise.basis
        gradient = basis.ar.mid(basis.harmonic_gradient(data))
        if start is not None:
            gradient = gradient + basis.interior_part(basis.padded(start))

        bytes_of_row = math.prod(self._rough.grid.shape) * limits.number_cost(basis.ar.bits).memory
        batch = max(int(_BYTES_AT_ONCE / bytes_of_row), 1)
        tolerance = _ALGEBRAIC_SHARE * goal * math.sqrt(2 * self._conductivity.least)  # on a residual's coefficients
        pieces = []
        for first in range(0, len(data), batch):
            announce(f"degree {basis.degree}", first, len(data))
            pieces.append(self._solve_batch(gradient[first : first + batch], tolerance))
        gradient, flux, image, hypercircle = (np.concatenate(each) for each in zip(*pieces))

        lost_data = math.sqrt(self._conductivity.largest) * tail_norms(data, basis.degree)
        return Solved(basis, gradient, flux, image, hypercircle + lost_data, self._steps)

    def _solve_batch(self, gradient: Array, tolerance: float) -> tuple[Array, Array, Array, Array]:
        """The fields of `Solved`, without the truncation of the data."""
        operator = self._precise
        ar = operator.ar
        corrections = 1 if ar is DOUBLES else _MOST_CORRECTIONS
        while True:
            values = operator.flux(gradient)
            image = operator.grid.analyze(values)
            divergence = operator.basis.interior_part(image)
            if corrections == 0 or np.linalg.norm(doubles(divergence), axis=1).max() <= 2 * tolerance:
                break
            residual, scale = rescaled(ar, divergence)
            correction = self._conjugate_gradients(residual, tolerance / float(scale.real))
            gradient = ar.mid(gradient - ar.array(correction) * scale)
            corrections -= 1
        flux = ar.mid(image - divergence)
        return gradient, flux, image, operator.dual_norms(values - operator.grid.synthesize(flux))

    def _conjugate_gradients(self, residual: Array, tolerance: float) -> Array:
        """The interior gradients whose fluxes have these interior parts."""
        operator = self._rough
        solution = np.zeros_like(residual)
        direction = residual.copy()
        squares = _dot(residual, residual)
        enough = max(tolerance**2, _LEAST_RESIDUAL**2 * squares.max())
        most_steps = math.sqrt(self._conductivity.contrast) * -math.log(_LEAST_RESIDUAL) + _SPARE_STEPS

        steps = 0
        while (active := np.flatnonzero(squares > enough)).size and steps < most_steps:
            heading = direction[active]
            image = operator.basis.interior_part(operator.grid.analyze(operator.times(heading)))
            length = squares[active] / _dot(heading, image)
            solution[active] += length * heading
            residual[active] -= length * image
            new_squares = _dot(residual[active], residual[active])
            direction[active] = residual[active] + new_squares / squares[active] * heading
            squares[active] = new_squares
            steps += 1
        self._steps = max(self._steps, steps)
        return operator.basis.interior_part(solution)
