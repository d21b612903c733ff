"""Steklov eigenvalues as power series about the disk.

In a conformal parameter they solve |D|u = σvu. For each k, sweeps find two functions X that are e^{±ikt} in those two
modes, and a 2×2 matrix M with |D|X = vXM. Its eigenvalues are the pair that leaves k, however late they split.
"""

import sympy
from flint import fmpq
from sympy import Expr, Symbol

from ... import limits
from ...arithmetic.precision import precision
from ...arithmetic.types import Given
from ...domains.base import Domain
from ...domains.gallery import domain
from ...errors import InputError
from ...expressions.numbers import EPS
from ...expressions.polynomials import Element
from ...expressions.sealing import may_vanish, vetted
from ...expressions.taylor import polynomial, taylor
from ...progress import track
from ..families import with_same_matrix
from ..validity import require_valid
from .matrix import speed_series
from .outlines import boundary_modes, conformal_derivative
from .parameters import Small, small_symbols
from .waves import Modes, Waves


def steklov_series(shape: Domain | str, eps: Given = EPS, order: int = 6, count: int = 11) -> list[Expr]:
    """σ_0 = 0, σ_1, … at perimeter 2π through eps**order, in their order for small eps > 0.

    If eps is declared negative, the order is that for eps < 0; if imaginary, that for eps/i > 0. The family is as for
    `series`, without inclusions. Other symbols in it are taken to be in general position.

    >>> steklov_series("ellipse(1 + eps, 1 - eps)", order=2, count=3)
    [0, 9*eps**2/8 - 3*eps/2 + 1, 9*eps**2/8 + 3*eps/2 + 1]
    """
    if len(symbols := small_symbols(eps)) > 1:
        raise InputError(
            "a double eigenvalue has no power series in several parameters: write them as multiples of one"
        )
    order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    with precision(64):
        given = domain(shape, symbols=symbols)
        family = with_same_matrix(given)
        if len(family.contours) > 1:
            raise InputError(
                "eigenvalue series need one boundary curve and no inclusion: use ce.exact.steklov or series"
            )
        small = Small(eps, given.parameters)
        require_valid(given, small)
        side = -1 if small.symbols[0].is_nonpositive else 1
        p = conformal_derivative(boundary_modes(family, small, order), small.x, order)
        ring, speed = speed_series(p, small.x, order, max(count // 2, order))
        values = [sympy.S.Zero]
        for k in track(range(1, count // 2 + 1), "eigenvalues"):
            values += _split(ring, small.x, *_effective(ring, speed, k), side)
        return [small.restored(value) for value in values[:count]]


def _effective(ring: Waves, speed: Modes, k: int) -> tuple[Element, Element]:
    """The first column (a, b) of M. Since v is real, the second function is the conjugate of the first."""
    first, a, b = {k: ring.one}, ring.one * k, ring.zero
    for _ in range((ring.order or 0) + 1):
        image: Modes = {}  # of the first function, under v
        for n, c in first.items():
            for j, weight in speed.items():
                if (term := ring.times(weight, c)) != 0:
                    image[n + j] = image.get(n + j, ring.zero) + term
        mirror = {-n: ring.conjugate(c) for n, c in image.items()}
        own, across = image[k], image.get(-k, ring.zero)
        determinant = ring.times(own, mirror[-k]) - ring.times(across, mirror.get(k, ring.zero))
        scale = ring.power(determinant - 1, fmpq(-1)) * k
        a, b = ring.times(mirror[-k], scale), -ring.times(across, scale)
        right = {
            n: ring.times(image.get(n, ring.zero), a) + ring.times(mirror.get(n, ring.zero), b)
            for n in {*image, *mirror}
        }
        others = {n: (c - k * first.get(n, ring.zero)) / (abs(n) - k) for n, c in right.items() if abs(n) != k}
        first = {k: ring.one, **{n: c for n, c in others.items() if c != 0}}
    return a, b


def _split(ring: Waves, x: Symbol, a: Element, b: Element, side: int) -> list[Expr]:
    """The eigenvalues Re a ∓ √(|b|² − (Im a)²), the lower first for small x of the sign `side`.

    Where b and Im a start at x^j, the root is known as far as they are.
    """

    def coefficients(element: Element) -> list[Expr]:
        parts = ring.collect(element, x)
        return [vetted(sympy.expand(ring.expression(parts.get(j, ring.zero)))) for j in range((ring.order or 0) + 1)]

    mean, *parts = map(coefficients, ((a + ring.conjugate(a)) / 2, (a - ring.conjugate(a)) / 2, b, ring.conjugate(b)))
    start = next((j for j, c in enumerate(parts[1]) if c != 0), None)
    if start is None:
        return [polynomial(mean, x)] * 2
    if may_vanish(parts[1][start]):
        raise InputError("a constant in the family cannot be told from 0: write it more simply")
    skew, b_series, conjugate = (polynomial(terms[start:], x) for terms in parts)
    square = [sympy.expand(c) for c in taylor(skew * skew + b_series * conjugate, x, len(mean) - start - 1)]
    root = taylor(sympy.sqrt(polynomial(square, x), evaluate=False), x, len(square) - 1)
    gap = [sympy.S.Zero] * start + [sympy.factor(c) if c.free_symbols else sympy.expand(c) for c in root]
    gap_sign = side**start
    return [polynomial([c + sign * half for c, half in zip(mean, gap)], x) for sign in (-gap_sign, gap_sign)]
