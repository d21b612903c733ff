"""How far the fitted curve may be from the true one, at perimeter 2π."""

from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import DOUBLES
from ..distance import series_distance
from .model import Model, in_arclength
from .search import FINEST, State, at_degree

EXPLAINED = 2  # times the noise: the true curve misfits by the noise, and the fit can differ from it by as much again
_SAFETY = 3  # on first-order estimates, which take the entries' errors to be independent
_LARGEST_CHANGE = 0.3  # of a coefficient; it bounds the directions that the matrix cannot see
_UNSEEN = 1e-8  # singular values below this share of the largest belong to changes of parameter, or of position
_NOISY = 1e-10  # data with a larger error has been rounded or measured, and is not just held in doubles


class Residuals(NamedTuple):
    """Largest errors in an entry of Λ."""

    misfit: mpf  # between the data and the matrix of the fitted curve
    noise: mpf  # of the data
    computed: mpf  # of the fitted curve's matrix
    resolution: mpf  # the least misfit that the search can reach in its arithmetic

    @property
    def is_explained(self) -> bool:
        return bool(self.misfit <= EXPLAINED * (max(self.noise, self.resolution) + self.computed))


def shape_error(state: State, degree: int, residuals: Residuals, most: int, is_polished: bool) -> mpf:
    """`degree` is that of the result, which polishing may have raised, and `most` the highest allowed."""
    uncertainty = max(residuals.noise, residuals.computed, 2 * residuals.misfit)
    free_degree = max(min(degree + max(2, degree // 2), most), degree)
    error = _SAFETY * _sensitivity(state, free_degree) * uncertainty
    if not is_polished and state.degree + 2 <= most:
        error += _SAFETY * _change_with_degree(state)
    if not residuals.is_explained:
        error += _ripple(residuals.misfit)
    if residuals.noise > _NOISY:
        error += _hidden_by_noise(state, residuals.noise)
    return error


def _ripple(misfit: mpf) -> mpf:
    """The height of a ripple that leaves this misfit in λ_11.

    One of height ε and order k beyond the matrix's modes changes λ_nn only in second order, by about kn²ε²/2. Taking
    k = 1/2 allows for the part of that change which the fit has absorbed.
    """
    return 2 * misfit**0.5


def _hidden_by_noise(state: State, noise: mpf) -> mpf:
    """Detail up to order 2N, which the matrix sees, but so faintly that a fit of low degree stays within the noise.

    It is limited by its effect in first order, and by that on λ_NN in second order.
    """
    modes = state.target.modes
    first_order = _SAFETY * _sensitivity(state, max(2 * modes, state.degree)) * noise
    return min(first_order, _ripple(noise) / modes)


def _change_with_degree(state: State) -> mpf:
    """How far the curve moves when it gets two more degrees."""
    further = at_degree(state.degree + 2, state.target, None, state)
    if further is None:
        return mpf(0)
    return series_distance(DOUBLES, *(in_arclength(each.model.scaled, 1024) for each in (state, further)))


def _sensitivity(state: State, degree: int) -> float:
    """How far the curve can move if the entries move by 1 in norm, with the coefficients up to `degree` free."""
    fine = Model(state.model.scaled, state.target.modes, FINEST)
    jacobian, moves = (State(fine, state.target) if fine.is_affordable else state).linearised(degree)
    left, values, right = np.linalg.svd(jacobian, full_matrices=False)
    least = max(max(state.target.noise, state.misfit) / _LARGEST_CHANGE, _UNSEEN * values[0])
    inverse = (right.T * (values / (values**2 + least**2))) @ (left.T * state.target.weights)
    sampled = moves[:, :: max(moves.shape[1] // 200, 1)]
    return float(np.linalg.norm(sampled.T @ inverse, axis=1).max())
