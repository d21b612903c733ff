"""The symmetries of a DtN matrix, which give all its entries from a quarter of them."""

from collections.abc import Callable

import sympy
from sympy import Expr, Matrix


def symmetric_matrix(modes: int, entry: Callable[[int, int], Expr], conjugate: Callable[[Expr], Expr]) -> Matrix:
    """The Matrix with λ_mn = conj λ_nm = conj λ_{−m,−n}, from its entries with m ≥ |n| > 0. Those of mode 0 vanish."""
    matrix = sympy.zeros(2 * modes + 1)
    for m in range(1, modes + 1):
        for n in range(-m, m + 1):
            if n == 0:
                continue
            value = entry(m, n)
            set_with_mirror(matrix, n, m, value if m == n else conjugate(value))
            set_with_mirror(matrix, m, n, value)
    return matrix


def set_with_mirror(matrix: Matrix, m: int, n: int, value: Expr) -> None:
    """Set the entry of the modes (m, n), and that of (−n, −m), which equals it."""
    modes = matrix.rows // 2
    matrix[modes + m, modes + n] = value
    matrix[modes - n, modes - m] = value


def conjugate_closed_form(value: Expr) -> Expr:
    """The conjugate of a closed form, some of whose parts are real though sympy cannot tell.

    These are its special functions, whose arguments are real, and its reciprocals such as 1/(1 + ε·conj ε).
    """
    reciprocals = [x for x in value.atoms(sympy.Pow) if x.exp == -1 and x.base.has(sympy.conjugate)]
    real_parts = [*value.atoms(sympy.besselj, sympy.hyper), *reciprocals]
    stand_ins = {part: sympy.Dummy(real=True) for part in real_parts}
    conjugate = sympy.conjugate(value.xreplace(stand_ins))
    return conjugate.xreplace({stand_in: part for part, stand_in in stand_ins.items()})
