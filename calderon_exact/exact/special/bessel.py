"""The finite closed form of λ_mn at perimeter 2π for Φ′ = (1 + εz^p)².

Here s = t + β sin pt with β = 2ε/(p(1 + ε²)), so C_kn = J_{(k−n)/p}(nβ), and the sum over k telescopes by the
recurrence of J. A complex ε moves the starting point, which multiplies λ_mn by a phase.
"""

import sympy
from sympy import Expr

from ...expressions.sealing import build, is_real, modulus, vetted
from ..families import modulus_squared


def _bessel(order: int, factor: int, beta: Expr) -> Expr:
    """J_order(factor·β), with both signs taken outside."""
    sign = (-1) ** (abs(order) * ((order < 0) + (factor < 0)))
    return sign * sympy.besselj(abs(order), abs(factor) * beta)


def _entire_product(i: int, m: int, j: int, n: int, rate: Expr, square: Expr, turns: int) -> Expr:
    """β J_i(mβ) J_j(nβ)/|ε|^turns with β = 2·rate·|ε|, in a form that holds at ε = 0 too.

    J_k(x) = (x/2)^k/k! · ₀F₁(; k + 1; −x²/4), and the powers of |ε| that are left are even.
    """
    result = 2 * rate * square ** ((1 + abs(i) + abs(j) - turns) // 2)
    for order, factor in ((i, m), (j, n)):
        series = sympy.hyper([], [abs(order) + 1], -((factor * rate) ** 2) * square)
        result *= (factor * rate * (-1 if order < 0 else 1)) ** abs(order) / sympy.factorial(abs(order)) * series
    return result


def bessel_entry(eps: Expr, p: int, m: int, n: int) -> Expr:
    """λ_mn for m > 0 and n ≠ 0, where p divides m − n."""
    square = modulus_squared(eps)
    real = is_real(eps)
    size = eps if real else build(sympy.Pow, square, sympy.S.Half) if eps.is_number else modulus(eps)
    beta = vetted(2 * size / (p * (1 + square)))
    if m == n:
        x, j0, j1 = n * beta, _bessel(0, n, beta), _bessel(1, n, beta)
        rest = sum(2 * (n - p * j) * _bessel(j, n, beta) ** 2 for j in range(1, (n - 1) // p + 1))
        return n * j0**2 + p * x**2 * (j0**2 + j1**2) - p * x * j0 * j1 + rest

    def c(k: int, mode: int) -> Expr:
        return _bessel((k - mode) // p, mode, beta)

    k = (n - 1) % p + 1
    weight = p * sympy.Rational(m * n, m - n)
    value = weight * beta * (c(k, m) * c(k - p, n) - c(k, n) * c(k - p, m))
    if real:
        return value
    lag = 2 * (vetted(sympy.im(eps)) if eps.free_symbols else build(sympy.im, eps)) / (p * (1 + square))
    turns = (m - n) // p
    direction = (eps if turns > 0 else sympy.conjugate(eps)) ** abs(turns)
    phase = sympy.expand(direction) * sympy.exp(vetted(sympy.I * (m - n) * lag))
    if not eps.free_symbols:
        return value * phase / size ** abs(turns)
    pairs = (((k - a) // p, a, (k - p - b) // p, b) for a, b in ((m, n), (n, m)))
    first, second = (_entire_product(*pair, 1 / (p * (1 + square)), square, abs(turns)) for pair in pairs)
    return weight * phase * (first - second)
