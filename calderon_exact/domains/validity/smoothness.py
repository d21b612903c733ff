"""The checks that a Fourier series is a smooth, regular, simple closed curve. They run in double precision."""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Array
from ...errors import InputError
from ..polyline import first_crossing, place, winding_number

_POINTS_PER_MODE = 8
_FEWEST_POINTS = 4096  # of the polygon that stands for the curve: its chords stay within 1e-6 of a round curve
_ZERO_SPEED = 1e-6  # of the largest. The place of the least speed is found from its square, to half the digits.
_PRINTED_TURN = 5e-4  # a parameter this near 2π would print as 6.283, and is shown as 0
_BLURRED = 1e3  # a place is known to about four digits of the size, which is this much coarser than `place` assumes


def _where(series: Array, t: float) -> str:
    """A parameter and its point, for a message."""
    z = complex(fourier.evaluate(DOUBLES, series, np.array([t]))[0])
    size = abs(series[fourier.degree(series) + 1])
    shown = 0 if abs(t - 2 * np.pi) <= _PRINTED_TURN else t % (2 * np.pi)
    return f"t = {shown:.3f} (z = {place(z, _BLURRED * size)})"


def check_resolved(series: Array, tolerance: float, problem: str) -> None:
    """Refuse a curve whose velocity has more than the share `tolerance` in the top quarter of its wavenumbers.

    A corner leaves such a ripple on every grid, largest at the corner. `problem` has {} for the place.
    """
    top = fourier.degree(series)
    velocity = fourier.derivative(DOUBLES, series)
    size = fourier.grid_size(_POINTS_PER_MODE * top)
    ripple = fourier.envelope(velocity, 3 * top // 4 + 1, size)
    if ripple.max() > tolerance * np.linalg.norm(velocity):
        raise InputError(problem.format(_where(series, 2 * np.pi * int(ripple.argmax()) / size)))


def check_simple(series: Array) -> bool:
    """Refuse a point of zero speed and a crossing. Returns whether the curve runs clockwise."""
    top = fourier.degree(series)
    _, centred = fourier.split_mean(series)
    velocity = fourier.derivative(DOUBLES, centred / np.abs(centred).max())
    size = fourier.grid_size(max(_FEWEST_POINTS, _POINTS_PER_MODE * top))
    velocities = fourier.synthesize(DOUBLES, velocity, size)

    speeds = np.abs(velocities)
    speed_squared = fourier.analyze(DOUBLES, speeds**2, 2 * top)  # its series is finite
    slowest = fourier.best_shift(-speed_squared)  # the t at which it is least
    least = min(abs(fourier.evaluate(DOUBLES, velocity, np.array([slowest]))[0]), speeds.min())
    if least < _ZERO_SPEED * speeds.max():
        raise InputError(
            f"the curve has zero speed at {_where(series, slowest)}: remove the cusp, or choose another parameter"
        )

    if crossing := first_crossing(fourier.synthesize(DOUBLES, centred, size)):
        first, second = (2 * np.pi * (side + 0.5) / size for side in crossing)
        raise InputError(
            f"the curve crosses itself at {_where(series, first)} and t = {second:.3f}: give a simple curve, run once"
        )
    turns = winding_number(velocities)
    if abs(turns) != 1:  # a loop between two samples still turns the tangent
        raise InputError(f"the curve crosses itself in a small loop at {_where(series, slowest)}: remove the loop")
    return turns < 0
