"""λ_mn at perimeter 2π as a power series about the disk.

The steps are those of the certified sum, done on polynomials: v = √(P P̄), s = ∫ v/mean, e^{ins}, and the sum over k.
"""

from collections.abc import Sequence
from functools import lru_cache

import sympy
from flint import fmpq
from sympy import Expr, Matrix, Symbol

from ... import limits
from ...arithmetic.precision import precision
from ...arithmetic.types import Given
from ...domains.base import Domain
from ...domains.composite.body import Body
from ...domains.gallery import domain
from ...domains.smooth import AlgebraicDomain
from ...errors import LimitError
from ...expressions.numbers import EPS, T, Z, exact
from ...expressions.polynomials import Element
from ...expressions.taylor import polynomial, taylor
from ...progress import track
from ..families import with_same_matrix
from ..matrices import layered_matrix, symmetric_matrix
from ..spectra import concentric_layers
from ..validity import require_valid
from .inclusion import offset_series
from .outlines import boundary_modes, conformal_derivative, relative
from .parameters import Small, small_symbols
from .waves import Modes, Waves


def series(shape: Domain | str | Matrix | Expr, eps: Given = EPS, order: int = 6, modes: int = 3) -> Matrix:
    """λ_mn at perimeter 2π through eps**order, as a Matrix of polynomials; entry [m + modes, n + modes].

    The family is analytic in `eps` and a disk at 0: `z + eps*z^3`, `polar(1 + eps*cos(3t))`, `ellipse(1 + eps, 1)`,
    or a disk with one disk inside it that is central at 0. Several parameters, as "a, b", are cut by total degree. For
    z + ε Σ p_k z^k and m, n > 0, λ_{m,−n} = −ε·mn·(m + n + 1)/(m + n)·p_{m+n+1} + O(ε²), and no other entry has a term
    in ε. Given a Matrix or an entry from `ce.exact.dtn`, it expands that as it stands: use it in place of sympy's
    `series`, which gets products of Bessel functions wrong.

    >>> series("ellipse(1 + eps, 1 - eps)", "eps", order=3, modes=1)[2, :]
    Matrix([[-39*eps**3/32 - 3*eps/2, 0, 9*eps**2/8 + 1]])
    >>> import calderon_exact as ce
    >>> series(ce.exact.dtn("ellipse(1 + eps, 1 - eps).normalized()", 1)[2, 0], order=3)
    -39*eps**3/32 - 3*eps/2
    """
    symbols = small_symbols(eps)
    order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    with precision(64):
        is_entry = isinstance(shape, Expr) and not {x.name for x in shape.free_symbols} & {Z.name, T.name}
        if isinstance(shape, sympy.MatrixBase) or is_entry and isinstance(shape, Expr):
            return _expanded(shape, Small(eps, [shape]), order)
        given = domain(shape, symbols=symbols)
        small = Small(eps, given.parameters)
        require_valid(given, small)
        family = with_same_matrix(given)
        if isinstance(family, Body) and family.layers():
            circles = concentric_layers(family, small)
            at_unit_size = [circle._replace(radius=circle.radius / circles[0].radius) for circle in circles]
            return _expanded(layered_matrix(at_unit_size, modes), small, order)
        if isinstance(family, Body):
            return small.restored(offset_series(family, small, order, modes))
        if isinstance(family, AlgebraicDomain):
            p, is_ellipse = [small.scaled(c) for c in family.speed.coefficients], family.q != 0
        else:
            p, is_ellipse = list(conformal_derivative(boundary_modes(family, small, order), small.x, order)), False
        return small.restored(matrix_series(tuple(p), is_ellipse, small.x, order, modes))


def _expanded(given: Matrix | Expr, small: Small, order: int) -> Matrix:
    def expand(entry: Expr) -> Expr:
        terms = taylor(small.scaled(exact(entry, "an entry")), small.x, order)
        divides = (any(power.exp.is_negative for power in c.atoms(sympy.Pow)) and c.free_symbols for c in terms)
        tidy = [sympy.factor(c) if is_quotient else sympy.expand(c) for c, is_quotient in zip(terms, divides)]
        return small.restored(polynomial(tidy, small.x))

    return given.applyfunc(expand) if isinstance(given, sympy.MatrixBase) else expand(given)


def entry_series(p: Sequence[Expr], is_ellipse: bool, x: Symbol, order: int, m: int, n: int) -> list[Expr]:
    """The Taylor coefficients of one entry."""
    modes = max(abs(m), abs(n))
    with precision(64):
        entry = matrix_series(tuple(p), is_ellipse, x, order, modes)[m + modes, n + modes]
        return [entry.coeff(x, j) for j in range(order + 1)]


def speed_series(p: Sequence[Expr], x: Symbol, order: int, modes: int) -> tuple[Waves, Modes]:
    """The ring of Φ′, and in it the Fourier coefficients of the speed at perimeter 2π."""
    ring = Waves(x, relative(dict(enumerate(p)), x, order), order)
    if modes**2 * order**3 * (ring.reach + 1) > limits.SERIES_WORK:
        raise LimitError("the work of this series is over the limit: lower the order, the modes or the degree")
    backward = ring.pack({-k: ring.conjugate(c) for k, c in ring.given.items()})
    speed = ring.unpack(ring.power(ring.times(ring.pack(ring.given), backward) - 1, fmpq(1, 2)))
    reciprocal = ring.power(speed[0] - 1, fmpq(-1))
    return ring, {k: ring.times(c, reciprocal) for k, c in speed.items()}


@lru_cache(maxsize=16)
def matrix_series(p: tuple[Expr, ...], is_ellipse: bool, x: Symbol, order: int, modes: int) -> Matrix:
    """From the coefficients of P, which are analytic in the real x. Callers leave the result as it is."""
    ring, speed = speed_series(p, x, order, modes)
    lag = {k: c / k for k, c in speed.items() if k}  # i(s − t)
    packed, powers = ring.pack({**lag, 0: -sum(lag.values(), ring.zero)}), [ring.one]
    for j in track(range(1, order + 1), "expanding"):
        powers.append(ring.times(powers[-1], packed) / j)
    waves = {  # n → k → C_kn
        n: ring.unpack(sum((power * n**j for j, power in enumerate(powers)), ring.zero), n)
        for n in range(-modes, modes + 1)
    }
    q = -ring.times(ring.given[2], ring.power(ring.given[0] - 1, fmpq(-1))) if is_ellipse else ring.zero
    ratios = [ring.one]
    for _ in range(ring.reach * order):
        ratios.append(ring.times(ratios[-1], q))
    ks = range(1, len(ratios))  # X_kn X_km is of higher order beyond these, unless both modes are negative
    weights = {k: 2 * k * ring.power(-ring.times(ratios[k], ratios[k]), fmpq(-1)) for k in ks}

    def column(n: int, sign: int) -> dict[int, Element]:
        """X_kn, or with sign −1 its conjugate."""
        c = waves[sign * n]
        return {k: c.get(-sign * k, ring.zero) - ring.times(ratios[k], c.get(sign * k, ring.zero)) for k in ks}

    right = {n: column(n, 1) for n in waves}
    left = {m: {k: ring.times(weights[k], value) for k, value in column(m, -1).items()} for m in range(1, modes + 1)}

    def entry(m: int, n: int) -> Expr:
        return ring.expression(sum((ring.times(left[m][k], right[n][k]) for k in ks), ring.zero + n * (m == n)))

    return symmetric_matrix(modes, entry, sympy.conjugate)
