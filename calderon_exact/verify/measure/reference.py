"""The true matrices and values that a user's are compared with, all at perimeter 2π."""

import contextlib
import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar, cast

import numpy as np
from mpmath import mp

from ...arithmetic import fourier
from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import Arithmetic, doubles, reals, working
from ...arithmetic.convert import log10, to_mpmath
from ...arithmetic.types import Array, Error, Scalar
from ...domains.base import Domain
from ...domains.locate import ArcLengths, Places, arc_lengths
from ...errors import ConvergenceError, InputError, LimitError
from ...forward.data.problem import Condition, Problem, Quantity
from ...forward.dtn import dtn
from ...forward.grids.solver import Operator
from ...forward.interface import Field
from ...forward.matrix import DtNMatrix
from ...forward.methods import method_for
from ...forward.own_parameter import matrix_in_parameter
from ...limits import Digits
from ..conventions import Convention, operator_divisors
from ..report import Report

Result = TypeVar("Result")
_QUANTITIES: dict[str, Quantity] = {"dtn": "flux", "hilbert": "conjugate", "ntd": "value"}


class Known(NamedTuple):
    """True values, and the error of the reference that gave them."""

    values: Array
    error: Error
    unit: Error = 1


def as_precisely_as_needed(
    judge: Callable[[Arithmetic, Digits], Report], tol: Error, only_doubles: bool = False, skip_doubles: bool = False
) -> Report:
    """In doubles if they can settle it, and otherwise three digits past the tolerance."""
    if tol >= 1e-10 and not skip_doubles or only_doubles:
        with working("double") as ar:
            report = judge(ar, "double")
        if report.verdict != "undecided" or report.reference_error < tol / 30:
            return report
    digits = max(math.ceil(3 - log10(tol)), 12)
    if not only_doubles:
        with working(digits, 60) as ar:
            report = judge(ar, digits)
    if report.verdict == "undecided" and report.reference_error >= tol / 30:
        report.notes.append(
            "the reference's own error reaches the tolerance: raise it, or give the domain more exactly"
        )
    return report


def best_available(compute: Callable[[Digits], Result], digits: Digits) -> Result:
    """At `digits`, or in doubles if the domain cannot give that. The verdict accounts for the larger error."""
    with contextlib.suppress(*(() if digits == "double" else (ConvergenceError, LimitError))):
        return compute(digits)
    return compute("double")


def order_allowed(shape: Domain, multiple: int) -> tuple[float, float] | None:
    """On a polygon: the widest angle α in degrees, and the order multiple·π/α that it allows on meshes of even size."""
    contour = shape.contours[0]
    if not contour.curve.corners:
        return None
    widest = float((np.pi + (contour.curve.angles() - np.pi) * contour.side).max())
    return math.degrees(widest), multiple * math.pi / widest


def near_corners(shape: Domain, t: Array) -> Array:
    """The arc length from each parameter to the nearest corner, at perimeter 2π; infinite on a smooth boundary."""
    curve = shape.contours[0].curve
    corners = curve.corner_parameters()
    gaps = (np.abs((doubles(t).real - corner + np.pi) % (2 * np.pi) - np.pi) for corner in corners)
    return np.minimum.reduce([np.full(len(t), np.inf), *gaps])


def complex_waves(ar: Arithmetic, rows: Array, parts: int) -> Array:
    """Rows for e^{ins} on each component in turn, from those for `FourierModes`."""
    return np.concatenate([fourier.from_real_modes(ar, block) for block in np.split(rows, parts)])


class Reference:
    """One domain's truth for `modes` modes. Each part is computed when it is first needed."""

    def __init__(self, shape: Domain, modes: int, digits: Digits) -> None:
        self.shape, self.modes, self.digits, self.method = shape, modes, digits, method_for(shape)
        self._fields: dict[bool, tuple[Field, Digits]] = {}
        self._own: dict[tuple[str, bool], Known] = {}

    @cached_property
    def _matrix(self) -> DtNMatrix:
        return best_available(lambda digits: dtn(self.shape, self.modes, digits=digits), self.digits)

    def size(self, ar: Arithmetic) -> Scalar:
        """Perimeter / 2π."""
        return ar.number(
            self._matrix.perimeter / (2 * mp.pi) if len(self.shape.parts) == 1 else self._field(False)[0].size
        )

    def _field(self, is_neumann: bool) -> tuple[Field, Digits]:
        def compute(digits: Digits) -> tuple[Field, Digits]:
            accuracy = Accuracy(digits, guard_bits=60)
            problem = Problem.of_modes(self.shape, Condition.NEUMANN if is_neumann else Condition.DIRICHLET, self.modes)
            with accuracy.working():
                return self.method.field(self.shape, problem, accuracy), digits

        if is_neumann not in self._fields:
            self._fields[is_neumann] = best_available(compute, self.digits)
        return self._fields[is_neumann]

    def _require_operator(self, operator: str) -> None:
        if operator == "hilbert" and len(self.shape.parts) > 1:
            raise InputError("a domain with holes has no Hilbert transform: declare another operator")

    def fourier(self, ar: Arithmetic, convention: Convention) -> Known:
        """The matrix of an operator. As H² = I, the cut of Λ⁻¹ is λ_mn/(mn), which is not the inverse of the cut."""
        self._require_operator(operator := convention.operator)
        if convention.parameter == "own" and self.shape.contours[0].curve.is_smooth:
            return self._in_own_parameter(cast(Operator, operator), convention.form == "weak")
        if convention.inverted and operator != "hilbert":
            operator = "ntd" if operator == "dtn" else "dtn"
        if len(self.shape.parts) > 1 or operator == "ntd" and len(self.shape.contours) > 1:  # there H² = I fails
            matrix, error = self._from_energy(ar, operator == "ntd")
        else:
            size = self.size(ar)
            matrix = ar.array(self._matrix.midpoints()) * size
            error = self._matrix.error * to_mpmath(size) + self._matrix.size_error() * ar.largest(matrix)
            matrix = matrix / operator_divisors(operator, matrix)
        if not convention.inverted:
            return Known(matrix, error)
        inverse = np.linalg.pinv(doubles(matrix), rcond=1e-11)
        return Known(inverse, (error + 1e-15 * ar.largest(matrix)) * np.abs(inverse).sum(axis=1).max() ** 2)

    def _from_energy(self, ar: Arithmetic, is_neumann: bool) -> tuple[Array, Error]:
        (field, digits), parts = self._field(is_neumann), len(self.shape.parts)
        with working(digits, 60):
            gram, budget, unit = field.energy()
        rows = complex_waves(ar, ar.array(gram) / (ar.number(unit) * 2 * ar.pi), parts)
        return complex_waves(ar, ar.conj(rows).T, parts).T, budget.total / unit

    def _in_own_parameter(self, operator: Operator, weak: bool) -> Known:
        def compute(digits: Digits) -> Known:
            found = matrix_in_parameter(self.shape, operator, self.modes, weak, Accuracy(digits))
            return Known(found.values, found.error)

        if (operator, weak) not in self._own:
            self._own[operator, weak] = best_available(compute, self.digits)
        return self._own[operator, weak]

    def arclength_at(self, places: Places) -> ArcLengths:
        return best_available(lambda digits: arc_lengths(self.shape, places, Accuracy(digits)), self.digits)

    def images_at(self, ar: Arithmetic, operator: str, places: Places) -> Known:
        """An operator applied to each e^{ins}, at these places."""
        self._require_operator(operator)
        field, digits = self._field(operator == "ntd")
        with working(digits, 60) as own:
            images, budget, unit = field.on_boundary(Places(places.part, reals(own, places.t)), _QUANTITIES[operator])
        factor = ar.number(1j if operator == "hilbert" else 1) / ar.number(unit)
        return Known(complex_waves(ar, ar.array(images) * factor, len(self.shape.parts)), 2 * budget.total / unit)
