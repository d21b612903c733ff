"""Pickles and deep copies that keep every bit. Balls do not pickle, and mpmath 1.4 rounds what it unpickles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import mpmath
import numpy as np
from flint import acb, arb

from .convert import Raw, elementwise, from_raw, raw, to_ball
from .types import Mp

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Bits:
    """A number, or a ball's midpoint: the name of its class, and its real and imaginary part in plain integers."""

    kind: str
    parts: tuple[Raw, Raw]


def _mapped(convert: Callable[[object], object], value: object) -> object:
    """`convert` of each item in nested lists, tuples, dicts and object arrays."""
    if type(value) in (list, tuple) and isinstance(value, list | tuple):  # a named tuple is left whole
        return type(value)(_mapped(convert, item) for item in value)
    if isinstance(value, dict):
        return {key: _mapped(convert, item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype == object:
        return elementwise(lambda item: _mapped(convert, item), value)
    return convert(value)


def _with_mantissa(integer: Callable[[Any], int], parts: Raw) -> Raw:
    """mpmath's mantissas are gmpy2's integers where that is installed, and a pickle must not depend on it."""
    sign, mantissa, exponent, bit_count = parts
    return int(sign), integer(mantissa), int(exponent), int(bit_count)


def _stored(value: object) -> object:
    if isinstance(value, arb | acb):
        parts = [raw(to_ball(value).real), raw(to_ball(value).imag)]
    elif isinstance(value, mpmath.mpf | mpmath.mpc):
        parts = [value.real._mpf_, value.imag._mpf_]
    else:
        return value
    real, imaginary = (_with_mantissa(int, part) for part in parts)
    return Bits(type(value).__name__, (real, imaginary))


def _restored(value: object) -> object:
    if not isinstance(value, Bits):
        return value
    real, imaginary = (_with_mantissa(mpmath.libmp.MPZ, part) for part in value.parts)
    match value.kind:
        case "arb":
            return from_raw(real)
        case "acb":
            return acb(from_raw(real), from_raw(imaginary))
        case "mpf":
            return mpmath.mp.make_mpf(real)
    return mpmath.mp.make_mpc((real, imaginary))


def blank(kind: type[Kind]) -> Kind:
    """An instance without attributes, for a pickle or a copy to fill."""
    return object.__new__(kind)


class Lossless:
    """A base for results. A pickle of release 1.0 holds plain mpmath numbers, which pass through as they are."""

    def __new__(cls, *arguments: object, **keywords: object) -> Self:
        # Only a pickle of an earlier release calls this without arguments, and it does so before it reads its numbers.
        if not arguments and not keywords:
            accept_numbers_of_mpmath_1_3()
        return blank(cls)

    def __reduce__(self) -> tuple[object, ...]:
        return blank, (type(self),), self.__getstate__()

    def __getstate__(self) -> dict[str, object]:
        return {name: _mapped(_stored, value) for name, value in vars(self).items()}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({name: _mapped(_restored, value) for name, value in state.items()})

    def __copy__(self) -> Self:
        """A shallow copy shares its arrays. Python's own would go through `__getstate__`, and copy them."""
        twin = blank(type(self))
        vars(twin).update(vars(self))
        return twin


def accept_numbers_of_mpmath_1_3() -> None:
    """Give mpmath 1.4 back the two names and the method that such pickles need. In mpmath 1.3 it does nothing."""
    for kind in (mpmath.mpf, mpmath.mpc):
        if not hasattr(kind, "__setstate__"):
            vars(mpmath.ctx_mp_python).setdefault(kind.__name__, kind)
            kind.__setstate__ = _set_old_state  # type: ignore[union-attr]


def _set_old_state(number: Mp, state: tuple[Any, ...]) -> None:
    """mpmath 1.3 pickled each part with its mantissa in hexadecimal."""

    def read(part: Any) -> Raw:
        return _with_mantissa(lambda text: mpmath.libmp.MPZ(int(text, 16)), part)

    if isinstance(number, mpmath.mpc):
        number._mpc_ = tuple(map(read, state))  # type: ignore[attr-defined]
    else:
        number._mpf_ = read(state)
