"""The finite closed form of λ_mn at perimeter 2π for Φ′ = (1 + εz^p)². docs/exact.md states the formulas.

For a real ε the arc length is s = t + β sin pt, with β = 2ε/(p(1 + ε²)). So the Fourier coefficients of e^{ins} are
C_kn = J_{(k−n)/p}(nβ), and the sum Σ_k |k| C_km C_kn telescopes by the recurrence of J. A complex ε gives the domain of
|ε| with another starting point, which multiplies λ_mn by a phase.
"""

from typing import NamedTuple

import sympy
from sympy import Expr

from ...expressions.sealing import build, is_real, modulus, vetted
from ..algebra import Binomial, modulus_squared


class _Bessel(NamedTuple):
    """The function β ↦ J_order(mode·β)."""

    order: int
    mode: int

    def at(self, beta: Expr) -> Expr:
        """Its value, with the signs of the order and of the mode taken outside."""
        value = sympy.besselj(abs(self.order), abs(self.mode) * beta)
        changes_sign = self.order % 2 == 1 and self.order * self.mode < 0
        return -value if changes_sign else value


class _Product(NamedTuple):
    """C_km C_{k−p,n}, one of the two terms that are left of the telescoping sum."""

    first: _Bessel
    second: _Bessel

    def at(self, beta: Expr) -> Expr:
        return self.first.at(beta) * self.second.at(beta)


def bessel_entry(root: Binomial, m: int, n: int) -> Expr:
    """λ_mn for m > 0 and n ≠ 0, where Φ′ is the square of `root`."""
    eps, p = root
    if (m - n) % p != 0:
        return sympy.S.Zero
    amplitude = _amplitude(eps)
    beta = vetted(2 * amplitude / (p * (1 + modulus_squared(eps))))
    if m == n:
        return _diagonal_entry(n, p, beta)

    k = (n - 1) % p + 1  # the least positive k with C_kn ≠ 0
    added = _Product(_Bessel((k - m) // p, m), _Bessel((k - p - n) // p, n))
    subtracted = _Product(_Bessel((k - n) // p, n), _Bessel((k - p - m) // p, m))
    weight = p * sympy.Rational(m * n, m - n)
    real_entry = weight * beta * (added.at(beta) - subtracted.at(beta))
    if is_real(eps):
        return real_entry

    turns = (m - n) // p
    phase = _unscaled_phase(root, turns)
    if not eps.free_symbols:
        return real_entry * phase / amplitude ** abs(turns)
    # Symbols may take the value ε = 0, where that quotient is 0/0.
    difference = _entire_quotient(added, root, abs(turns)) - _entire_quotient(subtracted, root, abs(turns))
    return weight * phase * difference


def _amplitude(eps: Expr) -> Expr:
    """The real ε of the same domain: ε itself if it is real, and otherwise |ε|."""
    if is_real(eps):
        return eps
    if eps.is_number:
        return build(sympy.Pow, modulus_squared(eps), sympy.S.Half)
    return modulus(eps)


def _diagonal_entry(n: int, p: int, beta: Expr) -> Expr:
    """λ_nn = nJ₀² + p(x²(J₀² + J₁²) − xJ₀J₁) + 2 Σ_{0<j<n/p} (n − pj) J_j², with each J at x = nβ."""
    x = n * beta
    j0 = _Bessel(0, n).at(beta)
    j1 = _Bessel(1, n).at(beta)
    orders = range(1, (n - 1) // p + 1)
    higher_terms = sum(2 * (n - p * j) * _Bessel(j, n).at(beta) ** 2 for j in orders)
    return n * j0**2 + p * x**2 * (j0**2 + j1**2) - p * x * j0 * j1 + higher_terms


def _unscaled_phase(root: Binomial, turns: int) -> Expr:
    """|ε|^|turns| times the phase e^{i(m − n)s₀}, for m − n = p·turns.

    The starting point has moved by the arc length s₀ = arg(ε)/p + 2 Im(ε)/(p(1 + |ε|²)).
    """
    eps, p = root
    imaginary_part = vetted(sympy.im(eps)) if eps.free_symbols else build(sympy.im, eps)
    periodic_shift = 2 * imaginary_part / (p * (1 + modulus_squared(eps)))
    direction = eps if turns > 0 else sympy.conjugate(eps)
    return sympy.expand(direction ** abs(turns)) * sympy.exp(vetted(sympy.I * (p * turns) * periodic_shift))


def _entire_quotient(product: _Product, root: Binomial, power: int) -> Expr:
    """β·product/|ε|^power, in a form that holds at ε = 0 too.

    J_k(x) = (x/2)^k/k! · ₀F₁(; k + 1; −x²/4), and the power of |ε| that is left after the division is even.
    """
    square = modulus_squared(root.eps)
    rate = 1 / (root.fold * (1 + square))  # β/(2|ε|)
    power_left = 1 + abs(product.first.order) + abs(product.second.order) - power
    result = 2 * rate * square ** (power_left // 2)
    for bessel in product:
        k = abs(bessel.order)
        sign = -1 if bessel.order < 0 else 1  # J_−k(x) = J_k(−x)
        series = sympy.hyper([], [k + 1], -((bessel.mode * rate) ** 2) * square)
        result *= (bessel.mode * rate * sign) ** k / sympy.factorial(k) * series
    return result
