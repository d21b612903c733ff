"""Domains by name, from text, and from the description in a saved file."""

import difflib
import re
import warnings
from collections.abc import Callable, Container, Iterable
from types import MappingProxyType
from typing import Any

from sympy import Expr

from .. import limits
from ..errors import InputError, LimitError, quoted
from ..expressions.numbers import T, Z, exact, named_symbols
from .base import Domain
from .composite.body import INFINITIES
from .curve import Curve
from .ellipse import Disk, Ellipse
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
_FORMS: dict[str, tuple[Callable[..., Domain], Container[int], str]] = {
    "disk": (Disk, (0, 1), "disk(2)"),
    "circle": (Disk, (0, 1), "circle(2)"),
    "ellipse": (Ellipse, (2,), "ellipse(3, 2)"),
    "curve": (Curve, (1,), "curve(2cos(t) + i sin(t))"),
    "polar": (Curve.polar, (1,), "polar(1 + 0.3cos(5t))"),
    "polygon": (lambda *vertices: Polygon(vertices), range(1, 10**5), "polygon(0, 4 + i, 1 + 3i)"),
    "rectangle": (Polygon.rectangle, (2,), "rectangle(3, 1)"),
    "regular": (Polygon.regular, (1,), "regular(5)"),
    "annulus": (lambda inner, outer=1: Disk(outer).with_hole(Disk(inner)), (1, 2), "annulus(0.5, 1)"),
}
_METHODS = {  # with the names of their arguments, and an example
    "moved": (("shift", "angle", "scale"), "disk.moved(0.2 + 0.1i, angle=pi/3)"),
    "normalized": ((), "kite.normalized()"),
    "with_inclusion": (("inner", "conductivity"), "disk.with_inclusion(disk(0.5), conductivity=2)"),
    "with_hole": (("inner",), "disk.with_hole(disk(0.3).moved(0.2))"),
    "exterior": ((), "kite.exterior()"),
}


def gallery() -> dict[str, str]:
    """The names that `domain` knows, each with the text that it stands for.

    >>> gallery()["example3"]
    '(z + 1.5)^2'
    """
    return dict(GALLERY)


def domain(text: Any, *, multisheet: bool = False, symbols: str | Iterable[Any] | None = None) -> Domain:
    """A domain from a gallery name, a form such as `ellipse(a, b)` or `polygon(0, 1, i)`, or an expression in z or t.

    Methods follow as in Python: `disk.with_hole(disk(0.3).moved(0.2))`, `kite.exterior()`.

    A polynomial in z is a `PolynomialMap`; any other expression is a `Curve`. `eps` and the names in `symbols` may
    stand for numbers, for `ce.exact`. The text is never evaluated as Python. A domain is returned as it is.

    >>> domain("example1"), domain("z + 0.1i z^2")
    (Ellipse(3, 2), PolynomialMap('z + I*z**2/10'))
    """
    if isinstance(text, Domain):
        return text
    known = [Z, T, *named_symbols(symbols)]
    if isinstance(text, str):
        text = GALLERY.get(text.strip().lower(), text.strip())
        if len(text) > limits.TEXT_LENGTH:
            raise LimitError(f"the domain's text is over the limit of {limits.TEXT_LENGTH} characters: shorten it")
        first, *calls = _split(
            text, r"\.(?=\s*[A-Za-z_]\w{4,}\s*\()(?!\s*(?:a(?:sin|cos|tan)h|elliptic_e|conjugate)\b)"
        )
        if calls:
            shape = domain(first, multisheet=multisheet, symbols=known[2:])
            for call_text in calls:
                shape = _called(shape, call_text, known[2:])
            return shape
        if re.fullmatch(r"[A-Za-z][\w -]{3,}", text) and not re.search(r"\b\d*[zt]\b", text):
            close = difflib.get_close_matches(text[:40].lower(), GALLERY, 1)
            raise InputError(
                f"unknown domain {quoted(text)}: {f'did you mean {close[0]}? Otherwise ' if close else ''}use one of "
                f"{', '.join(GALLERY)}, or ellipse(a, b), or an expression in z or t"
            )
        call = re.fullmatch(r"([A-Za-z]+)\s*\((.*)\)", text, re.DOTALL)
        if call and call[1].lower() in _FORMS:
            build, counts, example = _FORMS[call[1].lower()]
            arguments = _split(call[2], ",") if call[2].strip() else []
            if len(arguments) not in counts:
                raise InputError(f"cannot read {quoted(text)}: write it as in {example}")
            return build(*(exact(argument.strip(" '\""), "an argument", known) for argument in arguments))
        if call and (close := difflib.get_close_matches(call[1][:40].lower(), _FORMS, 1, 0.75)):
            raise InputError(f"unknown domain {quoted(text)}: did you mean {_FORMS[close[0]][2]}?")
    elif not hasattr(text, "free_symbols"):
        raise InputError(f"a domain must be a Disk, Ellipse, PolynomialMap, Curve, Polygon or text, not {quoted(text)}")
    expression = exact(text, "the domain", known)
    names = {symbol.name: symbol for symbol in expression.free_symbols}
    if "t" not in names and is_polynomial(expression, names.get("z", Z)):
        return PolynomialMap(expression, multisheet=multisheet)
    return Curve(expression if expression.free_symbols - {Z, T} else text)


def _split(text: str, separator: str) -> list[str]:
    """The text cut at each separator outside brackets."""
    cuts, depth = [-1], 0
    for mark in re.finditer(rf"[()]|{separator}", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        cuts += [mark.start()] * (depth == 0 and mark[0] != ")")
        if depth > limits.NESTING + 2:
            raise LimitError(f"the text nests deeper than the limit of {limits.NESTING}: flatten it")
    return [text[start + 1 : stop] for start, stop in zip(cuts, [*cuts[1:], len(text)])]


def _called(shape: Domain, text: str, symbols: list[Expr]) -> Domain:
    """The result of one of `_METHODS`, from text such as moved(1, angle=2)."""
    call = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text, re.DOTALL)
    if not call or call[1] not in _METHODS:
        raise InputError(f"cannot read {quoted(text)}: after a point, write one of {', '.join(_METHODS)}")
    names, example = _METHODS[call[1]]
    options: dict[str, Domain | Expr | str] = {}
    for position, argument in enumerate(_split(call[2], ",") if call[2].strip() else []):
        named = re.fullmatch(r"\s*(\w+)\s*=(.*)", argument, re.DOTALL)
        name, value = (named[1], named[2]) if named else ("".join(names[position : position + 1]), argument)
        if name not in names or name in options:
            raise InputError(f"cannot read {quoted(text)}: write it as in {example}")
        value = value.strip(" '\"")
        is_infinite = value.lower() in INFINITIES
        options[name] = (
            domain(value, symbols=symbols) if name == "inner" else value if is_infinite else exact(value, name, symbols)
        )
    if "inner" in names and "inner" not in options:
        raise InputError(f"cannot read {quoted(text)}: write it as in {example}")
    return getattr(shape, call[1])(**options)


def from_description(data: Any) -> Domain:
    """The inverse of `Domain.description`."""
    shape: Domain
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the curve ran clockwise")
            match data["kind"]:
                case "disk":
                    shape = Disk(data["radius"])
                case "ellipse":
                    shape = Ellipse(data["a"], data["b"])
                case "polynomial":
                    shape = PolynomialMap(data["coefficients"], multisheet=data["multisheet"])
                case "curve" if "expression" in data:
                    shape = Curve(data["expression"])
                case "curve" if "samples" in data:
                    shape = Curve.from_samples(data["samples"])
                case "curve":
                    shape = Curve.from_coefficients(data["coefficients"])
                case "polygon":
                    shape = Polygon(list(data["vertices"]))
                case "exterior":
                    shape = from_description(data["obstacle"]).exterior()
                case "body":
                    shape = from_description(data["base"])
                    for member in data["members"]:
                        inner, conductivity = from_description(member["domain"]), member["conductivity"]
                        shape = (
                            shape.with_hole(inner)
                            if conductivity is None
                            else shape.with_inclusion(inner, conductivity)
                        )
                case _:
                    raise KeyError("kind")
        if "moved" not in data:
            return shape.normalized() if data["normalized"] else shape
        moved = data["moved"]
        shape = shape.moved(moved["before"]).normalized() if data["normalized"] else shape
        return shape.moved(moved["after"], moved["angle"], moved["zoom"])
    except (KeyError, TypeError, RecursionError):
        raise InputError("the description of its domain is damaged; save the result again") from None
