"""Domains by name, and from text. The text is parsed, and never evaluated as Python."""

import difflib
import re
from collections.abc import Callable, Container, Iterable, Sequence
from types import MappingProxyType
from typing import NamedTuple

from sympy import Expr, I

from .. import limits
from ..errors import InputError, LimitError, quoted
from ..expressions.numbers import T, Z, exact, named_symbols
from ..expressions.parser import UnknownName
from ..expressions.sealing import vetted
from ..expressions.substitution import means_infinity
from .base import Domain, DomainLike
from .composite.body import check_member_count
from .curve import Curve
from .ellipse import Disk, Ellipse
from .media.material import X, Y
from .polygon import Polygon
from .polynomial import PolynomialMap, is_polynomial

# The examples are those of Sharafutdinov and Storozhuk, before their scaling to perimeter 2π. The kite is the one in
# the Steklov scripts of Swan, Nasser, Hakula and Vuorinen. The chest is the heart and lungs of Samuli Siltanen's
# D-bar examples.
GALLERY = MappingProxyType(
    {
        "disk": "disk(1)",
        "example1": "ellipse(3, 2)",
        "example2": "1.5z + 0.4z^3",
        "example3": "(z + 1.5)^2",
        "example4": "6z + (0.5 - 0.7i)z^2 + z^4",
        "kite": "1.5cos(t) + 0.7cos(2t) - 0.4 + i(1.5sin(t) - 0.3cos(t))",
        "star": "(1 + 0.3cos(5t)) exp(i t)",
        "horseshoe": "exp(0.35cos(t) + 2.6i sin(t))",
        "square": "rectangle(1, 1)",
        "lshape": "polygon(0, 2, 2 + i, 1 + i, 1 + 2i, 2i)",
        "chest": "disk.with_inclusion(ellipse(0.2/sqrt(0.8), 0.2).moved(-0.1 + 0.4i), 2)"
        ".with_inclusion(ellipse(0.5/sqrt(3), 0.5).moved(0.5exp(-i pi/7), angle=-pi/7), 0.7)"
        ".with_inclusion(ellipse(0.4/sqrt(3), 0.4).moved(-0.6exp(i pi/7), angle=pi/7), 0.7)",
    }
)


class _Form(NamedTuple):
    """Text such as ellipse(3, 2)."""

    build: Callable[..., Domain]
    counts: Container[int]  # of arguments that it takes
    example: str


class _Method(NamedTuple):
    """Text such as moved(1, angle=2), after a point."""

    parameters: tuple[str, ...]
    example: str


class _Arc(NamedTuple):
    """Text such as arc(pi/2), which stands between two vertices of a polygon."""

    angle: Expr


def _polygon(*arguments: Expr | _Arc) -> Polygon:
    vertices: list[Expr] = []
    arcs: list[Expr | int] = []
    for previous, argument in zip((None, *arguments), arguments):
        if not isinstance(argument, _Arc):
            vertices.append(argument)
            arcs.append(0)
        elif isinstance(previous, Expr):
            arcs[-1] = argument.angle
        else:
            raise InputError("an arc must follow the vertex that it starts at: write it as in polygon(-1, 1, arc(pi))")
    return Polygon(vertices, arcs)


_FORMS = {
    "disk": _Form(Disk, (0, 1), "disk(2)"),
    "circle": _Form(Disk, (0, 1), "circle(2)"),
    "ellipse": _Form(Ellipse, (2,), "ellipse(3, 2)"),
    "curve": _Form(Curve, (1,), "curve(2cos(t) + i sin(t))"),
    "polar": _Form(Curve.polar, (1,), "polar(1 + 0.3cos(5t))"),
    "polygon": _Form(_polygon, range(1, limits.TEXT_LENGTH), "polygon(0, 4 + i, 1 + 3i)"),
    "sector": _Form(Polygon.sector, (1, 2, 3), "sector(pi/2, 2, 1)"),
    "square": _Form(lambda side=1: Polygon.rectangle(side, side), (0, 1), "square(2)"),
    "rectangle": _Form(Polygon.rectangle, (2,), "rectangle(3, 1)"),
    "regular": _Form(Polygon.regular, (1,), "regular(5)"),
    "annulus": _Form(lambda inner, outer=1: Disk(outer).with_hole(Disk(inner)), (1, 2), "annulus(0.5, 1)"),
}
_METHODS = {
    "moved": _Method(("shift", "angle", "scale"), "disk.moved(0.2 + 0.1i, angle=pi/3)"),
    "normalized": _Method((), "kite.normalized()"),
    "with_inclusion": _Method(("inner", "conductivity"), "disk.with_inclusion(disk(0.5), conductivity=2)"),
    "with_hole": _Method(("inner",), "disk.with_hole(disk(0.3).moved(0.2))"),
    "exterior": _Method((), "kite.exterior()"),
    "with_conductivity": _Method(("field",), "disk.with_conductivity(1 + x^2)"),
    "with_metric": _Method(("field",), "disk.with_metric([[1 + x^2, x*y], [x*y, 1 + y^2]])"),
    "with_height": _Method(("field",), "disk.with_height(x*y)"),
    "subs": _Method(("symbol", "value"), "ellipse(1 + eps, 1).subs(eps, 0.1)"),
    "flattened": _Method((), "disk.with_height(x*y).flattened()"),
}

# The point in "disk.moved(1)". In "2.cos(t)" it ends a number, so the name must be subs or have five letters or more,
# and must be none of the functions that are as long.
_POINT_BEFORE_METHOD = r"\.(?=\s*(?:subs|[A-Za-z_]\w{4,})\s*\()(?!\s*(?:a(?:sin|cos|tan)h|elliptic_e|conjugate)\b)"
_WORDS = re.compile(r"[A-Za-z][\w -]{3,}")  # "unit square"
_VARIABLE = re.compile(r"\b\d*[zt]\b")  # "z" or "2t", which make words an expression
_FORM = re.compile(r"([A-Za-z]+)\s*\((.*)\)", re.DOTALL)  # "ellipse(3, 2)"
_NAME_OR_FORM = re.compile(r"[A-Za-z]+\s*(?:\([^()]*\))?")  # "box" or "box(1, 2)"
_ARC = re.compile(r"\s*arc\s*\((.*)\)\s*", re.DOTALL)  # "arc(pi/2)"
_PAIR = re.compile(r"\s*\((.*)\)\s*", re.DOTALL)  # "(1, 0)"
_LIST = re.compile(r"\s*\[(.*)\]\s*", re.DOTALL)
_TWO_LISTS = re.compile(r"\s*\[[^][]*\]\s*,")  # "[0, 0], ..."
_CALL = re.compile(r"\s*(\w+)\s*\((.*)\)\s*", re.DOTALL)  # "with_hole(disk(0.5))"
_KEYWORD = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)  # "angle=pi/3"
_TENSOR = re.compile(r"\s*\[\s*\[([^][]*)\]\s*,\s*\[([^][]*)\]\s*\]\s*")  # "[[1, x], [x, 2]]"
_QUOTES = " '\""  # a repr puts them round numbers

_LONGEST_NAME = 40  # characters that are compared with the known names, which takes quadratic time
_MISSPELT_FORM = 0.75  # difflib's likeness. Its default of 0.6 would take functions such as cosh for forms.
_BRACKETS_OF_CALLS = 2  # a method and a form, round an expression that is nested as deep as it may be


def gallery() -> dict[str, str]:
    """The names that `domain` knows.

    Returns
    -------
    dict
        From each name to the text that it stands for.

    Examples
    --------
    >>> gallery()["example3"]
    '(z + 1.5)^2'
    """
    return dict(GALLERY)


def domain(text: DomainLike, *, multisheet: bool = False, symbols: str | Iterable[str | Expr] | None = None) -> Domain:
    """A domain from text. Every function that takes a domain takes such text too.

    Parameters
    ----------
    text : text, sympy expression or Domain
        A name from `gallery`; a form such as `ellipse(3, 2)` or `polygon(0, 1, i)`; or an expression in z or t. A
        polynomial in z is a `PolynomialMap`, and any other expression a `Curve`. Methods may follow as in Python, as in
        `disk.with_hole(disk(0.3).moved(0.2))`. A domain is returned as it is.
    multisheet : bool
        As for `PolynomialMap`.
    symbols : text, or names or sympy symbols, optional
        Besides `eps`, these may stand for numbers, for `ce.exact`. A name makes a real symbol.

    Returns
    -------
    Domain

    Raises
    ------
    CalderonError
        If the text cannot be read, or describes no valid domain.

    Examples
    --------
    >>> domain("example1"), domain("z + 0.1i z^2")
    (Ellipse(3, 2), PolynomialMap('z + I*z**2/10'))
    """
    if isinstance(text, Domain):
        return text
    known = named_symbols(symbols)
    if isinstance(text, str):
        try:
            return _from_text(text, multisheet, known)
        except UnknownName as error:
            raise InputError(f"{error} (declare a symbol with symbols= of ce.domain, or --symbols)") from None
    if not hasattr(text, "free_symbols"):
        raise InputError(f"a domain must be a Disk, Ellipse, PolynomialMap, Curve, Polygon or text, not {quoted(text)}")
    return _from_expression(text, multisheet, known)


def _from_text(text: str, multisheet: bool, symbols: Sequence[Expr]) -> Domain:
    text = GALLERY.get(text.strip().lower(), text.strip())
    if len(text) > limits.TEXT_LENGTH:
        raise LimitError(f"the domain's text is over the limit of {limits.TEXT_LENGTH} characters: shorten it")
    check_member_count(text.count("with_inclusion") + text.count("with_hole"))  # before any is built
    first, *calls = _split(text, _POINT_BEFORE_METHOD)
    shape = _from_text(first, multisheet, symbols) if calls else _without_methods(text, multisheet, symbols)
    for call in calls:
        shape = _with_method(shape, call, symbols)
    return shape


def _without_methods(text: str, multisheet: bool, symbols: Sequence[Expr]) -> Domain:
    if _WORDS.fullmatch(text) and not _VARIABLE.search(text):
        raise _unknown_name(text)
    if (shape := _from_form(text, symbols)) is not None:
        return shape
    try:
        return _from_expression(text, multisheet, symbols)
    except UnknownName:
        if _NAME_OR_FORM.fullmatch(text) and not _VARIABLE.search(text):
            raise _unknown_name(text) from None
        raise


def _unknown_name(text: str) -> InputError:
    known = {name: form.example for name, form in _FORMS.items()} | {name: name for name in GALLERY}
    close = difflib.get_close_matches(text[:_LONGEST_NAME].lower(), known, n=1)
    guess = f"did you mean {known[close[0]]}? Otherwise " if close else ""
    forms = (f"{name}(...)" for name in _FORMS if name not in (*GALLERY, "circle"))
    return InputError(
        f"unknown domain {quoted(text)}: {guess}use one of {', '.join([*GALLERY, *forms])}, or an expression in z or t"
    )


def _from_form(text: str, symbols: Sequence[Expr]) -> Domain | None:
    """None if the text is no form, and does not look like one either."""
    if not (call := _FORM.fullmatch(text)):
        return None
    name = call[1][:_LONGEST_NAME].lower()
    if name not in _FORMS:
        if close := difflib.get_close_matches(name, _FORMS, n=1, cutoff=_MISSPELT_FORM):
            raise InputError(f"unknown domain {quoted(text)}: did you mean {_FORMS[close[0]].example}?")
        return None
    form = _FORMS[name]
    arguments = _arguments(_without_lists(call[2]) if name == "polygon" else call[2])
    if len(arguments) not in form.counts:
        raise InputError(f"cannot read {quoted(text)}: write it as in {form.example}")
    return form.build(*(_argument(name, argument.strip(_QUOTES), symbols) for argument in arguments))


def _without_lists(text: str) -> str:
    """Vertices may stand in square brackets, as in Python: [0, 1, i], or [[0, 0], [1, 0], [0, 1]]."""
    listed = _LIST.fullmatch(text)
    is_one_list = listed is not None and not _TWO_LISTS.match(text)
    return (listed[1] if listed and is_one_list else text).replace("[", "(").replace("]", ")")


def _argument(form: str, text: str, symbols: Sequence[Expr]) -> Expr | _Arc:
    if form == "polygon" and (arc := _ARC.fullmatch(text)):
        return _Arc(exact(arc[1].strip(_QUOTES), "the angle of an arc", symbols))
    if form == "polygon" and (pair := _PAIR.fullmatch(text)) and len(parts := _arguments(pair[1])) == 2:
        x, y = (exact(part.strip().strip(_QUOTES), "a coordinate", symbols) for part in parts)
        return vetted(x + I * y)
    return exact(text, "an argument", [Z, T, *symbols])


def _from_expression(given: str | Expr, multisheet: bool, symbols: Sequence[Expr]) -> Domain:
    expression = exact(given, "the domain", [Z, T, *symbols])
    by_name = {symbol.name: symbol for symbol in expression.free_symbols}
    if "t" not in by_name and is_polynomial(expression, by_name.get("z", Z)):
        return PolynomialMap(expression, multisheet=multisheet)
    has_own_symbols = bool(expression.free_symbols - {Z, T})
    return Curve(expression if has_own_symbols else given)  # a curve prints its text as it was written


def _with_method(shape: Domain, text: str, symbols: Sequence[Expr]) -> Domain:
    call = _CALL.fullmatch(text)
    if not call or call[1] not in _METHODS:
        raise InputError(f"cannot read {quoted(text)}: after a point, write one of {', '.join(_METHODS)}")
    method = _METHODS[call[1]]
    refusal = InputError(f"cannot read {quoted(text)}: write it as in {method.example}")
    if not hasattr(shape, call[1]):
        raise refusal
    if "field" in method.parameters:
        return getattr(shape, call[1])(_field(call[2], call[1].removeprefix("with_"), symbols, refusal))
    options: dict[str, Domain | Expr | str] = {}
    for position, argument in enumerate(_arguments(call[2])):
        if keyword := _KEYWORD.fullmatch(argument):
            name, argument = keyword.groups()
        else:
            name = method.parameters[position] if position < len(method.parameters) else ""
        if name not in method.parameters or name in options:
            raise refusal
        options[name] = _value(name, argument.strip(_QUOTES), symbols)
    if "inner" in method.parameters and "inner" not in options:
        raise refusal
    if call[1] == "subs":
        return shape.subs(*(options[name] for name in method.parameters if name in options))
    return getattr(shape, call[1])(**options)


def _value(parameter: str, text: str, symbols: Sequence[Expr]) -> Domain | Expr | str:
    if parameter == "inner":
        return _from_text(text, False, symbols)
    return text if means_infinity(text) else exact(text, parameter, symbols)


def _field(text: str, name: str, symbols: Sequence[Expr], refusal: InputError) -> Expr | list[list[Expr]]:
    """One formula, or a tensor in square brackets. The keyword `name` may stand before it."""

    def formula(entry: str) -> Expr:
        return exact(entry.strip().strip(_QUOTES), f"the {name}", [X, Y, *symbols])

    keyword = _KEYWORD.fullmatch(text)
    text = keyword[2] if keyword and keyword[1] == name else text
    if "[" not in text and len(_arguments(text)) == 1:
        return formula(text)
    tensor = _TENSOR.fullmatch(text)
    rows = [_arguments(row) for row in tensor.groups()] if tensor else []
    if [len(row) for row in rows] != [2, 2]:
        raise refusal
    return [[formula(entry) for entry in row] for row in rows]


def _arguments(text: str) -> list[str]:
    return _split(text, ",") if text.strip() else []


def _split(text: str, separator: str) -> list[str]:
    """The text, cut at each separator outside brackets. The separator is a regular expression for one character."""
    pieces = []
    start = 0
    depth = 0
    for mark in re.finditer(rf"[()]|{separator}", text):
        if mark[0] == "(":
            depth += 1
        elif mark[0] == ")":
            depth -= 1
        elif depth == 0:
            pieces.append(text[start : mark.start()])
            start = mark.end()
        if depth > limits.NESTING + _BRACKETS_OF_CALLS:
            raise LimitError(f"the text nests deeper than the limit of {limits.NESTING}: flatten it")
    return [*pieces, text[start:]]
