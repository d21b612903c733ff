"""Domains by name, from text, and from the description in a saved file."""

import difflib
import re
import warnings
from collections.abc import Iterable
from types import MappingProxyType
from typing import Any

from ..errors import InputError, quoted
from ..expressions.numbers import T, Z, exact, named_symbols
from .base import Domain
from .curve import Curve
from .ellipse import Disk, Ellipse
from .polynomial import PolynomialMap, is_polynomial

# The examples are those of Sharafutdinov and Storozhuk, before their scaling to perimeter 2π. The kite is the one in
# the Steklov scripts of Swan, Nasser, Hakula and Vuorinen.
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
    }
)
_FORMS: dict[str, tuple[Any, tuple[int, ...], str]] = {
    "disk": (Disk, (0, 1), "disk(2)"),
    "circle": (Disk, (0, 1), "circle(2)"),
    "ellipse": (Ellipse, (2,), "ellipse(3, 2)"),
    "curve": (Curve, (1,), "curve(2cos(t) + i sin(t))"),
    "polar": (Curve.polar, (1,), "polar(1 + 0.3cos(5t))"),
}


def gallery() -> dict[str, str]:
    """The names that `domain` knows, each with the text that it stands for.

    >>> gallery()["example3"]
    '(z + 1.5)^2'
    """
    return dict(GALLERY)


def domain(text: Any, *, multisheet: bool = False, symbols: str | Iterable[Any] | None = None) -> Domain:
    """A domain from a gallery name, `disk(r)`, `ellipse(a, b)`, `polar(r(t))`, or an expression in z or in t.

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
        if re.fullmatch(r"[A-Za-z][\w -]{3,}", text) and not re.search(r"\b\d*[zt]\b", text):
            close = difflib.get_close_matches(text[:40].lower(), GALLERY, 1)
            raise InputError(
                f"unknown domain {quoted(text)}: {f'did you mean {close[0]}? Otherwise ' if close else ''}use one of "
                f"{', '.join(GALLERY)}, or ellipse(a, b), or an expression in z or t"
            )
        call = re.fullmatch(r"([A-Za-z]+)\s*\((.*)\)", text, re.DOTALL)
        if call and call[1].lower() in _FORMS:
            build, counts, example = _FORMS[call[1].lower()]
            arguments = call[2].split(",") if call[2].strip() else []
            if len(arguments) not in counts:
                raise InputError(f"cannot read {quoted(text)}: write it as in {example}")
            return build(*(exact(argument.strip(), "an argument", known) for argument in arguments))
        if call and (close := difflib.get_close_matches(call[1][:40].lower(), _FORMS, 1, 0.75)):
            raise InputError(f"unknown domain {quoted(text)}: did you mean {_FORMS[close[0]][2]}?")
    elif not hasattr(text, "free_symbols"):
        raise InputError(f"a domain must be a Disk, Ellipse, PolynomialMap, Curve or text, not {quoted(text)}")
    expression = exact(text, "the domain", known)
    names = {symbol.name: symbol for symbol in expression.free_symbols}
    if "t" not in names and is_polynomial(expression, names.get("z", Z)):
        return PolynomialMap(expression, multisheet=multisheet)
    return Curve(expression if expression.free_symbols - {Z, T} else text)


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
                case _:
                    raise KeyError("kind")
        return shape.normalized() if data["normalized"] else shape
    except (KeyError, TypeError):
        raise InputError("the description of its domain is damaged; save the result again") from None
