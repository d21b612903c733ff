"""Zernike's polynomials Z_n^m = √(n + 1)·R_n^|m|(r)·e^{imθ}, which are orthonormal in the mean over the unit disk.

A vector field is the complex function v₁ + iv₂, and is held as a row of coefficients. They run through the degrees
n = 0, 1, …, and within each through m = −n, −n + 2, …, n. So a row of a lower degree is padded with zeros at its end.

The fields of degree below P split into three orthogonal parts:

- the Z_n^−n, which are the gradients of harmonic functions, and are fixed by the boundary values;
- the *interior part*: the gradients of functions that vanish on the circle, which have c_n^m = conj(c_n^{2−m});
- i times those, which have no divergence and no flux through the circle.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, reals
from ...arithmetic.quadrature import gauss_rule
from ...arithmetic.types import Array, Series
from ...domains.curves.resolution import even_size


def _start(n: Array | int) -> Array:
    """The index of Z_n^−n, which is also the number of polynomials of degree below n."""
    return np.asarray(n * (n + 1) // 2)


def polynomials(ar: Arithmetic, w: Array, degree: int) -> Iterator[Array]:
    """For each n below `degree`, the rows R_n^|m| e^{imθ} at the points w, without the factor √(n + 1).

    Each is w times its neighbour of degree n − 1 on one side, plus conj(w) times the other, less that of degree n − 2.
    """
    zero = w[None] * 0
    conjugate = ar.conj(w)
    earlier = zero[:0]
    latest = zero + 1
    for _ in range(degree):
        yield latest
        following = np.vstack([zero, latest * w]) + np.vstack([latest * conjugate, zero])
        following[1:-1] -= earlier
        earlier, latest = latest, ar.mid(following)


class Basis:
    """The vector fields of degree below `degree`. Their potentials have boundary modes up to `degree`."""

    def __init__(self, ar: Arithmetic, degree: int) -> None:
        self.ar = ar
        self.degree = degree
        self.size = int(_start(degree))
        self.n = np.repeat(np.arange(degree), np.arange(1, degree + 1))
        self._position = np.arange(self.size) - _start(self.n)  # within its degree
        self.m = 2 * self._position - self.n
        self._roots = np.sqrt(reals(ar, np.arange(1, degree + 1)))
        self.norms = self._roots[self.n]  # √(n + 1), which is also the largest modulus of Z_n^m

        self._harmonic = _start(np.arange(degree))
        self._others = np.flatnonzero(self._position > 0)
        self._partners = (_start(self.n) + self.n + 1 - self._position)[self._others]  # the index of Z_n^{2−m}

    def padded(self, rows: Array) -> Array:
        """From a basis of a lower degree, and from either arithmetic."""
        return np.hstack([self.ar.array(rows), self.ar.zeros((len(rows), self.size - rows.shape[1]))])

    def interior_part(self, rows: Array) -> Array:
        """The orthogonal projection on it, which is an average of pairs."""
        part = self.ar.zeros(rows.shape)
        part[:, self._others] = (rows[:, self._others] + self.ar.conj(rows[:, self._partners])) / 2
        return part

    def harmonic_gradient(self, data: Series) -> Array:
        """Of the harmonic functions with these real boundary values, truncated. That of 2 Re(f_k w^k) is
        2k·f_−k·conj(w)^(k−1)."""
        negative_modes = fourier.resize(self.ar, data, self.degree)[:, : self.degree][:, ::-1]
        rows = self.ar.zeros((len(data), self.size))
        rows[:, self._harmonic] = negative_modes * (2 * self._roots)
        return rows

    def boundary_values(self, gradient: Array) -> Series:
        """The inverse of `harmonic_gradient`, with mean 0 in θ."""
        negative_modes = gradient[:, self._harmonic] / (2 * self._roots)
        return np.hstack([negative_modes[:, ::-1], self.ar.zeros((len(gradient), 1)), self.ar.conj(negative_modes)])

    def normal_component(self, flux: Array) -> Series:
        """On the circle, of a field without divergence. Only its harmonic part has one."""
        return self.boundary_values(flux) * np.abs(fourier.wavenumbers(self.degree))

    def at(self, rows: Array, w: Array) -> Array:
        """The fields at any points."""
        return _sum_at(self.ar, rows * self.norms, w, self.degree)

    def potential_at(self, gradient: Array, w: Array) -> Array:
        """The functions with these gradients and mean 0 on the circle.

        The gradient of (R_{n+1}^m − R_{n−1}^m)·e^{imθ} is 2(n + 1)·R_n^{m+1}·e^{i(m+1)θ}.
        """
        ar = self.ar
        amplitudes = gradient / (2 * self.norms)
        potential = ar.zeros((len(gradient), int(_start(self.degree + 1))))
        potential[:, _start(self.n + 1) + self._position] = amplitudes
        potential[:, (_start(self.n - 1) + self._position - 1)[self._others]] -= amplitudes[:, self._others]
        highest_modes = _start(np.arange(2, self.degree + 2)) - 1
        potential[:, highest_modes] += ar.conj(amplitudes[:, self._harmonic])
        return ar.real(_sum_at(ar, potential, w, self.degree + 1))


def _sum_at(ar: Arithmetic, rows: Array, w: Array, degree: int) -> Array:
    total = ar.zeros((len(rows), len(w)))
    for n, values in enumerate(polynomials(ar, w, degree)):
        total += ar.matmul(rows[:, _start(n) : _start(n + 1)], values)
    return ar.mid(total)


class Grid:
    """Gauss nodes in r² times equispaced angles, which integrate polynomials up to the degree `exact`.

    Values have the axes: field, radius, angle.
    """

    def __init__(self, basis: Basis, exact: int) -> None:
        self.basis = basis
        self.ar = ar = basis.ar
        radii = 2 * math.ceil((exact // 2 + 1) / 4)  # Q nodes are exact below the degree 2Q in r²; the rule is even
        self.shape = (radii, even_size(exact + 1))
        nodes, weights = gauss_rule(radii)
        self._radii = reals(ar, BALLS.mid(np.sqrt((nodes + 1) / 2)))
        self.weights = reals(ar, BALLS.mid(weights / 2))[:, None]  # of the mean over the disk, at each radius
        self._columns = {m: np.flatnonzero(basis.m == m) for m in range(1 - basis.degree, basis.degree)}

    @property
    def points(self) -> Array:
        """w at all the nodes, as a flat array."""
        angles = self.shape[1]
        return self.ar.mid(np.outer(self._radii, fourier.roots_of_unity(self.ar, angles, angles)).ravel())

    @cached_property
    def _tables(self) -> list[Array]:
        """For each m ≥ 0, the radial parts of the Z_n^m."""
        ar = self.ar
        by_order: list[list[Array]] = [[] for _ in range(self.basis.degree)]
        for n, values in enumerate(polynomials(ar, self._radii, self.basis.degree)):
            norm = self.basis.norms[_start(n)]
            for m in range(n % 2, n + 1, 2):
                by_order[m].append(values[(n + m) // 2] * norm)
        return [ar.array(np.stack(rows)) for rows in by_order]

    def synthesize(self, rows: Array) -> Array:
        ar = self.ar
        spectrum = ar.zeros((len(rows), *self.shape))
        for m, columns in self._columns.items():
            spectrum[:, :, -m] = ar.matmul(rows[:, columns], self._tables[abs(m)])  # −m, for the sign of `dft`
        return ar.dft(spectrum)

    def analyze(self, values: Array) -> Array:
        """The projection on the basis, by the quadrature. It is the adjoint of `synthesize`."""
        ar = self.ar
        spectrum = ar.dft(values)
        weights = self.weights[:, 0] / self.shape[1]
        rows = ar.zeros((len(values), self.basis.size))
        for m, columns in self._columns.items():
            rows[:, columns] = ar.matmul(spectrum[:, :, m] * weights, self._tables[abs(m)].T)
        return ar.mid(rows)

    def mean(self, values: Array) -> Array:
        """Over the disk, of real doubles."""
        return values.mean(axis=-1) @ DOUBLES.array(self.weights[:, 0]).real
