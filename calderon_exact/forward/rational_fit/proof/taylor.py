"""(P1) on one panel: the power series of each function of a basis, and of the Fourier modes, with their tails.

On a panel z = z₀ + τx. Between the vertices −1 ≤ x ≤ 1. At a vertex 0 ≤ x ≤ 1, and its own powers bring exponents that
are not whole. Every integral is then a sum of ∫x^p x^q dx, so there is no quadrature. No number here is tuned.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from ....arithmetic.backends import BALLS
from ....arithmetic.convert import elementwise, objects
from ....arithmetic.types import Array
from ..basis import Basis
from ..geometry.panels import Panels
from ..geometry.sides import Sides
from .tails import Tails, dominated_tails, exponential_tails

_CACHED_MONOMIALS = 256  # lengths of series, at some precisions; it bears only on the speed


class PanelSeries(NamedTuple):
    """Series on one panel. Each column belongs to one monomial x^p, and the first is that of x⁰."""

    basis: Array  # a row of coefficients for each function of the basis
    modes: Array  # and for each of exp(ins), n = 1…modes
    gram: Array  # this panel's share in the mean over the boundary of the product of two monomials
    derivative: Array  # takes a row of coefficients to that of the derivative in arc length
    basis_tails: Tails  # without the constant, which has none; the slopes are in x
    mode_tails: Tails
    value_weight: arb  # the panel's share of the perimeter, which takes a squared tail to a mean square
    slope_weight: arb  # the same for a tail's slope, which it also takes from x to arc length


class _Panel(NamedTuple):
    """The point x has s = `arclength` + `half`·x, and lies at `from_vertices` + `step`·x from the vertices."""

    anchor: int
    at_vertex: bool
    arclength: arb
    half: arb  # negative if the panel is measured from its side's last vertex
    from_vertices: Array
    step: acb


class _Series(NamedTuple):
    """A row of coefficients for each of some functions, filled up with zeros after its own number of terms."""

    coefficients: Array
    terms: Array
    tails: Tails

    @property
    def width(self) -> int:
        return self.coefficients.shape[1]


class _Monomials(NamedTuple):
    """The matrices of ∫x^p x^q dx over a panel, and of d/dx on rows of coefficients."""

    integrals: Array
    derivative: Array


class Expander:
    """Gives the series of a basis on one panel after another, with tails of about 10^−digits."""

    def __init__(self, sides: Sides, basis: Basis, digits: float) -> None:
        self._sides = sides
        self._basis = basis
        self._digits = digits
        self._pole_offsets = BALLS.array(basis.pole_offset)
        self._pole_sizes = BALLS.array(basis.pole_size)
        self._cuts = BALLS.array(basis.power_cut)
        self._exponents = BALLS.real(BALLS.array(basis.power_exponent))
        # Each of (1 + ax)^β and (1 + bx)^−β is dominated by (1 − ϱx)^−β. Soundness needs an order of at least 2β.
        self._orders = np.ceil(2 * basis.power_exponent).astype(int)

    def on_panel(self, panels: Panels, index: int, modes: int) -> PanelSeries:
        panel = _locate(self._sides, panels, index)
        # A slope in x of size 1 adds 1/|half| to the mean square of the slope in s, so a short panel needs more digits.
        digits = math.ceil(self._digits - min(math.log10(abs(float(panel.half))), 0) / 2)
        is_own = (self._basis.power_vertex == panel.anchor) & panel.at_vertex

        poles = self._poles(panel, digits)
        powers = self._powers(panel, is_own, digits)
        fourier_modes = _fourier_modes(panel, modes, digits)

        whole_terms = max(poles.width, powers.width, fourier_modes.width)
        table, exponents = self._table(poles, powers, is_own, whole_terms)
        mode_table = BALLS.zeros((modes, len(exponents)))
        mode_table[:, : fourier_modes.width] = fourier_modes.coefficients

        monomials = _monomials_at_vertex(exponents) if panel.at_vertex else _whole_monomials(whole_terms, ctx.prec)
        share_per_x = abs(panel.half) / (2 * arb.pi())
        length_in_x = 1 if panel.at_vertex else 2
        return PanelSeries(
            basis=table,
            modes=mode_table,
            gram=monomials.integrals * share_per_x,
            derivative=monomials.derivative / panel.half,
            basis_tails=_joined(poles.tails, powers.tails),
            mode_tails=fourier_modes.tails,
            value_weight=share_per_x * length_in_x,
            slope_weight=1 / abs(panel.half) ** 2 * share_per_x * length_in_x,
        )

    def _poles(self, panel: _Panel, digits: int) -> _Series:
        """size/(z − p) is a geometric series."""
        inverse = 1 / (panel.from_vertices[self._basis.pole_vertex] - self._pole_offsets)
        leading = self._pole_sizes * inverse
        ratios = inverse * -panel.step
        terms, tails = dominated_tails(ratios, np.ones(len(ratios), int), digits)

        coefficients = BALLS.zeros((len(terms), terms.max()))
        coefficients[:, 0] = leading
        for j in range(1, terms.max()):
            is_kept = terms > j
            coefficients[is_kept, j] = coefficients[is_kept, j - 1] * ratios[is_kept]
        return _Series(coefficients, terms, tails.times(elementwise(acb.abs_upper, leading)))

    def _powers(self, panel: _Panel, is_own: Array, digits: int) -> _Series:
        """A power is a constant times (1 + ax)^β (1 + bx)^−β.

        One of the panel's own vertex is x^β times such a series with a = 0, and that factor x^β is left out here.
        """
        beta = self._exponents
        from_vertex = panel.from_vertices[self._basis.power_vertex]
        from_end_of_cut = from_vertex - self._cuts
        numerator = np.where(is_own, objects([panel.step]), from_vertex)
        leading = (numerator / from_end_of_cut) ** beta
        a = np.where(is_own, BALLS.zeros(1), panel.step / numerator)
        b = panel.step / from_end_of_cut

        ratios = objects(first.abs_upper().max(second.abs_upper()) for first, second in zip(a, b))
        terms, tails = dominated_tails(ratios, self._orders, digits)
        coefficients = _quotient_of_binomials(leading, a, b, beta, terms.max(initial=1))
        coefficients[np.arange(coefficients.shape[1]) >= terms[:, None]] = acb(0)

        # The slope of x^β·R is x^β·R′ + βx^(β − 1)·R, and a tail R has the factor x.
        slope_tails = np.where(is_own, tails.slope + tails.value * beta, tails.slope)
        tails = Tails(tails.value, slope_tails).times(elementwise(acb.abs_upper, leading))
        return _Series(coefficients, terms, tails)

    def _table(self, poles: _Series, powers: _Series, is_own: Array, whole_terms: int) -> tuple[Array, list[arb]]:
        """The coefficients of the whole basis, and the exponent of each column.

        The whole exponents come first. Then each of the panel's own powers has columns for β − 1, β, β + 1, …, of
        which only its derivative uses the first.
        """
        exponents = [arb(j) for j in range(whole_terms)]
        own_columns = int((powers.terms[is_own] + 1).sum())
        table = BALLS.zeros((len(self._basis), whole_terms + own_columns))
        pole_count = len(poles.terms)
        table[:pole_count, : poles.width] = poles.coefficients
        for k, terms in enumerate(powers.terms):
            first_column = 0
            if is_own[k]:
                first_column = len(exponents) + 1
                exponents += [self._exponents[k] + j for j in range(-1, terms)]
            table[pole_count + k, first_column : first_column + terms] = powers.coefficients[k, :terms]
        table[-1, 0] = acb(1)  # the constant
        return table, exponents


def _locate(sides: Sides, panels: Panels, index: int) -> _Panel:
    side = int(panels.side[index])
    from_end = bool(panels.from_end[index])
    anchor = (side + 1) % sides.count if from_end else side
    direction = -1 if from_end else 1
    low = arb(float(panels.low[index])) * sides.length_balls[side] * direction
    high = arb(float(panels.high[index])) * sides.length_balls[side] * direction
    at_vertex = bool(panels.low[index] == 0)
    centre = arb(0) if at_vertex else (low + high) / 2
    half = high if at_vertex else (high - low) / 2

    anchor_from_vertices = sides.vertex_balls[anchor] - sides.vertex_balls
    anchor_from_vertices[anchor] = acb(0)  # exactly, which a ball less itself is not
    tangent = sides.tangent_balls[side]
    return _Panel(
        anchor=anchor,
        at_vertex=at_vertex,
        arclength=sides.start_balls[anchor] + centre,
        half=half,
        from_vertices=anchor_from_vertices + centre * tangent,
        step=half * tangent,
    )


def _quotient_of_binomials(leading: Array, a: Array, b: Array, beta: Array, terms: int) -> Array:
    """Rows of the coefficients of f = leading·(1 + ax)^β (1 + bx)^−β.

    The recurrence is that of (1 + ax)(1 + bx)·f′ = β(a − b)·f.
    """
    rate = beta * (a - b)
    total = a + b
    product = a * b
    columns = [leading]
    for j in range(terms - 1):
        following = (rate - total * j) * columns[j]
        if j > 0:
            following = following - product * columns[j - 1] * (j - 1)
        columns.append(following / (j + 1))
    return np.stack(columns, axis=1)


def _fourier_modes(panel: _Panel, modes: int, digits: int) -> _Series:
    """exp(ins) for n = 1…modes."""
    terms, tails = exponential_tails(panel.half, modes, digits)
    n = objects(range(1, modes + 1))
    rates = n * acb(0, panel.half)
    columns = [BALLS.exp(n * acb(0, panel.arclength))]
    for j in range(1, terms):
        columns.append(columns[-1] * rates / j)
    return _Series(np.stack(columns, axis=1), np.full(modes, terms), tails)


def _joined(first: Tails, second: Tails) -> Tails:
    return Tails(np.concatenate([first.value, second.value]), np.concatenate([first.slope, second.slope]))


@lru_cache(maxsize=_CACHED_MONOMIALS)
def _whole_monomials(terms: int, bits: int) -> _Monomials:
    """On −1 ≤ x ≤ 1, where odd powers have the integral 0. `bits` is the precision in force, and keys the cache."""
    degrees = [p + q for p in range(terms) for q in range(terms)]
    integrals = objects(2 / arb(degree + 1) if degree % 2 == 0 else arb(0) for degree in degrees)
    return _Monomials(integrals.reshape(terms, terms), _derivative([arb(j) for j in range(terms)]))


def _monomials_at_vertex(exponents: list[arb]) -> _Monomials:
    """On 0 ≤ x ≤ 1. An angle is below 2π, so each β is above 1/2, and the integrals exist."""
    integrals = objects(1 / (p + q + 1) for p in exponents for q in exponents)
    return _Monomials(integrals.reshape(len(exponents), -1), _derivative(exponents))


def _derivative(exponents: list[arb]) -> Array:
    """The column before that of x^p is the one of x^(p − 1), wherever a function has a term x^p with p ≠ 0."""
    matrix = np.full((len(exponents), len(exponents)), arb(0))
    for j in range(1, len(exponents)):
        matrix[j, j - 1] = exponents[j]
    return matrix
