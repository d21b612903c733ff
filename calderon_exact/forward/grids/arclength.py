"""Arc length from the speed, by integrating its Fourier series."""

from typing import Any

from ...arithmetic import fourier
from ...arithmetic.backends import Arithmetic
from ...arithmetic.types import Array


def lag_series(ar: Arithmetic, speed: Array, mean: Any, fold: int = 1) -> Array:
    """The series of s(t) − t at perimeter 2π, which vanishes at t = 0, from the series of the speed in fold·t."""
    lag = fourier.antiderivative(ar, speed) / (mean * fold)
    lag[fourier.degree(lag)] = -lag.sum()
    return lag
