"""The wrong solutions of |f′| = 1, Hf = f: those whose derivative is a Blaschke product B of positive degree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy
from sympy import Expr
from sympy.printing.printer import Printer

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Given
from ..domains.base import Domain
from ..domains.polynomial import polynomial_in
from ..errors import InputError, quoted
from ..expressions.enclosures import ball
from ..expressions.numbers import Z, exact
from ..expressions.sealing import may_vanish, modulus
from .families import algebraic_domain, modulus_squared, scale
from .validity import require_valid, sign

_S, _T = sympy.symbols("s t", real=True)


@dataclass(frozen=True)
class WrongSolution:
    """`curve` is f as an expression in `parameter`: s on the unit disk, where it is arc length, and otherwise t.

    `map` is the same as a holomorphic function f∘Φ of z. It vanishes at 0.
    """

    map: Expr
    parameter: Expr
    turning_number: int
    _general_term: sympy.Lambda = None  # the coefficient as a function of a symbol n, where there is a formula

    @property
    def curve(self) -> Expr:
        return self.map.xreplace({Z: sympy.exp(sympy.I * self.parameter)})

    def coefficient(self, n: Given) -> Expr:
        """The coefficient of e^{in·parameter}. For the ζ-family and e^{ins}/n, `n` may be a symbol."""
        n = exact(n, "n", [sympy.Symbol("n", integer=True)])
        if self._general_term is not None and (n.is_Integer or not n.is_number):
            return self._general_term(n)
        order = limits.whole_number("n", n, -limits.DEGREE, limits.DEGREE)
        return sympy.expand(self.map.diff(Z, order).subs(Z, 0) / sympy.factorial(order)) if order > 0 else sympy.S.Zero

    def _latex(self, printer: Printer) -> str:
        return printer._print(self.curve)

    def _repr_latex_(self) -> str:
        return f"${sympy.latex(self)}$"


def _zero(value: Given, name: str) -> Expr:
    zero = exact(value, name)
    with precision(256):
        is_inside = abs(ball(zero)) < 1 if zero.is_number else sign(1 - modulus_squared(zero)) not in (-1, 0)
    if not is_inside:
        raise InputError(f"{name} must lie inside the unit disk, not at {quoted(value)}")
    return zero


def zeta_solution(zeta: Given) -> WrongSolution:
    """The paper's (5.11) for 0 < |ζ| < 1: γ = (e^{is} + (1 − |ζ|²)/ζ̄ · log(1 − ζ̄e^{is}))/|ζ|, of turning number 2.

    >>> solution = zeta_solution("1/2")
    >>> solution.curve, [solution.coefficient(n) for n in range(4)]
    (2*exp(I*s) + 3*log(1 - exp(I*s)/2), [0, 1/2, -3/8, -1/8])
    """
    zeta = _zero(zeta, "zeta")
    if may_vanish(zeta):
        raise InputError("zeta must not be 0: the limit there is power_solution(2)")
    bar, size, square = sympy.conjugate(zeta), modulus(zeta), modulus_squared(zeta)
    n = sympy.Dummy("n", integer=True)
    term = sympy.Piecewise((0, n < 1), (size, sympy.Eq(n, 1)), (-(1 - square) * bar ** (n - 1) / (n * size), True))
    return WrongSolution((Z + (1 - square) / bar * sympy.log(1 - bar * Z)) / size, _S, 2, sympy.Lambda(n, term))


def power_solution(n: int) -> WrongSolution:
    """e^{ins}/n, the unit disk's boundary run n times. It is the true solution only for n = 1.

    >>> power_solution(3).curve
    exp(3*I*s)/3
    """
    n = limits.whole_number("n", n, 1, limits.EXPONENT)
    k = sympy.Dummy("k", integer=True)
    return WrongSolution(Z**n / n, _S, n, sympy.Lambda(k, sympy.KroneckerDelta(k, n) / n))


def blaschke_solution(shape: Domain | str, zeros: Sequence[Given]) -> WrongSolution:
    """f∘Φ = ∫ B Φ′ dz on a polynomial domain, with B = Π (z − a)/(1 − āz) over `zeros`; turning number 1 + deg B.

    >>> blaschke_solution("z + z^2/4", [0]).map
    z**3/6 + z**2/2
    """
    domain = algebraic_domain(shape)
    require_valid(domain)
    if domain.q != 0:
        raise InputError("Blaschke solutions are in closed form on polynomial maps and disks only")
    if isinstance(zeros, str) or not hasattr(zeros, "__len__"):
        raise InputError(f"zeros must be a list of points in the unit disk, not {quoted(zeros)}")
    limits.whole_number("the number of zeros", len(zeros), 0, limits.DEGREE)
    with precision(64):
        points = [_zero(a, "each zero") for a in zeros]
        if any(a != b and may_vanish(a - b) for a, b in combinations([sympy.S.Zero, *points], 2)):
            raise InputError("a zero cannot be told from another, or from 0: write equal zeros in the same way")
        numerator = polynomial_in(Z, domain.speed.coefficients) * sympy.Mul(*(Z - a for a in points))
        poles = Counter(sympy.conjugate(a) for a in points if a != 0)
        return WrongSolution(scale(domain) * domain.placement.turn * _integral(numerator, poles), _T, 1 + len(points))


def _integral(numerator: Expr, poles: Counter[Expr]) -> Expr:
    """∫_0^z numerator/Π(1 − bz)^k by partial fractions. In the disk Re(1 − bz) > 0, so the logarithms have no cut."""
    tidy = sympy.expand_complex if (numerator * sympy.Mul(*poles)).free_symbols <= {Z} else sympy.factor
    denominator = sympy.Mul(*((1 - b * Z) ** k for b, k in poles.items()))
    whole = sympy.Poly(numerator, Z, domain="EX").quo(sympy.Poly(denominator, Z, domain="EX"))
    result = sympy.Add(*(tidy(c) * Z ** (k + 1) / (k + 1) for (k,), c in whole.terms()))
    u = sympy.Dummy("u")
    for b, multiplicity in poles.items():
        others = sympy.Mul(*((1 - c * Z) ** k for c, k in poles.items() if c != b))
        regular = (numerator / others).subs(Z, (1 - u) / b)
        for j in range(multiplicity):
            power = j - multiplicity + 1
            weight = tidy(regular.diff(u, j).subs(u, 0) / sympy.factorial(j) / -b)
            result += weight * (((1 - b * Z) ** power - 1) / power if power else sympy.log(1 - b * Z))
    return result
