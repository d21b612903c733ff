"""Going on beyond doubles: Gauss–Newton with the residual at full precision and the Jacobian in doubles."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, rescaled
from ...arithmetic.convert import as_mpmath, log10
from ...arithmetic.types import Array, Scalar, Series
from ...domains.curves.contour import Contour
from ...domains.curves.curve import BoundaryCurve
from ...domains.polynomial import PolynomialMap
from ...errors import CalderonError
from ...forward.dtn import dtn
from ...forward.integral_equation.entries import curve_matrix
from ...forward.matrix import DtNMatrix
from ...limits import Digits
from ...progress import announce
from .descent import State, as_real, stepped
from .model import independent_entries

_DOUBLE_DIGITS = 13.0  # about what the fit in doubles has reached
_LOOKAHEAD = 18  # a step gains at most 16 digits, so the next matrix needs no more than these beyond the last misfit
_NEGLIGIBLE = 1e-10  # singular values below this share of the largest belong to scaling, turning or a new parameter
_NEARLY_MAP = 1e-6  # negative modes below this may be the uncertainty of the parameter in doubles
_GAIN = 10  # a step that divides the misfit by less has failed; a good one gains about ten digits
_MORE_DEGREES = 2  # a curve with a centre of symmetry has no even ones
_HIGHEST_RAISED = 14  # each try costs a precise matrix, and a shape of higher degree is seldom a polynomial


class Polished(NamedTuple):
    """A curve and its factor to the target in balls, and the misfit at each step."""

    series: Series
    factor: Scalar
    misfits: list[mpf]
    is_map: bool = False  # whether the series is held to have no negative modes

    @property
    def is_beyond_doubles(self) -> bool:
        return bool(self.misfits)

    @property
    def misfit(self) -> mpf:
        """The last; infinite if the curve's matrix could not be had beyond doubles."""
        return self.misfits[-1] if self.misfits else mpf("inf")

    def matrix(self, modes: int, digits: Digits) -> DtNMatrix:
        """At perimeter 2π. A map has the Fourier sum, which is far quicker near a cusp than the integral equation."""
        if not self.is_map:
            return curve_matrix([Contour(BoundaryCurve.of_series(self.series))], modes, Accuracy(digits))
        taylor = as_mpmath(self.series)[fourier.degree(self.series) + 1 :]
        return dtn(PolynomialMap([0, *taylor], multisheet=True).normalized(), modes, digits=digits)


def attempts(state: State, given: Array, digits: int, most: int) -> Iterator[Polished]:
    """The fit polished as a polynomial map, if it looks like one, and then as any curve."""
    series = BALLS.array(state.model.scaled)
    factor = BALLS.number(state.factor).real
    if np.abs(state.model.scaled[: state.degree]).sum() < _NEARLY_MAP:
        holomorphic = np.concatenate([BALLS.zeros(state.degree), series[state.degree :]])
        yield _polished(state, Polished(holomorphic, factor, [], is_map=True), given, digits, most)
    yield _polished(state, Polished(series, factor, []), given, digits, most)


def _polished(state: State, start: Polished, given: Array, digits: int, most: int) -> Polished:
    """Step until the misfit from the entries `given` is below 10^−digits, or stops falling.

    Doubles cannot tell a small last coefficient from a slight change of parameter, which no polynomial of the same
    degree completes. So where a step fails, it is taken again with more degrees, up to `most`.
    """
    degrees = iter(range(state.degree + _MORE_DEGREES, min(most, _HIGHEST_RAISED) + 1, _MORE_DEGREES))
    best = trial = start
    reached = _DOUBLE_DIGITS
    degree: int | None = state.degree
    with contextlib.suppress(CalderonError):  # the matrix is out of reach, or a step has made a cusp
        while True:
            announce("refining", int(reached), digits)
            wanted = min(digits + 1, int(reached) + _LOOKAHEAD)
            own = trial.matrix(state.target.modes, wanted).midpoints()
            residual = given - independent_entries(BALLS, own) * trial.factor
            misfit = BALLS.largest(residual)
            if not best.is_beyond_doubles or misfit < best.misfit / _GAIN:
                best = trial._replace(misfits=[*best.misfits, misfit])
                best_residual = residual
                reached = min(-log10(misfit), wanted)
            elif reached > digits - 1:  # the data's own error is reached
                break
            else:
                degree = next(degrees, None)
            if degree is None or reached > digits:
                break
            trial = _step(state, degree, best, best_residual)
    return best


def _step(state: State, degree: int, fit: Polished, residual: Array) -> Polished:
    """The next curve and factor, by the Jacobian at `state` with the coefficients up to `degree` free."""
    jacobian = state.linearised(degree).jacobian
    is_free = np.ones(jacobian.shape[1], bool)
    if fit.is_map:
        is_free[:degree] = is_free[2 * degree : 3 * degree] = False  # the two parts of each negative mode
    rounded, scale = rescaled(BALLS, residual)
    step = np.zeros(len(is_free))
    step[is_free] = np.linalg.pinv(jacobian[:, is_free], _NEGLIGIBLE) @ (as_real(rounded) * state.target.weights)

    change = BALLS.array(stepped(DOUBLES.zeros(2 * degree + 1), step)) * scale
    series = BALLS.mid(fourier.resize(BALLS, fit.series, degree) + change)
    factor = (fit.factor * (1 + scale * step[-1])).mid() if state.target.is_scaled else fit.factor
    return fit._replace(series=series, factor=factor)
