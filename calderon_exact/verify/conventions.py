"""The ways in which a user's matrix may differ from ours and still be right. `measure/conversion.py` undoes them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias, get_args

from ..arithmetic.backends import DOUBLES, Arithmetic
from ..arithmetic.types import Number, Scalar
from ..domains.numbers import positive_length
from ..errors import InputError, choose, quoted
from ..expressions.enclosures import approximate, ball
from ..expressions.numbers import exact

Operator: TypeAlias = Literal["dtn", "hilbert", "ntd"]
Order: TypeAlias = Literal["centered", "fft", "fft-without-0", "cos-sin", "cos-then-sin"]
Parameter: TypeAlias = Literal["arclength", "own"]
Normal: TypeAlias = Literal["outward", "inward"]
Form: TypeAlias = Literal["values", "weak", "currents"]

Options: TypeAlias = dict[str, Any]  # some fields of a `Convention`, as keywords of `check`

OPERATORS: tuple[Operator, ...] = get_args(Operator)
ORDERS: tuple[Order, ...] = get_args(Order)
OPERATOR_NAMES = {"dtn": "DtN map", "hilbert": "Hilbert transform", "ntd": "Neumann-to-Dirichlet map"}

_CHOICES = {
    "operator": OPERATORS,
    "order": ORDERS,
    "parameter": get_args(Parameter),
    "normal": get_args(Normal),
    "form": get_args(Form),
}
_SPECIAL_TO_A_SHELL = set("*(^")


@dataclass(frozen=True)
class Convention:
    """The defaults are our own convention. The docstring of `check` explains each field."""

    operator: Operator = "dtn"
    order: Order = "centered"
    parameter: Parameter = "arclength"
    normal: Normal = "outward"
    form: Form | None = None
    conjugate: bool = False
    transpose: bool = False
    inverted: bool = False
    shift: Number = 0
    scale: Number = 1
    perimeter: Number | None = None

    @classmethod
    def declared(cls, options: Options) -> "Convention":
        """From a user's options, each one checked. None stands for the default."""
        known = [field.name for field in fields(cls)]
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if name not in known:
                raise InputError(f"unknown option {quoted(name)}: the conventions are {', '.join(known)}")
            if name in _CHOICES:
                choose(name, value, _CHOICES[name])
        convention = cls(**given)
        convention._check_numbers()
        return convention

    def _check_numbers(self) -> None:
        positive_length(self.scale, "scale")
        if self.perimeter is not None:
            positive_length(self.perimeter, "the perimeter")
        if approximate(exact(self.shift, "shift", ())).imag != 0:
            raise InputError(f"shift must be a real number, not {quoted(self.shift)}")

    def changes(self, other: "Convention") -> Options:
        """The options that turn this convention into `other`."""
        return {name: value for name, value in vars(other).items() if value != getattr(self, name)}

    def options_beyond(self, allowed: set[str]) -> list[str]:
        """The names of the options that differ from their defaults and are not among those allowed."""
        return sorted(Convention().changes(self).keys() - allowed)


def option_value(ar: Arithmetic, value: Number) -> Scalar:
    """A shift, a scale or a perimeter in the arithmetic."""
    return ar.number(ball(exact(value, "an option", ())))


def option_as_float(value: Number) -> float:
    return complex(option_value(DOUBLES, value)).real


def as_keywords(options: Mapping[str, object]) -> str:
    """As they are written in Python."""
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def as_flags(options: Mapping[str, object]) -> str:
    """As they are written on the command line."""
    return " ".join(_as_flag(name, value) for name, value in options.items())


def _as_flag(name: str, value: object) -> str:
    if isinstance(value, bool):
        return f"--{name}" if value else f"no --{name}"
    needs_quotes = not _SPECIAL_TO_A_SHELL.isdisjoint(str(value))
    return f'--{name} "{value}"' if needs_quotes else f"--{name} {value}"
