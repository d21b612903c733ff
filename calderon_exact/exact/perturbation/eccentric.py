"""Steklov eigenvalues of the unit disk with one disk inside it, of radius r, as series in its offset d.

Put the centre at z = d. An eigenfunction is even or odd in y. An even one is

    u = a₀ + b₀ log|z − d| + Re Σ_{n ≥ 1} (a_n zⁿ + b_n (z − d)⁻ⁿ).

An odd one has the same equations, without the mode 0. The binomial theorem gives the two sums on each circle:

    on the outer circle, the singular part has the coefficients  β_m = Σ_{n ≤ m} C(m − 1, n − 1) d^{m−n} b_n − b₀ d^m/m,
    on the inner circle, the regular part has the coefficients   α_m = Σ_{n ≥ m} C(n, m) d^{n−m} a_n.

Each mode has an equation on each circle, of the form flux = σ·value. At d = 0 the modes are uncoupled, and within one
parity the eigenvalues are simple. So each order in d needs only a 2×2 system for each mode, as in Rayleigh and
Schrödinger's method. An inclusion of contrast μ has b₀ = 0, and b_m = μ r^2m α_m in place of the inner equation.
"""

from functools import cache
from itertools import product, starmap
from math import comb
from typing import NamedTuple

import sympy
from sympy import Expr

from ...forward.layers.formulas import Interface, annulus_pair, annulus_radial, layer_eigenvalue
from .quotients import Quotient, QuotientField

_RADIUS = sympy.Dummy("r", positive=True)
_CONTRAST = sympy.Dummy("mu")
_LOG = sympy.Dummy("L", positive=True)  # it stands for log(1/r)


class Eigenfunction(NamedTuple):
    """Which one, at d = 0. Round a hole each mode has two eigenvalues, of which `branch` 0 is the lower."""

    mode: int
    branch: int = 0
    is_even: bool = False


class _Pair(NamedTuple):
    """(a_m, b_m); or a term of the equations on the outer and the inner circle."""

    first: Quotient
    second: Quotient

    def minus(self, factor: Quotient, other: "_Pair") -> "_Pair":
        return _Pair(self.first - factor * other.first, self.second - factor * other.second)


class _Trace(NamedTuple):
    """One mode of a function on both circles."""

    flux: _Pair
    value: _Pair


class Powers(NamedTuple):
    """Of d², and of the changes in the radius and in the contrast."""

    offset: int = 0
    radius: int = 0
    contrast: int = 0

    @property
    def order(self) -> int:
        return 2 * self.offset + self.radius + self.contrast


def eigenvalue_terms(
    which: Eigenfunction, radius: Expr, contrast: Expr | None, highest: Powers, order: int
) -> dict[Powers, Expr]:
    """The Taylor coefficients of one eigenvalue, which no other mode may have at d = 0. A hole has no `contrast`."""
    # A fraction is quicker than a symbol. Any other number may obey relations that the field would not know of.
    r = radius if radius.is_Rational and not highest.radius else _RADIUS
    mu = contrast if contrast is None or (contrast.is_Rational and not highest.contrast) else _CONTRAST
    concentric = _concentric_eigenvalue(which, r, mu)
    roots = [power for power in concentric.atoms(sympy.Pow) if power.exp == sympy.S.Half]
    field = QuotientField([_RADIUS, _CONTRAST, _LOG], root=roots[0] if roots else None)
    expansion = _Expansion(field, which, r, mu, field.embed(concentric))
    for power in range(1, 2 * highest.offset + 1):
        expansion.add_order(reach=min(power, 2 * highest.offset - power))

    derivatives = {Powers(offset=j): sigma for j, sigma in enumerate(expansion.sigma[::2])}
    for powers in starmap(Powers, product(*(range(most + 1) for most in highest))):
        if powers.contrast > 0 and powers.order <= order:
            lower = derivatives[powers._replace(contrast=powers.contrast - 1)]
            derivatives[powers] = field.derivative(lower, {_CONTRAST: sympy.Rational(1, powers.contrast)})
        elif powers.radius > 0 and powers.order <= order:
            lower = derivatives[powers._replace(radius=powers.radius - 1)]
            rate = sympy.Rational(1, powers.radius)  # these rates make up the factorials
            derivatives[powers] = field.derivative(lower, {_RADIUS: rate, _LOG: -rate / _RADIUS})
    values = {_RADIUS: radius} | ({_LOG: sympy.log(1 / radius)} if contrast is None else {_CONTRAST: contrast})
    return {powers: field.expression(value, values) for powers, value in derivatives.items()}


def _concentric_eigenvalue(which: Eigenfunction, r: Expr, mu: Expr | None) -> Expr:
    if mu is not None:
        return layer_eigenvalue(which.mode, [Interface(r, mu)])
    if which.mode == 0:
        return annulus_radial(r, log=lambda _: _LOG)
    return annulus_pair(which.mode, r, sympy.sqrt)[which.branch]


class _Expansion:
    """`sigma` holds the coefficient of each power of d so far. The eigenfunction has a_k = 1 in its own mode k."""

    def __init__(self, field: QuotientField, which: Eigenfunction, r: Expr, mu: Expr | None, sigma: Quotient) -> None:
        self._number = cache(lambda value: field.embed(sympy.S.One * value))
        self._r, self._mu = r, mu
        self._k = which.mode
        self._lowest_mode = 0 if which.is_even else 1
        self.sigma = [sigma]

        by_a, by_b = self._block(self._k)
        self._coefficients = [{self._k: _Pair(self._number(1), -by_a.first / by_b.first)}]
        self._values = [{self._k: self._trace_at(self._k).value}]

    def add_order(self, reach: int) -> None:
        """`reach` says how far from k a mode may be, and still be nonzero and return to k by the last order."""
        zero = self._number(0)
        modes = range(max(self._k - reach, self._lowest_mode), self._k + reach + 1)
        self._coefficients.append({})
        residuals = {m: self._residual(m) for m in modes}

        _, by_b = self._block(self._k)
        b, sigma = _solve(by_b, _Pair(*(-value for value in self._values[0][self._k])), residuals.pop(self._k))
        self.sigma.append(sigma)
        self._coefficients[-1] = {m: _solve(*self._block(m), residual) for m, residual in residuals.items()}
        self._coefficients[-1][self._k] = _Pair(zero, b)
        self._values.append({m: self._trace_at(m).value for m in modes})

    def _residual(self, m: int) -> _Pair:
        """The newest order of flux − σ·value, without the unknowns of that order."""
        trace = self._trace_at(m)
        residual = trace.flux.minus(self.sigma[0], trace.value)
        for sigma, values in zip(self.sigma[1:], reversed(self._values)):
            if m in values:
                residual = residual.minus(sigma, values[m])
        return residual

    def _trace_at(self, m: int) -> _Trace:
        """The newest order of the mode m."""
        zero = self._number(0)
        a, b = self._coefficients[-1].get(m, _Pair(zero, zero))
        alpha = beta = zero
        for step, coefficients in enumerate(reversed(self._coefficients)):  # each step brings one factor d
            if m + step in coefficients:
                alpha += coefficients[m + step].first * comb(m + step, m)
            if m - step in coefficients and m > 0:
                weight = comb(m - 1, step) if step < m else sympy.Rational(-1, m)
                beta += coefficients[m - step].second * self._number(weight)
        return self._trace(m, a, b, alpha, beta)

    def _trace(self, m: int, a: Quotient, b: Quotient, alpha: Quotient, beta: Quotient) -> _Trace:
        number, r = self._number, self._r
        if m == 0:
            return _Trace(flux=_Pair(b, -b / number(r)), value=_Pair(a, alpha - b * number(_LOG)))
        regular = alpha * number(r ** (2 * m))  # the inner equation is multiplied by r^m
        if self._mu is None:
            inner_flux, inner_value = (b - regular) * number(m / r), b + regular
        else:
            inner_flux, inner_value = b - regular * number(self._mu), number(0)
        return _Trace(flux=_Pair((a - beta) * m, inner_flux), value=_Pair(a + beta, inner_value))

    def _block(self, m: int) -> tuple[_Pair, _Pair]:
        """The columns of a_m and b_m in the equations of the mode m, at d = 0."""
        zero, one = self._number(0), self._number(1)
        by_a = self._trace(m, a=one, b=zero, alpha=one, beta=zero)
        by_b = self._trace(m, a=zero, b=one, alpha=zero, beta=one)
        return by_a.flux.minus(self.sigma[0], by_a.value), by_b.flux.minus(self.sigma[0], by_b.value)


def _solve(left: _Pair, right: _Pair, residual: _Pair) -> _Pair:
    """The weights of two columns that cancel a residual, by Cramer's rule."""

    def determinant(first: _Pair, second: _Pair) -> Quotient:
        return first.first * second.second - first.second * second.first

    whole = determinant(left, right)
    return _Pair(determinant(right, residual) / whole, determinant(residual, left) / whole)
