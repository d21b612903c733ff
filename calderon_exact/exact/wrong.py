"""The wrong solutions of |f′| = 1, Hf = f: those whose derivative is a Blaschke product B of positive degree."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy
from sympy import Expr
from sympy.printing.printer import Printer

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Number
from ..domains.base import DomainLike
from ..domains.gallery import domain
from ..domains.polynomial import polynomial_in
from ..errors import InputError, quoted
from ..expressions.enclosures import ball
from ..expressions.numbers import T, Z, exact
from ..expressions.sealing import may_vanish, modulus
from ..keywords import shape_or_domain
from .algebra import SYMPY_BITS, modulus_squared
from .closed_forms.perimeter import scale
from .families import Family
from .signs import is_never_positive
from .validity import require_valid

_ARC_LENGTH = sympy.Symbol("s", real=True)

# A zero is accepted only if balls of this precision prove it inside the unit disk. It is tuned: more bits would admit
# zeros nearer to the circle than about 10⁻⁷⁷, at a small cost in time.
_INSIDE_BITS = 256


@dataclass(frozen=True)
class WrongSolution:
    """A closed curve f that solves the same equations as the boundary, |f′| = 1 and Hf = f.

    Attributes
    ----------
    map : sympy expression
        f∘Φ as a holomorphic function of z on the unit disk. It vanishes at 0.
    parameter : Symbol
        The variable of `curve`, with z = e^{i·parameter}. It is s for the solutions of the unit disk, where it is arc
        length, and otherwise t.
    turning_number : int
        How often the tangent turns. That of the true boundary turns once.
    curve : sympy expression
        f as a function of `parameter`.

    Examples
    --------
    >>> solution = power_solution(2)
    >>> solution.map, solution.turning_number
    (z**2/2, 2)
    """

    map: Expr
    parameter: Expr
    turning_number: int
    _general_term: sympy.Lambda | None = None  # the coefficient as a function of a symbol n, where there is a formula

    @property
    def curve(self) -> Expr:
        """f as a function of `parameter`."""
        return self.map.xreplace({Z: sympy.exp(sympy.I * self.parameter)})

    def coefficient(self, n: Number) -> Expr:
        """The Fourier coefficient of e^{in·parameter} in `curve`.

        Parameters
        ----------
        n : int, str or sympy expression
            The mode. For `zeta_solution` and `power_solution` it may be a symbol, or the text "n".

        Returns
        -------
        sympy expression
            It is 0 for n ≤ 0.

        Raises
        ------
        InputError
            If `n` is neither a whole number within the limit nor a symbol that is allowed.

        Examples
        --------
        >>> zeta_solution("1/2").coefficient(2)
        -3/8
        """
        mode = exact(n, "n", [sympy.Symbol("n", integer=True)])
        if self._general_term is not None and (mode.is_Integer or not mode.is_number):
            return self._general_term(mode)
        power = limits.whole_number("n", mode, -limits.DEGREE, limits.DEGREE)
        if power <= 0:
            return sympy.S.Zero
        return sympy.expand(_taylor_coefficient(self.map, Z, power))

    def _latex(self, printer: Printer) -> str:
        return printer._print(self.curve)

    def _repr_latex_(self) -> str:
        return f"${sympy.latex(self)}$"


def zeta_solution(zeta: Number) -> WrongSolution:
    """The paper's (5.11): a wrong solution on the unit disk, of turning number 2.

        γ(s) = (e^{is} + (1 − |ζ|²)/ζ̄ · log(1 − ζ̄e^{is}))/|ζ|.

    Parameters
    ----------
    zeta : number, str or sympy expression
        ζ, with 0 < |ζ| < 1. It is the zero of the Blaschke product.

    Returns
    -------
    WrongSolution

    Raises
    ------
    InputError
        If ζ is 0, or does not lie inside the unit disk.

    Examples
    --------
    >>> solution = zeta_solution("1/2")
    >>> solution.curve, [solution.coefficient(n) for n in range(4)]
    (2*exp(I*s) + 3*log(1 - exp(I*s)/2), [0, 1/2, -3/8, -1/8])
    """
    zero = _point_in_disk(zeta, "zeta")
    if may_vanish(zero):
        raise InputError("zeta must not be 0: the limit there is power_solution(2)")
    conjugate = sympy.conjugate(zero)
    size = modulus(zero)
    weight = 1 - modulus_squared(zero)
    function = (Z + weight / conjugate * sympy.log(1 - conjugate * Z)) / size

    n = sympy.Dummy("n", integer=True)
    higher_term = -weight * conjugate ** (n - 1) / (n * size)
    term = sympy.Piecewise((0, n < 1), (size, sympy.Eq(n, 1)), (higher_term, True))
    return WrongSolution(function, _ARC_LENGTH, turning_number=2, _general_term=sympy.Lambda(n, term))


def power_solution(n: int) -> WrongSolution:
    """The solution γ(s) = e^{ins}/n on the unit disk: a circle that is run n times. It is the true one only for n = 1.

    Parameters
    ----------
    n : int
        The turning number, 1 or more.

    Returns
    -------
    WrongSolution

    Raises
    ------
    InputError
        If `n` is not a positive whole number within the limit.

    Examples
    --------
    >>> power_solution(3).curve
    exp(3*I*s)/3
    """
    n = limits.whole_number("n", n, 1, limits.EXPONENT)
    k = sympy.Dummy("k", integer=True)
    general_term = sympy.Lambda(k, sympy.KroneckerDelta(k, n) / n)
    return WrongSolution(Z**n / n, _ARC_LENGTH, turning_number=n, _general_term=general_term)


@shape_or_domain
def blaschke_solution(shape: DomainLike, zeros: Sequence[Number]) -> WrongSolution:
    """The solution whose derivative is a given Blaschke product B, on the image of a polynomial map Φ.

        f∘Φ = ∫ B Φ′ dz,    B = Π (z − a)/(1 − āz).

    Parameters
    ----------
    shape : Domain, str or sympy expression
        A polynomial map or a disk. It may also be passed as `domain=`.
    zeros : list of numbers, str or sympy expressions
        The zeros a of B, in the unit disk, each as often as its multiplicity.

    Returns
    -------
    WrongSolution
        Its turning number is 1 + the number of zeros.

    Raises
    ------
    InputError
        If the domain is of another kind, a zero does not lie inside the unit disk, or two zeros that are written
        differently cannot be told apart.

    Examples
    --------
    >>> blaschke_solution("z + z^2/4", [0]).map
    z**3/6 + z**2/2
    """
    base = Family(domain(shape)).require_algebraic()
    require_valid(base)
    if base.q != 0:
        raise InputError("Blaschke solutions are in closed form on polynomial maps and disks only")
    if isinstance(zeros, str) or not hasattr(zeros, "__len__"):
        raise InputError(f"zeros must be a list of points in the unit disk, not {quoted(zeros)}")
    limits.whole_number("the number of zeros", len(zeros), 0, limits.DEGREE)
    with precision(SYMPY_BITS):
        points = [_point_in_disk(zero, "each zero") for zero in zeros]
        _require_clear_multiplicities(points)
        numerator = polynomial_in(Z, base.speed.coefficients) * sympy.Mul(*(Z - a for a in points))
        factors = Counter(sympy.conjugate(a) for a in points if a != 0)
        function = scale(base) * base.placement.turn * _integral(numerator, factors)
        return WrongSolution(function, T, turning_number=1 + len(points))


def _point_in_disk(value: Number, name: str) -> Expr:
    """An exact point. A number must be proved inside the unit disk, and symbols must not be proved outside it."""
    point = exact(value, name)
    with precision(_INSIDE_BITS):
        is_inside = abs(ball(point)) < 1 if point.is_number else not is_never_positive(1 - modulus_squared(point))
    if not is_inside:
        raise InputError(f"{name} must lie inside the unit disk, not at {quoted(value)}")
    return point


def _require_clear_multiplicities(points: list[Expr]) -> None:
    """Partial fractions divide by each point and by their differences, unless those are written as 0."""
    for first, second in combinations([sympy.S.Zero, *points], 2):
        if first != second and may_vanish(first - second):
            raise InputError("a zero cannot be told from another, or from 0: write equal zeros in the same way")


def _integral(numerator: Expr, factors: Counter[Expr]) -> Expr:
    """∫_0^z numerator/Π(1 − bz)^k by partial fractions, where `factors` holds each b with its multiplicity k."""
    is_numeric = (numerator * sympy.Mul(*factors)).free_symbols <= {Z}
    simplify = sympy.expand_complex if is_numeric else sympy.factor
    polynomial_part = sympy.Poly(numerator, Z, domain="EX").quo(sympy.Poly(_denominator(factors), Z, domain="EX"))
    terms = [simplify(c) * Z ** (k + 1) / (k + 1) for (k,), c in polynomial_part.terms()]
    for b in factors:
        terms += _integrals_at_pole(numerator, factors, b, simplify)
    return sympy.Add(*terms)


def _integrals_at_pole(
    numerator: Expr, factors: Counter[Expr], b: Expr, simplify: Callable[[Expr], Expr]
) -> list[Expr]:
    """The integrals of the negative powers of u = 1 − bz. In the disk Re u > 0, so log u meets no branch cut."""
    u = sympy.Dummy("u")
    other_factors = Counter({other: k for other, k in factors.items() if other != b})
    regular_part = (numerator / _denominator(other_factors)).subs(Z, (1 - u) / b)
    terms = []
    for j in range(factors[b]):
        weight = simplify(_taylor_coefficient(regular_part, u, j) / -b)  # dz = du/−b
        power = j - factors[b] + 1  # of u, once it is integrated
        integral = sympy.log(1 - b * Z) if power == 0 else ((1 - b * Z) ** power - 1) / power
        terms.append(weight * integral)
    return terms


def _denominator(factors: Counter[Expr]) -> Expr:
    return sympy.Mul(*((1 - b * Z) ** k for b, k in factors.items()))


def _taylor_coefficient(function: Expr, variable: Expr, power: int) -> Expr:
    return function.diff(variable, power).subs(variable, 0) / sympy.factorial(power)
