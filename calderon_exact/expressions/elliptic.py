"""Forms in the complete elliptic integrals K(m) and E(m) that hold at m = 0 too, where sympy's derivatives are 0/0."""

import sympy
from sympy import Expr, Symbol
from sympy.printing.printer import Printer

from ..errors import InputError
from .named import as_sympy_series
from .sealing import build
from .taylor import taylor

_HALF = sympy.S.Half


class AtZero(sympy.Function):
    """₂F₁(½, j + ½; j + 1; m) for the branch m = 0, where it is 1. Its derivatives are those of the function."""

    @classmethod
    def eval(cls, j: Expr, m: Expr) -> Expr | None:
        return sympy.S.One if m.is_zero else None

    def fdiff(self, argindex: int = 2) -> Expr:
        j, m = self.args
        function = sympy.hyper([_HALF, j + _HALF], [j + 1], m)
        return function.fdiff(argindex=3)  # m is the third argument of `hyper`

    def _sympystr(self, printer: Printer) -> str:
        return "1"

    _latex = _pythoncode = _mpmathcode = _numpycode = _lambdacode = _ccode = _octave = _julia = _sympystr


def with_branch_at_zero(form: Expr, j: Expr, m: Expr) -> Expr:
    """₂F₁(½, j + ½; j + 1; m), from its `form` in K and E, which divides by m^j."""
    return sympy.Piecewise((AtZero(j, m), sympy.Eq(m, 0)), (form, True))


class elliptic_e(sympy.elliptic_e):
    """E(m) for an m with symbols, whose derivatives hold at m = 0. It has sympy's name, by which printers find it."""

    @classmethod
    def eval(cls, m: Expr) -> Expr | None:
        return None if m.free_symbols else sympy.elliptic_e(m)

    def fdiff(self, argindex: int = 1) -> Expr:
        """E′(m) = −(π/8) ₂F₁(½, 3/2; 2; m)."""
        (m,) = self.args
        form = 4 * (sympy.elliptic_k(m) - sympy.elliptic_e(m)) / (sympy.pi * m)
        return -sympy.pi / 8 * with_branch_at_zero(form, sympy.S.One, m)

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        (m,) = self.args
        if sympy.simplify(taylor(m, x, 0)[0]) == 1:
            raise InputError(f"the perimeter has no power series in {x.name} where the ellipse is flat, at 0")
        return taylor(sympy.elliptic_e(m), x, order)

    def _eval_nseries(self, x: Symbol, n: int, logx: Expr | None = None, cdir: int = 0) -> Expr:
        return as_sympy_series(self, x, n)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None = None, cdir: int = 0) -> Expr:
        """E(m) is continuous for m ≤ 1, and grows like √(−m)."""
        coefficient, power = self.args[0].leadterm(x, logx=logx, cdir=cdir)
        if power.is_negative:
            return sympy.sqrt(-coefficient) * x ** (power / 2)
        return elliptic_e(coefficient if power == 0 else sympy.S.Zero)


def complete_elliptic_e(m: Expr) -> Expr:
    """E(m) for a vetted m. Every formula builds it here, so that equal factors cancel between formulas."""
    return elliptic_e(m) if m.free_symbols else build(sympy.elliptic_e, m)
