"""The negative modes of a function in W, from its positive ones.

W is the space of boundary values of holomorphic functions: those with Λγ = Dγ, where D = diag(n). The rows of the
negative modes are the Hermitian system (Λ − D)₋₋ γ̂₋ = −Λ₋₊ γ̂₊. Its solution is γ̂₋ = Xγ̂₊, and X is called the
extension.

Special functions would make the formulas of X far too long to use. So they get short names, and so do the entries of X.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import sympy
from flint import acb, acb_mat, ctx
from sympy import Basic, Expr, Matrix, Symbol
from sympy.core.symbol import Str

from ..errors import InputError
from ..expressions.constants import Constant, Named
from ..expressions.enclosures import evaluate
from ..expressions.polynomials import generators

# All entries of one X share a solution in balls at each precision. The size trades memory for time.
_CACHED_SOLUTIONS = 8


class _System(NamedTuple):
    """block·X = right_side."""

    block: Matrix
    right_side: Matrix

    @classmethod
    def of_rows(cls, negative_rows: Matrix) -> "_System":
        modes = negative_rows.rows
        minus_d = sympy.diag(*range(modes, 0, -1))
        return cls(block=negative_rows[:, :modes] + minus_d, right_side=-negative_rows[:, modes + 1 :])

    @classmethod
    def of_entries(cls, entries: sympy.Tuple) -> "_System":
        """From the entries of the negative rows, in one sequence."""
        modes = _modes_of(entries)
        return cls.of_rows(Matrix(modes, 2 * modes + 1, entries))

    def solve(self) -> Matrix:
        try:
            return self.block.LUsolve(self.right_side, iszerofunc=lambda entry: entry == 0)
        except ValueError:
            raise InputError(
                "the block (Lambda - D) of the negative modes is singular, so this is no DtN matrix"
            ) from None


def extension_of(dtn: Matrix) -> Matrix:
    """X for a Λ of the modes −N…N. Its entry [m + N, n − 1] is the weight of γ̂_n in γ̂_m, for m < 0 < n."""
    negative_rows = dtn[: dtn.rows // 2, :]
    if negative_rows.has(sympy.besselj, sympy.hyper, Constant):
        return _named_extension(negative_rows)
    extension = _System.of_rows(negative_rows).solve()
    is_gaussian_rational = all(generators(entry) <= {sympy.I} for entry in negative_rows)
    return extension.applyfunc(sympy.expand_complex) if is_gaussian_rational else extension


def _named_extension(negative_rows: Matrix) -> Matrix:
    modes = negative_rows.rows

    def named_entry(row: int, column: int) -> Expr:
        return Named(_name("L", row - modes, column - modes), negative_rows[row, column])

    named_rows = Matrix(*negative_rows.shape, named_entry)
    entries = sympy.Tuple(*named_rows)

    # A weight is 0 unless a chain of nonzero entries links its two modes. The powers of the pattern count the chains.
    pattern = named_rows.applyfunc(lambda entry: 0 if entry == 0 else 1)
    chains = (pattern[:, :modes] + sympy.eye(modes)) ** modes * pattern[:, modes + 1 :]

    def weight(row: int, column: int) -> Expr:
        return sympy.S.Zero if chains[row, column] == 0 else _named_weight(row, column, entries)

    return Matrix(modes, modes, weight)


def _named_weight(row: int, column: int, entries: sympy.Tuple) -> Expr:
    name = _name("w", row - _modes_of(entries), column + 1)
    return Share(name, row, column, entries)


def _name(letter: str, m: int, n: int) -> Str:
    """L_m1_2 stands for λ_{−1,2}."""
    return Str(f"{letter}_{m}_{n}".replace("-", "m"))


def _modes_of(entries: sympy.Tuple) -> int:
    """N, from the N(2N + 1) entries of the negative rows."""
    return math.isqrt(len(entries) // 2)


@lru_cache(maxsize=_CACHED_SOLUTIONS)
def _enclosed_extension(entries: sympy.Tuple, bits: int) -> acb_mat:
    """X in balls at the working precision. `bits` is that precision, as a key of the cache."""
    system = _System.of_entries(entries)
    return _enclosed(system.block).solve(_enclosed(system.right_side), nonstop=True)


def _enclosed(matrix: Matrix) -> acb_mat:
    return acb_mat([[evaluate(entry) for entry in row] for row in matrix.tolist()])


class Share(Named):
    """An entry of X, for the arguments (name, row, column, the entries of the negative rows of Λ)."""

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        """Its value, once every entry has become a fraction."""
        _, row, column, _ = args
        entries: sympy.Tuple = args[-1]
        if all(entry.is_Rational for entry in entries):
            return _System.of_entries(entries).solve()[row, column]
        return None

    def _eval_is_extended_real(self) -> bool | None:
        *_, entries = self.args
        return True if all(entry.is_extended_real for entry in entries) else None

    def enclosure(self) -> acb:
        _, row, column, entries = self.args
        return _enclosed_extension(entries, int(ctx.prec))[int(row), int(column)]

    def definition(self) -> Expr:
        """Its row of the linear system, solved for it."""
        _, row, column, entries = self.args
        block, right_side = _System.of_entries(entries)
        others = [k for k in range(block.rows) if k != row and block[row, k] != 0]
        other_terms = sympy.Add(*(block[row, k] * _named_weight(k, int(column), entries) for k in others))
        return (right_side[row, column] - other_terms) / block[row, row]

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        raise InputError("for equations in a series, give constraints the matrix from ce.exact.series, and eps=")
