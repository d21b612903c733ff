"""The ₂F₁ of a map whose derivative is a binomial, rewritten in complete elliptic integrals."""

import sympy
from sympy import Expr, Matrix

from ...arithmetic.precision import precision
from ...errors import InputError
from ...expressions.elliptic import with_branch_at_zero
from ...expressions.sealing import Sealed, build
from ..algebra import SYMPY_BITS

_HALF = sympy.S.Half


def to_elliptic(expression: Matrix | Expr) -> Matrix | Expr:
    """The ₂F₁ in a result of `dtn`, rewritten in the complete elliptic integrals K(m) and E(m), with m = |ε|².

    The simplest case is ₂F₁(½, ½; 1; m) = 2K(m)/π. For small m the terms of the others cancel, so substitute exact
    numbers. Differentiate at the disk before rewriting.

    Parameters
    ----------
    expression : sympy.Matrix or sympy expression
        A result of `dtn` for a map with Φ′ = c(1 + εz^p), or a part of one.

    Returns
    -------
    sympy.Matrix or sympy expression
        The same value. Any ₂F₁ that `dtn` does not produce is left as it is.

    Raises
    ------
    InputError
        If `expression` is not a sympy object.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> to_elliptic(ce.exact.dtn("example3", modes=1, basis="conformal"))[2, 2]
    2*elliptic_k(4/9)/(3*pi)
    """
    if not isinstance(expression, sympy.Basic | sympy.MatrixBase):
        raise InputError("to_elliptic takes a sympy expression or Matrix, such as a result of ce.exact.dtn")
    functions = {function: function for function in expression.atoms(sympy.hyper)}
    functions |= {sealed: sealed.written for sealed in expression.atoms(Sealed) if sealed.head is sympy.hyper}
    with precision(SYMPY_BITS):
        forms = {part: _in_k_and_e(function) for part, function in functions.items()}
        return expression.xreplace({part: form for part, form in forms.items() if form is not None})


def _in_k_and_e(function: Expr) -> Expr | None:
    """The form of ₂F₁(−½, −½; 1; m), of the perimeter, or of F_j = ₂F₁(½, j + ½; j + 1; m). None for any other."""
    if len(function.bq) != 1:
        return None
    m = function.argument
    j = function.bq[0] - 1
    upper_parameters = list(function.ap)
    if j == 0 and upper_parameters == [-_HALF, -_HALF]:
        return _combination([m - 1, 2], m)
    if not (j.is_Integer and j >= 0 and upper_parameters == [_HALF, j + _HALF]):
        return None
    form = _combination(_weights(int(j), m), m)
    divides_by_symbols = j > 0 and m.free_symbols
    return with_branch_at_zero(form, j, m) if divides_by_symbols else form


def _combination(weights: Matrix | list[Expr | int], m: Expr) -> Expr:
    """The sum of 2K(m)/π and 2E(m)/π with these two weights."""
    integrals = sympy.Matrix([[build(sympy.elliptic_k, m), build(sympy.elliptic_e, m)]])
    return (integrals * 2 / sympy.pi).dot(weights)


def _weights(j: int, m: Expr) -> Matrix:
    """The weights of F_j, by Gauss's contiguous relation m(2i + 1)² F_{i+1} = 4i(i + 1)((1 + m)F_i − F_{i−1})."""
    weights = [sympy.Matrix([1, 0]), sympy.Matrix([2 / m, -2 / m])]
    for i in range(1, j):
        difference = (1 + m) * weights[i] - weights[i - 1]
        following = difference * 4 * i * (i + 1) / (m * (2 * i + 1) ** 2)
        weights.append(following.applyfunc(sympy.cancel))
    return weights[j].applyfunc(sympy.factor)
