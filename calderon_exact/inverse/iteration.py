"""Newton's method and the paper's descent, as streams of iterates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic.backends import DOUBLES, doubles, reals, rescaled
from ..arithmetic.convert import log10
from ..arithmetic.linear import refine
from ..arithmetic.types import Array
from .system import System


@dataclass(frozen=True)
class Iterate:
    """`residual` is the largest equation. `defect` is what must vanish: the same, or for least squares the gradient."""

    x: Array
    series: Array
    residual: Any
    defect: Any


def _state(system: System, x: Array) -> tuple[Iterate, Array, Array, Array]:
    series = system.series(x)
    velocity = system.velocity(series)
    equations = system.equations(velocity)
    vanishing = system.gradient(velocity, equations) if system.least_squares else equations
    iterate = Iterate(x, series[0], system.ar.largest(equations), system.ar.largest(vanishing))
    return iterate, velocity, equations, vanishing


def descent(system: System, x: Array) -> Iterator[Iterate]:
    """Gradient descent on the sum of squares, with Polak and Ribière's conjugate directions.

    Along a line the sum is a quartic, and each step goes to its first minimum.
    """
    ar = system.ar
    heading = earlier = np.zeros(x.shape[1])
    earlier_size = None
    while True:
        iterate, velocity, equations, _ = _state(system, x)
        yield iterate
        gradient, size = rescaled(ar, system.gradient(velocity, equations)[0])
        gradient = gradient.real
        ratio = 0 if earlier_size is None else float(size / earlier_size)
        momentum = max(gradient @ (ratio * gradient - earlier) / (earlier @ earlier), 0) if ratio else 0
        heading, earlier, earlier_size = momentum * heading - gradient, gradient, size
        direction = reals(ar, heading[None])
        change = system.velocity(system.series(direction))
        constant, scale = rescaled(ar, equations[0])
        linear, square = (doubles(system.product(other, change)[0]).real for other in (velocity * 2, change))
        terms = np.stack([square * complex(scale).real, linear, constant.real])  # in the step over `scale`
        products = (terms * system.weights) @ terms.T
        quartic = [np.trace(products[::-1], offset) for offset in range(-2, 3)]
        reciprocals = np.roots(np.polyder(quartic)[::-1])
        forward = reciprocals.real[(np.abs(reciprocals.imag) < 1e-9 * np.abs(reciprocals)) & (reciprocals.real > 0)]
        if not forward.size:
            return
        x = ar.mid(x + direction * (scale / float(forward.max())))


def _linearised(system: System, velocity: Array, equations: Array, changes: Array, curved: bool) -> Array:
    """The analytic derivative of what must vanish, along the velocities `changes`."""
    jacobian = system.product(velocity * 2, changes)
    if not system.least_squares:
        return jacobian
    gauss_newton = system.gradient(velocity, jacobian)
    return gauss_newton + system.gradient(changes, equations) if curved else gauss_newton


def _newton_step(system: System, rough: System, basis: Array, state: tuple[Iterate, Array, Array, Array]) -> Array:
    """The Jacobian is inverted in doubles, with one more equation that keeps the step from rotating the curve. The
    step is then refined to as many digits as the iterate has, which keeps the convergence quadratic."""
    ar = system.ar
    iterate, velocity, equations, vanishing = state
    real, imaginary = np.hsplit(doubles(iterate.x).real, 2)
    curved = system.least_squares and iterate.defect < 1e-3  # further out, the Hessian may point uphill
    jacobian = _linearised(rough, doubles(velocity), doubles(equations).real, basis, curved)
    inverse = np.linalg.pinv(np.hstack([jacobian, np.hstack([-imaginary, real]).T]), rcond=1e-14)[:-1]
    digits = min(2 - log10(iterate.defect), 0.301 * ar.bits + log10(iterate.defect) - 4)
    if ar is DOUBLES or digits < 10:
        rounded, scale = rescaled(ar, vanishing)
        return reals(ar, rounded.real @ inverse) * scale

    def apply(step: Array) -> Array:
        return _linearised(system, velocity, equations, system.velocity(system.series(ar.real(step))), curved)

    return ar.real(refine(ar, apply, lambda residual: residual.real @ inverse, vanishing, digits))


def newton(system: System, rough: System, x: Array) -> Iterator[Iterate]:
    """Newton's method, undamped. `rough` is the same system in doubles."""
    basis = rough.velocity(rough.series(np.eye(2 * system.modes)))
    while True:
        state = _state(system, x)
        yield state[0]
        x = system.ar.mid(x - _newton_step(system, rough, basis, state))
