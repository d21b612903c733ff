"""Pickles and deep copies that keep every bit. Balls do not pickle, and mpmath 1.4 rounds what it unpickles."""

from dataclasses import dataclass
from typing import Self

import mpmath
import numpy as np
from flint import acb, arb

from .convert import elementwise, from_raw, raw, to_ball
from .types import Mp


@dataclass(frozen=True)
class Bits:
    """A number, or a ball's midpoint, as a (sign, mantissa, exponent, bit count) for each part."""

    kind: str
    parts: tuple[tuple[int, ...], ...]


def _mapped(value: object, store: bool) -> object:
    """`value` with each number in it turned into `Bits`, or back."""
    if type(value) in (list, tuple) and isinstance(value, list | tuple):
        return type(value)(_mapped(item, store) for item in value)
    if isinstance(value, dict):
        return {key: _mapped(item, store) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype == object:
        return elementwise(lambda item: _mapped(item, store), value)
    return _stored(value) if store else _restored(value) if isinstance(value, Bits) else value


def _stored(value: object) -> object:
    if isinstance(value, arb | acb):
        kind, parts = type(value).__name__, [raw(to_ball(value).real), raw(to_ball(value).imag)]
    elif isinstance(value, mpmath.mpf | mpmath.mpc):
        kind, parts = type(value).__name__, [value.real._mpf_, value.imag._mpf_]
    else:
        return value
    return Bits(kind, tuple(tuple(map(int, part)) for part in parts))


def _restored(bits: Bits) -> object:
    real, imaginary = ((sign, mpmath.libmp.MPZ(mantissa), *rest) for sign, mantissa, *rest in bits.parts)
    if bits.kind in ("arb", "acb"):
        return from_raw(real) if bits.kind == "arb" else acb(from_raw(real), from_raw(imaginary))
    return mpmath.mp.make_mpf(real) if bits.kind == "mpf" else mpmath.mp.make_mpc((real, imaginary))


class Lossless:
    """A base for results. A pickle of release 1.0 holds plain mpmath numbers, which pass through as they are."""

    def __getstate__(self) -> dict[str, object]:
        return {name: _mapped(value, True) for name, value in vars(self).items()}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({name: _mapped(value, False) for name, value in state.items()})

    def __copy__(self) -> Self:
        """A shallow copy shares its arrays. Python's own would go through `__getstate__`, and copy them."""
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        return twin


def _read_old_number(number: Mp, state: tuple) -> None:
    """mpmath 1.3 pickled each part with its mantissa in hexadecimal."""
    is_complex = isinstance(state[0], tuple)
    parts = tuple((sign, mpmath.libmp.MPZ(int(m, 16)), *rest) for sign, m, *rest in (state if is_complex else [state]))
    setattr(number, *(("_mpc_", parts) if is_complex else ("_mpf_", parts[0])))


for _kind in (mpmath.mpf, mpmath.mpc):  # mpmath 1.4 has dropped the names that a pickle of release 1.0 needs
    if not hasattr(_kind, "__setstate__"):
        vars(mpmath.ctx_mp_python).setdefault(_kind.__name__, _kind)
        _kind.__setstate__ = _read_old_number  # type: ignore[union-attr]
