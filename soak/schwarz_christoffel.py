"""The matrix of a polygon by conformal mapping, which shares nothing with the lightning method.

The prevertices θ_j are equispaced on the unit circle and the angles α_j π are given, so there is no parameter problem.
That reaches every triangle, every regular polygon and its exterior, and one polygon for any other list of angles. The
map has the speed ds/dθ = ∏ |2 sin((θ − θ_j)/2)|^(α_j − 1). The Dirichlet form is conformally invariant, and on the
disk it is Douglas's integral, so with u_n = e^{ins} at perimeter 2π,

    λ_mn = (1/4π²) ∬ conj(u_m(θ) − u_m(φ)) (u_n(θ) − u_n(φ)) / (4 sin²((θ − φ)/2)) dθ dφ.

The integrand is smooth but for the prevertices, towards which Gauss panels are graded.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import roots_jacobi

import calderon_exact as ce
from calderon_exact.arithmetic.types import Array

from .trials import Claim, claim, pick, trial

ERROR = 1e-12  # for up to 4 modes and angles from 25°; tests/test_soak.py compares a rule of higher order
_ORDER = 16  # on a panel from x to 4x, the error of Gauss's rule falls like 3^(−2·order)
_GRADING = 4.0
_NEGLECTED = 1e-15  # the share of the integral in the innermost panel, which is about its length to the power 2α


class Nodes(NamedTuple):
    """θ = θ_corner + offset. The two are kept apart, as an offset can be as small as 1e-50."""

    corner: Array
    offset: Array
    weight: Array


def _chord(angle: Array) -> Array:
    return np.abs(2 * np.sin(angle / 2))


def _far_factors(angles: Array, corner: int, offset: Array) -> Array:
    """The speed without its factor |offset|^(α − 1)."""
    gap = 2 * np.pi / len(angles)
    product = np.sinc(offset / (2 * np.pi)) ** (angles[corner] - 1)
    for other, angle in enumerate(angles):
        if other != corner:
            product = product * _chord(offset + (corner - other) * gap) ** (angle - 1)
    return product


def _length(angles: Array, corner: int, offset: Array) -> Array:
    """The signed arc length from a corner, by Gauss–Jacobi quadrature."""
    angle = angles[corner]
    x, weights = roots_jacobi(_ORDER, 0, angle - 1)
    mean = _far_factors(angles, corner, np.outer(offset, (x + 1) / 2)) @ weights / weights.sum()
    return np.sign(offset) * np.abs(offset) ** angle / angle * mean


def _side_lengths(angles: Array) -> Array:
    half_gap = np.pi / len(angles)
    halves = np.abs([_length(angles, corner, np.array([-half_gap, half_gap])) for corner in range(len(angles))])
    return halves[:, 1] + np.roll(halves[:, 0], -1)


def _nodes(angles: Array, order: int) -> Nodes:
    x, weights = np.polynomial.legendre.leggauss(order)
    pieces = []
    for corner, angle in enumerate(angles):
        levels = int(np.ceil(-np.log(_NEGLECTED) / (2 * angle * np.log(_GRADING))))
        ends = np.append(np.pi / len(angles) * _GRADING ** -np.arange(levels + 1), 0)
        radii = (ends[:-1] - ends[1:]) / 2
        offset = (ends[1:, None] + np.outer(radii, x + 1)).ravel()
        weight = np.outer(radii, weights).ravel()
        pieces += [Nodes(np.full(len(offset), corner), side * offset, weight) for side in (1, -1)]
    return Nodes(*(np.concatenate(column) for column in zip(*pieces)))


def matrix(angles: Sequence[float] | Array, modes: int, order: int = _ORDER) -> Array:
    """Λ at perimeter 2π, with arc length from the first corner. `angles` are in units of π, inside the domain."""
    angles = np.asarray(angles, float)
    nodes = _nodes(angles, order)
    sides = _side_lengths(angles)
    s = np.empty_like(nodes.offset)
    speed = np.empty_like(nodes.offset)
    for corner, angle in enumerate(angles):
        here = nodes.corner == corner
        offset = nodes.offset[here]
        s[here] = sides[:corner].sum() + _length(angles, corner, offset)
        speed[here] = np.abs(offset) ** (angle - 1) * _far_factors(angles, corner, offset)

    frequencies = np.arange(-modes, modes + 1) * 2 * np.pi / sides.sum()
    u = np.exp(1j * np.outer(s, frequencies))
    slopes = 1j * np.outer(speed, frequencies) * u * nodes.weight[:, None]
    total = slopes.conj().T @ slopes  # the diagonal θ = φ
    gap = 2 * np.pi / len(angles)
    for k in range(1, len(s)):
        apart = (nodes.corner[:k] - nodes.corner[k]) * gap + (nodes.offset[:k] - nodes.offset[k])
        root_kernel = np.sqrt(nodes.weight[:k] * nodes.weight[k]) / _chord(apart)
        quotients = (u[:k] - u[k]) * root_kernel[:, None]
        total += 2 * quotients.conj().T @ quotients
    return total / (4 * np.pi**2)


def vertices(angles: Array) -> Array:
    """The corners of the polygon that the map makes, to the rounding of doubles."""
    headings = np.pi * np.cumsum(1 - angles)
    steps = _side_lengths(angles) * np.exp(1j * (headings - headings[0]))
    return np.append(0, np.cumsum(steps[:-1]))


def _triangle(rng: Generator) -> tuple[str, Array]:
    apex = complex(round(rng.uniform(-0.1, 1.1), 2), round(rng.uniform(0.6, 1.3), 2))
    first = np.angle(apex) / np.pi
    second = 1 - np.angle(apex - 1) / np.pi
    return f"polygon(0, 1, {apex.real} + {apex.imag}i)", np.array([first, second, 1 - first - second])


def _regular(rng: Generator) -> tuple[str, Array]:
    count = int(rng.integers(3, 9))
    angles = np.full(count, 1 - 2 / count)
    return pick(rng, (f"regular({count})", angles), (f"regular({count}).exterior()", 2 - angles))


def _uneven(rng: Generator) -> tuple[str, Array]:
    """Four to six corners, some of them re-entrant."""
    count = int(rng.integers(4, 7))
    changes = rng.uniform(-0.15, 0.15, count)
    changes[0] += pick(rng, 0, 0.8)
    angles = 1 - 2 / count + changes - changes.mean()
    return "polygon({})".format(", ".join(f"{z.real:.16f} + {z.imag:.16f}i" for z in vertices(angles))), angles


@trial
def conformal(rng: Generator) -> Iterator[Claim]:
    """Certified and estimated matrices of polygons against the Schwarz–Christoffel map."""
    text, angles = pick(rng, _triangle, _regular, _uneven)(rng)
    shape = ce.domain(text).normalized()
    modes = int(rng.integers(1, 5))
    truth = matrix(angles, modes)
    for digits in ("double", pick(rng, 3, 6, 9)):
        yield claim(f"dtn({shape!r}, {modes}, digits={digits!r})", ce.dtn(shape, modes, digits=digits), truth, ERROR)
