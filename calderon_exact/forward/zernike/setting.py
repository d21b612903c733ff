"""What all results on one medium share: its boundary, its conductivity, and the choice of arithmetic."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import log10
from ...arithmetic.precision import bits_for
from ...arithmetic.types import Array, Error, Samples, Series
from ...domains.base import Domain
from ...domains.curves.grid import lag_series
from ...domains.media.measured import unit_speed
from ...errors import ConvergenceError, LimitError
from .conductivity import Conductivity, Sampler, resolved
from .solver import Solved

_DOUBLES_MAY_REACH = 13  # digits. For more they are not tried.
_LEAST_DIGITS = 6  # relative, of a result that need not reach any number of digits; with fewer it is refused
_SPARE_SPEED_DIGITS = 6  # e^{ins} multiplies the error of s by n, and Λ does so again
_POINTS_PER_MODE = 4  # of a function of t: twice what its modes need, which leaves room for their decay

# The rounding of an energy, which grows slowly with the degree through that of the nodes. Tuned: in the trial
# `rounded_media` of the soak, which sets doubles against balls, the true error was under a quarter of the claim.
_ENERGY_ULPS = 16
_ENERGY_ULPS_PER_DEGREE = 0.5
_QUADRATURE_SAFETY = 2  # on the error of σ's series, which enters the true integral and the quadrature


class Setting:
    """A medium in one arithmetic. Use it at the working precision of `accuracy`."""

    def __init__(self, shape: Domain, accuracy: Accuracy, ar: Arithmetic) -> None:
        assert shape.material is not None
        self.shape = shape
        self.material = shape.material
        self.accuracy = accuracy
        self.ar = ar
        bits = ar.bits if ar is DOUBLES else bits_for(accuracy.decimals + _SPARE_SPEED_DIGITS)
        speed = unit_speed(ar, shape.material, bits)
        orders = np.abs(fourier.wavenumbers(fourier.degree(speed)))
        visible = orders[np.abs(doubles(speed)) > 2.0**-bits]
        self.speed: Series = fourier.resize(ar, speed, max(int(visible.max()), 1))  # ds/dt at perimeter 2π
        speeds = fourier.synthesize(DOUBLES, doubles(self.speed), self.count_for(0)).real
        self.slowest = float(speeds.min())
        self.fastest = float(speeds.max())

    @property
    def size(self) -> mpf:
        """The own perimeter over 2π."""
        return BALLS.largest(np.array([self.shape.length() / (2 * BALLS.pi)]))

    def conductivity(self, tolerance: float, sample: Sampler | None = None) -> Conductivity:
        """σ, or what `sample` gives, to this relative tolerance."""
        return resolved(self.ar, sample or self.material.on_disk, self.material, self.shape.squares, tolerance)

    @cached_property
    def rough_conductivity(self) -> Conductivity:
        """To a few digits, for its size and its contrast."""
        return resolved(DOUBLES, self.material.on_disk, self.material, self.shape.squares, 10.0**-_LEAST_DIGITS)

    def count_for(self, modes: float) -> int:
        """A grid in t for a function of so many modes, times or composed with the speed."""
        return fourier.grid_size(_POINTS_PER_MODE * (modes + len(self.speed)))

    def modes_in_t(self, modes: int) -> int:
        """The highest local frequency of e^{ins}. It is refused if no solution could hold it."""
        highest = math.ceil(modes * round(self.fastest, _LEAST_DIGITS))  # rounding must not add a mode
        if highest > limits.SOLUTION_DEGREE:
            raise LimitError(
                f"this needs polynomials of a degree above the limit of {limits.SOLUTION_DEGREE}: ask for fewer modes"
            )
        return highest

    def speed_on(self, count: int) -> Samples:
        return self.ar.real(fourier.synthesize(self.ar, self.speed, count))

    def fourier_modes(self, modes: int) -> Samples:
        """The rows 1, cos ns and sin ns, on a grid in t that resolves them."""
        ar = self.ar
        count = self.count_for(self.modes_in_t(modes))
        lag = fourier.synthesize(ar, lag_series(ar, self.speed, mean=1), count)
        turns = np.outer(np.arange(1, modes + 1), np.arange(count)) % count  # so that nt is not rounded
        phases = fourier.roots_of_unity(ar, count, count)[turns] * fourier.complex_modes(ar, ar.real(lag), modes)
        return np.vstack([ar.real(phases[:1] * 0 + 1), ar.real(phases), ar.imag(phases)])

    def mean(self, series: Series) -> Array:
        """In arc length, of each row."""
        speed = fourier.resize(self.ar, self.speed, fourier.degree(series))
        return (series * speed[::-1]).sum(axis=1)


def arithmetics(accuracy: Accuracy) -> Iterator[Arithmetic]:
    """Those to try in turn. Doubles are some tens of times quicker, and often reach the default digits."""
    if not accuracy.is_double:
        limits.whole_number("digits", accuracy.digits, 1, limits.MEDIUM_DIGITS)
    if accuracy.is_double or accuracy.decimals <= _DOUBLES_MAY_REACH:
        yield DOUBLES
    if not accuracy.is_double and accuracy.is_binding:
        yield BALLS


def energy_budget(solved: Solved, conductivity: Conductivity) -> ErrorBudget:
    """The error of an entry of `solved.form`, but for its degree's. A change δ of σ adds at most δ·(1/2π) ∫ |∇u|²."""
    gradient_squared = float((np.abs(doubles(solved.gradient)) ** 2).sum(axis=1).max()) / 2
    largest_energy = float(np.abs(doubles(solved.form)).max())
    ulps = _ENERGY_ULPS + _ENERGY_ULPS_PER_DEGREE * solved.basis.degree
    return ErrorBudget(
        conductivity=(_QUADRATURE_SAFETY * conductivity.error + conductivity.rounding) * gradient_squared,
        rounding=ulps * 2.0**-solved.basis.ar.bits * largest_energy,
    )


def require(accuracy: Accuracy, error: Error, size: Error) -> None:
    """Refuse a result of this size that does not reach the digits asked for, or that has hardly any."""
    subject = f"polynomials up to the limit of degree {limits.SOLUTION_DEGREE}"
    accuracy.require(-log10(error), subject, "ask for fewer digits or modes, or widen the features of the field")
    if error > accuracy.tolerance and error > size * 10.0**-_LEAST_DIGITS:
        raise ConvergenceError(
            f"{subject} support fewer than {_LEAST_DIGITS} digits: ask for fewer modes, or widen the features of the "
            "field and of the data"
        )
