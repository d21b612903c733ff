"""The true Fourier coefficients of a boundary in arc length."""

from functools import partial

import numpy as np
from flint import arb
from mpmath import mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.budget import ErrorBudget, Estimate
from ..arithmetic.convert import to_mpmath
from ..arithmetic.types import Array
from ..domains.base import DomainLike
from ..domains.curves.contour import Contour
from ..domains.curves.curve import BoundaryCurve
from ..domains.curves.resolution import Demand
from ..domains.media.measured import NOT_PLANAR
from ..errors import InputError
from ..keywords import shape_or_domain
from .grids.boundary import Boundary
from .grids.refinement import Task, converge
from .methods import request
from .number_list import Values

_ROWS_HELD = 4  # by `_on_grid`: the curve, its conjugate, and two Fourier modes. It only predicts the cost.
_ULPS_PER_VERTEX = 32  # the phase n·t loses those of n, which the division by n² gives back


class Coefficients(Values):
    """The result of `coefficients`: γ̂_n for n = −modes…modes, by signed index.

    Attributes
    ----------
    error, grade, digits
        As for `Values`.

    Examples
    --------
    >>> series = coefficients("disk(2)", modes=1)
    >>> print(series.modes, series[1])
    1 2.0
    """

    @property
    def modes(self) -> int:
        """The highest index."""
        return len(self) // 2

    @property
    def first(self) -> int:  # type: ignore[override]
        """The lowest index."""
        return -self.modes


@shape_or_domain
def coefficients(shape: DomainLike, modes: int = 10, *, digits: limits.Digits | None = None) -> Coefficients:
    """The Fourier coefficients of the outer boundary in arc length: the truth that `reconstruct` aims at.

        γ̂_n = (1/L) ∫ γ(s) e^{−2πins/L} ds,    where L is the perimeter.

    Parameters
    ----------
    shape : Domain or text
        It may also be given as `domain=`.
    modes : int
        They are given for |n| ≤ modes.
    digits : int or "double", optional
        As for `dtn`.

    Returns
    -------
    Coefficients
        At the domain's own size, and placed as a reconstruction is: γ̂_0 = 0 and γ̂_1 > 0. The grade is "estimated".

    Raises
    ------
    ConvergenceError
        If the curve's data do not support the digits.
    CalderonError
        If the domain holds symbols, or the request is beyond the limits.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> print(coefficients("example1", modes=40)[-1].real, ce.reconstruct(ce.dtn("example1", modes=80))[-1].real)
    0.375949840578952 0.375949840578952
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    shape, _, accuracy = request(shape, digits)
    if shape.material is not None and shape.material.is_surface:
        raise InputError(NOT_PLANAR)
    found = coefficients_of(shape.contours[0].curve, modes, accuracy)
    title = f"Arc-length coefficients of {shape!r}"
    return Coefficients(title, found.values, found.error, "estimated", accuracy.digits, found.unit)


def coefficients_of(curve: BoundaryCurve, modes: int, accuracy: Accuracy) -> Estimate:
    """The same for any boundary curve."""
    return _of_loop(curve, modes, accuracy) if curve.is_smooth else _of_polygon(curve, modes, accuracy)


def _of_loop(curve: BoundaryCurve, modes: int, accuracy: Accuracy) -> Estimate:
    """By the trapezoid rule in t. The integrand has one Fourier mode, where that of a matrix entry has two."""
    task = Task(partial(_on_grid, modes), Demand(modes=(modes + 1) // 2), rows=_ROWS_HELD)
    with accuracy.working():
        result = converge([Contour(curve)], accuracy, task)
        size = to_mpmath(result.boundary.size)
        budget = result.budget + ErrorBudget(perimeter=result.size_error)  # at perimeter 2π no coefficient exceeds 1
        return Estimate(result.values * result.boundary.size, budget * size, size)


def _on_grid(modes: int, boundary: Boundary) -> Array:
    """The coefficients at perimeter 2π. One mode is held at a time, so that thousands of them need no table."""
    ar = boundary.ar
    weighted = boundary.points() * boundary.weights
    both = np.stack([ar.conj(weighted), weighted], axis=1)
    first_mode = mode = fourier.expi(ar, boundary.s)
    series = ar.zeros(2 * modes + 1)
    for n in range(1, modes + 1):
        of_conjugate, of_curve = ar.matmul(mode[None], both)[0]
        series[modes + n] = of_conjugate.conjugate()
        series[modes - n] = of_curve
        mode = ar.mid(mode * first_mode)
    return fourier.upright(ar, series)  # with γ̂_0 = 0 and γ̂_1 > 0


def _of_polygon(curve: BoundaryCurve, modes: int, accuracy: Accuracy) -> Estimate:
    """γ″ has a point mass at each vertex, the jump of the tangent, and a wave on each arc. γ̂_n is its own over −n²."""
    with accuracy.working() as ar:
        leaving = ar.array([side.tangent_at(arb(0)) for side in curve.sides])
        arriving = ar.array([side.tangent_at(arb(1)) for side in curve.sides])
        turnings = ar.array([side.turning() for side in curve.sides])
        jumps = leaving - np.roll(arriving, 1)
        n = fourier.wavenumbers(modes)
        breakpoints = curve.breakpoints(ar)
        masses = np.tile(jumps, (len(n), 1))
        for k in np.flatnonzero(turnings != 0):
            half_phases = (turnings[k] - n * (breakpoints[k + 1] - breakpoints[k])) / 2
            mean_wave = ar.sinc(half_phases) * fourier.expi(ar, half_phases)
            masses[:, k] += mean_wave * (ar.number(1j) * turnings[k] * leaving[k])
        phases = fourier.expi(ar, np.outer(-n, breakpoints[:-1]))
        second_derivative = (phases * masses).sum(axis=1) / (2 * ar.pi)
        series = fourier.upright(ar, second_derivative / -np.maximum(n**2, 1))

        size = to_mpmath(curve.length() / (2 * arb.pi()))
        rounding = size * len(jumps) * _ULPS_PER_VERTEX * mpf(2) ** -ar.bits
        return Estimate(series * ar.number(size), ErrorBudget(rounding=rounding), size)
