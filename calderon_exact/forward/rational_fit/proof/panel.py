"""The panels of (P1), which come from halving the two halves of each side, and the integrals of monomials on them.

On a panel z = z₀ + τx. Between the vertices −1 ≤ x ≤ 1. At a vertex 0 ≤ x ≤ 1, and its own powers bring exponents that
are not whole. Every integral is then a sum of ∫x^p x^q dx, so there is no quadrature.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import comb
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from ....arithmetic.types import Array
from ..geometry.sides import Sides
from .matrices import BallMatrix, Matrices

_CACHED_MATRICES = 1024  # of some lengths, at some precisions; it bears only on the speed


class Monomials(NamedTuple):
    """For rows of coefficients on one panel."""

    gram: BallMatrix  # the panel's share in the mean over the boundary of the product of two monomials
    derivative: BallMatrix  # in arc length


@dataclass(frozen=True)
class Panel:
    """From `low` to `high` times a side's length, measured from its first vertex or `from_end`."""

    sides: Sides
    side: int
    from_end: bool
    low: fmpq = fmpq(0)
    high: fmpq = fmpq(1, 2)

    @property
    def anchor(self) -> int:
        """The vertex that it is measured from."""
        return (self.side + 1) % self.sides.count if self.from_end else self.side

    @property
    def at_vertex(self) -> bool:
        return bool(self.low == 0)

    @property
    def _centre_and_half(self) -> tuple[fmpq, fmpq]:
        """The share of the side is centre + half·x."""
        return (self.low, self.high) if self.at_vertex else ((self.high + self.low) / 2, (self.high - self.low) / 2)

    def _along(self, share: fmpq) -> arb:
        return self.sides.length_balls[self.side] * (-share if self.from_end else share)

    @cached_property
    def half(self) -> arb:
        """ds/dx, which is negative from a side's end."""
        return self._along(self._centre_and_half[1])

    @property
    def arclength(self) -> arb:
        """At x = 0."""
        return self.sides.start_balls[self.anchor] + self._along(self._centre_and_half[0])

    @cached_property
    def step(self) -> acb:
        """τ."""
        return self.half * self.sides.tangent_balls[self.side]

    @cached_property
    def offset(self) -> acb:
        """z₀, less the anchor."""
        return self._along(self._centre_and_half[0]) * self.sides.tangent_balls[self.side]

    def from_vertices(self, vertices: Array) -> Array:
        """z₀, less each of these vertices."""
        differences = self.sides.vertex_balls[self.anchor] - self.sides.vertex_balls[vertices]
        differences[vertices == self.anchor] = acb(0)  # exactly, which a ball less itself is not
        return differences + self.offset

    @property
    def share(self) -> arb:
        """Of the perimeter. It takes the square of a bound to a mean square."""
        return abs(self._along(self.high - self.low)) / (2 * arb.pi())

    def halves(self) -> list["Panel"]:
        middle = (self.low + self.high) / 2
        return [replace(self, high=middle), replace(self, low=middle)]

    def restriction(self, part: "Panel", terms: int, matrices: Matrices) -> BallMatrix:
        """It takes a row of coefficients on this panel to that of the same polynomial on a part of it."""
        centre, half = self._centre_and_half
        part_centre, part_half = part._centre_and_half
        return _substitution((part_centre - centre) / half, part_half / half, terms, matrices, ctx.prec)

    def monomials(self, terms: int, further_exponents: list[arb], matrices: Matrices) -> Monomials:
        """For 1, x, … x^(terms − 1), and then at a vertex any further powers."""
        if self.at_vertex:
            exponents = [*map(arb, range(terms)), *further_exponents]
            # An angle is below 2π, so each β is above 1/2, and the integrals exist.
            integrals = matrices.of(arb_mat([[1 / (p + q + 1) for q in exponents] for p in exponents]))
            derivative = matrices.of(_derivative(exponents))
        else:
            integrals, derivative = _whole_monomials(terms, matrices, ctx.prec)
        return Monomials(integrals * (abs(self.half) / (2 * arb.pi())), derivative * (1 / self.half))


@lru_cache(maxsize=_CACHED_MATRICES)
def _substitution(shift: fmpq, factor: fmpq, terms: int, matrices: Matrices, bits: int) -> BallMatrix:
    """Row j holds the coefficients of (shift + factor·x)^j. `bits` is the precision in force, and keys the cache."""
    matrix = acb_mat(terms, terms)
    for j in range(terms):
        for k in range(j + 1):
            matrix[j, k] = comb(j, k) * shift ** (j - k) * factor**k
    return matrices.of(matrix)


@lru_cache(maxsize=_CACHED_MATRICES)
def _whole_monomials(terms: int, matrices: Matrices, bits: int) -> Monomials:
    """In x, on −1 ≤ x ≤ 1, where odd powers have the integral 0."""
    of_degree = [2 / arb(degree + 1) if degree % 2 == 0 else arb(0) for degree in range(2 * terms)]
    integrals = arb_mat([of_degree[p : p + terms] for p in range(terms)])
    return Monomials(matrices.of(integrals), matrices.of(_derivative(list(map(arb, range(terms))))))


def _derivative(exponents: list[arb]) -> arb_mat:
    """The column before that of x^p is the one of x^(p − 1), wherever a function has a term x^p with p ≠ 0."""
    matrix = arb_mat(len(exponents), len(exponents))
    for j in range(1, len(exponents)):
        matrix[j, j - 1] = exponents[j]
    return matrix
