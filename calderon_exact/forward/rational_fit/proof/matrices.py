"""The matrices of balls that (P1) works with: Arb's, or a midpoint and a radius in doubles where few digits serve.

The second kind has BLAS form its products, and bounds their rounding beforehand. Each part of a complex inner product
of k terms is a sum of 2k real products. In any order of summation it errs by at most 2ku·Σ|a||b| to first order, where
u is the unit roundoff. So the whole errs by less than 4ku·Σ|a||b|. No number here is tuned.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import acb_mat, arb, arb_mat

from ....arithmetic.backends import doubles
from ....arithmetic.positions import UNIT_ROUNDOFF
from ....arithmetic.types import Array

BallMatrix: TypeAlias = Any  # an arb_mat, an acb_mat or a DoubleBalls, whose common operators have no common type

_UNDERFLOW = 1e-290  # more than all that the terms of a product can lose below the range of doubles
_FURTHER_ROUNDINGS = 8  # of a radius: its moduli, and the few sums and products around its inner product


def _roundings(count: int) -> float:
    """A bound of the relative error of so many operations in a row, with a factor 2 to spare."""
    return 2 * count * UNIT_ROUNDOFF


def _rounded_up(radius: Array, terms: int = 0) -> Array:
    """A bound of a radius that was computed in doubles, from positive numbers and an inner product of this length."""
    return radius * (1 + _roundings(terms + _FURTHER_ROUNDINGS)) + _UNDERFLOW


@dataclass(frozen=True)
class DoubleBalls:
    """Each true entry lies within `radius` of `mid`. It has those operators of Arb's matrices that (P1) uses."""

    mid: Array
    radius: Array

    @classmethod
    def of(cls, matrix: arb_mat | acb_mat) -> "DoubleBalls":
        entries = matrix.entries()
        shape = matrix.nrows(), matrix.ncols()
        mid = np.array(entries, dtype=float if isinstance(matrix, arb_mat) else complex).reshape(shape)
        radius = np.array([float(entry.rad()) for entry in entries]).reshape(shape)
        return cls._rounded(mid, radius)

    @classmethod
    def exactly(cls, values: Array) -> "DoubleBalls":
        return cls(values, np.zeros(values.shape))

    @classmethod
    def _rounded(cls, mid: Array, radius: Array) -> "DoubleBalls":
        """For midpoints that have just been rounded."""
        return cls(mid, _rounded_up(radius + _roundings(2) * np.abs(mid)))

    def __add__(self, other: "DoubleBalls") -> "DoubleBalls":
        return self._rounded(self.mid + other.mid, self.radius + other.radius)

    def __sub__(self, other: "DoubleBalls") -> "DoubleBalls":
        return self._rounded(self.mid - other.mid, self.radius + other.radius)

    def __mul__(self, other: "DoubleBalls | arb | int") -> "DoubleBalls":
        """The product of matrices, or that with a real number."""
        if isinstance(other, DoubleBalls):
            return self._product(other, np.matmul, terms=self.ncols())
        return self._product(DoubleBalls.of(arb_mat([[other]])), np.multiply, terms=1)

    def _product(self, other: "DoubleBalls", times: Callable[[Array, Array], Array], terms: int) -> "DoubleBalls":
        size = np.abs(other.mid)
        radius = times(np.abs(self.mid), other.radius + _roundings(2 * terms) * size)
        radius += times(self.radius, size + other.radius)
        return DoubleBalls(times(self.mid, other.mid), _rounded_up(radius, terms))

    @property
    def real(self) -> "DoubleBalls":
        return DoubleBalls(self.mid.real, self.radius)

    @property
    def imag(self) -> "DoubleBalls":
        return DoubleBalls(self.mid.imag, self.radius)

    def transpose(self) -> "DoubleBalls":
        return DoubleBalls(self.mid.T, self.radius.T)

    def nrows(self) -> int:
        return len(self.mid)

    def ncols(self) -> int:
        return int(self.mid.shape[1])

    def entries(self) -> list[arb]:
        """Of a real matrix, row by row."""
        return list(map(arb, self.mid.ravel().tolist(), self.radius.ravel().tolist()))


def largest_in_column(matrix: BallMatrix, column: int) -> arb:
    """An upper bound of the moduli."""
    if isinstance(matrix, DoubleBalls):
        return arb(float(_rounded_up(np.abs(matrix.mid[:, column]) + matrix.radius[:, column]).max()))
    return max(matrix[row, column].abs_upper() for row in range(matrix.nrows()))


class Matrices(NamedTuple):
    """How to make one kind: from one of Arb's, and from complex doubles that are taken as exact."""

    of: Callable[[arb_mat | acb_mat], BallMatrix]
    exactly: Callable[[Array], BallMatrix]


IN_ARB = Matrices(of=lambda matrix: matrix, exactly=lambda values: acb_mat(doubles(values).tolist()))
IN_DOUBLES = Matrices(of=DoubleBalls.of, exactly=DoubleBalls.exactly)
