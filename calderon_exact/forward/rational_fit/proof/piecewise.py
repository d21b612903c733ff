"""(P1) on the whole boundary: a fit as a power series on each panel, and balls around its integrals.

The series are integrated term by term. Their tails enter each product by the Cauchy–Schwarz inequality.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from ....arithmetic.backends import BALLS
from ....arithmetic.convert import elementwise, objects
from ....arithmetic.types import Array
from ....progress import track
from ..fitting import Expansion
from .descent import Descent, PanelFit, padded, panel_digits
from .holomorphy import require_holomorphic
from .matrices import IN_ARB, BallMatrix, Matrices
from .panel import Monomials
from .tails import Tails
from .taylor import fourier_modes

# Arb multiplies matrices four times as fast once all three sizes are large. So with more than so many functions, the
# series of several panels are set side by side. Soundness depends on neither number.
_MANY_FUNCTIONS = 60
_PANELS_IN_BATCH = 16


@dataclass
class Piecewise:
    """Real functions on the boundary. Each is a truncated series on each panel, plus a tail."""

    coefficients: list[BallMatrix]  # for each panel: a row for each function, and a column for each monomial
    tail_norms: Array  # for each function, an upper bound
    monomials: list[Monomials]

    def __len__(self) -> int:
        return len(self.tail_norms)

    def __sub__(self, other: "Piecewise") -> "Piecewise":
        differences = [own - others for own, others in zip(self.coefficients, other.coefficients)]
        return Piecewise(differences, self.tail_norms + other.tail_norms, self.monomials)

    def slope(self, tail_norms: Array) -> "Piecewise":
        """The derivatives in arc length, given the norms of the tails' derivatives."""
        derivatives = [own * each.derivative for own, each in zip(self.coefficients, self.monomials)]
        return Piecewise(derivatives, tail_norms, self.monomials)

    @cached_property
    def _moments(self) -> list[BallMatrix]:
        """The inner products of each truncated series with the monomials."""
        return [own * each.gram for own, each in zip(self.coefficients, self.monomials)]

    def _products_of_series(self, other: "Piecewise") -> Array:
        size = _PANELS_IN_BATCH if self._are_many_in_arb and other._are_many_in_arb else 1
        batches = [slice(first, first + size) for first in range(0, len(self.monomials), size)]
        products = (
            _side_by_side(self._moments[batch]) * _side_by_side(other.coefficients[batch]).transpose()
            for batch in track(batches, "integrating")
        )
        return _entries(reduce(add, products))

    @property
    def _are_many_in_arb(self) -> bool:
        return len(self) > _MANY_FUNCTIONS and isinstance(self.coefficients[0], arb_mat)

    @cached_property
    def _own_products(self) -> Array:
        return self._products_of_series(self)

    @cached_property
    def norms(self) -> Array:
        """An upper bound of each function's norm, which holds both with its tail and without it."""
        if self._are_many_in_arb:  # then the diagonal alone is quicker, though it is summed in Python
            pairs = zip(self._moments, self.coefficients)
            squares = reduce(add, ((_entries(moments) * _entries(own)).sum(axis=1) for moments, own in pairs))
        else:
            squares = np.diagonal(self._own_products)
        return _upper_roots(squares) + self.tail_norms

    def inner(self, other: "Piecewise") -> Array:
        """Balls around the inner product of each function with each of the other's."""
        of_series = self._own_products if other is self else self._products_of_series(other)
        # (P1) With series p, q and tails t, w: ⟨p + t, q + w⟩ − ⟨p, q⟩ = ⟨t, q + w⟩ + ⟨p, w⟩.
        of_tails = np.outer(self.tail_norms, other.norms) + np.outer(self.norms, other.tail_norms)
        return of_series + elementwise(lambda bound: arb(0, bound.upper()), of_tails)


class _OnPanel(NamedTuple):
    """Rows of coefficients with the same columns, and the panel's part in the mean squares of the tails."""

    monomials: Monomials
    fit: BallMatrix
    modes: BallMatrix
    fit_squares: Tails
    exponential_squares: Tails


class BoundarySeries:
    """All that the proofs integrate: a fit ũ + iṽ, and the real Fourier modes n = 1…modes.

    The tails are about 10^−digits, on which soundness does not depend. The tail of a complex function bounds those of
    its real and imaginary parts.
    """

    def __init__(self, fit: Expansion, modes: int, digits: int, matrices: Matrices = IN_ARB) -> None:
        require_holomorphic(fit.sides, fit.basis)
        self._sign = fit.sides.sign
        self._matrices = matrices
        self._panels = [_with_modes(found, modes, digits, matrices) for found in Descent(fit, modes, digits, matrices)]
        self._monomials = [each.monomials for each in self._panels]
        self._fit_tails = _norms([each.fit_squares for each in self._panels], copies=fit.coefficients.shape[1])
        self._mode_tails = _norms([each.exponential_squares for each in self._panels], copies=2)

    @cached_property
    def potential(self) -> Piecewise:
        """ũ."""
        return Piecewise([each.fit.real for each in self._panels], self._fit_tails.value, self._monomials)

    @cached_property
    def conjugate(self) -> Piecewise:
        """ṽ."""
        return Piecewise([each.fit.imag * self._sign for each in self._panels], self._fit_tails.value, self._monomials)

    @cached_property
    def flux(self) -> Piecewise:
        """The slope of ṽ, which is Λũ."""
        return self.conjugate.slope(self._fit_tails.slope)

    @cached_property
    def modes(self) -> Piecewise:
        """cos ns and then sin ns."""
        return Piecewise([each.modes for each in self._panels], self._mode_tails.value, self._monomials)

    @cached_property
    def mode_slopes(self) -> Piecewise:
        return self.modes.slope(self._mode_tails.slope)

    @cached_property
    def residual(self) -> Piecewise:
        """For a fit to the modes."""
        return self.modes - self.potential

    @cached_property
    def residual_slope(self) -> Piecewise:
        return self.residual.slope(self._mode_tails.slope + self._fit_tails.slope)

    @cached_property
    def one(self) -> Piecewise:
        rows = [padded(self._matrices.of(arb_mat([[1]])), each.fit.ncols(), self._matrices) for each in self._panels]
        return Piecewise(rows, objects([arb(0)]), self._monomials)


def _with_modes(found: PanelFit, modes: int, digits: int, matrices: Matrices) -> _OnPanel:
    panel, series, further_exponents = found
    exponentials, tails = fourier_modes(panel, modes, panel_digits(panel, digits))
    real_modes = np.vstack([BALLS.real(exponentials), BALLS.imag(exponentials)])
    terms = max(series.terms - len(further_exponents), exponentials.shape[1])
    columns = terms + len(further_exponents)
    return _OnPanel(
        panel.monomials(terms, further_exponents, matrices),
        padded(series.coefficients, columns, matrices, moved=len(further_exponents)),
        padded(matrices.of(arb_mat(real_modes.tolist())), columns, matrices),
        _mean_squares(Tails(objects([series.tail]), objects([series.slope_tail])), panel.share),
        _mean_squares(Tails(tails.value, tails.slope / abs(panel.half)), panel.share),
    )


def _mean_squares(bounds: Tails, share: arb) -> Tails:
    return Tails(bounds.value * bounds.value * share, bounds.slope * bounds.slope * share)


def _norms(squares: Sequence[Tails], copies: int) -> Tails:
    """From each panel's part in the mean squares."""
    return Tails(*(np.tile(_upper_roots(reduce(add, parts)), copies) for parts in zip(*squares)))


def _side_by_side(matrices: Sequence[BallMatrix]) -> BallMatrix:
    return matrices[0] if len(matrices) == 1 else BALLS.matrix(np.hstack(list(map(_entries, matrices))))


def _entries(matrix: BallMatrix) -> Array:
    return objects(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


def _upper_roots(squares: Array) -> Array:
    """Balls that hold an upper bound of each square root."""
    return elementwise(lambda square: square.abs_upper().sqrt(), squares)
