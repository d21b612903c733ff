"""λ_mn at perimeter 2π as a power series about the disk.

The steps are those of the certified engine, done on polynomials: v = √(P P̄), s = ∫ v/mean, e^{ins}, and the sum over k.
The small parameter is stored as x = ε·w^d, where w = e^{it} and d is the degree of P: no power of w is then negative.
"""

from collections import defaultdict
from typing import Any

import sympy
from flint import fmpq

from .. import limits
from ..arithmetic.precision import precision
from ..domains.base import Domain
from ..domains.smooth import AlgebraicDomain
from ..errors import InputError, LimitError, quoted
from ..expressions.numbers import EPS
from ..expressions.polynomials import Ring, generators
from ..expressions.sealing import may_vanish, vetted
from ..progress import track
from .families import algebraic_domain, quotient
from .matrices import symmetric_matrix


def small_parameter(eps: Any) -> Any:
    """The symbol of a series, from a symbol or a name."""
    if isinstance(eps, str) and eps.isascii() and eps.isidentifier():
        return sympy.Symbol(eps, real=True)
    if not isinstance(eps, sympy.Symbol):
        raise InputError(f"the small parameter must be a sympy symbol or its name, not {quoted(eps)}")
    return eps


def with_real_parameter(expression: Any, eps: Any, real: Any) -> Any:
    """The expression with every symbol named like `eps` replaced by the real symbol `real`."""
    return expression.xreplace({x: real for x in expression.free_symbols if x.name == eps.name})


def binomial_power(ring: Ring, small: Any, exponent: fmpq, order: int) -> Any:
    """(1 + small)^exponent, where `small` vanishes with the parameter."""
    result = term = ring.one
    for j in range(order):
        term = ring.times(term, small) * ((exponent - j) / (j + 1))
        result += term
    return result


class Expansion:
    """The Fourier coefficients C_kn of e^{ins(t)} and the ratio q, as elements of `ring`."""

    def __init__(self, shape: AlgebraicDomain, eps: Any, order: int) -> None:
        self.order, self.x, self.w = order, sympy.Dummy("x", real=True), sympy.Dummy("w")
        p = [sympy.expand(with_real_parameter(c, eps, self.x)) for c in shape.speed.coefficients]
        if any(part != self.x and part.has(self.x) for c in p for part in generators(c)):
            raise InputError(f"the domain must depend on {quoted(eps.name)} as a polynomial does, as in z + eps*z^2")
        first, *others = (vetted(c.subs(self.x, 0)) for c in p)
        if may_vanish(first) or any(c != 0 for c in others):
            raise InputError(f"the domain must be a disk where {quoted(eps.name)} is 0, as z + eps*z^2 is")
        p = [sympy.expand(quotient(c, first)) for c in p]
        conjugates = [sympy.expand(sympy.conjugate(c)) for c in p]
        self.degree = len(p) - 1
        self.ring = ring = Ring([self.x, self.w], [*p, *conjugates], order)
        forward, backward = (
            self._pack({sign * k: ring.embed(c) for k, c in enumerate(side)})
            for sign, side in ((1, p), (-1, conjugates))
        )
        speed = self._unpack(binomial_power(ring, ring.times(forward, backward) - 1, fmpq(1, 2), order))
        reciprocal = binomial_power(ring, speed.pop(0) - 1, fmpq(-1), order)
        lag = {k: ring.times(c, reciprocal) / k for k, c in speed.items()}  # i(s − t)
        lag[0] = -sum(lag.values(), ring.zero)
        self._lag_powers = [ring.one]
        packed = self._pack(lag)
        for j in track(range(1, order + 1), "expanding"):
            self._lag_powers.append(ring.times(self._lag_powers[-1], packed) / j)
        self.q = ring.zero
        if shape.q != 0:
            self.q = -ring.times(ring.embed(p[2]), binomial_power(ring, ring.embed(p[0]) - 1, fmpq(-1), order))

    def _pack(self, series: dict[int, Any]) -> Any:
        return self.ring.context.from_dict(
            {
                (j, k + self.degree * j, *rest): c
                for k, element in series.items()
                for (j, _, *rest), c in element.terms()
            }
        )

    def _unpack(self, element: Any, shift: int = 0) -> dict[int, Any]:
        groups: dict[int, dict[Any, Any]] = defaultdict(dict)
        for (j, k, *rest), c in element.terms():
            groups[int(k - self.degree * j) + shift][j, 0, *rest] = c
        return {k: self.ring.context.from_dict(terms) for k, terms in groups.items()}

    def wave(self, n: int) -> dict[int, Any]:
        """k → C_kn."""
        return self._unpack(sum(power * n**j for j, power in enumerate(self._lag_powers)), n)


def series(shape: Domain | str, eps: Any = EPS, order: int = 6, modes: int = 3) -> Any:
    """λ_mn at perimeter 2π through eps**order, as a Matrix of polynomials; entry [m + modes, n + modes].

    The domain is a polynomial in the real parameter `eps` and a disk at 0: `z + eps*P(z)`, with numbers or symbols in
    P, or `Ellipse(1 + eps, 1 - eps)`. For z + ε Σ p_k z^k and m, n > 0, λ_{m,−n} = −ε·mn·(m + n + 1)/(m + n)·p_{m+n+1}
    + O(ε²), and the other entries have no term in ε.

    >>> series("ellipse(1 + eps, 1 - eps)", "eps", order=3, modes=1)[2, :]
    Matrix([[-39*eps**3/32 - 3*eps/2, 0, 9*eps**2/8 + 1]])
    >>> series("z + eps*z^3", "eps", order=1, modes=1)[2, 0]
    -3*eps/2
    """
    eps = small_parameter(eps)
    order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    with precision(64):
        shape = algebraic_domain(shape, [eps])
        if modes**2 * order**3 * len(shape.speed.coefficients) > limits.SERIES_WORK:
            raise LimitError("the work of this series is over the limit: lower the order, the modes or the degree")
        expansion = Expansion(shape, eps, order)
        ring = expansion.ring
        waves = {n: expansion.wave(n) for n in range(-modes, modes + 1)}
        ratios = [ring.one]
        for _ in range(expansion.degree * order):
            ratios.append(ring.times(ratios[-1], expansion.q))
        ks = range(1, len(ratios))  # X_kn X_km is of higher order beyond these, unless both modes are negative
        weights = {k: 2 * k * binomial_power(ring, -ring.times(ratios[k], ratios[k]), fmpq(-1), order) for k in ks}

        def x(n: int, sign: int) -> dict[int, Any]:
            """X_kn, or with sign −1 its conjugate."""
            c = waves[sign * n]
            return {k: c.get(-sign * k, ring.zero) - ring.times(ratios[k], c.get(sign * k, ring.zero)) for k in ks}

        right = {n: x(n, 1) for n in waves}
        left = {m: {k: ring.times(weights[k], value) for k, value in x(m, -1).items()} for m in range(1, modes + 1)}

        def entry(m: int, n: int) -> Any:
            total = sum((ring.times(left[m][k], right[n][k]) for k in ks), ring.zero + n * (m == n))
            return ring.expression(total)

        matrix = symmetric_matrix(modes, entry, sympy.conjugate)
        symbol = next((x for c in shape.parameters for x in c.free_symbols if x.name == eps.name), eps)
        return matrix.xreplace({expansion.x: symbol if eps == small_parameter(eps.name) else eps})
