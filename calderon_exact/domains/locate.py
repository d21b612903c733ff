"""The boundary points nearest to a user's points."""

from typing import Any

import numpy as np

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles
from ..arithmetic.convert import log10
from ..arithmetic.types import Array
from ..errors import InputError, LimitError
from .base import Domain
from .polyline import plane


def as_points(ar: Arithmetic, points: Any) -> Array:
    """Complex points from complex numbers, rows x, y or columns x, y."""
    try:
        values = np.asarray(points, dtype=object if ar is BALLS else complex)
        if values.size > 2 * limits.POINTS:
            raise LimitError(f"there are over {limits.POINTS} points, which is the limit: give fewer")
        values = ar.array(values)
    except LimitError:
        raise
    except (TypeError, ValueError):
        raise InputError("the points must be numbers: complex, or rows x, y") from None
    if values.ndim == 2 and 3 in values.shape and min(values.shape) > 2:  # a mesh with z = 0
        values = values if values.shape[1] == 3 else values.T
        values = values if doubles(values[:, 2]).any() else values[:, :2]
    if values.ndim == 2 and 2 in values.shape and not doubles(values).imag.any():
        x, y = values.T if values.shape[1] == 2 else values
        values = x + y * ar.number(1j)
    if values.size != max(values.shape, default=1) or not values.size or not np.isfinite(doubles(values)).all():
        raise InputError(f"the points must be finite: complex numbers, or rows x, y; found the shape {values.shape}")
    return values.ravel()


def locate(ar: Arithmetic, shape: Domain, points: Array) -> tuple[Array, Array]:
    """The parameter t of the boundary point nearest to each point, and the distance at perimeter 2π in doubles."""
    from scipy.spatial import KDTree

    series = shape.series(ar.bits).copy()
    centre = series[fourier.degree(series)]
    series[fourier.degree(series)] = BALLS.number(0)
    unit = BALLS.number(BALLS.largest(series))
    series, points = ar.array(series / unit), (points - ar.number(centre)) / ar.number(unit)
    speed = np.abs(fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, doubles(series)), 4096))
    size = fourier.grid_size(max(8192, 8 * len(series), min(16 * speed.max() / speed.min(), 2**21)))
    outline = fourier.synthesize(DOUBLES, doubles(series), size)
    nearest = KDTree(plane(outline)).query(plane(doubles(points)))[1]
    t = ar.real(nearest * (2 * ar.pi / size))
    velocity = fourier.derivative(ar, series)
    jets = np.stack([series, velocity, fourier.derivative(ar, velocity)])
    for _ in range(60):
        z, dz, ddz = fourier.evaluate(ar, jets, t)
        square, bend = ar.real(dz * ar.conj(dz)), ar.real((z - points) * ar.conj(ddz))
        convex = doubles(bend / square).real > -0.5  # elsewhere Newton's step could run away
        step = ar.mid(ar.real((z - points) * ar.conj(dz)) / np.where(convex, square + bend, square))
        t = ar.mid(t - step)
        if log10(ar.largest(step)) < -0.16 * ar.bits - 2:
            break
    return t, np.abs(doubles(fourier.evaluate(ar, series, t) - points)) / speed.mean()
