"""(P1) on one panel: the power series of some functions of a basis, and of the Fourier modes, with their tails.

Soundness depends on no number of digits here. They only choose the numbers of terms.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ....arithmetic.backends import BALLS, doubles
from ....arithmetic.convert import elementwise, objects
from ....arithmetic.types import Array
from ..basis import Basis
from .panel import Panel
from .tails import Tails, dominated_tails, exponential_tails

_SMALLEST_SIZE = 1e-300  # keeps the logarithm of a coefficient finite


class Series(NamedTuple):
    """A list of coefficients for each of some functions. The slopes of their tails are in x."""

    rows: list[list[acb]]
    tails: Tails


class Expander:
    """Gives the series of a basis's functions, by their indices. The constant is not among them.

    `weights` bound the moduli of their coefficients in a fit. Each tail, times its weight, is about 10^−digits.
    """

    def __init__(self, basis: Basis, weights: Array) -> None:
        self._basis = basis
        self._weights = weights
        self._pole_count = len(basis.pole_vertex)
        self._pole_offsets = BALLS.array(basis.pole_offset)
        self._pole_sizes = BALLS.array(basis.pole_size)
        self._cuts = BALLS.array(basis.power_cut)
        self._exponents = BALLS.real(BALLS.array(basis.power_exponent))
        # Each of (1 + ax)^β and (1 + bx)^−β is dominated by (1 − ϱx)^−β. Soundness needs an order of at least 2β.
        self._orders = np.ceil(2 * basis.power_exponent).astype(int)
        self._vertices = np.append(basis.pole_vertex, basis.power_vertex)
        self._offsets = np.append(basis.pole_offset, basis.power_cut)  # of a pole, or of the far end of a cut

    def is_own(self, panel: Panel, indices: Array) -> Array:
        """Whether each is a power of the panel's own vertex."""
        return (indices >= self._pole_count) & (self._vertices[indices] == panel.anchor) & panel.at_vertex

    def ratios(self, panel: Panel, indices: Array) -> Array:
        """In doubles: |τ| over the distance to the nearest singularity of each, other than the panel's own vertex."""
        from_vertices = doubles(panel.sides.between[panel.anchor, self._vertices[indices]]) + complex(panel.offset)
        distances = np.abs(from_vertices - self._offsets[indices])
        branches = (indices >= self._pole_count) & ~self.is_own(panel, indices)
        distances[branches] = np.minimum(distances, np.abs(from_vertices))[branches]
        return abs(float(panel.half)) / distances

    def series(self, panel: Panel, indices: Array, digits: float) -> Series:
        """For rising indices. That of a power of the panel's own vertex lacks its factor x^β."""
        is_pole = indices < self._pole_count
        poles = self._poles(panel, indices[is_pole], digits)
        powers = self._powers(panel, indices[~is_pole], digits)
        return Series(poles.rows + powers.rows, Tails(*map(np.append, poles.tails, powers.tails)))

    def exponent(self, index: int) -> arb:
        return self._exponents[index - self._pole_count]

    def _truncated(
        self, indices: Array, leading: Array, ratios: Array, orders: Array, digits: float
    ) -> tuple[Array, Tails]:
        """The terms to keep of series with these first terms, and their tails. A small function needs few."""
        sizes = elementwise(acb.abs_upper, leading)
        weighted = (sizes.astype(float) * self._weights[indices]).clip(_SMALLEST_SIZE)
        terms, tails = dominated_tails(ratios, orders, np.ceil(digits + np.log10(weighted)).astype(int))
        return terms, tails.times(sizes)

    def _poles(self, panel: Panel, indices: Array, digits: float) -> Series:
        """size/(z − p) is a geometric series."""
        inverse = 1 / (panel.from_vertices(self._vertices[indices]) - self._pole_offsets[indices])
        leading = self._pole_sizes[indices] * inverse
        ratios = inverse * -panel.step
        terms, tails = self._truncated(indices, leading, ratios, np.ones(len(indices), int), digits)
        return Series(list(map(_geometric, leading, ratios, terms.tolist())), tails)

    def _powers(self, panel: Panel, indices: Array, digits: float) -> Series:
        """A power is a constant times (1 + ax)^β (1 + bx)^−β. At its own vertex it is x^β times that, with a = 0."""
        is_own = self.is_own(panel, indices)
        among_powers = indices - self._pole_count
        beta = self._exponents[among_powers]
        from_vertex = panel.from_vertices(self._vertices[indices])
        from_end_of_cut = from_vertex - self._cuts[among_powers]
        numerator = np.where(is_own, objects([panel.step]), from_vertex)
        leading = (numerator / from_end_of_cut) ** beta
        a = np.where(is_own, BALLS.zeros(1), panel.step / numerator)
        b = panel.step / from_end_of_cut

        ratios = objects(first.abs_upper().max(second.abs_upper()) for first, second in zip(a, b))
        terms, tails = self._truncated(indices, leading, ratios, self._orders[among_powers], digits)
        # The slope of x^β·R is x^β·R′ + βx^(β − 1)·R, and a tail R has the factor x.
        slope_tails = np.where(is_own, tails.slope + tails.value * beta, tails.slope)
        rows = list(map(_quotient_of_binomials, leading, a, b, beta, terms.tolist()))
        return Series(rows, Tails(tails.value, slope_tails))


def _geometric(leading: acb, ratio: acb, terms: int) -> list[acb]:
    row = [leading]
    for _ in range(terms - 1):
        row.append(row[-1] * ratio)
    return row


def _quotient_of_binomials(leading: acb, a: acb, b: acb, beta: arb, terms: int) -> list[acb]:
    """The coefficients of f = leading·(1 + ax)^β (1 + bx)^−β.

    The recurrence is that of (1 + ax)(1 + bx)·f′ = β(a − b)·f.
    """
    rate = beta * (a - b)
    total = a + b
    product = a * b
    row = [leading]
    for j in range(terms - 1):
        following = (rate - total * j) * row[j]
        if j > 0:
            following -= product * row[j - 1] * (j - 1)
        row.append(following / (j + 1))
    return row


def fourier_modes(panel: Panel, modes: int, digits: float) -> tuple[Array, Tails]:
    """A row of coefficients for each of exp(ins), n = 1…modes; and their tails."""
    terms, tails = exponential_tails(panel.half, modes, math.ceil(digits))
    n = objects(range(1, modes + 1))
    rates = n * acb(0, panel.half)
    columns = [BALLS.exp(n * acb(0, panel.arclength))]
    for j in range(1, terms):
        columns.append(columns[-1] * rates / j)
    return np.stack(columns, axis=1), tails
