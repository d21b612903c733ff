"""λ_mn at perimeter 2π as a power series about the disk, for the boundary speed |P(e^{it})|.

The steps are those of the certified sum, done on polynomials: the speed v = √(P P̄), the arc length s = ∫ v/mean(v),
the Fourier coefficients C_kn of e^{ins}, and the sum

    λ_mn = nδ_mn + Σ_{k ≥ 1} 2k/(1 − q^2k) · conj(X_km) X_kn,    X_kn = C_{−k,n} − q^k C_kn.

For an ellipse q = (a − b)/(a + b). For a conformal map P = Φ′ and q = 0.
"""

from collections.abc import Sequence
from functools import lru_cache

import sympy
from sympy import Expr, Matrix, Symbol

from ... import limits
from ...arithmetic.precision import precision
from ...errors import LimitError
from ...expressions.polynomials import Element
from ...progress import track
from ..algebra import SYMPY_BITS
from ..symmetry import symmetric_matrix
from .outlines import ring_near_one
from .trigonometric import Modes, TrigonometricRing

# Named entries are expanded one by one, and each asks for the matrix up to its own modes. The size trades memory for
# time.
_CACHED_MATRICES = 16


def entry_series(p: Sequence[Expr], x: Symbol, order: int, m: int, n: int, *, is_ellipse: bool) -> list[Expr]:
    """The Taylor coefficients of λ_mn."""
    modes = max(abs(m), abs(n))
    with precision(SYMPY_BITS):
        matrix = matrix_series(tuple(p), x, order, modes, is_ellipse=is_ellipse)
        entry = matrix[m + modes, n + modes]
        return [entry.coeff(x, j) for j in range(order + 1)]


@lru_cache(maxsize=_CACHED_MATRICES)
def matrix_series(p: tuple[Expr, ...], x: Symbol, order: int, modes: int, *, is_ellipse: bool) -> Matrix:
    """The matrix from the coefficients of P, which are analytic in the real x. Callers must not change the result."""
    ring = ring_of_speed(p, x, order, modes)
    exponentials = fourier_modes(ring, normalized_speed(ring), modes)

    # X_kn X_km is beyond the order for any higher k, unless both modes are negative. Symmetry gives those entries.
    summed = range(1, ring.reach * order + 1)
    q_powers = _powers_of_q(ring, len(summed), is_ellipse=is_ellipse)
    weights = {k: 2 * k * ring.reciprocal(1 - ring.times(q_powers[k], q_powers[k])) for k in summed}

    def x_column(c: Modes) -> Modes:
        """k → X_kn, from k → C_kn."""
        return {k: c.get(-k, ring.zero) - ring.times(q_powers[k], c.get(k, ring.zero)) for k in summed}

    columns = {n: x_column(c) for n, c in exponentials.items()}
    weighted_rows = {}
    for m in range(1, modes + 1):
        conjugates = x_column({-k: c for k, c in exponentials[-m].items()})  # conj C_km = C_{−k,−m}, and q is real
        weighted_rows[m] = {k: ring.times(weights[k], conjugates[k]) for k in summed}

    def entry(m: int, n: int) -> Expr:
        total = sum((ring.times(weighted_rows[m][k], columns[n][k]) for k in summed), ring.zero)
        return ring.expression(total + n if m == n else total)

    return symmetric_matrix(modes, entry, sympy.conjugate)


def ring_of_speed(p: Sequence[Expr], x: Symbol, order: int, modes: int) -> TrigonometricRing:
    """The ring of P, if the work of a series with so many modes is within the limit."""
    ring = ring_near_one(dict(enumerate(p)), x, order)
    work = modes**2 * order**3 * (ring.reach + 1)  # entries, times terms of each sum, times the cost of a product
    if work > limits.SERIES_WORK:
        raise LimitError("the work of this series is over the limit: lower the order, the modes or the degree")
    return ring


def speed_modes(ring: TrigonometricRing) -> Modes:
    """The Fourier coefficients of |P|, in the ring of P."""
    p = ring.pack(ring.given)
    p_conjugate = ring.pack(ring.conjugate_modes(ring.given))
    return ring.unpack(ring.square_root(ring.times(p, p_conjugate)))


def normalized_speed(ring: TrigonometricRing) -> Modes:
    """Those of the speed at perimeter 2π."""
    speed = speed_modes(ring)
    reciprocal_mean = ring.reciprocal(speed[0])
    return {k: ring.times(c, reciprocal_mean) for k, c in speed.items()}


def fourier_modes(ring: TrigonometricRing, speed: Modes, modes: int) -> dict[int, Modes]:
    """n → k → C_kn, from e^{ins} = e^{int} Σ_j n^j (i(s − t))^j/j!."""
    exponent = ring.pack_vanishing_at_zero({k: c / k for k, c in speed.items() if k != 0})  # i(s − t)
    terms = [ring.one]
    for j in track(range(1, ring.order + 1), "expanding"):
        terms.append(ring.times(terms[-1], exponent) / j)
    exponentials = {}
    for n in range(-modes, modes + 1):
        total = sum((term * n**j for j, term in enumerate(terms)), ring.zero)
        exponentials[n] = ring.unpack(total, shift=n)
    return exponentials


def _powers_of_q(ring: TrigonometricRing, highest: int, *, is_ellipse: bool) -> list[Element]:
    """q^0 … q^highest. An ellipse has P = P(0)(1 − qz²)."""
    q = -ring.times(ring.given[2], ring.reciprocal(ring.given[0])) if is_ellipse else ring.zero
    powers = [ring.one]
    for _ in range(highest):
        powers.append(ring.times(powers[-1], q))
    return powers
