"""The Steklov problem A x = σ T x in the real orthonormal basis cas kt = cos kt + sin kt, k = −K…K.

A is the Dirichlet form and T multiplies by the speed. Since cas kt · cas jt = cos (k−j)t + sin (k+j)t, T is a Toeplitz
plus a Hankel matrix, and it is applied by convolution. Vectors are rows.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ...arithmetic import fourier
from ...arithmetic.backends import Arithmetic, reals
from ...arithmetic.types import Array


@dataclass(frozen=True)
class Pencil:
    """`stiffness` applies A to rows; `speed` is the speed's Fourier series."""

    ar: Arithmetic
    stiffness: Callable[[Array], Array]
    speed: Array
    is_even: bool = False

    def whole_mass(self, rows: Array) -> Array:
        """T applied to rows, with all the modes that the product has."""
        product = self.ar.convolve(rows, self.ar.real(self.speed))
        return product if self.is_even else product - self.ar.convolve(rows[:, ::-1], self.ar.imag(self.speed))

    def mass(self, rows: Array) -> Array:
        """T applied to rows, cut to their modes."""
        return centre(self.whole_mass(rows), fourier.degree(rows))


def centre(rows: Array, modes: int) -> Array:
    """A view of the modes −modes…modes."""
    return rows[..., fourier.degree(rows) - modes : fourier.degree(rows) + modes + 1]


def multiplication_matrix(ar: Arithmetic, series: Array, modes: int) -> Array:
    """The dense matrix of multiplication by the real function with this Fourier series."""
    series = fourier.resize(ar, series, 2 * modes)
    k = fourier.wavenumbers(modes)
    return ar.real(series)[k[:, None] - k + 2 * modes] - ar.imag(series)[k[:, None] + k + 2 * modes]


def to_values(ar: Arithmetic, rows: Array, count: int) -> Array:
    """The functions on a grid."""
    values = fourier.synthesize(ar, ar.array(rows), count)
    return ar.real(values) + ar.imag(values)


def from_series(ar: Arithmetic, series: Array) -> Array:
    """The rows of real functions, from their Fourier series."""
    return ar.real(series) - ar.imag(series)


def padded(ar: Arithmetic, rows: Array, modes: int) -> Array:
    """Real rows in the arithmetic, cut or padded to `modes`."""
    return reals(ar, fourier.resize(ar, ar.array(rows), modes))
