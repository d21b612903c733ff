"""Other people's conventions, and how a matrix in one of them becomes a matrix in ours."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import Arithmetic
from ..arithmetic.types import Array
from ..domains.numbers import positive_length
from ..errors import InputError, choose, quoted
from ..expressions.enclosures import approximate, ball
from ..expressions.numbers import exact
from ..files.table import Table
from ..inverse.data import centred, default_modes
from ..inverse.identities import divisors

NAMES = {"dtn": "DtN map", "hilbert": "Hilbert transform", "ntd": "Neumann-to-Dirichlet map"}
OPERATORS = tuple(NAMES)
FORMS = {
    "values": "a map between values at the points",
    "weak": "a weak form",
    "currents": "a map from nodal currents to voltages",
}
ORDERS = ("centered", "fft", "fft-without-0", "cos-sin", "cos-then-sin")
CHOICES = {
    "operator": OPERATORS,
    "order": ORDERS,
    "parameter": ("arclength", "own"),
    "normal": ("outward", "inward"),
    "form": tuple(FORMS),
}
POWERS = {"dtn": 1, "hilbert": 0, "ntd": -1}  # an operator scales as size^−power


@dataclass(frozen=True)
class Convention:
    """How a user's matrix differs from ours. docs/validating.md explains each field as an option of `check`."""

    operator: str = "dtn"
    order: str = "centered"
    parameter: str = "arclength"
    normal: str = "outward"
    form: str | None = None
    conjugate: bool = False
    transpose: bool = False
    inverted: bool = False
    shift: Any = 0
    scale: Any = 1
    perimeter: Any = None

    @classmethod
    def declared(cls, options: dict[str, Any]) -> "Convention":
        """From a user's options, each one checked."""
        names = [field.name for field in fields(cls)]
        for name, value in options.items():
            if name not in names:
                raise InputError(f"unknown option {quoted(name)}: the conventions are {', '.join(names)}")
            if name in CHOICES and value is not None:
                choose(name, value, CHOICES[name])
        convention = cls(**{name: value for name, value in options.items() if value is not None})
        positive_length(convention.scale, "scale")
        if convention.perimeter is not None:
            positive_length(convention.perimeter, "the perimeter")
        if approximate(exact(convention.shift, "shift", ())).imag != 0:
            raise InputError(f"shift must be a real number, not {quoted(convention.shift)}")
        return convention

    def changes(self, other: "Convention") -> dict[str, Any]:
        """The options that turn this convention into `other`."""
        return {name: value for name, value in vars(other).items() if value != getattr(self, name)}


def number(ar: Arithmetic, value: Any) -> Any:
    """An option's value in the arithmetic."""
    return ar.number(ball(exact(value, "an option", ())))


def operator_divisors(operator: str, matrix: Array) -> Array:
    """What divides each λ_mn to give the operator's entry: 1, m or mn."""
    n = divisors(matrix)
    return {"dtn": np.ones_like(n), "hilbert": n[:, None], "ntd": n[:, None] * n}[operator]


def block(matrix: Array, modes: int) -> Array:
    """The central block."""
    inside = slice(fourier.degree(matrix) - modes, fourier.degree(matrix) + modes + 1)
    return matrix[inside, inside]


def fits(order: str, size: int) -> bool:
    """Whether a matrix of this size can be in this order."""
    return size % 2 == 0 if order == "fft-without-0" else size > 2 or order != "fft"


def modes_of(size: int, order: str, labels: Sequence[int] | None = None) -> Array:
    """The mode of each row. An even size has no mode 0, except in FFT order. cos n counts as n, and sin n as −n."""
    if not fits(order, size):
        raise InputError(f"a matrix of size {size} cannot be in the order {order}: declare another order")
    if order == "centered":
        return np.array(labels or default_modes(size))
    if order.startswith("fft"):
        return np.fft.ifftshift(default_modes(size) if "0" in order else np.arange(size) - size // 2)
    n = np.arange(1, size // 2 + 1)
    return np.concatenate([[0] * (size % 2), np.stack([n, -n], axis=int(order == "cos-sin")).ravel()]).astype(int)


def highest_mode(size: int, order: str, labels: Sequence[int] | None = None) -> int:
    """The top mode of an FFT of even size has no partner, and does not count."""
    modes = modes_of(size, order, labels)
    return int(min(modes.max(), -modes.min()))


def in_our_order(ar: Arithmetic, table: Table, convention: "Convention", most: int) -> Array:
    """The matrix for e^{ins}, n = −N…N with N ≤ `most`. Only those entries are touched."""
    values = table.held.T if convention.transpose else table.held
    matrix = centred(ar, values, modes_of(len(values), convention.order, table.labels), most)
    if not convention.order.startswith("cos"):
        return matrix
    top = fourier.degree(matrix)
    n = np.arange(1, top + 1)
    unit = ar.number(1j)
    cosines, sines = matrix[top + n], matrix[top - n] * unit
    matrix[top + n], matrix[top - n] = (cosines - sines) / 2, (cosines + sines) / 2
    cosines, sines = matrix[:, top + n], matrix[:, top - n] * unit
    matrix[:, top + n], matrix[:, top - n] = cosines + sines, cosines - sines
    return matrix


def undo(ar: Arithmetic, matrix: Array, convention: Convention, size: Any) -> Array:
    """Undo the conjugation, shift, sign and scale, and go from perimeter 2π·size to 2π."""
    if convention.conjugate:
        matrix = ar.conj(matrix)
    if convention.shift != 0:
        phases = fourier.expi(ar, fourier.wavenumbers(fourier.degree(matrix)) * number(ar, convention.shift))
        matrix = matrix * phases / phases[:, None]
    return matrix * factor(ar, convention, size)


def length_power(convention: Convention) -> int:
    """The matrix scales as size^−power. A weak form carries one more length, and currents carry one themselves."""
    return POWERS[convention.operator] - (convention.form == "weak") + (convention.form == "currents")


def factor(ar: Arithmetic, convention: Convention, size: Any) -> Any:
    """What undoes the sign and the scale and goes to perimeter 2π."""
    if convention.perimeter is not None:
        size = number(ar, convention.perimeter) / (2 * ar.pi)
    return (
        ar.number(size) ** length_power(convention)
        / number(ar, convention.scale)
        * (-1 if convention.normal == "inward" else 1)
    )
