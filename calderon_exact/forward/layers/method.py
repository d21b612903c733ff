"""Concentric layers and the annulus as a method. Fields come from the integral equation.

For each mode the energy grows with the mode, so by the minimax principle each branch of eigenvalues does too. The first
`count` eigenvalues therefore lie among the modes up to `count`.
"""

from collections.abc import Callable

import numpy as np
from flint import arb
from mpmath import mpf

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import BALLS, DOUBLES, doubles
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array, Grade
from ...domains.base import Circle, Domain
from ...domains.curves.contour import Contour
from ...errors import ConvergenceError
from ...expressions.enclosures import ball
from ..eigensolver.pencil import Eigenfunctions
from ..integral_equation.method import IntegralEquation
from ..interface import Eigenpairs
from ..matrix import DtNMatrix
from .formulas import annulus_pair, annulus_radial, layer_eigenvalue, relative_interfaces


def _circles(shape: Domain) -> list[Circle]:
    return shape.layers() or []


def _diagonal(circles: list[Circle], top: int) -> list[arb]:
    """λ_nn at perimeter 2π for n = 1…top."""
    interfaces = [(ball(radius).real, ball(contrast).real) for radius, contrast in relative_interfaces(circles)]
    return [layer_eigenvalue(n, interfaces) for n in range(1, top + 1)]


def _enclosed(
    compute: Callable[[], list[arb]], circles: list[Circle], digits: limits.Digits
) -> tuple[Array, arb, mpf, Grade]:
    """The values at the domain's own size, that size, their error and their grade."""
    wanted = 17 if digits == "double" else digits
    for extra in (64, 512, 4096):
        with precision(bits_for(wanted) + extra):
            size, balls = ball(circles[0].radius).real, compute()
            if all(value.rad() < arb(10) ** -wanted / 8 for value in balls):
                values = BALLS.array(balls) / size
                error = max(value.rad() for value in values)
                if digits == "double":
                    return doubles(values), size, upper(error + arb(BALLS.largest(values)) * 2**-52), "estimated"
                return BALLS.mid(values), size, upper(error), "certified"
    raise ConvergenceError(f"rounding errors kept the result from {digits} digits: widen the layers")


class Layers(IntegralEquation):
    def serves(self, shape: Domain) -> bool:
        circles = _circles(shape)
        return len(circles) == 2 or len(circles) > 2 and len(shape.parts) == 1

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        digits = accuracy.digits
        circles, ar = _circles(shape), DOUBLES if digits == "double" else BALLS
        limits.check_cost(
            8 * (2 * modes + 1) ** 2 + modes * limits.number_cost(53 if digits == "double" else bits_for(digits))[0],
            0,
            "lower the modes",
        )
        values, size, error, grade = _enclosed(lambda: _diagonal(circles, modes), circles, digits)
        matrix, n = ar.zeros((2 * modes + 1,) * 2), np.arange(1, modes + 1)
        matrix[modes + n, modes + n] = matrix[modes - n, modes - n] = values
        with precision(int(size.bits()) + 64 + bits_for(17 if digits == "double" else digits)):
            return DtNMatrix(matrix, "dtn", grade, digits, error, 2 * arb.pi() * size, shape)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        digits = accuracy.digits
        circles = _circles(shape)
        chosen: list[tuple[arb, int]] = []

        def compute() -> list[arb]:
            if len(shape.parts) == 1:
                found = [(value, k) for k, value in enumerate(_diagonal(circles, count), 1)]
            else:
                ratio = ball(circles[1].radius / circles[0].radius).real
                found = [(value, k) for k in range(1, count + 1) for value in annulus_pair(k, ratio, arb.sqrt)]
                found.append((annulus_radial(ratio, arb.log), 0))
            both = [(arb(0), 0), *found, *((value, -k) for value, k in found if k)]
            chosen[:] = sorted(both, key=lambda pair: pair[0].mid())[:count]
            # Sorting by midpoints moves no value by more than the widest radius of all.
            widest = max(value.rad() for value, _ in both)
            return [value + arb(0, widest) for value, _ in chosen]

        values, size, error, grade = _enclosed(compute, circles, digits)
        with precision(80):
            functions = _eigenfunctions(shape.parts, [(float(value), k) for value, k in chosen])
        return Eigenpairs(values, error, grade, to_mpmath(size), functions)


def _eigenfunctions(parts: tuple[Contour, ...], pairs: list[tuple[float, int]]) -> Eigenfunctions:
    """cas kt on the outer circle, and on a rim the multiple of it that ∂u/∂r = σu there calls for."""
    top = max(abs(k) for _, k in pairs) + 1
    outer = np.array([fourier.wavenumbers(top) == k for _, k in pairs], dtype=float)
    if len(parts) == 1:
        return Eigenfunctions((outer,))
    first, second = (
        complex(series[fourier.degree(series) + 1]) for series in (part.curve.loop.series(64) for part in parts)
    )
    ratio, turn = abs(second / first), np.angle(second / first)
    heights = []
    for sigma, k in pairs:  # of the two equations for the rim's value, the one that is well conditioned
        power = ratio ** abs(k)
        own, across = (
            (-1 / np.log(ratio),) * 2 if k == 0 else abs(k) * np.array([1 + power**2, 2 * power]) / (1 - power**2)
        )
        heights.append(
            (across, own - sigma) if abs(own - sigma) > abs(own - sigma * ratio) else (own - sigma * ratio, across)
        )
    a, b = np.array(heights).T[:, :, None]
    angles = turn * np.array([k for _, k in pairs])[:, None]
    norm = np.sqrt((a**2 + ratio * b**2) / (1 + ratio))
    return Eigenfunctions((outer * a / norm, (outer * np.cos(angles) + outer[:, ::-1] * np.sin(angles)) * b / norm))
