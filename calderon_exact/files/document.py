"""The JSON format of a saved result. docs/formats.md describes it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from flint import acb
from mpmath import mpf

from .. import limits
from ..arithmetic.convert import objects, to_ball, to_mpmath
from ..arithmetic.decimals import lossless, read_decimal, width
from ..arithmetic.types import Array
from ..errors import InputError, choose, quoted
from .table import StatedAccuracy, Table

FORMAT = "calderon-exact/matrix"
VERSION = 2  # version 1 has only the kinds of domain below, unmoved; a file that needs no more is still written so
_FIRST_KINDS = ("disk", "ellipse", "polynomial", "curve")
CONVENTIONS = {  # part of version 1, to the character: a file with other words is refused
    "basis": "exp(2*pi*I*n*s/perimeter), s the arc length from the domain's starting point",
    "orientation": "counter-clockwise",
    "normal": "outward",
    "indices": "entries[m + modes][n + modes] = [re, im]; row m is the output mode",
}
_SCALARS = ("error", "perimeter", "perimeter_error")


@dataclass(frozen=True)
class Document:
    """The fields of a saved matrix. `domain` is plain data; the three scalars are mpf."""

    values: Array
    operator: str
    grade: str
    digits: limits.Digits
    error: mpf
    perimeter: mpf
    perimeter_error: mpf
    domain: dict[str, Any] | None

    def table(self) -> Table:
        accuracy = StatedAccuracy(self.error, self.perimeter, self.perimeter_error)
        return Table(self.values, self.digits, operator=self.operator, accuracy=accuracy)


def encode(document: Document) -> str:
    """JSON text, with one row of the matrix to a line."""
    scalars = {name: to_ball(getattr(document, name)).real for name in _SCALARS}
    bits = 53
    spell: Callable[[Any], str] = repr
    if document.digits != "double":
        bits = max(64, *(width(part) for x in document.values.flat for part in (x.real, x.imag)))
        spell = partial(lossless, bits=bits)
    scalar_bits = max(bits, *map(width, scalars.values()))
    head = {
        "format": FORMAT,
        "version": 1
        if (domain := document.domain) is None or domain["kind"] in _FIRST_KINDS and "moved" not in domain
        else 2,
        "operator": document.operator,
        "domain": document.domain,
        "conventions": CONVENTIONS,
        "modes": len(document.values) // 2,
        "digits": document.digits,
        "grade": document.grade,
        **{name: lossless(x, scalar_bits) for name, x in scalars.items()},
        "scalar_bits": scalar_bits,
        "entry_bits": bits,
    }
    fields = "".join(f" {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items())
    rows = ",\n".join(
        "  " + json.dumps([[spell(x.real), spell(x.imag)] for x in row.tolist()]) for row in document.values
    )
    return f'{{\n{fields} "entries": [\n{rows}\n ]\n}}\n'


def parse_json(text: str, **options: Any) -> Any:
    """The data in JSON text."""
    try:
        return json.loads(text, **options)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is damaged ({str(error)[:80]}); save the file again") from None


def is_document(data: Any) -> bool:
    """Whether parsed JSON claims to be a saved result."""
    return isinstance(data, dict) and data.get("format") == FORMAT


def decode_document(data: Any) -> Document:
    """The fields in parsed JSON, each one checked."""
    if not is_document(data):
        raise InputError("it is not a result saved by calderon-exact; ce.read_matrix reads other matrices")
    if not isinstance(data.get("version"), int):
        raise InputError("it is damaged: its version is not a whole number; save the result again")
    if not 1 <= data["version"] <= VERSION:
        raise InputError(
            f"it has format version {quoted(data.get('version'))} and this release reads up to {VERSION}: "
            "upgrade calderon-exact"
        )
    try:
        return _fields(data)
    except KeyError as error:
        raise InputError(f"it is damaged: the field {error} is missing; save the result again") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"it is damaged: {error}; save the result again") from None


def _fields(data: dict[str, Any]) -> Document:
    size = 2 * limits.whole_number("modes", data["modes"], 1, limits.MODES) + 1
    digits = limits.check_digits(data["digits"])
    bits, scalar_bits = (limits.whole_number(key, data[key], 53, 10**5) for key in ("entry_bits", "scalar_bits"))
    if data["conventions"] != CONVENTIONS:
        raise ValueError("its conventions are not those of its format version")
    rows = data["entries"]
    if len(rows) != size or any(len(row) != size for row in rows):
        raise ValueError(f"the entries are not {size} by {size}")
    if not all(isinstance(cell, list) and len(cell) == 2 for row in rows for cell in row):
        raise ValueError("an entry is not a pair [re, im]")
    limits.check_cost(size**2 * (200 + bits / 4), 0, "save fewer modes")
    if digits == "double":
        values = np.array([complex(float(re), float(im)) for row in rows for re, im in row])
        if not np.isfinite(values).all():
            raise ValueError("an entry is not finite")
    else:
        values = objects(acb(read_decimal(re, bits), read_decimal(im, bits)) for row in rows for re, im in row)
    error, perimeter, perimeter_error = (to_mpmath(read_decimal(data[name], scalar_bits)) for name in _SCALARS)
    if error < 0 or not 0 <= perimeter_error < perimeter:
        raise ValueError("an error is negative or the perimeter is not positive")
    return Document(
        values=values.reshape(size, size),
        operator=choose("operator", data["operator"], ("dtn", "hilbert")),
        grade=choose("grade", data["grade"], ("certified", "estimated")),
        digits=digits,
        error=error,
        perimeter=perimeter,
        perimeter_error=perimeter_error,
        domain=data["domain"],
    )
