"""The matrix of the unit disk with one disk inside it, as a series in the offset.

An inclusion of centre c, radius r and contrast μ reflects z^n as Σ_m T_mn conj(z)^−m, where

    T_mn = μ Σ_k C(m − 1, k − 1) C(n, k) r^2k conj(c)^{m−k} c^{n−k}.

On the positive modes Λ = D(I − T)(I + T)⁻¹ = D(2(I + T)⁻¹ − I), with D = diag(n). They do not mix with the negative
ones. At x = 0 the inclusion is central, so T is the diagonal T₀ = μr^2n. With G = (I + T₀)⁻¹ and S = −G(T − T₀), the
inverse is the Neumann series (I + T)⁻¹ = Σ_j S^j G, each of whose terms gains one order.
"""

from math import comb
from typing import NamedTuple

import sympy
from sympy import Expr, Matrix, Symbol

from ...domains.composite.body import Body
from ...errors import InputError, quoted
from ...expressions.polynomials import Element, Ring
from ...expressions.taylor import polynomial, taylor
from ...forward.layers.formulas import relative_interfaces
from ..families import Family
from ..symmetry import set_with_mirror
from .parameters import SmallParameter


class _Inclusion(NamedTuple):
    """The Taylor coefficients in x of c, conj c, r and μ, in the unit disk whose arc length starts at 1."""

    centre: list[Expr]
    conjugate_centre: list[Expr]
    radius: list[Expr]
    contrast: list[Expr]


def offset_series(body: Body, small: SmallParameter, order: int, modes: int) -> Matrix:
    """λ_mn at perimeter 2π, in the variable of `small`."""
    # One order changes the mode by at most 1. So the way to any higher mode and back takes more than `order` orders.
    highest_mode = modes + order // 2
    neumann = _NeumannSeries(_inclusion(body, small, order), small.x, order, highest_mode)
    matrix = sympy.zeros(2 * modes + 1)
    for n in range(1, modes + 1):
        inverse = neumann.column(n)
        for m in range(1, modes + 1):
            identity = 1 if m == n else 0
            set_with_mirror(matrix, m, n, neumann.expression(m * (2 * inverse[m] - identity)))
    return matrix


def _inclusion(body: Body, small: SmallParameter, order: int) -> _Inclusion:
    circles = body.circles() or []
    has_nested_base = Family(body.base).body is not None
    if len(circles) != 2 or Family(body).has_hole or has_nested_base:
        raise InputError(
            "a body has a series only if it is concentric layers, or a disk with one disk as an inclusion: use "
            "ce.exact.steklov_series for a hole, ce.exact.dtn with basis='parameter' for confocal ellipses, or ce.dtn"
        )
    boundary, inner = circles
    [interface] = relative_interfaces(circles)
    radius, contrast = interface.radius, interface.contrast
    to_starting_point = boundary.radius * body.placement.turn * body.base.placement.turn
    centre = small.in_x((inner.centre - boundary.centre) / to_starting_point)

    x = small.x
    centre_series = taylor(centre, x, order)
    conjugate_series = taylor(sympy.conjugate(centre), x, order)
    radius_series = taylor(small.in_x(radius), x, order)
    contrast_series = taylor(small.in_x(contrast), x, order)
    if sympy.simplify(centre_series[0]) != 0:
        raise InputError(f"the inclusion must be central where {quoted(x.name)} is 0, as disk(1/2).moved(eps) is")
    centre_series[0] = conjugate_series[0] = sympy.S.Zero  # it may have been 0 in a longer form
    return _Inclusion(centre_series, conjugate_series, radius_series, contrast_series)


class _NeumannSeries:
    """(I + T)⁻¹ on the modes 1…highest_mode.

    A ring cannot divide. So the entries of G, and μ at x = 0, are symbols in it, which `expression` replaces.
    """

    def __init__(self, inclusion: _Inclusion, x: Symbol, order: int, highest_mode: int) -> None:
        self._x = x
        self._order = order
        self._modes = range(1, highest_mode + 1)

        mu = sympy.Dummy("mu")
        g_symbols = dict(zip(self._modes, sympy.symbols(f"g:{highest_mode}", cls=sympy.Dummy)))
        first_contrast, *higher_contrast = inclusion.contrast
        first_radius = inclusion.radius[0]
        self._values = {g: 1 / (1 + first_contrast * first_radius ** (2 * m)) for m, g in g_symbols.items()}
        self._values[mu] = first_contrast

        centre = polynomial(inclusion.centre, x)
        conjugate_centre = polynomial(inclusion.conjugate_centre, x)
        radius = polynomial(inclusion.radius, x)
        contrast = polynomial([mu, *higher_contrast], x)
        ring = Ring([x], [*g_symbols.values(), centre, conjugate_centre, radius, contrast], order)
        self._ring = ring
        self._g = {m: ring.gens[g] for m, g in g_symbols.items()}
        self._contrast = ring.embed(contrast)
        self._centre_powers = self._powers(ring.embed(centre))
        self._conjugate_powers = self._powers(ring.embed(conjugate_centre))
        radius_element = ring.embed(radius)
        self._even_radius_powers = self._powers(ring.times(radius_element, radius_element))
        self._s = {(m, n): self._s_entry(m, n) for m in self._modes for n in self._modes}

    def column(self, n: int) -> dict[int, Element]:
        """m → the entry (m, n) of the inverse."""
        term = dict.fromkeys(self._modes, self._ring.zero)
        term[n] = self._g[n]
        total = term
        for _ in range(self._order):
            term = {m: self._s_row_times(m, term) for m in self._modes}
            total = {m: total[m] + term[m] for m in self._modes}
        return total

    def expression(self, element: Element) -> Expr:
        """An element as a polynomial in x, with the true values in place of the symbols."""
        terms = []
        for power, coefficient in self._ring.collect(element, self._x).items():
            value = self._ring.expression(coefficient).xreplace(self._values)
            terms.append(value * self._x**power)
        return sympy.Add(*terms)

    def _powers(self, base: Element) -> list[Element]:
        powers = [self._ring.one]
        for _ in self._modes:
            powers.append(self._ring.times(powers[-1], base))
        return powers

    def _t_entry(self, m: int, n: int) -> Element:
        ring = self._ring
        total = ring.zero
        for k in range(1, min(m, n) + 1):
            offsets = ring.times(self._conjugate_powers[m - k], self._centre_powers[n - k])
            total += comb(m - 1, k - 1) * comb(n, k) * ring.times(offsets, self._even_radius_powers[k])
        return ring.times(total, self._contrast)

    def _s_entry(self, m: int, n: int) -> Element:
        t = self._t_entry(m, n)
        t_at_zero = t % self._ring.gens[self._x]
        return (t_at_zero - t) * self._g[m]

    def _s_row_times(self, m: int, vector: dict[int, Element]) -> Element:
        return sum((self._ring.times(self._s[m, n], vector[n]) for n in self._modes), self._ring.zero)
