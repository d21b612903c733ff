"""The true matrices and values that a user's are compared with, all at perimeter 2π."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic, doubles, reals, working
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..errors import ConvergenceError, LimitError
from ..forward.dtn import dtn
from ..forward.grids.boundary import Boundary
from ..forward.grids.refinement import Task, converge
from ..forward.matrix import DtNMatrix
from ..limits import Digits
from .conventions import Convention, operator_divisors

Result = TypeVar("Result")
Known = tuple[Array, Any]  # values and their error


def judging_digits(carried: Digits, tol: Any) -> int:
    """The digits of the reference: past those of the input, and past the tolerance."""
    return max(17 if carried == "double" else carried + 2, math.ceil(3 - log10(tol)))


def best_available(compute: Callable[[Digits], Result], digits: Digits) -> Result:
    """At `digits`, or in doubles if the domain cannot give that. The verdict accounts for the larger error."""
    try:
        return compute(digits)
    except (ConvergenceError, LimitError):
        if digits == "double":
            raise
        return compute("double")


def all_waves(ar: Arithmetic, angles: Array, modes: int) -> Array:
    """The rows e^{in·angle} for n = −modes…modes."""
    waves = Boundary.waves(ar, angles, modes)
    return np.vstack([ar.conj(waves)[::-1], ar.zeros((1, len(angles))) + 1, waves])


class Reference:
    """One domain's truth for `modes` modes. Each part is computed when it is first needed."""

    def __init__(self, shape: Domain, modes: int, digits: Digits) -> None:
        self.shape, self.modes, self.digits = shape, modes, digits
        self._known: dict[Any, Known] = {}

    @cached_property
    def _matrix(self) -> DtNMatrix:
        return best_available(lambda digits: dtn(self.shape, self.modes, digits=digits), self.digits)

    def size(self, ar: Arithmetic) -> Any:
        """Perimeter / 2π."""
        return ar.number(self._matrix.perimeter) / (2 * ar.pi)

    def fourier(self, ar: Arithmetic, convention: Convention) -> Known:
        """The matrix of an operator. As H² = I, the cut of Λ⁻¹ is λ_mn/(mn), which is not the inverse of the cut."""
        if convention.parameter == "own":
            return self._in_own_parameter(convention.operator, convention.form == "weak")
        size = self.size(ar)
        matrix = ar.array(self._matrix.midpoints()) * size
        error = self._matrix.error * to_mpmath(size) + self._matrix.size_error() * ar.largest(matrix)
        operator = convention.operator
        if convention.inverted and operator != "hilbert":
            operator = "ntd" if operator == "dtn" else "dtn"
        matrix = matrix / operator_divisors(operator, matrix)
        if not convention.inverted:
            return matrix, error
        inverse = np.linalg.pinv(doubles(matrix), rcond=1e-14)
        return inverse, (error + 1e-15 * ar.largest(matrix)) * np.abs(inverse).sum(axis=1).max() ** 2

    def _converged(self, key: Any, task: Task) -> Known:
        def compute(digits: Digits) -> Known:
            with working(digits) as ar:
                result = converge(ar, self.shape, digits, task)
                return result.values, result.error

        if key not in self._known:
            self._known[key] = best_available(compute, self.digits)
        return self._known[key]

    def _in_own_parameter(self, operator: str, weak: bool) -> Known:
        def compute(boundary: Boundary) -> Array:
            waves = all_waves(boundary.ar, boundary.t, self.modes)
            images = boundary.apply(operator, waves) * (boundary.speed if weak else 1)
            return fourier.analyze(boundary.ar, images, self.modes).T

        return self._converged((operator, weak), Task(compute, 1, 4 * self.modes, bandwidth=self.modes))

    def arclength_at(self, t: Array) -> Known:
        """The rows s − t and ds/dt at the parameters t."""

        def compute(boundary: Boundary) -> Array:
            ar = boundary.ar
            return fourier.evaluate(ar, np.stack([boundary.lag, boundary.speed_series]), reals(ar, t))

        return self._converged("arclength", Task(compute, 1, 2, conjugates=False))

    def images_at(self, operator: str, t: Array) -> Known:
        """An operator applied to e^{ins}, for n = 1…modes, at the parameters t."""

        def compute(boundary: Boundary) -> Array:
            ar = boundary.ar
            images = boundary.apply(operator, boundary.waves(ar, boundary.s, self.modes))
            return fourier.evaluate(ar, fourier.analyze(ar, images), reals(ar, t))

        return self._converged(operator, Task(compute, self.modes, 2 * self.modes, pointwise=True))
