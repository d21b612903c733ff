"""Going on beyond doubles: Gauss–Newton with the residual at full precision and the Jacobian in doubles."""

import contextlib
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, rescaled
from ...arithmetic.convert import log10
from ...arithmetic.types import Array, Scalar, Series
from ...errors import ConvergenceError, LimitError
from ...forward.dtn import dtn
from ...progress import announce
from .model import Trial, independent_entries
from .search import State, as_real, stepped

_DOUBLE_DIGITS = 13.0  # about what the fit in doubles has reached
_LOOKAHEAD = 18  # a step gains at most 16 digits, so the next matrix needs no more than these beyond the last misfit
_NEGLIGIBLE = 1e-10  # singular values below this share of the largest belong to scaling, turning or a new parameter
_MORE_DEGREES = 2
_HIGHEST_RAISED = 14  # each try costs a precise matrix, and a shape of higher degree is seldom a polynomial


class Polished(NamedTuple):
    """A curve and its factor to the target in balls, and the misfit at each step."""

    series: Series
    factor: Scalar
    misfits: list[mpf]

    @property
    def misfit(self) -> mpf:
        """The last; infinite if the curve's matrix could not be had beyond doubles."""
        return self.misfits[-1] if self.misfits else mpf("inf")


def polished(state: State, given: Array, digits: int, most: int) -> Polished:
    """Step until the misfit from the entries `given` is below 10^−digits, or stops falling.

    Doubles cannot tell a small last coefficient from a slight change of parameter, which no polynomial of the same
    degree completes. So where a step fails, it is taken again with more degrees, up to `most`.
    """
    degrees = iter(range(state.degree + _MORE_DEGREES, min(most, _HIGHEST_RAISED) + 1, _MORE_DEGREES))
    series = BALLS.array(state.model.scaled)
    factor = BALLS.number(state.factor).real
    best = Polished(series, factor, [])
    have = _DOUBLE_DIGITS
    degree: int | None = state.degree
    with contextlib.suppress(ConvergenceError, LimitError):
        while True:
            announce("refining", int(have), digits)
            wanted = min(digits + 1, int(have) + _LOOKAHEAD)
            own = dtn(Trial(series), state.target.modes, digits=wanted).midpoints()
            residual = given - independent_entries(BALLS, own) * factor
            misfit = BALLS.largest(residual)
            if not best.misfits or misfit < best.misfit / 10:
                best = Polished(series, factor, [*best.misfits, misfit])
                best_residual = residual
                have = min(-log10(misfit), wanted)
            elif have > digits - 1:  # the data's own error is reached
                break
            else:
                degree = next(degrees, None)
            if degree is None or have > digits:
                break
            series, factor = _step(state, degree, best, best_residual)
    return best


def _step(state: State, degree: int, fit: Polished, residual: Array) -> tuple[Series, Scalar]:
    """The next curve and factor, by the Jacobian at `state` with the coefficients up to `degree` free."""
    inverse = np.linalg.pinv(state.linearised(degree)[0], _NEGLIGIBLE)
    rounded, scale = rescaled(BALLS, residual)
    step = inverse @ (as_real(rounded) * state.target.weights)
    change = BALLS.array(stepped(DOUBLES.zeros(2 * degree + 1), step)) * scale
    series = BALLS.mid(fourier.resize(BALLS, fit.series, degree) + change)
    if state.target.is_scaled:
        return series, (fit.factor * (1 + scale * step[-1])).mid()
    return series, fit.factor
