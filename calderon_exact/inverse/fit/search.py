"""Damped Gauss–Newton at one degree, and the climb through the degrees. All of it is in double precision."""

from dataclasses import dataclass, field

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Array, Series
from ...progress import announce
from .ellipses import nearest_ellipse
from .model import Model, independent, is_acceptable

FINEST = 15.0  # the digits that the finest grid is planned for
_STEPS = 40
_FAR = 0.3  # a first fit of a larger cost may have begun in the wrong valley; a circle costs that against a 3:2 ellipse


def as_real(entries: Array) -> Array:
    return np.concatenate([entries.real, entries.imag], axis=-1)


def stepped(series: Series, step: Array) -> Series:
    """With a step in the unknowns of `Model.derivatives` added."""
    top = fourier.degree(series)
    return series + np.insert(step[: 2 * top] + 1j * step[2 * top : 4 * top], top, 0)


@dataclass(frozen=True)
class Target:
    """The independent entries of Λ at perimeter 2π, within `noise`; or, `is_scaled`, of an unknown multiple of it."""

    entries: Array
    modes: int
    noise: float
    is_scaled: bool

    @property
    def weights(self) -> Array:
        m, n = independent(self.modes)
        return np.tile(1 / np.sqrt(np.abs(m * n)), 2)


@dataclass
class State:
    """A curve, the factor from its matrix to the target, and how it was reached."""

    model: Model
    target: Target
    path: list[tuple[Series, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        own, given = (as_real(entries) * self.target.weights for entries in (self.model.entries, self.target.entries))
        self.factor = float(own @ given / (own @ own)) if self.target.is_scaled else 1.0
        self.residual: Array = given - self.factor * own
        self.cost = float(np.linalg.norm(self.residual))
        self.misfit = float(np.abs(self.target.entries - self.factor * self.model.entries).max())
        self.path = [*self.path, (self.model.scaled, self.misfit)]

    @property
    def degree(self) -> int:
        return fourier.degree(self.model.series)

    def linearised(self, degree: int) -> tuple[Array, Array]:
        """The weighted Jacobian with a column for each unknown, and the rows of moves. A free factor is the last."""
        change, moves = self.model.derivatives(degree)
        if self.target.is_scaled:  # a larger factor means a smaller curve
            change, moves = np.vstack([change, self.model.entries]), np.vstack([moves, -self.model.boundary.points()])
        return (as_real(change) * self.factor * self.target.weights).T, moves


def begin(series: Series, target: Target, digits: float, path: list[tuple[Series, float]]) -> State | None:
    """None unless the curve is acceptable."""
    model = Model(series, target.modes, digits)
    return (
        State(model, target, path)
        if np.isfinite(series).all() and is_acceptable(series) and model.is_affordable
        else None
    )


def descend(state: State, rival: float = np.inf) -> State:
    """To the nearest minimum. A run that is plainly falling behind the cost of a `rival` is given up."""
    damping, target, slow = 1e-2, state.target, 0
    k = np.abs(np.delete(fourier.wavenumbers(state.degree), state.degree))
    scales = np.append(np.tile(k, 2), [1] * target.is_scaled)
    for steps in range(_STEPS):
        digits = float(np.clip(2 - 2 * np.log10(state.cost + 1e-300), 5, min(FINEST, 4 - np.log10(target.noise))))
        if (
            digits > state.model.digits + 1 or digits == FINEST > state.model.digits
        ):  # costs compare only on grids that are alike
            state = begin(state.model.scaled, target, digits, state.path[:-1]) or state
        left, values, right = np.linalg.svd(state.linearised(state.degree)[0] / scales, full_matrices=False)
        along = (left.T @ state.residual) * (values > 1e-11 * values[0])  # scaling and turning change nothing
        if np.linalg.norm(along) < 0.03 * state.cost or state.cost < 1e-14:
            break
        for _ in range(10):
            step = right.T @ (along * values / (values**2 + (damping * state.cost) ** 2 + 1e-300)) / scales
            trial = begin(stepped(state.model.scaled, step), target, state.model.digits, state.path)
            if trial is not None and trial.cost < state.cost:
                break
            damping *= 6
        else:
            break
        slow = slow + 1 if trial.cost > 0.9 * state.cost else 0
        state, damping = trial, max(damping / 5, 1e-3)
        if slow > 3 or steps > 5 and state.cost > 30 * rival or state.cost < 1e-12 and slow:
            break
    return state


def at_degree(degree: int, target: Target, direct: Series | None, last: State | None) -> State | None:
    """The better of the fits from the last one and from the direct formula's curve; from a circle if neither serves."""
    announce("fitting", degree, 2 * target.modes)
    best = None
    if last is not None:
        start = begin(fourier.resize(DOUBLES, last.model.scaled, degree), target, last.model.digits, last.path[:-1])
        best = start and descend(start)
    is_near = best is not None and last is not None and (best.cost < 1e-5 or best.cost < 0.2 * last.cost < 2e-3)
    if direct is not None and not is_near and (start := begin(fourier.resize(DOUBLES, direct, degree), target, 5, [])):
        other = descend(start, np.inf if best is None else best.cost)
        best = other if best is None or other.cost < 0.9 * best.cost else best
    if best is None and (start := begin(fourier.resize(DOUBLES, np.array([0, 0, 1 + 0j]), degree), target, 5, [])):
        best = descend(start)
    if last is None and (best is None or best.cost > _FAR):
        ellipse = fourier.resize(DOUBLES, nearest_ellipse(target.entries, target.modes), degree)
        if start := begin(ellipse, target, 5, []):
            other = descend(start)
            best = other if best is None or other.cost < 0.9 * best.cost else best
    return best
