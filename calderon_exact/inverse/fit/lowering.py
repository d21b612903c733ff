"""Finding a lower degree for a curve that has been fitted.

The climb can pass the true degree in a local minimum, and then find the right curve in another parameter. That is no
trigonometric polynomial, so it fits only as far as doubles see, and its Jacobian is nearly singular.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES
from ...arithmetic.types import Array, Series
from .descent import State, begin, descend
from .model import Model

_SMALL_TAIL = 0.1  # modes that add up to more than this, at perimeter 2π, are too large to drop from a start
_MAP_TAIL = 1e-5  # a polynomial map that is this near to the curve is worth a descent
_SHAPE_PER_COST = 300  # so is one within this many times the fit's cost, which is as well as the curve is known
_WORST_MAP = 1e-2  # but none that is farther than this
_CENTRES = 24  # along each axis, in the search for a point well inside


def as_polynomial_map(state: State) -> State:
    """The same fit in the conformal parameter, if that lowers its degree; else `state` itself."""
    return _first_as_good(state, _conformal_starts(state))


def truncated(state: State) -> State:
    """The fit of least degree that is as good and that a truncation leads to; else `state` itself."""
    series = state.model.scaled
    orders = np.abs(fourier.wavenumbers(state.degree))
    degrees = [degree for degree in range(1, state.degree) if np.abs(series[orders > degree]).sum() < _SMALL_TAIL]
    return _first_as_good(state, (fourier.resize(DOUBLES, series, degree) for degree in degrees))


def _first_as_good(state: State, starts: Iterable[Series]) -> State:
    for series in starts:
        start = begin(series, state.target, state.model.digits, state.path)
        if start is not None:
            lower = descend(start, to_beat=state.cost)
            if lower.misfit <= max(state.misfit, state.target.noise):
                return lower
    return state


def _conformal_starts(state: State) -> Iterator[Series]:
    """The polynomial maps of lower degree whose image is about the curve.

    If one of degree d exists, any Riemann map is F(w) = P(w)/(1 − βw)^d with P of degree d, as the two differ by a
    Möbius map. So β is a root of the coefficient of w^(d+1) in (1 − βw)^d F(w).
    """
    model = Model(state.model.scaled, state.target.modes + state.degree, state.model.digits)
    degrees = range(2, state.degree)  # of degree 1 there is only the disk
    if not degrees or not model.is_affordable:
        return
    z = model.boundary.points()
    w = _on_circle(model)
    tolerance = np.clip(_SHAPE_PER_COST * state.cost, _MAP_TAIL, _WORST_MAP)
    taylor = _taylor(z, w, state.degree)
    for degree in degrees:
        condition = [(-1) ** j * math.comb(degree, j) * taylor[degree + 1 - j] for j in range(degree + 1)]
        for beta in np.polynomial.polynomial.polyroots(condition):
            if abs(beta) >= 1:
                continue
            moved = (w - np.conj(beta)) / (1 - beta * w)
            moved = moved / moved[0]  # arc length still starts at t = 0
            polynomial = _taylor(z, moved, degree)
            if np.abs(np.polynomial.polynomial.polyval(moved, polynomial) - z).max() < tolerance:
                yield np.concatenate([np.zeros(degree + 1), polynomial[1:]])


def _on_circle(model: Model) -> Array:
    """The grid's image under a conformal map to the disk, (z − a)·exp(−g) with Re g = log|z − a| on the curve."""
    z = model.boundary.points()
    offsets = z - _inner_point(z)
    conjugate = model.solver.conjugate(np.log(np.abs(offsets))[None])[0].real
    return offsets / np.abs(offsets) * np.exp(-1j * conjugate)


def _inner_point(z: Array) -> complex:
    """About the farthest from the closed curve through the points z."""
    x, y = (np.linspace(part.min(), part.max(), _CENTRES + 2)[1:-1] for part in (z.real, z.imag))
    candidates = np.add.outer(x, 1j * y).ravel()
    offsets = z - candidates[:, None]
    turning = np.angle(np.roll(offsets, -1, axis=1) * offsets.conj()).sum(axis=1)
    depth = np.where(turning > np.pi, np.abs(offsets).min(axis=1), 0)
    return complex(candidates[depth.argmax()])


def _taylor(z: Array, w: Array, degree: int) -> Array:
    """The coefficients (1/2πi) ∮ z w^(−k−1) dw for k = 0…degree, from values on one equispaced grid."""
    velocity = fourier.synthesize(DOUBLES, fourier.derivative(DOUBLES, fourier.analyze(DOUBLES, w)), len(w))
    powers = w ** -np.arange(1, degree + 2)[:, None]
    return powers @ (z * velocity) / (1j * len(w))
