"""Exact numbers without a closed form, as sympy objects whose digits come from enclosures."""

from typing import Any

import sympy
from flint import acb, arb, ctx
from sympy import Expr

from ..arithmetic.convert import raw, to_ball
from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from ..errors import ConvergenceError, quoted
from .enclosures import evaluate, require_numbers


def leading_digits(constant: Expr, bits: int) -> Expr | None:
    """A constant as sympy Floats with `bits` right bits in each part; None if it cannot be told from zero."""
    for extra in (16, 64 + bits, 256 + 2 * bits, 2048 + 2 * bits, *([] if constant.has(Constant) else [16384])):
        with precision(bits + extra):
            value = evaluate(constant)
            # A part that symmetry makes zero never gets a correct digit: it is dropped once it is negligible.
            parts = [
                arb(0) if x.contains(0) and x.rad() < abs(value) * arb(4) ** -bits * 2**-32 else x
                for x in (value.real, value.imag)
            ]
            if all(x.is_zero() or x.rel_accuracy_bits() > bits + 4 for x in parts):
                ctx.prec = bits + 4
                return sympy.Add(*(to_sympy(+x) * unit for x, unit in zip(parts, (1, sympy.I))))
    return None


def digits_of(constant: Expr, bits: int) -> Expr:
    """`leading_digits`, or a refusal."""
    if (value := leading_digits(constant, bits)) is None:
        raise ConvergenceError(
            f"{quoted(constant)} cannot be told from zero, so it has no leading digit: use ce.dtn for its bound"
        )
    return value


def to_sympy(x: Ball | complex) -> Expr:
    """A binary number as sympy Floats that keep all its bits."""
    z = to_ball(x)
    real, imaginary = (
        sympy.Float(raw(part), precision=max(53, int(part.bits()))) if part.mid() != 0 else sympy.S.Zero
        for part in (z.real, z.imag)
    )
    return real + sympy.Mul(imaginary, sympy.I, evaluate=False) if imaginary else real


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

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else digits_of(self, prec)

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
