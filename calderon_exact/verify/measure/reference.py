"""The true matrices and values that a user's are compared with, all at perimeter 2π."""

import contextlib
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from mpmath import mp

from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE, GUARD_BITS, Accuracy
from ...arithmetic.backends import Arithmetic, doubles, reals
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error, Scalar
from ...domains.base import Domain
from ...domains.locate import ArcLengths, Places, arc_lengths
from ...errors import ConvergenceError, InputError, LimitError
from ...forward.data.problem import Condition, Problem, Quantity
from ...forward.dtn import dtn
from ...forward.interface import Field
from ...forward.matrix import DtNMatrix
from ...forward.methods import method_for
from ..conventions import Convention, Operator
from .conversion import operator_divisors

Result = TypeVar("Result")

_QUANTITIES: dict[Operator, Quantity] = {"dtn": "flux", "hilbert": "conjugate", "ntd": "value"}
_NULL_SPACE = 1e-11  # a singular value this far below the largest is that of the constants: 0, but for rounding
_INVERSION_ROUNDING = 1e-15  # relative to the largest entry: about ten roundings of a double


class Known(NamedTuple):
    """True values, and the error of the reference that gave them."""

    values: Array
    error: Error


class _ModeSolutions(NamedTuple):
    """The solutions whose data are the real Fourier modes, and the accuracy at which they must be used."""

    field: Field
    accuracy: Accuracy


def best_available(compute: Callable[[Accuracy], Result], accuracy: Accuracy) -> Result:
    """At `accuracy`, or in doubles if the domain cannot give that. The verdict accounts for the larger error."""
    if accuracy.is_double:
        return compute(accuracy)
    with contextlib.suppress(ConvergenceError, LimitError):
        return compute(accuracy)
    return compute(DOUBLE)


def complex_modes(ar: Arithmetic, rows: Array, curve_count: int) -> Array:
    """Rows for e^{ins} on each boundary curve in turn, from the rows for the real Fourier modes."""
    return np.concatenate([fourier.from_real_modes(ar, block) for block in np.split(rows, curve_count)])


class Reference:
    """One domain's truth for the modes up to `modes`. Each part is computed when it is first needed."""

    def __init__(self, shape: Domain, modes: int, accuracy: Accuracy) -> None:
        self.shape = shape
        self.modes = modes
        self.accuracy = accuracy
        self.curve_count = len(shape.parts)  # of the boundary
        self._solutions: dict[Condition, _ModeSolutions] = {}
        self._own_parameter: dict[tuple[Operator, bool], Known] = {}

    def size(self, ar: Arithmetic) -> Scalar:
        """Perimeter/2π."""
        if self.curve_count > 1:
            return ar.number(self._solutions_for("dtn").field.size)
        return ar.number(self._dtn.perimeter / (2 * mp.pi))

    def matrix(self, ar: Arithmetic, convention: Convention) -> Known:
        """The Fourier matrix of the convention's operator, in its parameter and in our order."""
        operator = convention.operator
        self._require_defined(operator)
        # On a polygon the own parameter is the arc length.
        if convention.parameter == "own" and self.shape.contours[0].curve.is_smooth:
            return self._in_own_parameter(operator, is_weak=convention.form == "weak")
        if not convention.inverted:
            return self._in_arc_length(ar, operator)
        inverses: dict[Operator, Operator] = {"dtn": "ntd", "hilbert": "hilbert", "ntd": "dtn"}
        return _pseudoinverse(ar, self._in_arc_length(ar, inverses[operator]))

    def arc_lengths_at(self, places: Places) -> ArcLengths:
        def compute(accuracy: Accuracy) -> ArcLengths:
            return arc_lengths(self.shape, places, accuracy.with_guard(GUARD_BITS))

        return best_available(compute, self.accuracy)

    def images_at(self, ar: Arithmetic, operator: Operator, places: Places) -> Known:
        """An operator applied to each e^{ins}, with a column for each place."""
        self._require_defined(operator)
        field, accuracy = self._solutions_for(operator)
        with accuracy.working() as own_arithmetic:
            own_places = Places(places.part, reals(own_arithmetic, places.t))
            found = field.on_boundary(own_places, _QUANTITIES[operator])
        phase = 1j if operator == "hilbert" else 1  # H is i times the harmonic conjugate
        images = ar.array(found.values) * (ar.number(phase) / ar.number(found.unit))
        error = 2 * found.error / found.unit  # e^{ins} adds the errors of a cosine and a sine
        return Known(complex_modes(ar, images, self.curve_count), error)

    def _require_defined(self, operator: Operator) -> None:
        if operator == "hilbert" and self.curve_count > 1:
            raise InputError("a domain with holes has no Hilbert transform: declare another operator")

    @cached_property
    def _dtn(self) -> DtNMatrix:
        return best_available(lambda accuracy: dtn(self.shape, self.modes, digits=accuracy.digits), self.accuracy)

    def _solutions_for(self, operator: Operator) -> _ModeSolutions:
        """With the modes as Neumann data for the Neumann-to-Dirichlet map, and otherwise as Dirichlet data."""
        condition = Condition.NEUMANN if operator == "ntd" else Condition.DIRICHLET

        def compute(accuracy: Accuracy) -> _ModeSolutions:
            problem = Problem.of_modes(self.shape, condition, self.modes)
            with accuracy.working():
                return _ModeSolutions(method_for(self.shape).field(self.shape, problem, accuracy), accuracy)

        if condition not in self._solutions:
            self._solutions[condition] = best_available(compute, self.accuracy)
        return self._solutions[condition]

    def _in_arc_length(self, ar: Arithmetic, operator: Operator) -> Known:
        """As H² = I, the entries of Λ⁻¹ are λ_mn/(mn). That fails with a hole or a varying conductivity."""
        if self.curve_count > 1 or (operator == "ntd" and not self.shape.has_constant_conductivity):
            return self._from_energy(ar, operator)
        size = self.size(ar)
        matrix = ar.array(self._dtn.midpoints()) * size
        error_of_entries = self._dtn.error * to_mpmath(size)
        error_of_size = self._dtn.size_error() * ar.largest(matrix)
        return Known(matrix / operator_divisors(operator, matrix), error_of_entries + error_of_size)

    def _from_energy(self, ar: Arithmetic, operator: Operator) -> Known:
        """By Green's identity, an entry is the energy ∫ κ ∇conj(u_m)·∇u_n of two solutions, over 2π."""
        field, accuracy = self._solutions_for(operator)
        with accuracy.working():
            energy = field.energy()
        real_matrix = ar.array(energy.values) / (ar.number(energy.unit) * 2 * ar.pi)
        complex_rows = complex_modes(ar, real_matrix, self.curve_count)
        matrix = complex_modes(ar, ar.conj(complex_rows).T, self.curve_count).T
        return Known(matrix, energy.error / energy.unit)

    def _in_own_parameter(self, operator: Operator, is_weak: bool) -> Known:
        def compute(accuracy: Accuracy) -> Known:
            method = method_for(self.shape)
            found = method.in_parameter(self.shape, operator, self.modes, is_weak, accuracy.with_guard(GUARD_BITS))
            return Known(found.values, found.error)

        if (operator, is_weak) not in self._own_parameter:
            self._own_parameter[operator, is_weak] = best_available(compute, self.accuracy)
        return self._own_parameter[operator, is_weak]


def _pseudoinverse(ar: Arithmetic, matrix: Known) -> Known:
    """In doubles. To first order an error E in A changes A⁻¹ by A⁻¹EA⁻¹, whose entries are at most max|E|·‖A⁻¹‖∞²."""
    inverse = np.linalg.pinv(doubles(matrix.values), rcond=_NULL_SPACE)
    norm = np.abs(inverse).sum(axis=1).max()
    error = matrix.error + _INVERSION_ROUNDING * ar.largest(matrix.values)
    return Known(inverse, error * norm**2)
