"""Concentric layers and the annulus as a method: the closed forms, in balls. Fields come from the integral equation.

Arb's radii are the whole error, so soundness depends on none of the constants here.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from mpmath import mpf

from ... import limits
from ...arithmetic.accuracy import SCALAR_BITS, Accuracy
from ...arithmetic.backends import BALLS, doubles
from ...arithmetic.budget import ErrorBudget
from ...arithmetic.convert import to_mpmath, upper
from ...arithmetic.precision import bits_for, precision
from ...arithmetic.types import Array
from ...domains.base import Circle, Domain
from ...errors import ConvergenceError
from ...expressions.enclosures import ball
from ..integral_equation.method import IntegralEquation
from ..interface import Eigenpairs
from ..matrix import DtNMatrix
from .eigenfunctions import Eigenvalue, eigenfunctions
from .formulas import Interface, annulus_pair, annulus_radial, layer_eigenvalue, relative_interfaces

_DOUBLE_DIGITS = 17  # they determine a double
_GUARD_BITS = (64, 512, 4096)  # tried in turn: a thin layer or a large contrast cancels bits in 1 − ρ^2k and the like
_TOLERANCE_PARTS = 8  # the radii take one, which leaves room to round the values to the digits asked for
_DOUBLE_ROUNDING = 2.0**-52  # relative: one unit in the last place
_POINTER_BYTES = 8  # for each entry of the matrix; its zeros are all one object


class _Enclosed(NamedTuple):
    """`values` and `error` are at the domain's own size, in the arithmetic of the request."""

    values: Array
    error: mpf
    radius: arb  # of the outer circle
    at_unit_radius: list[Eigenvalue]


class Layers(IntegralEquation):
    """For an annulus, and for a disk with any number of concentric inclusions."""

    def serves(self, shape: Domain) -> bool:
        circles = _circles(shape)
        if len(circles) > 2:  # there is no formula here for inclusions together with a hole
            return len(shape.parts) == 1
        return len(circles) == 2

    def matrix(self, shape: Domain, modes: int, accuracy: Accuracy) -> DtNMatrix:
        order = 2 * modes + 1
        number_bytes, _ = limits.number_cost(accuracy.bits)
        limits.check_cost(_POINTER_BYTES * order**2 + modes * number_bytes, 0, "lower the modes")

        circles = _circles(shape)
        diagonal = _enclose(partial(_of_layers, circles, modes), circles, accuracy)
        matrix = accuracy.arithmetic.zeros((order, order))
        n = np.arange(1, modes + 1)
        matrix[modes + n, modes + n] = diagonal.values
        matrix[modes - n, modes - n] = diagonal.values

        # The perimeter keeps all the bits of the radius.
        with precision(int(diagonal.radius.bits()) + _GUARD_BITS[0] + bits_for(_digits(accuracy))):
            perimeter = 2 * arb.pi() * diagonal.radius
            return DtNMatrix(matrix, "dtn", accuracy.best_grade, accuracy.digits, diagonal.error, perimeter, shape)

    def spectrum(self, shape: Domain, count: int, accuracy: Accuracy) -> Eigenpairs:
        lowest = _enclose(partial(_lowest, shape, count), _circles(shape), accuracy)
        with precision(SCALAR_BITS):
            functions = eigenfunctions(shape.parts, lowest.at_unit_radius)
        return Eigenpairs(lowest.values, lowest.error, accuracy.best_grade, to_mpmath(lowest.radius), functions)


def _circles(shape: Domain) -> list[Circle]:
    """The outermost first; none unless all the contours are concentric circles."""
    return shape.layers() or []


def _digits(accuracy: Accuracy) -> int:
    return int(accuracy.aim(in_doubles=_DOUBLE_DIGITS))


def _of_layers(circles: list[Circle], modes: int) -> list[Eigenvalue]:
    """λ_nn for n = 1…modes."""
    interfaces = [Interface(ball(each.radius).real, ball(each.contrast).real) for each in relative_interfaces(circles)]
    return [Eigenvalue(layer_eigenvalue(n, interfaces), n) for n in range(1, modes + 1)]


def _of_annulus(circles: list[Circle], modes: int) -> list[Eigenvalue]:
    """The nonzero eigenvalues of the modes 0…modes."""
    outer, inner = circles
    ratio = ball(inner.radius / outer.radius).real
    pairs = [Eigenvalue(value, k) for k in range(1, modes + 1) for value in annulus_pair(k, ratio, arb.sqrt)]
    return [*pairs, Eigenvalue(annulus_radial(ratio, arb.log), 0)]


def _lowest(shape: Domain, count: int) -> list[Eigenvalue]:
    """σ_0 … σ_{count−1}.

    The energy of a radial profile grows with the mode, so by the minimax principle each branch of eigenvalues does too.
    The first `count` eigenvalues therefore lie among the modes up to `count`.
    """
    formula = _of_layers if len(shape.parts) == 1 else _of_annulus
    nonzero = formula(_circles(shape), count)
    mirrored = [Eigenvalue(value, -mode) for value, mode in nonzero if mode != 0]
    candidates = [Eigenvalue(arb(0), 0), *nonzero, *mirrored]
    candidates.sort(key=lambda candidate: candidate.value.mid())
    # The true order may differ from that of the midpoints, but this moves no value by more than the widest radius.
    widest = max(candidate.value.rad() for candidate in candidates)
    return [Eigenvalue(value + arb(0, widest), mode) for value, mode in candidates[:count]]


def _enclose(compute: Callable[[], list[Eigenvalue]], circles: list[Circle], accuracy: Accuracy) -> _Enclosed:
    """Raise the precision until the balls of `compute` are narrow enough."""
    digits = _digits(accuracy)
    for guard_bits in _GUARD_BITS:
        with precision(bits_for(digits) + guard_bits):
            eigenvalues = compute()
            tolerance = arb(10) ** -digits / _TOLERANCE_PARTS
            if all(eigenvalue.value.rad() < tolerance for eigenvalue in eigenvalues):
                return _at_own_size(eigenvalues, ball(circles[0].radius).real, accuracy)
    raise ConvergenceError(f"rounding errors kept the result from {accuracy.digits} digits: widen the layers")


def _at_own_size(eigenvalues: list[Eigenvalue], radius: arb, accuracy: Accuracy) -> _Enclosed:
    values = BALLS.array([eigenvalue.value for eigenvalue in eigenvalues]) / radius
    error = upper(max(value.rad() for value in values))
    if accuracy.is_double:
        budget = ErrorBudget(rounding=error + _DOUBLE_ROUNDING * BALLS.largest(values))
        return _Enclosed(doubles(values), mpf(budget.total), radius, eigenvalues)
    return _Enclosed(BALLS.mid(values), error, radius, eigenvalues)
