"""The finite closed form of λ_mn at perimeter 2π for Φ′ = (1 + εz^p)².

Here s = t + β sin pt with β = 2ε/(p(1 + ε²)), so C_kn = J_{(k−n)/p}(nβ), and the sum over k telescopes by the
recurrence of J. A complex ε moves the starting point, which multiplies λ_mn by a phase.
"""

from typing import Any

import sympy

from ..expressions.sealing import build, is_real, modulus, vetted
from .families import modulus_squared


def _bessel(order: int, factor: int, beta: Any) -> Any:
    """J_order(factor·β), with both signs taken outside."""
    sign = (-1) ** (abs(order) * ((order < 0) + (factor < 0)))
    return sign * sympy.besselj(abs(order), abs(factor) * beta)


def bessel_entry(eps: Any, p: int, m: int, n: int) -> Any:
    """λ_mn for m > 0 and n ≠ 0, where p divides m − n."""
    square = modulus_squared(eps)
    real = is_real(eps)
    size = eps if real else build(sympy.Pow, square, sympy.S.Half) if eps.is_number else modulus(eps)
    beta = vetted(2 * size / (p * (1 + square)))
    if m == n:
        x, j0, j1 = n * beta, _bessel(0, n, beta), _bessel(1, n, beta)
        rest = sum(2 * (n - p * j) * _bessel(j, n, beta) ** 2 for j in range(1, (n - 1) // p + 1))
        return n * j0**2 + p * x**2 * (j0**2 + j1**2) - p * x * j0 * j1 + rest

    def c(k: int, mode: int) -> Any:
        return _bessel((k - mode) // p, mode, beta)

    k = (n - 1) % p + 1
    value = p * beta * sympy.Rational(m * n, m - n) * (c(k, m) * c(k - p, n) - c(k, n) * c(k - p, m))
    if real:
        return value
    lag = 2 * (vetted(sympy.im(eps)) if eps.free_symbols else build(sympy.im, eps)) / (p * (1 + square))
    turns = (m - n) // p
    direction = (eps if turns > 0 else sympy.conjugate(eps)) ** abs(turns)
    return value * sympy.expand(direction) / size ** abs(turns) * sympy.exp(vetted(sympy.I * (m - n) * lag))
