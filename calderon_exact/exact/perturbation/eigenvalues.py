"""Steklov eigenvalues as power series about the disk.

In a conformal parameter t with the speed v they solve |D|u = σvu, where |D| multiplies the mode n by |n|. On the disk
each k > 0 is a double eigenvalue. Sweeps find two functions X = (f, conj f) that are e^{±ikt} in those two modes, and a
2×2 matrix M with |D|X = vXM. The eigenvalues of M are the pair that leaves k, at whatever order it splits.

A conductivity or a metric on the disk adds a small real operator B to |D|.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

import sympy
from sympy import Expr, Symbol

from ... import limits
from ...arithmetic.precision import precision
from ...domains.base import DomainLike
from ...domains.gallery import domain
from ...errors import InputError, choose
from ...expressions.numbers import EPS
from ...expressions.polynomials import Element
from ...expressions.sealing import may_vanish, vetted
from ...expressions.taylor import expanded, has_quotient, polynomial, taylor
from ...keywords import shape_or_domain
from ...progress import track
from ..algebra import SYMPY_BITS
from ..families import Family
from ..measures import SeriesMeasures
from ..validity import require_valid
from .circles import circle_eigenvalues
from .matrix import normalized_speed, ring_of_speed
from .medium import MediumSeries
from .outlines import conformal_speed
from .parameters import Parameters, SmallParameter, small_symbols
from .trigonometric import Modes, TrigonometricRing

Normalization = Literal["perimeter", "area"]


class _Problem(NamedTuple):
    """(|D| + B)u = σvu."""

    ring: TrigonometricRing
    speed: Modes
    excess: Callable[[Modes], Modes]  # B, which vanishes at x = 0


class _ReducedMatrix(NamedTuple):
    """M, by its first column (a, b). Since v is real, its second column is (conj b, conj a)."""

    a: Element
    b: Element


@shape_or_domain
def steklov_series(
    shape: DomainLike,
    eps: Parameters = EPS,
    order: int = 6,
    count: int = 11,
    *,
    normalize: Normalization | None = "perimeter",
) -> list[Expr]:
    """The Steklov eigenvalues σ_0 = 0, σ_1, … as power series about the disk.

    They are the σ for which Λu = σu has a solution u ≠ 0. On the unit disk, σ_{2k−1} = σ_{2k} = k.

    Parameters
    ----------
    shape : Domain, str or sympy expression
        A family that is analytic in `eps` and a disk at 0, as for `series`; or a disk with one disk as a hole, which is
        central at 0. Other symbols in it are taken to be in general position. It may also be passed as `domain=`.
    eps : Symbol or str
        The small parameter. The result holds the symbol that is passed. It counts as real unless it is declared
        imaginary.
    order : int
        The highest power that is kept.
    count : int
        How many eigenvalues, each as often as its multiplicity.
    normalize : {"perimeter", "area", None}
        Each member is scaled to the outer perimeter 2π, or to the area π, or keeps its size. The area leaves out a
        hole, and for an exterior it is the obstacle's.

    Returns
    -------
    list of sympy expressions
        Polynomials, in ascending order for small eps > 0. If eps is declared negative, the order is that for eps < 0;
        if imaginary, that for eps/i > 0.

    Raises
    ------
    InputError
        If there are several parameters, or the family is of another kind, or is not analytic, not valid or not a disk
        at 0.
    LimitError
        If the order, the count or the work is over its limit.

    Examples
    --------
    >>> steklov_series("ellipse(1 + eps, 1 - eps)", order=2, count=3)
    [0, 9*eps**2/8 - 3*eps/2 + 1, 9*eps**2/8 + 3*eps/2 + 1]
    >>> steklov_series("disk(2 + eps)", order=1, count=2, normalize=None)
    [0, 1/2 - eps/4]
    """
    symbols = small_symbols(eps)
    if len(symbols) > 1:
        raise InputError(
            "a double eigenvalue has no power series in several parameters: write them as multiples of one"
        )
    order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
    count = limits.whole_number("count", count, 1, limits.EIGENVALUES)
    if normalize is not None:
        choose("normalize", normalize, get_args(Normalization))
    with precision(SYMPY_BITS):
        given = domain(shape, symbols=symbols)
        small = SmallParameter(eps, given.parameters)
        require_valid(given, small)
        family = Family(given)
        if family.body is not None:
            values = circle_eigenvalues(family.body, small, order, count)
        else:
            values = _eigenvalues(family, small, order, pairs=count // 2)
        if normalize != "perimeter":
            factor = _size_factor(family, small, order, normalize)
            values = [_product_series(value, factor, small.x) for value in values]
        return [small.restored(value) for value in values[:count]]


def _size_factor(family: Family, small: SmallParameter, order: int, normalize: Normalization | None) -> list[Expr]:
    """The Taylor coefficients of the factor from the eigenvalues at perimeter 2π. They scale as 1/length."""
    measures = SeriesMeasures(small, order)
    factor = 2 * sympy.pi / measures.perimeter(family)
    if normalize == "area":
        factor *= sympy.sqrt(measures.area(family.obstacle or family) / sympy.pi)
    series = expanded(small.in_x(factor), small.x, order)
    return [series.coeff(small.x, power) for power in range(order + 1)]


def _product_series(value: Expr, factor: list[Expr], x: Symbol) -> Expr:
    """To the order of `factor`. A quotient keeps its form, and anything else is multiplied out."""

    def times(first: Expr, second: Expr) -> Expr:
        return first * second if has_quotient(first) or has_quotient(second) else sympy.expand(first * second)

    terms = [value.coeff(x, power) for power in range(len(factor))]
    products = (map(times, terms[: power + 1], reversed(factor[: power + 1])) for power in range(len(factor)))
    return polynomial([sympy.Add(*each) for each in products], x)


def _eigenvalues(family: Family, small: SmallParameter, order: int, pairs: int) -> list[Expr]:
    """σ_0, and the pairs that leave 1, 2, …, in the variable of `small`."""
    modes = max(pairs, order)  # even one pair spreads over `order` modes
    if family.medium is None:
        ring = ring_of_speed(conformal_speed(family, small, order), small.x, order, modes)
        problem = _Problem(ring, normalized_speed(ring), excess=lambda _: {})
    else:
        medium = MediumSeries(family.medium, small, order, modes)
        problem = _Problem(medium.ring, medium.speed, medium.excess_flux)
    sign_of_x = -1 if small.symbols[0].is_nonpositive else 1
    values = [sympy.S.Zero]
    for k in track(range(1, pairs + 1), "eigenvalues"):
        values += _eigenvalue_pair(problem.ring, _reduced_matrix(problem, k), small.x, sign_of_x)
    return values


def _reduced_matrix(problem: _Problem, k: int) -> _ReducedMatrix:
    """Solve (|D| + B)f = a·vf + b·conj(vf). Its modes ±k give (a, b), and its others give f to one more order."""
    ring, speed, excess = problem
    f = {k: ring.one}
    matrix = _ReducedMatrix(ring.one * k, ring.zero)
    for _ in range(ring.order + 1):
        vf = _product(ring, speed, f)
        vf_conjugate = ring.conjugate_modes(vf)
        bf = excess(f)
        matrix = _solve_modes_of_pair(ring, vf, vf_conjugate, bf, k)
        improved = {k: ring.one}
        for n in {*vf, *vf_conjugate, *bf} - {k, -k}:
            right_side = ring.times(vf.get(n, ring.zero), matrix.a) - bf.get(n, ring.zero)
            right_side += ring.times(vf_conjugate.get(n, ring.zero), matrix.b)
            # With k·f_n taken from both sides, what is left on the right is of higher order than f_n.
            coefficient = (right_side - k * f.get(n, ring.zero)) / (abs(n) - k)
            if coefficient != 0:
                improved[n] = coefficient
        f = improved
    return matrix


def _product(ring: TrigonometricRing, first: Modes, second: Modes) -> Modes:
    product: Modes = {}
    for j, first_coefficient in first.items():
        for n, second_coefficient in second.items():
            term = ring.times(first_coefficient, second_coefficient)
            if term != 0:
                product[j + n] = product.get(j + n, ring.zero) + term
    return product


def _solve_modes_of_pair(ring: TrigonometricRing, vf: Modes, conjugate: Modes, bf: Modes, k: int) -> _ReducedMatrix:
    """The (a, b) for which a·vf + b·conj(vf) equals (|D| + B)f in the modes k and −k, by Cramer's rule."""
    coupling = vf.get(-k, ring.zero)
    conjugate_coupling = conjugate.get(k, ring.zero)
    in_own_mode = k + bf.get(k, ring.zero)
    in_opposite_mode = bf.get(-k, ring.zero)
    determinant = ring.times(vf[k], conjugate[-k]) - ring.times(coupling, conjugate_coupling)
    a = ring.times(in_own_mode, conjugate[-k]) - ring.times(in_opposite_mode, conjugate_coupling)
    b = ring.times(in_opposite_mode, vf[k]) - ring.times(in_own_mode, coupling)
    factor = ring.reciprocal(determinant)
    return _ReducedMatrix(ring.times(a, factor), ring.times(b, factor))


def _eigenvalue_pair(ring: TrigonometricRing, matrix: _ReducedMatrix, x: Symbol, sign_of_x: int) -> list[Expr]:
    """The eigenvalues Re a ∓ √(|b|² − (Im a)²), the lower first for small x of the given sign.

    If b starts at x^j, so does the root. With x^j taken out of it, the root is known to the same order as a and b.
    """

    def coefficients(element: Element) -> list[Expr]:
        by_power = ring.collect(element, x)
        expressions = [ring.expression(by_power.get(j, ring.zero)) for j in range(ring.order + 1)]
        return [vetted(sympy.expand(c)) for c in expressions]

    a_conjugate = ring.conjugate(matrix.a)
    mean = coefficients((matrix.a + a_conjugate) / 2)
    b = coefficients(matrix.b)
    splitting_order = next((j for j, c in enumerate(b) if c != 0), None)
    if splitting_order is None:
        double = polynomial(mean, x)
        return [double, double]
    if may_vanish(b[splitting_order]):
        raise InputError("a constant in the family cannot be told from 0: write it more simply")

    def over_leading_power(terms: list[Expr]) -> Expr:
        return polynomial(terms[splitting_order:], x)

    skew = over_leading_power(coefficients((matrix.a - a_conjugate) / 2))  # i Im a
    b_conjugate = over_leading_power(coefficients(ring.conjugate(matrix.b)))
    discriminant = skew * skew + over_leading_power(b) * b_conjugate
    root = _square_root_series(discriminant, x, ring.order - splitting_order)
    sign = sign_of_x**splitting_order
    half_gap = [sympy.S.Zero] * splitting_order + [sign * c for c in root]
    lower = [centre - offset for centre, offset in zip(mean, half_gap)]
    upper = [centre + offset for centre, offset in zip(mean, half_gap)]
    return [polynomial(lower, x), polynomial(upper, x)]


def _square_root_series(square: Expr, x: Symbol, order: int) -> list[Expr]:
    """The Taylor coefficients of the root of a polynomial that is positive at 0."""
    truncated = polynomial([sympy.expand(c) for c in taylor(square, x, order)], x)
    root = taylor(sympy.sqrt(truncated, evaluate=False), x, order)
    return [sympy.factor(c) if c.free_symbols else sympy.expand(c) for c in root]
