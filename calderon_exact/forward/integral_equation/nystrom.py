"""The harmonic conjugate on any smooth curve, from a boundary integral equation.

With K(t, τ) = z′(τ)/(z(τ) − z(t)) − ½cot((τ − t)/2), K(t, t) = z″/2z′, and ũ the conjugate function of u in t,

    v − (1/π) ∫ Im K v dτ + mean(v) = ũ − (1/π) ∫ Re K u dτ.

Under the trapezoid rule on M points, ũ and the cotangent add up to the circulant −(−1)^(i−j) cot((t_i − t_j)/2)/M.
The equation is of the second kind, so a double-precision factorisation refines to any precision.
"""

import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from ... import limits
from ...arithmetic import fourier, limbs
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic
from ...arithmetic.types import Array
from ...progress import track


class Nystrom:
    """The discretised equation `left · v = right · u` for the curve with this series, which has size about 1."""

    def __init__(self, ar: Arithmetic, series: Array, size: int) -> None:
        self.ar = ar
        velocity = fourier.derivative(ar, series)
        z, dz, ddz = fourier.synthesize(ar, np.stack([series, velocity, fourier.derivative(ar, velocity)]), size)
        numerator, diagonal = dz * 2 / size, ddz / dz / size
        turn = fourier.roots_of_unity(ar, size, size)[1:]
        cotangent = np.concatenate([ar.zeros(1), (turn + 1) / (turn - 1) * ar.number(1j)])
        # Both sides as one complex matrix: its real part is `right` and its imaginary part is `left`.
        column = (cotangent * -((-1) ** np.arange(size)) + ar.number(1j)) / size
        column[0] += ar.number(1j)
        if ar is DOUBLES:
            both = z[:, None] - z
            np.fill_diagonal(both, 1)
            np.divide(numerator, both, out=both)
            np.fill_diagonal(both, -diagonal)
            both += _circulant(column)
            self.right, self.left = both.real.copy(), both.imag
        else:
            self.right, self.left = _kernel_limbs(z, numerator, diagonal, column)
            self.inverse = np.linalg.inv(limbs.estimate(self.left))

    def conjugate(self, u: Array) -> Array:
        """v for each real row u."""
        if self.ar is DOUBLES:
            return np.linalg.solve(self.left, self.right @ u.T).T
        scale = arb(BALLS.largest(u) or 1)
        columns = limbs.multiply(self.right, limbs.split(u.T / scale, len(self.right) + 1))
        return limbs.join(limbs.solve(self.left, self.inverse, columns)).T * scale


def _circulant(column: Array) -> Array:
    """A view with column[…, i − j] at [..., i, j]."""
    size = column.shape[-1]
    return sliding_window_view(np.concatenate([column, column], axis=-1)[..., :0:-1], size, axis=-1)[..., ::-1, :]


def limb_count(bits: int) -> int:
    """The limbs of a matrix entry at this precision."""
    return (bits - 11) // limbs.BITS + 2


def check_size(ar: Arithmetic, size: int, advice: str) -> None:
    """Refuse a grid whose matrices would not fit."""
    count = 0 if ar is DOUBLES else limb_count(ar.bits)
    limits.check_cost(size**2 * (48 + 16 * count), size**2 * count**2 * 1e-8, advice)


def _kernel_limbs(z: Array, numerator: Array, diagonal: Array, column: Array) -> tuple[Array, Array]:
    size, count = len(z), limb_count(BALLS.bits)

    def split(values: Array, count: int) -> Array:
        return limbs.split(BALLS.real(values), count) + 1j * limbs.split(BALLS.imag(values), count)

    z, numerator = (split(values * 2**17, count + 1) for values in (z, numerator))  # fills the first limb
    diagonal, column = split(diagonal, count), split(column, count)
    right, left = np.empty((2, count, size, size))
    circulant, height = _circulant(column), max(4096 // size, 1)  # blocks that stay in the cache
    for start in track(range(0, size, height), "boundary kernel"):
        rows = slice(start, start + height)
        own = np.arange(size)[rows]
        differences = z[:, rows, None] - z[:, None, :]
        differences[0, own - start, own] = 2**17
        block = limbs.divide(numerator[:, None, :], differences)
        block[:, own - start, own] = -diagonal[:, rows]
        block += circulant[:, rows]
        right[:, rows], left[:, rows] = block.real, block.imag
    return right, left
