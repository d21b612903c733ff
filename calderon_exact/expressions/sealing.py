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

from .. import limits
from ..arithmetic.precision import bits_for, precision
from ..errors import ConvergenceError, InputError
from .enclosures import ball, evaluate, needs_solver
from .named import NamedNumber, leading_digits

_LEFT_AS_WRITTEN = (sympy.Abs, sympy.re, sympy.im, sympy.conjugate)  # sympy would expand their arguments
_STEP = sympy.Rational(1, 1021)  # about the relative error that sympy's shortest evaluation makes in an argument
_TOLERATED_CHANGE = 1 / 8  # of a value under that error: far from the 1 that would change its sign
_SYMPY_EVALUATIONS = (2, 0.3), (15, 3e-14)  # the digits that it asks for, and an error of three units in the last
_MOST_EXPANDED_OPERATIONS = 8  # the expansion grows exponentially with them
_VETTING_BITS = 256  # what a ball of this precision cannot decide is sealed, so it sets only how much that is
_CONFIRMED_BITS = bits_for(limits.DIGITS + limits.NUMBER_DIGITS)  # the most digits, after a factor of the largest size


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

    # sympy's hooks.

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
    """None if neither is proved."""
    if yes:
        return True
    return False if no else None


@lru_cache(maxsize=4096)
def _proved(constant: Expr) -> dict[str, bool | None]:
    """Each of sympy's facts, as far as a ball decides it."""
    with precision(_VETTING_BITS):
        value = ball(constant)
    x, y = value.real, value.imag
    is_real = y == 0  # a comparison of balls is true only if it is certain, so these two may both be false
    is_not_real = y != 0
    return {
        "finite": _either(value.is_finite(), False),
        "zero": _either(value.is_zero(), x != 0 or is_not_real),
        "extended_real": _either(is_real, is_not_real),
        "imaginary": _either(x == 0 and is_not_real, x != 0 or is_real),
        "extended_positive": _either(is_real and x > 0, is_not_real or x <= 0),
        "extended_negative": _either(is_real and x < 0, is_not_real or x >= 0),
    }


def _is_near(rough: acb, value: acb, share: float) -> bool:
    """Whether each part of `rough` is within this share of the same part of `value`."""
    pairs = [(rough.real, value.real), (rough.imag, value.imag)]
    return all(abs(part - true) <= abs(true) * arb(share) for part, true in pairs)


def _has_decided_signs(value: acb) -> bool:
    """Whether each part is exactly zero, or is shown not to be."""
    return value.is_finite() and all(part.is_zero() or part != 0 for part in (value.real, value.imag))


def _is_well_conditioned(node: Expr, value: acb) -> bool:
    """Whether a function's value survives the error that sympy's shortest evaluation makes in its last argument."""
    if not (node.is_Function or node.is_Pow and not node.exp.is_Rational):
        return True
    *others, last = node.args
    moved = (ball(node.func(*others, last * (1 + step), evaluate=False)) for step in (_STEP, -_STEP))
    return all(_is_near(other, value, _TOLERATED_CHANGE) for other in moved)


def _has_right_digits(node: Expr, value: acb) -> bool:
    """Whether sympy's own evaluations agree with the ball."""
    for digits, share in _SYMPY_EVALUATIONS:
        try:
            parts = node.evalf(digits).as_real_imag()
        except ConvergenceError:  # a named constant in it cannot be told from zero
            return False
        if not all(part.is_Number and part.is_finite for part in parts):
            return False
        if not _is_near(acb(*(arb(str(part)) for part in parts)), value, share):
            return False
    return True


def _has_right_facts(node: Expr) -> bool:
    """Whether a ball proves all that sympy believes of a constant."""
    return all(getattr(node, f"is_{fact}") in (None, truth) for fact, truth in _proved(node).items())


def _is_safe(node: Expr) -> bool:
    """Whether sympy may be asked about this constant."""
    with precision(_VETTING_BITS):
        value = ball(node)
        is_computable = _has_decided_signs(value) and _is_well_conditioned(node, value)
        return is_computable and _has_right_digits(node, value) and _has_right_facts(node)


def _is_rational(node: Expr) -> bool:
    """Whether it is made of rationals, i and symbols by sums and products, where sympy has nothing to guess."""
    is_product = node.is_Mul or node.is_Pow and node.exp.is_Integer
    if node.is_Add or is_product:
        return all(map(_is_rational, node.args))
    return node.is_Rational or node.is_Symbol or node is sympy.I


def _with_sealed_constant_part(total: Expr) -> Expr:
    """The constant terms of a sum with symbols may cancel among themselves, though no node holds just them."""
    constants = [term for term in total.args if not term.free_symbols]
    if len(constants) > 1 and isinstance(constant := vetted(sympy.Add(*constants)), Sealed):
        return sympy.Add(constant, *(term for term in total.args if term.free_symbols))
    return total


@lru_cache(maxsize=4096)
def _sealed_unless_safe(node: Expr) -> Expr:
    """A node whose arguments are vetted already."""
    if node.free_symbols:
        return _with_sealed_constant_part(node) if node.is_Add else node
    try:
        return node if _is_safe(node) else Sealed(node.func, node.args)
    except InputError:  # a function that has no enclosure here: numerical work refuses it by name
        return node


def vetted(expression: Expr, replacements: Mapping[Expr, Expr] | None = None) -> Expr:
    """The same value, with every constant that sympy could misjudge sealed. `replacements` go in on the way."""
    if replacements and expression in replacements:
        return replacements[expression]
    if isinstance(expression, NamedNumber):
        return expression.with_vetted(vetted)
    if not expression.args or not replacements and _is_rational(expression):
        return expression
    if not isinstance(expression, Expr):
        return expression.xreplace(replacements or {})
    arguments = tuple(vetted(argument, replacements) for argument in expression.args)
    return _sealed_unless_safe(expression) if arguments == expression.args else build(expression.func, *arguments)


def _irrational_parts(node: Expr) -> set[Expr]:
    """The constants that an expression is a rational function of."""
    if node.is_Add or node.is_Mul:
        return set().union(*map(_irrational_parts, node.args))
    if node.is_Pow and node.exp.is_Integer:
        return _irrational_parts(node.base)
    return set() if _is_rational(node) else {node}


def _is_rewritten(result: Expr, head: Callable[..., Expr], arguments: tuple[Expr, ...]) -> bool:
    """Whether sympy did more to head(*arguments) than collect terms and multiply fractions."""
    is_algebra = head in (sympy.Add, sympy.Mul) or head is sympy.Pow and arguments[1].is_Integer
    if is_algebra:
        return _irrational_parts(result) != set().union(*map(_irrational_parts, arguments))
    return (result.func, result.args) != (head, arguments)


def _is_confirmed(result: Expr, written: Sealed) -> bool:
    """Whether balls show sympy's rewriting to be right, beyond all the digits that can be asked for."""
    if needs_solver(written):  # it cannot be computed that far
        return False
    with precision(2 * _CONFIRMED_BITS):  # a root of a ball round zero keeps half of the bits
        value = evaluate(written)
        difference = evaluate(result) - value
        agrees = difference.contains(0) and difference.rad() < arb(2) ** -_CONFIRMED_BITS * abs(value).max(1)
    return agrees and vetted(result).atoms(Sealed) <= result.atoms(Sealed)


def build(head: Callable[..., Expr], *arguments: Expr) -> Expr:
    """head(*arguments) for vetted arguments. sympy may rewrite a function of constants only if balls confirm it."""
    is_constant = not any(argument.free_symbols for argument in arguments)
    is_short = arguments[0].is_Atom or is_constant and arguments[0].count_ops() <= _MOST_EXPANDED_OPERATIONS
    if head in _LEFT_AS_WRITTEN and not is_short:
        return Sealed(head, arguments) if is_constant else head(*arguments, evaluate=False)
    if not is_constant:
        return vetted(head(*arguments))
    written = Sealed(head, arguments)
    try:
        result = head(*arguments)
    except (AttributeError, TypeError):  # how sympy fails on a comparison that it cannot decide
        return written
    except InputError:
        raise
    except ValueError:  # sympy 1.14 takes a composite for a prime as it simplifies the root of some long integers
        return written
    if is_infinite(result):
        return result
    try:
        if _is_rewritten(result, head, arguments) and not _is_confirmed(result, written):
            return written
    except InputError:  # the rewriting brought in a function that has no enclosure
        return written
    return vetted(result)


def is_infinite(expression: Expr) -> bool:
    """Whether it holds an infinity or a NaN as it stands."""
    return expression.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo)


def is_real(value: Expr) -> bool:
    """True only if a ball or exact algebra shows that it is real."""
    if not value.free_symbols and (proved := _proved(value)["extended_real"]) is not None:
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
    if _proved(value)["extended_positive"]:
        return value
    if _proved(value)["extended_negative"]:
        return -value
    return build(sympy.Abs, value)
