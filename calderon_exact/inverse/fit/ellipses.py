"""A start for the fit that needs no direct formula, which turns a thin shape over when it has few modes."""

import numpy as np

from ...arithmetic.types import Series
from .model import Model, independent

_ASPECTS = 1.6 ** np.arange(1, 12)  # up to 176; the fit accepts no curve whose speed varies by more than 200 times
_SHIFTS = np.linspace(0, np.pi, 180, endpoint=False)  # half a turn maps an ellipse to itself
_DIGITS = 3  # enough to rank the candidates


def _ellipse(aspect: float, start: float = 0.0) -> Series:
    """aspect·cos(t + start) + i sin(t + start)."""
    turn = np.exp(1j * start)
    return np.array([(aspect - 1) / 2 / turn, 0, (aspect + 1) / 2 * turn])


def nearest_ellipse(entries: Series, modes: int) -> Series:
    """The ellipse, with its starting point, whose independent entries at perimeter 2π are about nearest to these.

    Moving the starting point by σ in arc length multiplies λ_mn by e^{i(n − m)σ}, so one solve serves every σ.
    """
    m, n = independent(modes)
    phases = np.exp(1j * np.outer(_SHIFTS, n - m))
    weights = 1 / np.sqrt(np.abs(m * n))
    nearest = _ellipse(1)
    least = np.inf
    for aspect in _ASPECTS:
        model = Model(_ellipse(aspect), modes, _DIGITS)
        if not model.is_affordable:
            break
        costs = np.linalg.norm((entries - phases * model.entries) * weights, axis=1)
        if costs.min() > least:
            break
        start = np.interp(_SHIFTS[costs.argmin()], model.boundary.s.real, model.boundary.t.real)
        nearest = _ellipse(aspect, float(start))
        least = costs.min()
    return nearest
