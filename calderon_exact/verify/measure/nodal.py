"""A nodal operator beside the true one. It may be a matrix, a weak form or a function.

It is applied to e^{ins} and the result is projected on the same modes. That is compared with the true matrix, and with
the true images under the same projection, and the nearer counts. In the second, the quadrature's error only scales the
user's error, so neither uneven points nor the singular flux at a corner can fail a right matrix.
"""

import copy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from mpmath import mpf

from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import doubles
from ...arithmetic.convert import as_mpmath, to_mpmath
from ...arithmetic.types import Array, Error, Scalar
from ...domains.base import Domain
from ...files.table import times
from ..conventions import Convention
from ..given.inputs import NodalOperator, applied
from .comparison import Comparand, Pair
from .conversion import normalising_factor
from .nodes import Nodes
from .reference import Reference
from .uncertainty import Uncertainty

# Up to this many digits of the reference, a user's function gets doubles. The reference has three digits more than the
# tolerance, so this is a tolerance of 1e-15, the last that doubles can meet.
_DIGITS_FOR_DOUBLES = 18


class _Application(NamedTuple):
    """All of a convention that changes what the user's operator is applied to, and how."""

    has_mean_zero: bool
    takes_currents: bool
    is_transposed: bool


class _Projection(NamedTuple):
    """The user's operator on the e^{ins}, with a row for each mode."""

    tests: Array  # the values of conj(e^{ins})
    loads: Array  # of those
    images: Array  # in the user's unknowns, at perimeter 2π
    matrix: Array  # the products of tests and images


class NodalComparand(Comparand):
    """`judged` is the last mode that counts. The reference may have more, whose errors are only shown."""

    def __init__(self, given: NodalOperator, reference: Reference, judged: int) -> None:
        self.ar = reference.accuracy.arithmetic
        self.given = given
        self.reference = reference
        self.judged = judged
        self.size = given.size
        self.nodes = Nodes(given, reference)
        self._is_rough = False  # on a polygon the true images take seconds, and a search does without them
        self._raw_images: dict[_Application, Array] = {}

    def against(self, shape: Domain) -> Self:
        """The same operator against another domain."""
        reference = Reference(shape, self.reference.modes, self.reference.accuracy)
        return type(self)(self.given, reference, self.judged)

    def without_mass(self) -> Self:
        return type(self)(replace(self.given, mass=None), self.reference, self.judged)

    def rough(self, shape: Domain | None = None) -> Self:
        if shape is None and self.reference.accuracy.is_double:
            twin = copy.copy(self)  # it shares what has been computed
        else:
            reference = Reference(shape or self.reference.shape, self.reference.modes, DOUBLE)
            twin = type(self)(self.given, reference, self.judged)
        twin._is_rough = True
        return twin

    def pair(self, convention: Convention) -> Pair:
        pairs = self._pairs(convention)
        best = min(pairs, key=lambda pair: pair.error(self.judged) + pair.uncertainty.total)
        # An error in s disturbs both the mode that goes in and the mode that tests the result.
        norm = np.abs(doubles(best.truncated(self.judged).truth)).sum(axis=1).max()
        arc_length = 2 * self.nodes.arc_length_error * to_mpmath(norm)
        uncertainty = replace(best.uncertainty, arc_length=arc_length, quadrature=self._disagreement(best, pairs))
        return replace(best, uncertainty=uncertainty)

    def _disagreement(self, best: Pair, pairs: list[Pair]) -> Error:
        """How much of the error in `best` another comparison does not confirm. That may be the quadrature's.

        Next to corners the true images are too uncertain to confirm anything, so there it is not asked.
        """
        if self.nodes.has_corners:
            return 0
        confirmed = min(pair.error(self.judged) - pair.uncertainty.total for pair in pairs)
        return max(best.error(self.judged) - best.uncertainty.total - max(confirmed, mpf(0)), mpf(0))

    def image_of_one(self, convention: Convention) -> Array:
        """The user's operator on the constant 1, at perimeter 2π. These are the sums of a matrix's rows."""
        of_each_curve = self._images(convention)[self.nodes.modes == 0]
        return of_each_curve.sum(axis=0) * self._factor(convention)

    # The user's side.

    def _factor(self, convention: Convention) -> Scalar:
        return normalising_factor(self.ar, convention, self.reference.size(self.ar))

    def _trial_functions(self, convention: Convention) -> Array:
        """The real modes. Constants do not count for a Neumann-to-Dirichlet map, so for that they lose their mean."""
        modes = self.nodes.real_modes
        if convention.operator != "ntd":
            return modes
        rows_per_curve = len(modes) // self.reference.curve_count
        one = modes[::rows_per_curve].sum(axis=0, keepdims=True)
        integrals = self.nodes.products(np.vstack([one, modes]), one)
        means = integrals[1:] / integrals[0]
        return modes - self.ar.real(means)

    def _images(self, convention: Convention) -> Array:
        """The user's operator on each e^{ins}, in the user's unknowns and at the user's scale."""
        ar = self.ar
        application = _Application(convention.operator == "ntd", convention.form == "currents", convention.transpose)
        if application not in self._raw_images:
            trials = self._trial_functions(convention)
            rows = self.nodes.loads(trials) * 2 * ar.pi if application.takes_currents else self.nodes.unknowns(trials)
            images = self._apply(ar.real(ar.array(rows)), application.is_transposed)
            self._raw_images[application] = self.nodes.complex_rows(ar.array(images))
        return self._raw_images[application]

    def _apply(self, rows: Array, is_transposed: bool) -> Array:
        """The user's operator on each real row."""
        operator = self.given.operator
        if not callable(operator):
            return times(self.ar, rows, operator if is_transposed else operator.T)
        if is_transposed:  # not to be had from a function; zeros explain nothing
            return rows * 0
        accuracy = self.reference.accuracy
        needs_mpmath = not accuracy.is_double and accuracy.decimals > _DIGITS_FOR_DOUBLES
        return applied(operator, as_mpmath(rows) if needs_mpmath else doubles(rows).real).values

    def _projection(self, convention: Convention) -> _Projection:
        ar = self.ar
        tests = ar.conj(self.nodes.complex_rows(self._trial_functions(convention)))
        loads = ar.array(self.nodes.loads(tests))
        images = self._images(convention) * self._factor(convention)
        # The images under a weak form are integrals already.
        functionals = ar.array(self.nodes.unknowns(tests)) / (2 * ar.pi) if convention.form == "weak" else loads
        return _Projection(tests, loads, images, ar.matmul(functionals, images.T))

    # The comparisons.

    def _pairs(self, convention: Convention) -> list[Pair]:
        """Those that make sense. Without a mass matrix, a weak form has no values to set beside the true images."""
        projection = self._projection(convention)
        has_corners = self.nodes.has_corners
        if self.given.mass is not None and not has_corners:
            return [self._in_the_mass_matrix(projection, convention)]
        pairs = [self._with_true_matrix(projection, convention)]
        if convention.form == "weak":
            return pairs
        if not has_corners:
            pairs.append(self._with_true_images(projection, convention))
        elif not self._is_rough:
            pairs.append(self._with_true_images_off_corners(projection, convention))
        return pairs

    def _with_true_matrix(self, projection: _Projection, convention: Convention) -> Pair:
        known = self.reference.matrix(self.ar, convention)
        return self._paired(projection.matrix, self.ar.array(known.values), Uncertainty(reference=known.error))

    def _with_true_images(self, projection: _Projection, convention: Convention) -> Pair:
        known = self.nodes.true_images(convention.operator)
        true_unknowns = self.ar.array(self.nodes.unknowns(known.values))
        truth = self.ar.matmul(projection.loads, true_unknowns.T)
        return self._paired(projection.matrix, truth, Uncertainty(reference=known.error))

    def _in_the_mass_matrix(self, projection: _Projection, convention: Convention) -> Pair:
        """With the true images, both projected in the mass matrix's own inner product."""
        products = self._with_true_images(projection, convention)
        yours = self.nodes.coefficients(products.yours)
        truth = self.nodes.coefficients(products.truth)
        return replace(products, yours=yours, truth=truth)

    def _with_true_images_off_corners(self, projection: _Projection, convention: Convention) -> Pair:
        """The flux has no value at a corner, so a point there gets the weight 0 on both sides."""
        nodes = self.nodes
        known = nodes.true_images(convention.operator)
        functionals = projection.tests * nodes.weights * np.where(nodes.is_off_corners, 1, 0)
        yours = self.ar.matmul(functionals, nodes.values(projection.images).T)
        truth = self.ar.matmul(functionals, known.values.T)
        return self._paired(yours, truth, Uncertainty(reference=known.error))

    def _paired(self, yours: Array, truth: Array, uncertainty: Uncertainty) -> Pair:
        return Pair(self.ar, yours, truth, uncertainty, self.nodes.modes)
