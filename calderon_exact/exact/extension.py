"""The negative modes of a function in W, from its positive ones: the Hermitian system (Λ − D)₋₋ x = −Λ₋₊ γ̂₊.

Special functions would swell its solution past all use. They get short names, and so do the entries of the solution.
"""

from functools import lru_cache

import sympy
from flint import acb, acb_mat, ctx
from sympy import Basic, Expr, Matrix, Symbol
from sympy.core.symbol import Str

from ..errors import InputError
from ..expressions.constants import Constant, Named
from ..expressions.enclosures import evaluate
from ..expressions.polynomials import generators


def extension_of(matrix: Matrix) -> Matrix:
    """Row m + N and column n − 1 is the share of γ̂_n in γ̂_m, for m < 0 < n."""
    modes = matrix.rows // 2
    rows = matrix[:modes, :]
    if not rows.has(sympy.besselj, sympy.hyper, Constant):
        solution = _solved(rows)
        return solution.applyfunc(sympy.expand_complex) if all(generators(x) <= {sympy.I} for x in rows) else solution
    rows = Matrix(*rows.shape, lambda i, j: Named(_name("L", i - modes, j - modes), rows[i, j]))
    sample = rows.applyfunc(lambda x: int(x != 0))
    reach = (sample[:, :modes] + sympy.eye(modes)) ** modes * sample[:, modes + 1 :]  # 0 where symmetry forces it
    entries = sympy.Tuple(*rows)
    return Matrix(modes, modes, lambda i, j: _share(i, j, entries) if reach[i, j] else 0)


def _name(letter: str, m: int, n: int) -> Str:
    """L_m1_2 stands for λ_{−1,2}."""
    return Str(f"{letter}_{m}_{n}".replace("-", "m"))


def _share(i: int, j: int, entries: sympy.Tuple) -> Expr:
    return Share(_name("w", i - _rows(entries).rows, j + 1), i, j, entries)


def _system(rows: Matrix) -> tuple[Matrix, Matrix]:
    modes = rows.rows
    return rows[:, :modes] + sympy.diag(*range(modes, 0, -1)), -rows[:, modes + 1 :]


def _solved(rows: Matrix) -> Matrix:
    block, side = _system(rows)
    try:
        return block.LUsolve(side, iszerofunc=lambda entry: entry == 0)
    except ValueError:
        raise InputError("the block (Lambda - D) of the negative modes is singular, so this is no DtN matrix") from None


def _rows(entries: sympy.Tuple) -> Matrix:
    modes = int((len(entries) / 2) ** 0.5)
    return Matrix(modes, 2 * modes + 1, entries)


@lru_cache(maxsize=8)
def _enclosed(entries: sympy.Tuple, bits: int) -> acb_mat:
    block, side = (acb_mat([list(map(evaluate, row)) for row in part.tolist()]) for part in _system(_rows(entries)))
    return block.solve(side, nonstop=True)


class Share(Named):
    """An entry of the solution, for the arguments (name, row, column, the negative rows of Λ)."""

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        entries: sympy.Tuple = args[3]
        return _solved(_rows(entries))[args[1], args[2]] if all(x.is_Rational for x in entries) else None

    def _eval_is_extended_real(self) -> bool | None:
        return all(entry.is_extended_real for entry in self.args[3]) or None

    def enclosure(self) -> acb:
        _, i, j, entries = self.args
        return _enclosed(entries, int(ctx.prec))[int(i), int(j)]

    def definition(self) -> Expr:
        """Its row of the linear system."""
        _, i, j, entries = self.args
        block, side = _system(_rows(entries))
        others = (k for k in range(block.rows) if k != i and block[i, k] != 0)
        known = sympy.Add(*(block[i, k] * _share(k, int(j), entries) for k in others))
        return (side[i, j] - known) / block[i, i]

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        raise InputError("for equations in a series, give constraints the matrix from ce.exact.series, and eps=")
