"""How far the fitted curve may be from the true one, at perimeter 2π."""

from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ...arithmetic.backends import DOUBLES
from ..distance import series_distance
from .descent import FINEST_DIGITS, State
from .model import Model, in_arclength
from .search import at_degree

EXPLAINED = 2  # times the noise: the true curve misfits by the noise, and the fit can differ from it by as much again
_SAFETY = 3  # on first-order estimates, which take the entries' errors to be independent
_LARGEST_CHANGE = 0.3  # of a coefficient; it bounds the directions that the matrix cannot see
_UNSEEN = 1e-8  # singular values below this share of the largest belong to changes of parameter, or of position
_NOISY = 1e-10  # data with a larger error has been rounded or measured, and is not just held in doubles
_MORE_DEGREES = 2  # at the least; a curve with a centre of symmetry has no even ones
_COMPARED_POINTS = 1024  # of two fits; their truncations in arc length are alike, and cancel in the distance
_WATCHED_POINTS = 200  # at least, where the sensitivity is taken: five for each period of the highest degree


class Residuals(NamedTuple):
    """Largest errors in an entry of Λ."""

    misfit: mpf  # between the data and the matrix of the fitted curve
    noise: mpf  # of the data
    computed: mpf  # of the fitted curve's matrix
    resolution: mpf  # the least misfit that the search can reach in its arithmetic

    @property
    def is_explained(self) -> bool:
        return bool(self.misfit <= EXPLAINED * (max(self.noise, self.resolution) + self.computed))


class ShapeError(NamedTuple):
    """The estimated error is the sum of these. docs/reconstruction.md has them in a table."""

    propagated: mpf  # the errors of the entries, carried through the Jacobian
    degree: mpf  # the change that more degrees make
    unexplained_misfit: mpf  # a ripple that would leave it
    hidden_by_noise: mpf

    @property
    def total(self) -> mpf:
        return sum(self, mpf(0))


def shape_error(state: State, degree: int, residuals: Residuals, most: int, is_polished: bool) -> ShapeError:
    """`degree` is that of the result, which polishing may have raised, and `most` the highest allowed."""
    uncertainty = max(residuals.noise, residuals.computed, EXPLAINED * residuals.misfit)
    # The true curve may have higher degrees than the fit, so half as many again are left free.
    raised = degree + max(_MORE_DEGREES, degree // 2)
    free_degree = max(min(raised, most), degree)
    can_go_higher = not is_polished and state.degree + _MORE_DEGREES <= most

    propagated = _SAFETY * _sensitivity(state, free_degree) * uncertainty
    by_degree = _SAFETY * _change_with_degree(state) if can_go_higher else mpf(0)
    unexplained = mpf(0) if residuals.is_explained else _ripple(residuals.misfit)
    # A fit that has used up its degrees cannot show that it needs no more.
    may_hide_detail = residuals.noise > _NOISY or degree + _MORE_DEGREES > most
    hidden = _hidden_by_noise(state, residuals.noise) if may_hide_detail else mpf(0)
    return ShapeError(propagated, by_degree, unexplained, hidden)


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
    degree = max(2 * modes + 1, state.degree)  # the term z^(k+1) of a map moves the boundary by a ripple of order k
    first_order = _SAFETY * _sensitivity(state, degree) * noise
    return min(first_order, _ripple(noise) / modes)


def _change_with_degree(state: State) -> mpf:
    """How far the curve moves when it gets more degrees."""
    further = at_degree(state.degree + _MORE_DEGREES, state.target, None, state)
    if further is None:
        return mpf(0)
    before = in_arclength(state.model.scaled, _COMPARED_POINTS)
    after = in_arclength(further.model.scaled, _COMPARED_POINTS)
    return series_distance(DOUBLES, before, after)


def _sensitivity(state: State, degree: int) -> float:
    """How far the curve can move if the entries move by 1 in norm, with the coefficients up to `degree` free."""
    fine = Model(state.model.scaled, state.target.modes, FINEST_DIGITS)
    on_best_grid = State(fine, state.target) if fine.is_affordable else state
    jacobian, moves = on_best_grid.linearised(degree)

    left, values, right = np.linalg.svd(jacobian, full_matrices=False)
    regularisation = max(max(state.target.noise, state.misfit) / _LARGEST_CHANGE, _UNSEEN * values[0])
    reciprocals = values / (values**2 + regularisation**2)  # Tikhonov's
    inverse = (right.T * reciprocals) @ (left.T * state.target.weights)

    stride = max(moves.shape[1] // _WATCHED_POINTS, 1)
    return float(np.linalg.norm(moves[:, ::stride].T @ inverse, axis=1).max())
