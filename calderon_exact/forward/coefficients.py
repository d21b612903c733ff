"""The true Fourier coefficients of a boundary in arc length."""

from typing import Any

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, working
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array
from ..domains.base import Domain
from .dtn import numeric_domain
from .grids.boundary import Boundary
from .grids.refinement import Task, converge
from .values import Values


class Coefficients(Values):
    """γ̂_n for n = −modes…modes, by signed index."""

    @property
    def modes(self) -> int:
        return len(self) // 2

    @property
    def first(self) -> int:  # type: ignore[override]
        return -self.modes


def upright(ar: Arithmetic, series: Array) -> Array:
    """A series with mean 0, turned so that its first coefficient is positive (or zero)."""
    middle = fourier.degree(series)
    size = ar.abs(series[middle + 1 : middle + 2])[0]
    result = ar.mid(series * (size / series[middle + 1] if abs(complex(size)) > 1e-200 else 1))
    result[middle], result[middle + 1] = ar.number(0), size
    return ar.mid(result)


def coefficients(shape: Domain | str, modes: int = 10, *, digits: limits.Digits = 30) -> Coefficients:
    """γ̂_n = (1/L) ∫ γ(s) e^{−2πins/L} ds for |n| ≤ modes, at the domain's own size, with mean 0 and γ̂_1 > 0.

    This is the truth that `reconstruct` aims at, in the same position. The grade is "estimated".

    >>> import calderon_exact as ce
    >>> print(coefficients("example1", modes=40)[-1].real, ce.reconstruct(ce.dtn("example1", modes=80))[-1].real)
    0.375949840578952 0.375949840578952
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    digits = limits.check_digits(digits)
    shape = numeric_domain(shape)

    def compute(boundary: Boundary) -> Array:
        ar = boundary.ar
        weighted = boundary.points() * boundary.speed / boundary.count
        both = np.stack([ar.conj(weighted), weighted], axis=1)
        step = fourier.expi(ar, boundary.s)
        series: Any = ar.zeros(2 * modes + 1)
        wave = step
        for n in range(1, modes + 1):
            sums = ar.matmul(wave[None], both)[0]
            series[modes + n], series[modes - n] = sums[0].conjugate(), sums[1]
            wave = ar.mid(wave * step)
        return upright(ar, series)

    with working(digits) as ar:
        result = converge(ar, shape, digits, Task(compute, (modes + 1) // 2, 4, conjugates=False))
        size = to_mpmath(result.boundary.size)
        error = (result.error + result.size_error) * size
        values = result.values * result.boundary.size
        return Coefficients(f"Arc-length coefficients of {shape!r}", values, error, "estimated", digits, size)
