"""Damped Gauss–Newton, or Levenberg and Marquardt's method, at one degree and in double precision."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.types import Array, Series
from .model import Model, independent, is_acceptable

# The grid follows the cost: a step can square it, so twice its digits are needed, and some to spare.
COARSEST_DIGITS = 5
FINEST_DIGITS = 15.0  # all that doubles have
_SPARE_DIGITS = 2
_DIGITS_BELOW_NOISE = 4  # a finer grid would only resolve the noise

# The damping is a multiple of the cost, so that it vanishes at the solution and the convergence stays quadratic.
_FIRST_DAMPING = 1e-2
_LEAST_DAMPING = 1e-3
_MORE_DAMPING = 6  # after a trial that fails
_LESS_DAMPING = 5  # after one that succeeds
_TRIALS = 10  # for one step. The damping has then grown 6e7 times, and the step is too short to matter.
_INVISIBLE = 1e-11  # singular values below this share of the largest belong to scaling and turning

# When to stop.
_STEPS = 40
_AT_MINIMUM = 0.03  # if a step can remove no more than this share of the residual, the cost falls by under 0.05%
_ROUNDING = 1e-14  # of the cost
_NEAR_ROUNDING = 1e-12  # below this cost one slow step ends the run, as the next would fit the rounding
_SLOW = 0.9  # a step that leaves more than this share of the cost
_MOST_SLOW_STEPS = 3  # in a row
_HEAD_START = 5  # steps, after which a run is given up if its cost is …
_FAR_BEHIND = 30  # … this many times that of the fit which it has to beat

_TINY = 1e-300  # keeps a cost of exactly 0, as for the disk, out of logarithms and denominators


def as_real(entries: Array) -> Array:
    return np.concatenate([entries.real, entries.imag], axis=-1)


def stepped(series: Series, step: Array) -> Series:
    """With a step in the unknowns of `Model.derivatives` added."""
    degree = fourier.degree(series)
    real, imaginary = np.split(step[: 4 * degree], 2)
    return series + np.insert(real + 1j * imaginary, degree, 0)


@dataclass(frozen=True)
class Target:
    """The independent entries of Λ at perimeter 2π, within `noise`; or, `is_scaled`, of an unknown multiple of it."""

    entries: Array
    modes: int
    noise: float
    is_scaled: bool

    @property
    def weights(self) -> Array:
        """1/√|mn|, for the real and then the imaginary parts."""
        m, n = independent(self.modes)
        return np.tile(1 / np.sqrt(np.abs(m * n)), 2)


class Visit(NamedTuple):
    """A curve on the way, at perimeter 2π."""

    series: Series
    misfit: float


class Linearisation(NamedTuple):
    """The unknowns are those of `Model.derivatives`, and last the logarithm of a free factor."""

    jacobian: Array  # weighted, with a column for each unknown
    moves: Array  # of the points, with a row for each


@dataclass
class State:
    """A curve, how well it fits, and how it was reached. It adds itself to `path`."""

    model: Model
    target: Target
    path: list[Visit] = field(default_factory=list)

    def __post_init__(self) -> None:
        own = as_real(self.model.entries) * self.target.weights
        given = as_real(self.target.entries) * self.target.weights
        self.factor = float(own @ given / (own @ own)) if self.target.is_scaled else 1.0  # from its matrix to the data
        self.residual: Array = given - self.factor * own
        self.cost = float(np.linalg.norm(self.residual))
        self.misfit = float(np.abs(self.target.entries - self.factor * self.model.entries).max())
        self.path = [*self.path, Visit(self.model.scaled, self.misfit)]

    @property
    def degree(self) -> int:
        return fourier.degree(self.model.series)

    def linearised(self, degree: int) -> Linearisation:
        """With the coefficients up to `degree` free."""
        changes, moves = self.model.derivatives(degree)
        if self.target.is_scaled:  # a larger factor means a smaller curve
            changes = np.vstack([changes, self.model.entries])
            moves = np.vstack([moves, -self.model.boundary.points()])
        return Linearisation((as_real(changes) * self.factor * self.target.weights).T, moves)


def begin(series: Series, target: Target, digits: float, path: list[Visit]) -> State | None:
    """None unless the curve is acceptable and affordable."""
    model = Model(series, target.modes, digits)
    if is_acceptable(series) and model.is_affordable:
        return State(model, target, path)
    return None


def descend(state: State, to_beat: float = np.inf) -> State:
    """To the nearest minimum. A run that is plainly falling behind the cost `to_beat` is given up."""
    damping = _FIRST_DAMPING
    slow_steps = 0
    for steps in range(_STEPS):
        state = _on_fitting_grid(state)
        found = _downhill(state, damping)
        if found is None:
            break
        trial, damping = found
        slow_steps = slow_steps + 1 if trial.cost > _SLOW * state.cost else 0
        state = trial
        damping = max(damping / _LESS_DAMPING, _LEAST_DAMPING)

        patience = 0 if state.cost < _NEAR_ROUNDING else _MOST_SLOW_STEPS
        is_beaten = steps > _HEAD_START and state.cost > _FAR_BEHIND * to_beat
        if slow_steps > patience or is_beaten:
            break
    return state


def _on_fitting_grid(state: State) -> State:
    """The same curve on a finer grid, if its cost calls for one. Costs compare only on grids that are alike, so the
    grid changes between steps, and seldom."""
    useful = min(FINEST_DIGITS, _DIGITS_BELOW_NOISE - np.log10(state.target.noise))
    digits = float(np.clip(_SPARE_DIGITS - 2 * np.log10(state.cost + _TINY), COARSEST_DIGITS, useful))
    reaches_finest = digits == FINEST_DIGITS > state.model.digits
    if digits > state.model.digits + 1 or reaches_finest:
        return begin(state.model.scaled, state.target, digits, state.path[:-1]) or state
    return state


def _downhill(state: State, damping: float) -> tuple[State, float] | None:
    """A curve of lower cost, and the damping that gave it; None at a minimum."""
    orders = np.abs(np.delete(fourier.wavenumbers(state.degree), state.degree))
    scales = np.tile(orders, 2)  # the damping acts on the slopes k·c_k
    if state.target.is_scaled:
        scales = np.append(scales, 1)
    left, values, right = np.linalg.svd(state.linearised(state.degree).jacobian / scales, full_matrices=False)
    removable = np.where(values > _INVISIBLE * values[0], left.T @ state.residual, 0)
    if np.linalg.norm(removable) < _AT_MINIMUM * state.cost or state.cost < _ROUNDING:
        return None

    for _ in range(_TRIALS):
        damped = removable * values / (values**2 + (damping * state.cost) ** 2 + _TINY)
        series = stepped(state.model.scaled, right.T @ damped / scales)
        trial = begin(series, state.target, state.model.digits, state.path)
        if trial is not None and trial.cost < state.cost:
            return trial, damping
        damping *= _MORE_DAMPING
    return None
