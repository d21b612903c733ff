"""Exact DtN matrices in three bases."""

from collections.abc import Callable

import sympy
from sympy import Expr, Matrix

from .. import limits
from ..arithmetic.precision import precision
from ..domains.base import Domain
from ..domains.composite.body import Body, Circle
from ..domains.gallery import domain
from ..domains.smooth import AlgebraicDomain
from ..errors import choose
from ..expressions.polynomials import Ring
from . import families
from .conformal import reciprocal_speed
from .entries import DtNEntry, descriptor
from .special.bessel import bessel_entry
from .spectra import concentric_layers, layered
from .validity import require_valid

BASES = ("arclength", "conformal", "harmonic")


def dtn(shape: Domain | str, modes: int = 3, *, basis: str = "arclength") -> Matrix:
    """The matrix of Λ at the domain's own size as a sympy Matrix; entry [m + modes, n + modes] is that of modes m, n.

    "arclength" is the basis of `ce.dtn`. Entries are finite sums of Bessel functions if Φ′ = c(1 + εz^p)².
    "conformal" is e^{ikθ} on the unit circle, where the entry is â_{m−n}|n| with a = 1/|Φ′|. It is in closed form if
    Φ′ is a binomial or a square. "harmonic" gives the Dirichlet form ∫ conj(u_m) Λu_n ds of u_n = z^n for n ≥ 0 and
    u_n = conj(z)^|n| for n < 0. Any other entry is an object with a `definition()` whose `evalf(n)` is certified.
    Concentric layers, and the outside of a disk or an ellipse, have the first basis only.

    >>> dtn("disk(2)", modes=1)
    Matrix([
    [1/2, 0,   0],
    [  0, 0,   0],
    [  0, 0, 1/2]])
    >>> entry = dtn("ellipse(3, 2)", modes=1)[2, 0]
    >>> entry, entry.evalf(20)
    (pi*dtn_entry(ellipse(3, 2), 1, -1)/(6*elliptic_e(5/9)), -0.12288319616...)
    """
    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    build = {"arclength": _arclength, "conformal": _conformal, "harmonic": _harmonic}[choose("basis", basis, BASES)]
    with precision(64):  # sympy settles signs with mpmath
        shape = domain(shape)
        require_valid(shape)
        if basis == "arclength" and isinstance(shape, Body):
            return layered_matrix(concentric_layers(shape), modes)
        return build(
            families.algebraic_domain(families.with_same_matrix(shape) if basis == "arclength" else shape), modes
        )


def layered_matrix(circles: list[Circle], modes: int) -> Matrix:
    """The matrix of concentric layers, the outermost first."""
    return sympy.diag(*(layered(circles, abs(n)) for n in range(-modes, modes + 1)))


def symmetric_matrix(modes: int, entry: Callable[[int, int], Expr], conjugate: Callable[[Expr], Expr]) -> Matrix:
    """The Matrix with λ_mn = conj λ_nm = conj λ_{−m,−n}, from its entries with m ≥ |n| > 0."""
    matrix = sympy.zeros(2 * modes + 1)
    for m in range(1, modes + 1):
        for n in (n for n in range(-m, m + 1) if n):
            value = entry(m, n)
            matrix[modes + n, modes + m] = matrix[modes - m, modes - n] = value if m == n else conjugate(value)
            matrix[modes + m, modes + n] = matrix[modes - n, modes - m] = value
    return matrix


def _conjugate(value: Expr) -> Expr:
    """The conjugate of an expression whose Bessel functions have real arguments, which sympy cannot always tell."""
    reals = {f: sympy.Dummy(real=True) for f in value.atoms(sympy.besselj, sympy.hyper)}
    reals |= {x: sympy.Dummy(real=True) for x in value.atoms(sympy.Pow) if x.base.has(sympy.conjugate) and x.exp == -1}
    swapped = sympy.conjugate(value.xreplace(reals))
    return swapped.xreplace({dummy: f for f, dummy in reals.items()})


def _arclength(shape: AlgebraicDomain, modes: int) -> Matrix:
    factor = (sympy.S.One if shape.is_normalized else 2 * sympy.pi / families.perimeter(shape)) / shape.placement.zoom
    root = families.square_root(shape.speed.coefficients) if shape.q == 0 else None
    binomial = root and families.as_binomial(root)
    if not binomial:
        arguments = descriptor(shape)
        return factor * symmetric_matrix(modes, lambda m, n: DtNEntry(*arguments, m, n), sympy.conjugate)
    eps, p = binomial
    return factor * symmetric_matrix(
        modes, lambda m, n: sympy.S.Zero if (m - n) % p else bessel_entry(eps, p, m, n), _conjugate
    )


def _conformal(shape: AlgebraicDomain, modes: int) -> Matrix:
    values = reciprocal_speed(shape, 2 * modes)
    both = [*(sympy.conjugate(v) if not v.has(sympy.hyper) else _conjugate(v) for v in values[:0:-1]), *values]
    size = 2 * modes + 1
    return sympy.Matrix(size, size, lambda i, j: both[i - j + 2 * modes] * abs(j - modes)) / families.scale(shape)


def _harmonic(shape: AlgebraicDomain, modes: int) -> Matrix:
    """On a holomorphic function Λ is D, so the form is 2π Σ_k k conj(a_k^(m)) a_k^(n) over the series of z(t)^n."""
    w, scale, put = sympy.Dummy("w"), families.scale(shape), shape.placement
    terms = {k: c * put.turn for k, c in shape.laurent().items()}
    if put.before != 0 or put.after != 0:
        terms[0] = terms.get(0, 0) + put.before * put.turn + put.after / scale
    low = min(terms)
    sides = [sympy.Add(*(f(c) * w ** (k - low) for k, c in terms.items())) for f in (sympy.conjugate, lambda c: c)]
    ring = Ring([w], sides)
    powers = []
    for side in map(ring.embed, sides):
        power, collected = ring.one, []
        for n in range(1, modes + 1):
            power = ring.times(power, side)
            collected.append({k + n * low: c for k, c in ring.collect(power, w).items()})
        powers.append(collected)
    matrix = sympy.zeros(2 * modes + 1)
    for m, left in enumerate(powers[0], 1):
        for n, right in enumerate(powers[1], 1):
            total = sum((k * ring.times(left[k], right[k]) for k in left.keys() & right.keys()), ring.zero)
            value = 2 * sympy.pi * scale ** (m + n) * ring.expression(total)
            matrix[modes + m, modes + n] = matrix[modes - n, modes - m] = value
    return matrix


def thin_limit(modes: int = 3) -> sympy.Matrix:
    """The limit of λ_mn·b/a at perimeter 2π, as an ellipse's a/b → ∞.

    It is (j(m − n) − j(m + n))/2, with j(x) = cos(πx/2) J₀(πx/2).

    >>> thin_limit(1)[2, :]
    Matrix([[-1/2 - besselj(0, pi)/2, 0, besselj(0, pi)/2 + 1/2]])
    """

    def j(x: int) -> Expr:
        return sympy.cos(sympy.pi * x / 2) * sympy.besselj(0, sympy.pi * abs(x) / 2)

    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    return symmetric_matrix(modes, lambda m, n: (j(m - n) - j(m + n)) / 2, lambda value: value)
