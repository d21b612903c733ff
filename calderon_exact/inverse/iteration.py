"""Newton's method and the paper's descent, as streams of iterates."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from mpmath import mpf

from ..arithmetic.backends import DOUBLES, doubles, reals, rescaled
from ..arithmetic.convert import log10
from ..arithmetic.linear import refine
from ..arithmetic.types import Array, Scalar
from ..errors import ConvergenceError
from ..progress import announce
from .data import Data
from .subspace import Extension
from .system import System

# The defects at which a precise run leaves doubles. Newton's next step squares the defect, so it must leave early.
_NEWTON_LEAVES_DOUBLES = 1e-6
_DESCENT_LEAVES_DOUBLES = 1e-12
_DIVERGED = 1e100  # a residual whose square is still a double

_NEARLY_REAL = 1e-9  # the relative imaginary part that rounding may give to a real root of the line search
_NEAR_MINIMUM = 1e-3  # the gradient below which least squares uses the full Hessian; further out it may point uphill
_NEGLIGIBLE = 1e-14  # singular values of the Jacobian below this share of the largest are rounding
_DIGITS_OF_ONE_SOLVE = 10  # a step that needs fewer is not refined
_DIGITS_PER_BIT = 0.301  # log10(2), rounded down
_SPARE_DIGITS = 2  # of a step, beyond those that quadratic convergence can use
_LOST_DIGITS = 4  # of the working precision, in evaluating the equations


@dataclass(frozen=True)
class Iterate:
    """What is kept of each step."""

    x: Array
    series: Array
    residual: mpf  # the largest equation
    defect: mpf  # the largest of what must vanish: the equations, or for least squares the gradient


class _Point(NamedTuple):
    """An iterate with all that the next step needs."""

    iterate: Iterate
    velocity: Array
    equations: Array
    vanishing: Array  # the equations, or for least squares the gradient


def _evaluate(system: System, x: Array) -> _Point:
    series = system.series(x)
    velocity = system.velocity(series)
    equations = system.equations(velocity)
    vanishing = system.gradient(velocity, equations) if system.least_squares else equations
    iterate = Iterate(x, series[0], residual=system.ar.largest(equations), defect=system.ar.largest(vanishing))
    return _Point(iterate, velocity, equations, vanishing)


def descent(system: System, x: Array) -> Iterator[Iterate]:
    """Gradient descent on the sum of squares, with Polak and Ribière's conjugate directions.

    A gradient may lie below the range of doubles, so each is held as doubles of size 1 and a scale.
    """
    ar = system.ar
    heading = earlier = np.zeros(x.shape[1])
    earlier_scale = None
    while True:
        point = _evaluate(system, x)
        yield point.iterate

        gradient, scale = rescaled(ar, system.gradient(point.velocity, point.equations)[0])
        gradient = gradient.real
        momentum = 0.0
        if earlier_scale is not None:
            ratio = float(scale / earlier_scale)
            momentum = max(float(gradient @ (ratio * gradient - earlier) / (earlier @ earlier)), 0)
        heading = momentum * heading - gradient
        earlier = gradient
        earlier_scale = scale

        direction = reals(ar, heading[None])
        length = _line_search(system, point, direction)
        if length is None:
            return
        x = ar.mid(x + direction * length)


def _line_search(system: System, point: _Point, direction: Array) -> Scalar | None:
    """The step to the first minimum along a line, where the sum of squares is a quartic; None if there is none."""
    change = system.velocity(system.series(direction))

    # F(x + τ·scale·direction)/scale = square·τ² + linear·τ + constant
    constant, scale = rescaled(system.ar, point.equations[0])
    linear = doubles(system.product(point.velocity * 2, change)[0]).real
    square = doubles(system.product(change, change)[0]).real * complex(scale).real
    terms = np.stack([square, linear, constant.real])
    products = (terms * system.weights) @ terms.T
    quartic = [np.trace(products[::-1], offset) for offset in range(-2, 3)]  # the sums of the antidiagonals

    # Near the solution the leading coefficient vanishes, so the roots are found in 1/τ.
    reciprocals = np.roots(np.polyder(quartic)[::-1])
    is_real = np.abs(reciprocals.imag) < _NEARLY_REAL * np.abs(reciprocals)
    ahead = reciprocals.real[is_real & (reciprocals.real > 0)]
    return scale / float(ahead.max()) if ahead.size else None


def newton(system: System, rough: System, x: Array) -> Iterator[Iterate]:
    """Newton's method, undamped. `rough` is the same system in doubles."""
    basis = rough.velocity(rough.series(np.eye(2 * system.modes)))
    while True:
        point = _evaluate(system, x)
        yield point.iterate
        x = system.ar.mid(x - _newton_step(system, rough, basis, point))


def _linearised(system: System, velocity: Array, equations: Array, changes: Array, full_hessian: bool) -> Array:
    """The analytic derivative of what must vanish, along the velocities `changes`."""
    jacobian = system.product(velocity * 2, changes)
    if not system.least_squares:
        return jacobian
    gauss_newton = system.gradient(velocity, jacobian)
    return gauss_newton + system.gradient(changes, equations) if full_hessian else gauss_newton


def _newton_step(system: System, rough: System, basis: Array, point: _Point) -> Array:
    """The Jacobian is inverted in doubles, with one more equation that keeps the step from rotating the curve. The
    step is then refined to as many digits as the iterate has, which keeps the convergence quadratic."""
    ar = system.ar
    full_hessian = system.least_squares and point.iterate.defect < _NEAR_MINIMUM
    jacobian = _linearised(rough, doubles(point.velocity), doubles(point.equations).real, basis, full_hessian)
    real, imaginary = np.hsplit(doubles(point.iterate.x).real, 2)
    rotation = np.hstack([-imaginary, real])
    inverse = np.linalg.pinv(np.hstack([jacobian, rotation.T]), rcond=_NEGLIGIBLE)[:-1]

    reached = -log10(point.iterate.defect)
    available = _DIGITS_PER_BIT * ar.bits - reached - _LOST_DIGITS
    digits = min(reached + _SPARE_DIGITS, available)
    if ar is DOUBLES or digits < _DIGITS_OF_ONE_SOLVE:
        rounded, scale = rescaled(ar, point.vanishing)
        return reals(ar, rounded.real @ inverse) * scale

    def apply(step: Array) -> Array:
        change = system.velocity(system.series(ar.real(step)))
        return _linearised(system, point.velocity, point.equations, change, full_hessian)

    return ar.real(refine(ar, apply, lambda residual: residual.real @ inverse, point.vanishing, digits))


def iterates(method: str, system: System, data: Data, x: Array) -> Iterator[Iterate]:
    """Those of "newton" or "descent" from x, in doubles for as long as those lose nothing."""
    rough = system if system.ar is DOUBLES else System(Extension(data.rounded()), system.least_squares)

    def stream(equations: System, start: Array) -> Iterator[Iterate]:
        return newton(equations, rough, start) if method == "newton" else descent(equations, start)

    if rough is not system:
        leave_at = _NEWTON_LEAVES_DOUBLES if method == "newton" else _DESCENT_LEAVES_DOUBLES
        for steps, iterate in enumerate(stream(rough, doubles(x).real)):
            if iterate.defect < leave_at:
                if steps > 0:  # else the start, which has more digits than its rounded copy, is kept
                    x = reals(system.ar, iterate.x)
                break
            yield iterate
    yield from stream(system, x)


def run(stream: Iterator[Iterate], digits: int, most_steps: int) -> list[Iterate]:
    """The iterates until the defect is below 10^−digits, the steps are used up, or the method breaks down."""
    history: list[Iterate] = []
    with contextlib.suppress(ConvergenceError, np.linalg.LinAlgError):  # a singular step ends the run
        for iterate in islice(stream, most_steps + 1):
            if history and not iterate.residual < _DIVERGED:
                break
            history.append(iterate)
            reached = -log10(iterate.defect)
            announce("iterating", int(np.clip(reached, 0, digits)), digits)
            if reached >= digits:
                break
    return history
