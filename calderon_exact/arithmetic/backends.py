"""One interface over doubles and balls, so that an algorithm is written once.

Values are numpy arrays: of complex128 for `Doubles`, of Arb balls for `Balls`. The operators + − * / and indexing work
on both; whatever differs is a method here. `Balls` must be used inside `precision`, which `Accuracy.working` sees to.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import mpmath
import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx, fmpz_poly
from mpmath import mpf

from .convert import PIECE, elementwise, log10, objects, to_ball, to_mpmath
from .types import Array, Error, Scalar

Shape = int | tuple[int, ...]
Convolver = Callable[[Array, slice], Array]  # convolves real rows with one kernel, and keeps a slice of each

_SAFE_EXPONENT = 250  # of a factor for doubles: it leaves 58 powers of ten for the values themselves, and their errors
_LONGEST_TRANSFORM = 4 * PIECE  # that is left to Arb whole. It cannot be interrupted, and takes a second or so.
_RADIX = 64  # into which a longer one is split
_NEARLY_LARGEST = 1 - 1e-14  # doubles cannot tell which of the moduli above this share is the largest
_SMALLEST_NORMAL = 1e-290  # well above 1e-308, where doubles start to lose digits
_FIXED_POINT_GUARD = 8  # bits, so that rounding to integers adds little to a radius


class Doubles:
    """numpy's double precision."""

    bits = 53
    pi: Scalar = np.pi

    def number(self, x: Any) -> Scalar:
        return complex(x)

    def array(self, values: Any) -> Array:
        return np.asarray(values, dtype=complex)

    def zeros(self, shape: Shape) -> Array:
        return np.zeros(shape, dtype=complex)

    def exp(self, values: Array) -> Array:
        return np.exp(values)

    def log(self, values: Array) -> Array:
        return np.log(values)

    def sinc(self, values: Array) -> Array:
        """sin x/x."""
        return np.sinc(values / np.pi)

    def angle(self, values: Array) -> Array:
        return np.angle(values)

    def real(self, values: Array) -> Array:
        return np.real(values)

    def imag(self, values: Array) -> Array:
        return np.imag(values)

    def conj(self, values: Array) -> Array:
        return np.conj(values)

    def abs(self, values: Array) -> Array:
        return np.abs(values)

    def mid(self, values: Array) -> Array:
        """Doubles have no radii to drop."""
        return np.asarray(values)

    def matmul(self, left: Array, right: Array) -> Array:
        return np.matmul(left, right)

    def dft(self, values: Array, inverse: bool = False) -> Array:
        """Σ_j x_j e^{−2πijk/M} along the last axis; the inverse has the other sign and a factor 1/M."""
        return np.fft.ifft(values) if inverse else np.fft.fft(values)

    def polyval(self, coefficients: Array, points: Array) -> Array:
        """Σ_k c_k w^k at each point w."""
        return np.polynomial.polynomial.polyval(points, coefficients)

    def convolver(self, kernel: Array) -> Convolver:
        """By the FFT. A cyclic convolution of this size wraps round only outside the slice that is kept."""
        from scipy.fft import irfft, next_fast_len, rfft  # only for start-up time

        spectrum = lru_cache(lambda size: rfft(kernel, size))

        def convolve(rows: Array, kept: slice) -> Array:
            length = rows.shape[1] + len(kernel) - 1
            start, stop, _ = kept.indices(length)
            size = next_fast_len(max(stop, length - start, len(kernel), rows.shape[1]), real=True)
            return irfft(rfft(rows, size) * spectrum(size), size)[:, start:stop]

        return convolve

    def largest(self, values: Array) -> mpf:
        """The largest modulus, and infinity if there is a NaN."""
        size = float(np.abs(values).max(initial=0))
        return mpmath.mp.make_mpf(mpmath.libmp.from_float(math.inf if math.isnan(size) else size))


class Balls:
    """Arb's balls, at the precision in force. Each result contains the true one, unless `mid` has dropped the radii."""

    @property
    def bits(self) -> int:
        return int(ctx.prec)

    @property
    def pi(self) -> Scalar:
        return acb.pi()

    def number(self, x: Any) -> Scalar:
        return to_ball(x)

    def array(self, values: Any) -> Array:
        return elementwise(to_ball, values)

    def zeros(self, shape: Shape) -> Array:
        return np.full(shape, acb(0), dtype=object)

    def exp(self, values: Array) -> Array:
        return elementwise(acb.exp, values)

    def log(self, values: Array) -> Array:
        return np.log(values)

    def sinc(self, values: Array) -> Array:
        return elementwise(lambda x: x.sinc(), values)

    def angle(self, values: Array) -> Array:
        return elementwise(acb.arg, values)

    def real(self, values: Array) -> Array:
        """Real parts, as real balls: `matmul` takes a path four times as fast for those."""
        return elementwise(attrgetter("real"), values)

    def imag(self, values: Array) -> Array:
        return elementwise(attrgetter("imag"), values)

    def conj(self, values: Array) -> Array:
        return values if _are_real_balls(values) else elementwise(acb.conjugate, values)

    def abs(self, values: Array) -> Array:
        return elementwise(lambda x: acb(abs(x)), values)

    def mid(self, values: Array) -> Array:
        """Drop the radii, as an iteration must, or they would grow at every step. Certified work must not."""
        return elementwise(lambda x: x.mid(), values)

    def matrix(self, values: Array) -> Any:
        """An `arb_mat` if the entries are real balls, and otherwise an `acb_mat`."""
        kind = arb_mat if _are_real_balls(values) else acb_mat
        return kind(len(values), values.shape[1], values.ravel().tolist())

    def matmul(self, left: Array, right: Array) -> Array:
        product = self.matrix(left) * self.matrix(right)
        return objects(product.entries()).reshape(len(left), right.shape[1])

    def dft(self, values: Array, inverse: bool = False) -> Array:
        if values.ndim > 1:
            return np.stack([self.dft(row, inverse) for row in values])
        if len(values) <= _LONGEST_TRANSFORM or len(values) % _RADIX:
            return objects(acb.dft(values.tolist(), inverse))
        return self._split_dft(values, inverse)

    def _split_dft(self, values: Array, inverse: bool) -> Array:
        """One step of Cooley and Tukey's method, so that Ctrl-C is heard between the parts."""
        half_turns = objects(range(len(values) // _RADIX)) * (acb(2 if inverse else -2) / len(values))
        twiddles = powers(elementwise(acb.exp_pi_i, half_turns), _RADIX)
        parts = self.dft(values.reshape(-1, _RADIX).T, inverse)
        for part, twiddle in zip(parts, twiddles):
            part *= twiddle
        return self.dft(parts.T, inverse).T.ravel()

    def polyval(self, coefficients: Array, points: Array) -> Array:
        return elementwise(acb_poly(coefficients.tolist()), points)

    def convolver(self, kernel: Array) -> Convolver:
        """In integers, which is several times quicker than Arb's product. (S3) of docs/bounds.md has the radius."""
        fixed_kernel = _fixed_point(kernel)

        def convolve(row: Array, kept: slice) -> Array:
            fixed_row = _fixed_point(row)
            from_row = fixed_row.remainder * (fixed_kernel.height + fixed_kernel.remainder)
            radius = arb(0, from_row + fixed_kernel.remainder * fixed_row.height)
            product = fixed_row.integers * fixed_kernel.integers
            unit = fixed_row.unit * fixed_kernel.unit
            return objects((radius + product[k]) * unit for k in range(len(row) + len(kernel) - 1)[kept])

        return lambda rows, kept: np.stack([convolve(row, kept) for row in rows])

    def largest(self, values: Array) -> mpf:
        """The largest modulus of a midpoint. Doubles pick the candidates, if they can hold them."""
        candidates = values.ravel()
        with np.errstate(all="ignore"):
            rounded = np.abs(doubles(candidates))
        top = rounded.max(initial=0)
        if _SMALLEST_NORMAL < top < np.inf:
            candidates = candidates[rounded >= top * _NEARLY_LARGEST]
        sizes = [abs(to_ball(x).mid()).mid() for x in candidates.tolist()]
        return to_mpmath(max(sizes, default=0)) if all(size.is_finite() for size in sizes) else mpmath.inf


Arithmetic = Doubles | Balls
DOUBLES = Doubles()
BALLS = Balls()


def arithmetic_of(values: Array) -> Arithmetic:
    return BALLS if values.dtype == object else DOUBLES


def doubles(values: Any) -> Array:
    """Any array rounded to complex doubles."""
    return np.asarray(values, dtype=complex)


def reals(ar: Arithmetic, values: Any) -> Array:
    """Real parts as a real array of the arithmetic."""
    if ar is BALLS and isinstance(values, np.ndarray) and _are_real_balls(values):
        return values
    return ar.real(ar.array(values))


def powers(values: Array, count: int) -> Array:
    """Row l is values^l, for two or more rows. Each is the product of two halves, which keeps complex balls narrow."""
    rows = [values * 0 + 1, values]
    for n in range(2, count):
        rows.append(rows[n // 2] * rows[(n + 1) // 2])
    return np.stack(rows)


def rescaled(ar: Arithmetic, values: Array) -> tuple[Array, Scalar]:
    """Complex doubles of size at most 1 and the real factor that restores them. A residual may lie below 1e-308."""
    scale = ar.number(ar.largest(values) or 1).real
    return doubles(values / scale), scale


def times(values: Array, factor: Error) -> Array:
    """An array times a real number of any size. Doubles become balls if the product might leave their range."""
    if values.dtype != object and abs(log10(factor)) < _SAFE_EXPONENT:
        return values * float(factor)
    return BALLS.mid(BALLS.array(values) * to_ball(factor))


class _FixedPoint(NamedTuple):
    """Real balls as whole multiples of a unit. The last two fields are in that unit."""

    integers: fmpz_poly
    unit: arb
    height: int  # bounds each integer
    remainder: arb  # bounds the sum of all that the integers leave out, radii included


def _fixed_point(values: Array) -> _FixedPoint:
    """Any unit would give a true enclosure. This one keeps the working precision of the largest value."""
    size = max(abs(x).upper() for x in values.tolist())
    top_bit = int(log10(size) * math.log2(10)) if size > 0 else 0
    unit = arb(2) ** (top_bit - int(ctx.prec) - _FIXED_POINT_GUARD)
    scaled = (values / unit).tolist()
    integers = [x.mid().floor().unique_fmpz() for x in scaled]
    remainder = sum(((x - n).abs_upper() for x, n in zip(scaled, integers)), arb(0))
    polynomial = fmpz_poly(integers)
    return _FixedPoint(polynomial, unit, 2 ** polynomial.height_bits(), remainder)


def _are_real_balls(values: Array) -> bool:
    """An array holds `arb` throughout, or `acb` throughout."""
    return bool(values.size) and isinstance(values.flat[0], arb)
