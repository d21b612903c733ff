"""The Steklov eigenfunctions of concentric layers and of the annulus, in doubles. Each has a single Fourier mode."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...domains.curves.contour import Contour
from ..eigensolver.cas import basis_rows
from ..eigensolver.pencil import Eigenfunctions

_SERIES_BITS = 64  # for a circle's radius and starting angle, which are then rounded to doubles


class Eigenvalue(NamedTuple):
    """At outer radius 1. Its eigenfunction is a multiple of cas kt on the outer circle, with k = `mode`."""

    value: arb
    mode: int


class _Amplitudes(NamedTuple):
    """Of one eigenfunction on the two circles of an annulus, up to a common factor."""

    outer: float
    inner: float


def eigenfunctions(parts: tuple[Contour, ...], eigenvalues: Sequence[Eigenvalue]) -> Eigenfunctions:
    """With mean square 1 on the boundary. `parts` is the outer circle, and for an annulus also the inner one."""
    modes = [eigenvalue.mode for eigenvalue in eigenvalues]
    rows = basis_rows(modes, max(map(abs, modes)) + 1)
    if len(parts) == 1:
        return Eigenfunctions((rows,))

    outer_circle, inner_circle = parts
    similarity = _first_coefficient(inner_circle) / _first_coefficient(outer_circle)
    ratio = abs(similarity)
    amplitudes = [_amplitudes(eigenvalue, ratio) for eigenvalue in eigenvalues]
    outer = np.array([[each.outer] for each in amplitudes])
    inner = np.array([[each.inner] for each in amplitudes])
    norm = np.sqrt((outer**2 + ratio * inner**2) / (1 + ratio))

    # The inner circle may start at another angle α, and cas k(t + α) = cos kα · cas kt + sin kα · cas(−kt).
    angles = np.angle(similarity) * np.array(modes)[:, None]
    turned = rows * np.cos(angles) + rows[:, ::-1] * np.sin(angles)
    return Eigenfunctions((rows * outer / norm, turned * inner / norm))


def _first_coefficient(circle: Contour) -> complex:
    """The c of z(t) = centre + c·e^{it}."""
    series = circle.curve.loop.series(_SERIES_BITS)
    return complex(series[fourier.degree(series) + 1])


def _amplitudes(eigenvalue: Eigenvalue, ratio: float) -> _Amplitudes:
    """Solve the 2×2 problem of one mode on ratio < |z| < 1, whose matrix is the Dirichlet form less σ times the mass:

    (diagonal − σ)·outer = coupling·inner,        (diagonal − σ·ratio)·inner = coupling·outer.
    """
    sigma = float(eigenvalue.value)
    k = abs(eigenvalue.mode)
    if k == 0:
        diagonal = coupling = -1 / np.log(ratio)
    else:
        power = ratio**k
        diagonal = k * (1 + power**2) / (1 - power**2)
        coupling = k * (2 * power) / (1 - power**2)

    # Either equation would do. The one with the larger factor has suffered less cancellation.
    outer_factor = diagonal - sigma
    inner_factor = diagonal - sigma * ratio
    if abs(outer_factor) > abs(inner_factor):
        return _Amplitudes(outer=coupling, inner=outer_factor)
    return _Amplitudes(outer=inner_factor, inner=coupling)
