"""`series`, which sends each kind of family to its method."""

import sympy
from sympy import Expr, Matrix

from ... import limits
from ...arithmetic.precision import precision
from ...domains.base import DomainLike
from ...domains.composite.body import Body
from ...domains.gallery import domain
from ...expressions.numbers import EPS, T, Z, exact
from ...expressions.taylor import expanded
from ...keywords import shape_or_domain
from ..algebra import SYMPY_BITS
from ..closed_forms.circles import concentric_layers, layered_matrix
from ..families import Family
from ..validity import require_valid
from .inclusion import offset_series
from .matrix import matrix_series
from .medium import MediumSeries
from .outlines import conformal_speed
from .parameters import Parameters, SmallParameter, small_symbols


@shape_or_domain
def series(shape: DomainLike | Matrix, eps: Parameters = EPS, order: int = 6, modes: int = 3) -> Matrix:
    """The matrix λ_mn at perimeter 2π as a power series about the disk.

    For the map z + ε Σ p_k z^k and m, n > 0,

        λ_{m,−n} = −ε·mn·(m + n + 1)/(m + n)·p_{m+n+1} + O(ε²),    λ_mn = nδ_mn + O(ε²).

    Parameters
    ----------
    shape : Domain, str, sympy expression or sympy.Matrix
        A family that is analytic in `eps` and a disk at 0, such as `z + eps*z^3`, `polar(1 + eps*cos(3t))` or
        `ellipse(1 + eps, 1)`, or its exterior; concentric layers; a disk with one disk inside it that is central at 0;
        or a disk with a conductivity or a metric that is the identity at 0, and a polynomial in x and y at each order.
        A Matrix or an entry from `ce.exact.dtn` is expanded as it stands: use this in place of sympy's `series`, which
        gets products of Bessel functions wrong. It may also be passed as `domain=`.
    eps : Symbol, str, or a list of them
        The small parameter. The result holds the symbol that is passed. It counts as real unless it is declared
        imaginary. Several, as in "a, b", are truncated by total degree.
    order : int
        The highest power that is kept.
    modes : int
        N, for the Fourier modes −N…N.

    Returns
    -------
    sympy.Matrix
        Of polynomials, with the entry of the modes m and n at [m + N, n + N]. One entry gives one polynomial.

    Raises
    ------
    InputError
        If the family is of another kind, or is not analytic, not valid or not a disk at 0.
    LimitError
        If the order, the modes or the work is over its limit.

    Warns
    -----
    Note
        If the order of concentric layers depends on the symbols. It states the order that was assumed.

    Examples
    --------
    >>> series("ellipse(1 + eps, 1 - eps)", "eps", order=3, modes=1)[2, :]
    Matrix([[-39*eps**3/32 - 3*eps/2, 0, 9*eps**2/8 + 1]])
    >>> import calderon_exact as ce
    >>> series(ce.exact.dtn("ellipse(1 + eps, 1 - eps).normalized()", 1)[2, 0], order=3)
    -39*eps**3/32 - 3*eps/2
    """
    symbols = small_symbols(eps)
    order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    with precision(SYMPY_BITS):
        if isinstance(shape, sympy.MatrixBase):
            return _expanded_matrix(shape, SmallParameter(eps, [shape]), order)
        if isinstance(shape, Expr) and not _describes_a_boundary(shape):
            return _expanded_entry(shape, SmallParameter(eps, [shape]), order)
        given = domain(shape, symbols=symbols)
        small = SmallParameter(eps, given.parameters)
        require_valid(given, small)
        family = Family(given).with_same_matrix()
        if family.medium is not None:
            return small.restored(MediumSeries(family.medium, small, order, modes).matrix())
        if family.body is not None:
            return _body_series(family.body, small, order, modes)
        return _one_curve_series(family, small, order, modes)


def _describes_a_boundary(expression: Expr) -> bool:
    """A map or a curve holds z or t, and an entry of a matrix does not."""
    return any(symbol.name in (Z.name, T.name) for symbol in expression.free_symbols)


def _one_curve_series(family: Family, small: SmallParameter, order: int, modes: int) -> Matrix:
    if family.algebraic is not None:
        p = tuple(small.in_x(c) for c in family.algebraic.speed.coefficients)
        is_ellipse = family.algebraic.q != 0
    else:
        p = conformal_speed(family, small, order)
        is_ellipse = False
    return small.restored(matrix_series(p, small.x, order, modes, is_ellipse=is_ellipse))


def _body_series(body: Body, small: SmallParameter, order: int, modes: int) -> Matrix:
    if not body.layers():
        return small.restored(offset_series(body, small, order, modes))
    circles = concentric_layers(body, small)
    outer_radius = circles[0].radius
    normalized = [circle._replace(radius=circle.radius / outer_radius) for circle in circles]
    return _expanded_matrix(layered_matrix(normalized, modes), small, order)


def _expanded_matrix(matrix: Matrix, small: SmallParameter, order: int) -> Matrix:
    return matrix.applyfunc(lambda entry: _expanded_entry(entry, small, order))


def _expanded_entry(entry: Expr, small: SmallParameter, order: int) -> Expr:
    return small.restored(expanded(small.in_x(exact(entry, "an entry")), small.x, order))
