"""Going on beyond doubles: Gauss–Newton with the residual at full precision and the Jacobian in doubles."""

import contextlib
from typing import NamedTuple

import numpy as np
from mpmath import mpf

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
_NEGLIGIBLE = 1e-12  # singular values below this share of the largest belong to scaling and turning the curve


class Polished(NamedTuple):
    """A curve and its factor to the target in balls, and the misfit at each step."""

    series: Series
    factor: Scalar
    misfits: list[mpf]

    @property
    def misfit(self) -> mpf:
        """The last; infinite if the curve's matrix could not be had beyond doubles."""
        return self.misfits[-1] if self.misfits else mpf("inf")


def polished(state: State, given: Array, digits: int) -> Polished:
    """Step until the misfit from the entries `given` is below 10^−digits, or stops falling."""
    target = state.target
    inverse = np.linalg.pinv(state.linearised(state.degree)[0], _NEGLIGIBLE)
    series = BALLS.array(state.model.scaled)
    factor = BALLS.number(state.factor).real
    best = Polished(series, factor, [])
    have = _DOUBLE_DIGITS
    with contextlib.suppress(ConvergenceError, LimitError):
        while True:
            announce("refining", int(have), digits)
            wanted = min(digits + 1, int(have) + _LOOKAHEAD)
            own = dtn(Trial(series), target.modes, digits=wanted).midpoints()
            residual = given - independent_entries(BALLS, own) * factor
            misfit = BALLS.largest(residual)
            if not misfit < best.misfit / 10:
                break
            best = Polished(series, factor, [*best.misfits, misfit])
            have = min(-log10(misfit), wanted)
            if have > digits:
                break
            rounded, scale = rescaled(BALLS, residual)
            step = inverse @ (as_real(rounded) * target.weights)
            series = BALLS.mid(series + BALLS.array(stepped(DOUBLES.zeros(len(series)), step)) * scale)
            if target.is_scaled:
                factor = (factor * (1 + scale * step[-1])).mid()
    return best
