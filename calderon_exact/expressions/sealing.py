"""Keeping sympy's guesses about constants out of every result.

sympy finds a constant's sign from two digits that it computes without bounds, and rewrites expressions on that
strength. So each constant here is vetted in balls as it is built. One that sympy could misjudge is sealed: sympy then
sees an atom, of which it knows only what a ball proves.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import sympy
from flint import acb, arb
from sympy import Expr
from sympy.printing.printer import Printer

from ..arithmetic.precision import precision
from ..errors import InputError
from .constants import Constant, leading_digits
from .enclosures import ball, evaluate

_LEFT_AS_WRITTEN = (sympy.Abs, sympy.re, sympy.im, sympy.conjugate)  # sympy would expand their arguments
_STEP = sympy.Rational(1, 1021)  # about the relative error that sympy's shortest evaluation makes in an argument


class Sealed(sympy.AtomicExpr):
    """The constant head(*operands), which prints as that and takes its digits and its properties from balls."""

    is_commutative = is_number = True
    head: Callable[..., Expr]
    operands: tuple[Expr, ...]

    def __new__(cls, head: Callable[..., Expr], operands: tuple[Expr, ...]) -> "Sealed":
        sealed = sympy.AtomicExpr.__new__(cls)
        sealed.head, sealed.operands = head, operands
        return sealed

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[object, ...]]:
        return Sealed, (self.head, self.operands)

    def _hashable_content(self) -> tuple[Expr, ...]:
        return (self.written,)

    @property
    def written(self) -> Expr:
        """The plain sympy node, for printing and enclosing only."""
        return self.head(*self.operands, evaluate=False)

    def ball(self) -> acb:
        return evaluate(self.written)

    def _eval_evalf(self, prec: int) -> Expr | None:
        return leading_digits(self, prec)

    def _eval_conjugate(self) -> Expr:
        if self.head is sympy.conjugate:
            return self.operands[0]
        return self if self.is_extended_real else Sealed(sympy.conjugate, (self,))

    def _eval_is_finite(self) -> bool | None:
        return _proved(self)["finite"]

    def _eval_is_zero(self) -> bool | None:
        return _proved(self)["zero"]

    def _eval_is_extended_real(self) -> bool | None:
        return _proved(self)["extended_real"]

    def _eval_is_imaginary(self) -> bool | None:
        return _proved(self)["imaginary"]

    def _eval_is_extended_positive_negative(self, positive: bool) -> bool | None:
        return _proved(self)["extended_positive" if positive else "extended_negative"]

    def _sympystr(self, printer: Printer) -> str:
        text = printer._print(self.written)
        return text if self.written.is_Function else f"({text})"

    _sympyrepr = _pythoncode = _mpmathcode = _numpycode = _lambdacode = _sympystr

    def _latex(self, printer: Printer) -> str:
        text = printer._print(self.written)
        return text if self.written.is_Function else rf"\left({text}\right)"

    def _pretty(self, printer: Printer) -> object:
        return printer._print(self.written if self.written.is_Function else sympy.Function("")(self.written))


def _either(yes: bool, no: bool) -> bool | None:
    return True if yes else False if no else None


@lru_cache(maxsize=4096)
def _proved(constant: Expr) -> dict[str, bool | None]:
    """Each of sympy's facts, as far as a ball decides it."""
    with precision(256):
        value = ball(constant)
        x, y = value.real, value.imag
        return {
            "finite": value.is_finite() or None,
            "zero": _either(value.is_zero(), x != 0 or y != 0),
            "extended_real": _either(y == 0, y != 0),
            "imaginary": _either(x == 0 and y != 0, x != 0 or y == 0),
            "extended_positive": _either(y == 0 and x > 0, y != 0 or x <= 0),
            "extended_negative": _either(y == 0 and x < 0, y != 0 or x >= 0),
        }


def _is_near(rough: acb, value: acb, share: float) -> bool:
    return all(abs(a - b) <= abs(b) * arb(share) for a, b in ((rough.real, value.real), (rough.imag, value.imag)))


def _is_tame(node: Expr) -> bool:
    """Whether the node is well conditioned, and balls confirm its digits and all that sympy believes of it."""
    with precision(256):
        value = ball(node)
        if not value.is_finite() or any(part.contains(0) and part != 0 for part in (value.real, value.imag)):
            return False
        if node.is_Function or node.is_Pow and not node.exp.is_Rational:
            *others, last = node.args
            moved = (ball(node.func(*others, last * (1 + step), evaluate=False)) for step in (_STEP, -_STEP))
            if not all(_is_near(other, value, 1 / 8) for other in moved):
                return False
        for digits in (2, 15):
            parts = node.evalf(digits).as_real_imag()
            if not all(part.is_Number and part.is_finite for part in parts):
                return False
            if not _is_near(acb(*(arb(str(part)) for part in parts)), value, 10.0 ** (1.5 - digits)):
                return False
    return all(getattr(node, f"is_{fact}") in (None, truth) for fact, truth in _proved(node).items())


def _is_rational(node: Expr) -> bool:
    """Whether it is made of rationals, i and symbols by sums and products, where sympy has nothing to guess."""
    is_product = node.is_Mul or node.is_Pow and node.exp.is_Integer
    if node.is_Add or is_product:
        return all(map(_is_rational, node.args))
    return node.is_Rational or node.is_Symbol or node is sympy.I


@lru_cache(maxsize=4096)
def _sealed_if_wild(node: Expr) -> Expr:
    """A node whose arguments are vetted already."""
    if node.free_symbols:
        terms = [term for term in node.args if not term.free_symbols] if node.is_Add else []
        if len(terms) > 1 and isinstance(constant := vetted(sympy.Add(*terms)), Sealed):
            return sympy.Add(constant, *(term for term in node.args if term.free_symbols))
        return node
    try:
        return node if node.has(Constant) or _is_tame(node) else Sealed(node.func, node.args)
    except InputError:  # a function that has no enclosure here: numerical work refuses it by name
        return node


def vetted(expression: Expr, replacements: Mapping[Expr, Expr] | None = None) -> Expr:
    """The same value, with every constant that sympy could misjudge sealed. `replacements` go in on the way."""
    if replacements and expression in replacements:
        return replacements[expression]
    if not expression.args or isinstance(expression, Constant) or not replacements and _is_rational(expression):
        return expression
    if not isinstance(expression, Expr):
        return expression.xreplace(replacements or {})
    arguments = tuple(vetted(argument, replacements) for argument in expression.args)
    return _sealed_if_wild(expression) if arguments == expression.args else build(expression.func, *arguments)


def build(head: Callable[..., Expr], *arguments: Expr) -> Expr:
    """head(*arguments) for vetted arguments. sympy may rewrite a function of constants only if balls confirm it."""
    is_constant = not any(argument.free_symbols for argument in arguments)
    if head in _LEFT_AS_WRITTEN and not (arguments[0].is_Atom or is_constant and arguments[0].count_ops() < 9):
        return Sealed(head, arguments) if is_constant else head(*arguments, evaluate=False)
    result = head(*arguments)
    is_algebra = head in (sympy.Add, sympy.Mul) or head is sympy.Pow and arguments[1].is_Integer
    if is_constant and not is_algebra and (result.func, result.args) != (head, arguments):
        sealed = Sealed(head, arguments)
        try:
            with precision(512):
                if not ball(result).overlaps(ball(sealed)) or vetted(result).atoms(Sealed) - result.atoms(Sealed):
                    return sealed
        except InputError:
            return result if result.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo) else sealed
    return vetted(result)


def is_real(value: Expr) -> bool:
    """True only if a ball or exact algebra shows that it is real."""
    if not value.free_symbols and not value.has(Constant) and (proved := _proved(value)["extended_real"]) is not None:
        return proved
    return bool(sympy.expand(value - sympy.conjugate(value)) == 0)


def may_vanish(value: Expr) -> bool:
    """Whether a constant cannot be told from zero. What holds symbols is taken to be in general position."""
    return not value.free_symbols and _proved(value)["zero"] is not False


def modulus(value: Expr) -> Expr:
    """|value|, in a plain form where one is confirmed."""
    value = vetted(value)
    if value.free_symbols or _is_rational(value):
        return sympy.Abs(value)
    if _proved(value)["extended_positive"] or _proved(value)["extended_negative"]:
        return value if _proved(value)["extended_positive"] else -value
    return build(sympy.Abs, value)
