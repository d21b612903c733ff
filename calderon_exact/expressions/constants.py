"""Exact numbers without a closed form, as sympy objects whose digits come from enclosures."""

from typing import Any

import sympy
from flint import acb, arb, ctx

from ..arithmetic.precision import precision
from ..errors import ConvergenceError
from .enclosures import require_numbers
from .numbers import to_sympy


class Constant(sympy.Expr):
    """A number that prints by name, shows its `definition()`, and gives n correct digits for `evalf(n)`.

    Its arguments may hold symbols; `subs` turns it into a number.
    """

    is_commutative = True

    def __new__(cls, *args: Any) -> Any:
        arguments = [sympy.Integer(arg) if isinstance(arg, int) else arg for arg in args]
        closed_form = cls.eval(*arguments)
        return sympy.Expr.__new__(cls, *arguments) if closed_form is None else closed_form

    @classmethod
    def eval(cls, *args: Any) -> Any:
        """A closed form for these arguments, or None."""
        raise NotImplementedError

    def enclosure(self) -> Any:
        """A ball around the value, about as narrow as the working precision."""
        raise NotImplementedError

    def definition(self) -> Any:
        """The integral or sum that defines the value, unevaluated."""
        raise NotImplementedError

    def label(self) -> tuple[str, str, list[Any]]:
        """The name in text, the name in LaTeX, and the arguments to print."""
        raise NotImplementedError

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_extended_positive_negative(self, positive: bool) -> None:
        """sympy would run the engine to find a sign whenever it builds an expression."""

    def ball(self) -> acb:
        """`enclosure`, once the arguments are known to be numbers."""
        require_numbers(self.args)
        return acb(self.enclosure())

    def _eval_evalf(self, prec: int) -> Any:
        if self.free_symbols:
            return None
        for extra in (16, 64 + prec, 256 + 2 * prec, 2048 + 2 * prec):
            with precision(prec + extra):
                value = self.ball()
                # A part that symmetry makes zero never gets a correct digit: it is dropped once it is negligible.
                parts = [
                    arb(0) if x.contains(0) and x.rad() < abs(value) * arb(4) ** -prec * 2**-32 else x
                    for x in (value.real, value.imag)
                ]
                if all(x.is_zero() or x.rel_accuracy_bits() > prec + 4 for x in parts):
                    ctx.prec = prec + 4
                    return sympy.Add(*(to_sympy(+x) * unit for x, unit in zip(parts, (1, sympy.I))))
        raise ConvergenceError(f"{self} cannot be told from zero, so it has no leading digit: use ce.dtn for its bound")

    def _sympystr(self, printer: Any) -> str:
        name, _, arguments = self.label()
        return f"{name}({', '.join(map(printer._print, arguments))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        _, name, arguments = self.label()
        text = rf"{name}\left[{printer._print(arguments[0])}\right]"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _pretty(self, printer: Any) -> Any:
        name, _, arguments = self.label()
        return printer._print(sympy.Function(name)(*arguments))
