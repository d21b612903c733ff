"""sympy's printers of code, with what they lack or get wrong for our formulas.

sympy calls the method `_print_<name of the class>` for each node of an expression.
"""

import sympy
from sympy import Expr
from sympy.printing.c import C99CodePrinter
from sympy.printing.julia import JuliaCodePrinter
from sympy.printing.octave import OctaveCodePrinter
from sympy.printing.pycode import MpmathPrinter


class _Python(MpmathPrinter):
    """Every function is mpmath's, and decimals keep all their digits."""

    def _print_besselj(self, function: Expr) -> str:
        return f"mpmath.besselj({self._print(function.order)}, {self._print(function.argument)})"

    def _print_hyper(self, function: Expr) -> str:
        upper = ", ".join(map(self._print, function.ap))
        lower = ", ".join(map(self._print, function.bq))
        return f"mpmath.hyper([{upper}], [{lower}], {self._print(function.argument)})"

    def _print_elliptic_k(self, function: Expr) -> str:
        return f"mpmath.ellipk({self._print(function.args[0])})"

    def _print_elliptic_e(self, function: Expr) -> str:
        return f"mpmath.ellipe({self._print(function.args[0])})"

    def _print_Float(self, number: Expr) -> str:
        return f"mpmath.mpf('{number}')"

    def _print_conjugate(self, function: Expr) -> str:
        return f"mpmath.conj({self._print(function.args[0])})"

    def _print_ImaginaryUnit(self, _: Expr) -> str:
        return "1j"


class _C(C99CodePrinter):
    """Complex arguments go to the functions of <complex.h>."""

    def _print_besselj(self, function: Expr) -> str:
        return f"jn({function.order}, {self._print(function.argument)})"

    def _print_exp(self, function: Expr) -> str:
        name = "cexp" if function.has(sympy.I) else "exp"
        return f"{name}({self._print(function.args[0])})"

    def _print_Pow(self, power: Expr) -> str:
        if power.base.has(sympy.I):
            return f"cpow({self._print(power.base)}, {self._print(power.exp)})"
        return super()._print_Pow(power)

    def _print_Piecewise(self, choice: Expr) -> str:
        """On one line. Ours have two branches."""
        special, general = choice.args
        return f"({self._print(special.cond)} ? {self._print(special.expr)} : {self._print(general.expr)})"

    def _print_Integer(self, number: Expr) -> str:
        """As a double, which neither overflows nor divides with a remainder."""
        return f"{number}.0"

    def _print_ImaginaryUnit(self, _: Expr) -> str:
        return "I"


class _Julia(JuliaCodePrinter):
    def _print_Rational(self, number: Expr) -> str:
        """In doubles, as Julia's integers overflow at 2^63."""
        if number.q == 1:
            return f"{number.p}.0"
        return f"({number.p}.0 / {number.q}.0)"


PRINTERS = {"python": _Python, "c": _C, "octave": OctaveCodePrinter, "julia": _Julia}
