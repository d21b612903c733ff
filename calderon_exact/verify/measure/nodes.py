"""The discretisation that a nodal operator acts on: its points, their quadrature, and any basis and mass matrix.

Functions are rows. A row holds the values at the points, or the user's unknowns, which differ if there is a basis.
"""

from functools import cached_property

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import doubles, reals
from ...arithmetic.convert import to_mpmath
from ...arithmetic.linear import refine
from ...arithmetic.types import Array
from ...domains.locate import Places, spacings
from ...domains.validity.position import on_boundary
from ...errors import InputError
from ...files.table import times
from ..conventions import Operator
from ..given.inputs import NodalOperator
from .boundary_gaps import MESH_REACH
from .corners import AT_CORNER, corner_distances, corners_of
from .reference import Known, Reference, complex_modes

_WIDEST_GAP = np.pi / 2  # between neighbours, out of 2π: half a period of the mode 2
_TINY = 1e-300  # in place of a divisor that is 0

# Tuned limits on condition numbers. Higher ones would let rounding pass for the user's error, and lower ones would
# refuse a poor but usable discretisation.
_BASIS_CONDITION = 1e10  # the fit in doubles keeps six digits
_GRAM_CONDITION = 1e6  # the modes are orthonormal, so a true mass matrix gives nearly 1

_FAR_FROM_CORNERS = 0.1  # at perimeter 2π: all points beyond it share one error

# The user's mass matrix may weigh a point more than the trapezoid rule does: by 1.33 times for quadratic elements, and
# by at most 1.94 for equispaced nodes up to degree 7. A larger factor only widens the range of "undecided".
_WEIGHT_SAFETY = 2


class Nodes:
    """The user's points, each taken to its nearest boundary point."""

    def __init__(self, given: NodalOperator, reference: Reference) -> None:
        self.ar = ar = reference.accuracy.arithmetic
        self.given = given
        self.reference = reference
        self.places, self.gaps = on_boundary(ar, reference.shape, ar.array(given.points), MESH_REACH)
        part = self.places.part

        along = reference.arc_lengths_at(self.places)
        self.arc_length_error = along.error
        spacing, widest_gap = spacings(part, doubles(along.s).real)
        if widest_gap > _WIDEST_GAP or len(np.unique(part)) < reference.curve_count:
            raise InputError("the points leave over a quarter of a boundary curve bare: give points all round each")
        self.weights = reals(ar, spacing * doubles(along.share).real / (2 * np.pi))  # of ds/2π, at perimeter 2π

        # Each Fourier mode lives on one boundary curve, and is 0 on the others.
        everywhere = fourier.real_modes(ar, reals(ar, along.s), reference.modes)
        self.real_modes = np.vstack([everywhere * np.where(part == k, 1, 0) for k in range(reference.curve_count)])
        self.modes = np.tile(fourier.wavenumbers(reference.modes), reference.curve_count)  # of the complex rows

        self._corner_distances = corner_distances(reference.shape, self.places, corners_of(reference.shape))
        self.is_off_corners = self._corner_distances > AT_CORNER
        self.has_corners = bool(np.isfinite(self._corner_distances).any())
        self._true_images: dict[Operator, Known] = {}

    def complex_rows(self, rows: Array) -> Array:
        """Rows for e^{ins}, from the rows for `real_modes`."""
        return complex_modes(self.ar, rows, self.reference.curve_count)

    def unknowns(self, values: Array) -> Array:
        """From values at the points."""
        return values if self.given.basis is None else values @ self._least_squares_fit

    def values(self, unknowns: Array) -> Array:
        """At the points."""
        return unknowns if self.given.basis is None else unknowns @ self.given.basis.T

    @cached_property
    def _least_squares_fit(self) -> Array:
        """The matrix that takes values to coefficients. Each basis function is first scaled to a largest value of 1."""
        assert self.given.basis is not None
        sizes = np.abs(self.given.basis).max(axis=0).clip(_TINY)
        basis = self.given.basis / sizes
        if not np.linalg.cond(basis) < _BASIS_CONDITION:
            raise InputError(
                "the basis functions are not independent on these points: give more points, all round the boundary"
            )
        return np.linalg.pinv(basis).T / sizes

    def loads(self, values: Array) -> Array:
        """∫ f φ_j ds/2π at perimeter 2π, for each function f and each of the user's basis functions φ_j."""
        ar = self.ar
        if self.given.mass is not None:
            perimeter = 2 * ar.pi * self.reference.size(ar)
            return times(ar, ar.array(self.unknowns(values)), self.given.mass) / perimeter
        weighted = values * self.weights
        return weighted if self.given.basis is None else weighted @ self.given.basis

    def products(self, left: Array, right: Array) -> Array:
        """The matrix of ∫ f g ds/2π, for the functions f in `left` and g in `right`."""
        ar = self.ar
        return ar.matmul(ar.array(self.loads(left)), ar.array(self.unknowns(right)).T)

    @cached_property
    def _gram(self) -> Array:
        """The inner products of the e^{ins} under the mass matrix."""
        exponentials = self.complex_rows(self.real_modes)
        gram = self.products(self.ar.conj(exponentials), exponentials)
        if not np.linalg.cond(doubles(gram)) < _GRAM_CONDITION:
            raise InputError("the mass matrix is singular on the low modes: give the boundary's mass matrix")
        return gram

    @cached_property
    def _rough_gram_inverse(self) -> Array:
        return np.linalg.inv(doubles(self._gram))

    def coefficients(self, products: Array) -> Array:
        """Of the projection on the e^{ins} in the mass matrix's own inner product, from the products with them."""
        ar = self.ar
        inverse = self._rough_gram_inverse
        if ar.largest(products) == 0:
            return products
        return refine(ar, lambda x: ar.matmul(self._gram, x), lambda residual: inverse @ residual, products)

    def true_images(self, operator: Operator) -> Known:
        """The operator on each e^{ins} at the points, with 0 at a corner; and the error of their projections."""
        if operator not in self._true_images:
            self._true_images[operator] = self._images_by_distance(operator)
        return self._true_images[operator]

    def _images_by_distance(self, operator: Operator) -> Known:
        """The reference's error grows towards a corner. So each decade of distance counts by its own weight."""
        images = self.ar.zeros((len(self.modes), len(self.places)))
        error = to_mpmath(0)
        decades = np.floor(np.log10(self._corner_distances.clip(AT_CORNER, _FAR_FROM_CORNERS)))
        for decade in np.unique(decades[self.is_off_corners]):
            here = (decades == decade) & self.is_off_corners
            places = Places(self.places.part[here], self.places.t[here])
            found = self.reference.images_at(self.ar, operator, places)
            images[:, here] = found.values
            weight = min(float(doubles(self.weights[here]).real.sum()), 1)
            error += found.error * _WEIGHT_SAFETY * weight
        return Known(images, error)
