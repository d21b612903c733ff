"""The checks that a Fourier series is a smooth, regular, simple closed curve. They run in double precision."""

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Array
from ...errors import InputError
from ..polyline import first_crossing, place, winding_number


def _where(series: Array, t: float) -> str:
    z = complex(fourier.evaluate(DOUBLES, series, np.array([t]))[0])
    t = t % (2 * np.pi) if abs(t - 2 * np.pi) > 5e-4 else 0
    return f"t = {t:.3f} (z = {place(z, 1e3 * abs(series[fourier.degree(series) + 1]))})"


def check_resolved(series: Array, tolerance: float, problem: str) -> None:
    """Refuse a curve whose velocity still moves by `tolerance` in the top quarter of its wavenumbers.

    A corner leaves such a ripple on every grid, and the ripple is largest at the corner.
    """
    top = fourier.degree(series)
    velocity = fourier.derivative(DOUBLES, series)
    k = fourier.wavenumbers(top)
    size = fourier.grid_size(8 * top)
    ripple = sum(np.abs(fourier.synthesize(DOUBLES, velocity * (side * k > 0.75 * top), size)) for side in (1, -1))
    if np.max(ripple) > tolerance * np.linalg.norm(velocity):
        raise InputError(problem.format(_where(series, 2 * np.pi * int(np.argmax(ripple)) / size)))


def check_simple(series: Array) -> bool:
    """Refuse a point of zero speed and a crossing. Returns whether the curve runs clockwise."""
    top = fourier.degree(series)
    centred = np.where(fourier.wavenumbers(top) == 0, 0, series)
    velocity = fourier.derivative(DOUBLES, centred / np.abs(centred).max())
    size = fourier.grid_size(max(4096, 8 * top))
    velocities = fourier.synthesize(DOUBLES, velocity, size)
    square = fourier.analyze(DOUBLES, np.abs(velocities) ** 2, 2 * top)
    slowest = fourier.best_shift(-square)
    least = min(abs(fourier.evaluate(DOUBLES, velocity, np.array([slowest]))[0]), np.abs(velocities).min())
    if least < 1e-6 * np.abs(velocities).max():
        raise InputError(
            f"the curve has zero speed at {_where(series, slowest)}: remove the cusp, or choose another parameter"
        )
    if crossing := first_crossing(fourier.synthesize(DOUBLES, centred, size)):
        first, second = (2 * np.pi * (side + 0.5) / size for side in crossing)
        raise InputError(
            f"the curve crosses itself at {_where(series, first)} and t = {second:.3f}: give a simple curve, run once"
        )
    turns = winding_number(velocities)
    if abs(turns) != 1:
        raise InputError(f"the curve crosses itself in a small loop at {_where(series, slowest)}: remove the loop")
    return turns < 0
