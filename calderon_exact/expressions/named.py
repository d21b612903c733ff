"""The base of exact numbers without a closed form: sympy objects whose digits come from enclosures."""

from collections.abc import Callable

import sympy
from flint import acb, arb
from sympy import Basic, Expr, Symbol
from sympy.printing.printer import Printer
from sympy.printing.pycode import AbstractPythonCodePrinter

from ..arithmetic.backends import DOUBLES
from ..arithmetic.convert import raw, to_ball
from ..arithmetic.precision import precision
from ..arithmetic.types import Ball
from ..errors import CalderonError, ConvergenceError, InputError, quoted
from .enclosures import evaluate, needs_solver, require_numbers

Label = tuple[str, str, list[Basic]]  # the name in text, the name in LaTeX, and the arguments to print

_ROUNDING_BITS = 4  # beyond those asked for, so that rounding to those is nearly always right
_NEGLIGIBLE_BITS = 32  # a part is taken for 0 once it lies twice the bits asked for, and these, below the whole
_LONGEST_CANCELLATION = 16384  # bits, as in `ball`
_SERIES_LENGTHS = (1, 4, 16)  # that are searched in turn for a leading term

# Code from `sympy.lambdify` names a constant, and its symbols in order, by their place here. `calling` looks them up.
CALLED: list[tuple[Expr, list[Symbol]]] = []


def leading_digits(constant: Expr, bits: int) -> Expr | None:
    """A constant as sympy Floats with `bits` right bits in each part; None if it cannot be told from zero."""
    extras = [16, 64 + bits, 256 + 2 * bits, 2048 + 2 * bits]  # the third is the first that can show a part negligible
    if not needs_solver(constant):
        extras.append(_LONGEST_CANCELLATION)
    for extra in extras:
        with precision(bits + extra):
            parts = _parts(evaluate(constant), bits)
        if all(part.is_zero() or part.rel_accuracy_bits() > bits + _ROUNDING_BITS for part in parts):
            with precision(bits + _ROUNDING_BITS):
                real, imaginary = (to_sympy(+part) for part in parts)
                return real + imaginary * sympy.I
    return None


def _parts(value: acb, bits: int) -> list[arb]:
    """A part that symmetry makes zero never gets a correct digit, so it is dropped once it is negligible."""
    negligible = abs(value) * arb(2) ** -(2 * bits + _NEGLIGIBLE_BITS)
    return [arb(0) if part.contains(0) and part.rad() < negligible else part for part in (value.real, value.imag)]


def digits_of(constant: Expr, bits: int) -> Expr:
    """`leading_digits`, or a refusal."""
    if (value := leading_digits(constant, bits)) is None:
        raise ConvergenceError(
            f"{quoted(constant)} cannot be told from zero, so it has no leading digit: use ce.dtn for its bound"
        )
    return value


def to_sympy(x: Ball | complex) -> Expr:
    """A binary number as sympy Floats that keep all its bits."""

    def as_float(part: arb) -> Expr:
        if part.mid() == 0:
            return sympy.S.Zero
        return sympy.Float(raw(part), precision=max(DOUBLES.bits, int(part.bits())))

    z = to_ball(x)
    real = as_float(z.real)
    imaginary = as_float(z.imag)
    return real + sympy.Mul(imaginary, sympy.I, evaluate=False) if imaginary else real


def exactly(expression: Expr) -> Expr:
    """With each Float as the fraction that it is."""
    return expression.xreplace({x: sympy.Rational(x) for x in expression.atoms(sympy.Float)})


def as_sympy_series(node: Expr, x: Symbol, n: int) -> Expr:
    """The `taylor` of a node, as sympy's `_eval_nseries` must give it."""
    count = max(int(sympy.ceiling(n)), 1)
    real = sympy.Dummy(x.name, real=True)
    axis = sympy.I if x.is_imaginary else sympy.S.One
    coefficients = node.xreplace({x: axis * real}).taylor(real, count - 1)
    return sympy.Add(*(c * (x / axis) ** k for k, c in enumerate(coefficients))) + sympy.Order(x**count, x)


class NamedNumber(sympy.Expr):
    """A number that prints by name, shows its `definition()`, and gives n correct digits for `evalf(n)`.

    Its arguments may hold symbols. `subs` turns it into a number, and `series` and `lambdify` work on it. A subclass
    supplies the first four methods, and `constants.Constant` adds `diff`. The rest are sympy's hooks.
    """

    is_commutative = True

    def enclosure(self) -> Ball:
        """A ball around the value, about as narrow as the working precision."""
        raise NotImplementedError

    def definition(self) -> Expr:
        """The integral or sum that defines the value, unevaluated."""
        raise NotImplementedError

    def label(self) -> Label:
        raise NotImplementedError

    def taylor(self, x: Symbol, order: int) -> list[Expr]:
        """Its coefficients of x^0 … x^order, for a real x."""
        raise InputError(f"no series is known for {quoted(self)}: use diff and evalf")

    @classmethod
    def eval(cls, *args: Basic) -> Expr | None:
        """A closed form for these arguments, or None."""
        return None

    def with_vetted(self, vet: Callable[[Expr], Expr]) -> Expr:
        """With `vet` applied to each argument of which sympy's opinion would pass for its own. Most have none."""
        return self

    def __new__(cls, *args: Basic | int) -> Expr:  # type: ignore[misc]
        arguments = [sympy.Integer(arg) if isinstance(arg, int) else arg for arg in args]
        closed_form = cls.eval(*arguments)
        return sympy.Expr.__new__(cls, *arguments) if closed_form is None else closed_form

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def ball(self) -> acb:
        """`enclosure`, once the arguments are known to be numbers."""
        require_numbers([self])
        return acb(exactly(self).enclosure() if self.has(sympy.Float) else self.enclosure())

    def _eval_is_extended_positive_negative(self, positive: bool) -> None:
        """sympy would run the solver to find a sign whenever it builds an expression."""

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else digits_of(self, prec)

    def _eval_nseries(self, x: Symbol, n: int, logx: Expr | None = None, cdir: int = 0) -> Expr:
        return as_sympy_series(self, x, n)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None = None, cdir: int = 0) -> Expr:
        known = (self._eval_nseries(x, count).removeO() for count in _SERIES_LENGTHS)
        return next((series for series in known if series != 0), self).as_leading_term(x)

    def _eval_rewrite_as_tractable(self, *_: Basic, limitvar: Symbol | None = None, **__: object) -> None:
        """`sympy.limit` comes here once a series has failed. It would swallow an InputError, which is a ValueError."""
        if limitvar in self.free_symbols:
            raise CalderonError(
                f"this limit of {self.label()[0]} is not known: at any valid domain use subs, or diff and subs; use "
                "ce.exact.series at the disk; of a thin ellipse's entry only the leading term is known"
            )

    def _call_text(self, printer: AbstractPythonCodePrinter, function: str) -> str:
        """The code that calls a function of `calling` on this constant, at the values of its symbols."""
        symbols = sorted(self.free_symbols, key=str)
        if (self, symbols) not in CALLED:
            CALLED.append((self, symbols))
        arguments = [str(CALLED.index((self, symbols))), *map(printer._print, symbols)]
        return f"{printer._module_format(f'{__package__}.calling.{function}')}({', '.join(arguments)})"

    def _mpmathcode(self, printer: AbstractPythonCodePrinter) -> str:
        return self._call_text(printer, "constant_in_mpmath")

    def _pythoncode(self, printer: AbstractPythonCodePrinter) -> str:
        return self._call_text(printer, "constant_in_doubles")

    _numpycode = _lambdacode = _pythoncode

    def _sympystr(self, printer: Printer) -> str:
        name, _, arguments = self.label()
        return f"{name}({', '.join(map(printer._print, arguments))})" if arguments else name

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        _, name, arguments = self.label()
        text = rf"{name}\left[{printer._print(arguments[0])}\right]" if arguments else name
        return text if exp is None else f"{{{text}}}^{{{exp}}}"

    def _pretty(self, printer: Printer) -> object:
        name, _, arguments = self.label()
        return printer._print(sympy.Function(name)(*arguments) if arguments else Symbol(name))
