"""One interface over doubles and balls, so that an algorithm is written once.

Values are numpy arrays: of complex128 for `Doubles`, of Arb balls for `Balls`. The operators + − * / and indexing work
on both; whatever differs is a method here. `Balls` must be used inside `precision`, which `working` sees to.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from operator import attrgetter
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx, fmpz_poly

from ..limits import Digits
from .convert import PIECE, elementwise, log10, objects, to_ball, to_mpmath
from .precision import bits_for, precision
from .types import Array

Convolver = Callable[[Array, slice], Array]
_SAFE_EXPONENT = 250  # leaves 58 powers of ten for the values themselves, and for their errors


class Doubles:
    """numpy's double precision."""

    bits = 53
    pi: Any = np.pi
    exp: Any = staticmethod(np.exp)
    log: Any = staticmethod(np.log)
    real: Any = staticmethod(np.real)
    imag: Any = staticmethod(np.imag)
    conj: Any = staticmethod(np.conj)
    abs: Any = staticmethod(np.abs)
    mid: Any = staticmethod(np.asarray)
    matmul: Any = staticmethod(np.matmul)

    def number(self, x: Any) -> Any:
        return complex(x)

    def array(self, values: Any) -> Array:
        return np.asarray(values, dtype=complex)

    def zeros(self, shape: Any) -> Array:
        return np.zeros(shape, dtype=complex)

    def dft(self, values: Array, inverse: bool = False) -> Array:
        """Σ_j x_j e^{−2πijk/M} along the last axis; the inverse has the other sign and a factor 1/M."""
        return np.fft.ifft(values) if inverse else np.fft.fft(values)

    def polyval(self, coefficients: Array, points: Array) -> Array:
        """Σ_k c_k w^k at each point w."""
        return np.polynomial.polynomial.polyval(points, coefficients)

    def convolver(self, kernel: Array) -> Convolver:
        """The function that convolves real rows with this real kernel, and keeps a slice of each."""
        from scipy.fft import irfft, next_fast_len, rfft

        spectrum = lru_cache(lambda size: rfft(kernel, size))

        def convolve(rows: Array, kept: slice) -> Array:
            length = rows.shape[1] + len(kernel) - 1
            start, stop, _ = kept.indices(length)
            size = next_fast_len(max(stop, length - start, len(kernel), rows.shape[1]), real=True)
            return irfft(rfft(rows, size) * spectrum(size), size)[:, start:stop]

        return convolve

    def largest(self, values: Array) -> Any:
        """The largest modulus, as an mpf."""
        size = float(np.abs(values).max(initial=0))
        return mpmath.mp.make_mpf(mpmath.libmp.from_float(size if size == size else np.inf))


class Balls:
    """Arb's balls, at the working precision."""

    @property
    def bits(self) -> int:
        return int(ctx.prec)

    @property
    def pi(self) -> Any:
        return acb.pi()

    def exp(self, values: Array) -> Array:
        return elementwise(acb.exp, values)

    def log(self, values: Array) -> Array:
        return np.log(values)

    def real(self, values: Array) -> Array:
        """Real parts, as real balls: `matmul` takes a path four times as fast for those."""
        return elementwise(attrgetter("real"), values)

    def imag(self, values: Array) -> Array:
        return elementwise(attrgetter("imag"), values)

    def conj(self, values: Array) -> Array:
        return values if _is_real(values) else elementwise(acb.conjugate, values)

    def abs(self, values: Array) -> Array:
        return elementwise(lambda x: acb(abs(x)), values)

    def mid(self, values: Array) -> Array:
        """Drop the radii, as an iteration must, or they would grow at every step."""
        return elementwise(lambda x: x.mid(), values)

    def number(self, x: Any) -> Any:
        return to_ball(x)

    def array(self, values: Any) -> Array:
        return elementwise(to_ball, values)

    def zeros(self, shape: Any) -> Array:
        return np.full(shape, acb(0), dtype=object)

    def dft(self, values: Array, inverse: bool = False) -> Array:
        if values.ndim > 1:
            return np.stack([self.dft(row, inverse) for row in values])
        if len(values) <= 4 * PIECE or len(values) % 64:
            return objects(acb.dft(values.tolist(), inverse))
        # One step of Cooley and Tukey's, since Arb's own transform of this length could not be interrupted.
        turns = elementwise(acb.exp_pi_i, objects(range(len(values) // 64)) * (acb(2 if inverse else -2) / len(values)))
        parts = self.dft(values.reshape(-1, 64).T, inverse)
        for part, twiddle in zip(parts, powers(turns, 64)):
            part *= twiddle
        return self.dft(parts.T, inverse).T.ravel()

    def polyval(self, coefficients: Array, points: Array) -> Array:
        return elementwise(acb_poly(coefficients.tolist()), points)

    def convolver(self, kernel: Array) -> Convolver:
        """In integers, which is several times quicker than Arb's product. One radius covers all that they lose."""
        factor, unit, miss = _fixed_point(kernel)

        def convolve(row: Array, kept: slice) -> Array:
            own, own_unit, own_miss = _fixed_point(row)
            radius = arb(0, own_miss * (2 ** factor.height_bits() + miss) + miss * 2 ** own.height_bits())
            product, scale = own * factor, unit * own_unit
            return objects((radius + product[k]) * scale for k in range(len(row) + len(kernel) - 1)[kept])

        return lambda rows, kept: np.stack([convolve(row, kept) for row in rows])

    def matmul(self, left: Array, right: Array) -> Array:
        product = self.matrix(left) * self.matrix(right)
        return objects(product.entries()).reshape(len(left), right.shape[1])

    def matrix(self, values: Array) -> Any:
        """An Arb matrix, real if the entries are."""
        return (arb_mat if _is_real(values) else acb_mat)(len(values), values.shape[1], values.ravel().tolist())

    def largest(self, values: Array) -> Any:
        with np.errstate(all="ignore"):
            rounded = np.abs(doubles(values.ravel()))
        top = rounded.max(initial=0)
        candidates = values.ravel()[rounded >= top * (1 - 1e-14)] if 1e-290 < top < np.inf else values.ravel()
        sizes = [abs(to_ball(x).mid()).mid() for x in candidates.tolist()]
        return to_mpmath(max(sizes, default=0)) if all(size.is_finite() for size in sizes) else mpmath.inf


def powers(values: Array, count: int) -> Array:
    """Row l is values^l, for two or more rows. Each is the product of two halves, which keeps complex balls narrow."""
    rows = [values * 0 + 1, values]
    for n in range(2, count):
        rows.append(rows[n // 2] * rows[(n + 1) // 2])
    return np.stack(rows)


def _fixed_point(values: Array) -> tuple[fmpz_poly, arb, arb]:
    """Real balls as whole multiples of a unit, and the sum of what is left over, in that unit."""
    size = max(abs(x).upper() for x in values.tolist())
    unit = arb(2) ** (int(log10(size if size > 0 else 1) * 3.33) - int(ctx.prec) - 8)
    scaled = (values / unit).tolist()
    integers = [x.mid().floor().unique_fmpz() for x in scaled]
    return fmpz_poly(integers), unit, sum((x - n).abs_upper() for x, n in zip(scaled, integers)) + arb(0)


def _is_real(values: Array) -> bool:
    return bool(values.size) and isinstance(values.flat[0], arb)


Arithmetic = Doubles | Balls
DOUBLES = Doubles()
BALLS = Balls()


def doubles(values: Any) -> Array:
    """Any array rounded to complex doubles."""
    return np.asarray(values, dtype=complex)


def reals(ar: Arithmetic, values: Any) -> Array:
    """Real parts as a real array of the arithmetic."""
    return values if ar is BALLS and isinstance(values, np.ndarray) and _is_real(values) else ar.real(ar.array(values))


def rescaled(ar: Arithmetic, values: Array) -> tuple[Array, Any]:
    """Complex doubles of size at most 1 and the real factor that restores them. A residual may lie below 1e-308."""
    scale = ar.number(ar.largest(values) or 1).real
    return doubles(values / scale), scale


def times(values: Array, factor: Any) -> Array:
    """An array times a real number of any size. Doubles become balls if the product might leave their range."""
    if values.dtype != object and abs(log10(factor)) < _SAFE_EXPONENT:
        return values * float(factor)
    return BALLS.mid(BALLS.array(values) * to_ball(factor))


def arithmetic_of(values: Array) -> Arithmetic:
    return BALLS if values.dtype == object else DOUBLES


@contextmanager
def working(digits: Digits, guard_bits: int = 30) -> Iterator[Arithmetic]:
    """The arithmetic for `digits`. With doubles, the few scalars that pass through Arb get 80 bits."""
    with precision(80 if digits == "double" else max(bits_for(digits) + guard_bits, 64)):
        yield DOUBLES if digits == "double" else BALLS
