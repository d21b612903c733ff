"""The JSON format of a saved result. docs/formats.md describes it."""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from flint import acb
from mpmath import mpf

from .. import limits
from ..arithmetic.convert import objects, to_ball, to_mpmath
from ..arithmetic.decimals import lossless, read_decimal, width
from ..arithmetic.types import Array, Grade
from ..errors import SHOWN_CAUSE, InputError, choose, quoted
from .source import check_ball_memory
from .table import DOUBLE_BITS, StatedAccuracy, Table

FORMAT = "calderon-exact/matrix"
# Version 1 has only the kinds of domain below, unmoved, and version 2 all but media and arcs. A file is written in
# the oldest version that can hold it.
VERSION = 3
_FIRST_KINDS = ("disk", "ellipse", "polynomial", "curve")
CONVENTIONS = {  # part of version 1, to the character: a file with other words is refused
    "basis": "exp(2*pi*I*n*s/perimeter), s the arc length from the domain's starting point",
    "orientation": "counter-clockwise",
    "normal": "outward",
    "indices": "entries[m + modes][n + modes] = [re, im]; row m is the output mode",
}
_SCALARS = ("error", "perimeter", "perimeter_error")
_LEAST_BALL_BITS = 64  # entries that are not doubles are saved with at least this many; part of the format
_MOST_BITS = 10**5  # three times the bits of the most digits, so a file that states more is damaged


@dataclass(frozen=True)
class Document:
    """The fields of a saved matrix. `domain` is plain data; the three scalars are mpf."""

    values: Array
    operator: Literal["dtn", "hilbert"]
    grade: Grade
    digits: limits.Digits
    error: mpf
    perimeter: mpf
    perimeter_error: mpf
    domain: dict[str, Any] | None

    def table(self) -> Table:
        accuracy = StatedAccuracy(self.error, self.perimeter, self.perimeter_error)
        return Table(self.values, self.digits, operator=self.operator, accuracy=accuracy)


def _version(domain: dict[str, Any] | None) -> int:
    """The oldest version of the format that can hold this domain."""
    if domain is None or (domain["kind"] in _FIRST_KINDS and "moved" not in domain):
        return 1
    outline = domain.get("obstacle", domain)
    return 3 if domain["kind"] == "medium" or "arcs" in outline else 2


def _entry_bits(document: Document) -> int:
    """The bits that hold every entry exactly."""
    if document.digits == "double":
        return DOUBLE_BITS
    return max(_LEAST_BALL_BITS, *(width(part) for x in document.values.flat for part in (x.real, x.imag)))


def encode(document: Document) -> str:
    """JSON text, with one row of the matrix to a line."""
    scalars = {name: to_ball(getattr(document, name)).real for name in _SCALARS}
    entry_bits = _entry_bits(document)
    scalar_bits = max(entry_bits, *map(width, scalars.values()))
    head = {
        "format": FORMAT,
        "version": _version(document.domain),
        "operator": document.operator,
        "domain": document.domain,
        "conventions": CONVENTIONS,
        "modes": len(document.values) // 2,
        "digits": document.digits,
        "grade": document.grade,
    }
    head |= {name: lossless(x, scalar_bits) for name, x in scalars.items()}
    head |= {"scalar_bits": scalar_bits, "entry_bits": entry_bits}
    fields = "".join(f" {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items())
    spell = repr if document.digits == "double" else partial(lossless, bits=entry_bits)
    rows = ([[spell(x.real), spell(x.imag)] for x in row.tolist()] for row in document.values)
    entries = ",\n".join(f"  {json.dumps(row)}" for row in rows)
    return f'{{\n{fields} "entries": [\n{entries}\n ]\n}}\n'


def parse_json(text: str, number: type[str] | None = None) -> Any:
    """The data in JSON text. With `number=str`, each number is kept as it is spelled."""
    try:
        return json.loads(text, parse_float=number, parse_int=number, parse_constant=number)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is damaged ({str(error)[:SHOWN_CAUSE]}); save the file again") from None


def is_document(data: object) -> bool:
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


def _entries(rows: Any, size: int, digits: limits.Digits, bits: int) -> Array:
    """The matrix from its rows of pairs [re, im]."""
    if len(rows) != size or any(len(row) != size for row in rows):
        raise ValueError(f"the entries are not {size} by {size}")
    pairs = [pair for row in rows for pair in row]
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise ValueError("an entry is not a pair [re, im]")
    check_ball_memory(size**2, bits, "save fewer modes")
    if digits != "double":
        return objects(acb(read_decimal(re, bits), read_decimal(im, bits)) for re, im in pairs).reshape(size, size)
    values = np.array([complex(float(re), float(im)) for re, im in pairs])
    if not np.isfinite(values).all():
        raise ValueError("an entry is not finite")
    return values.reshape(size, size)


def _fields(data: dict[str, Any]) -> Document:
    modes = limits.whole_number("modes", data["modes"], 1, limits.MODES)
    digits = limits.check_digits(data["digits"])
    entry_bits = limits.whole_number("entry_bits", data["entry_bits"], DOUBLE_BITS, _MOST_BITS)
    scalar_bits = limits.whole_number("scalar_bits", data["scalar_bits"], DOUBLE_BITS, _MOST_BITS)
    if data["conventions"] != CONVENTIONS:
        raise ValueError("its conventions are not those of its format version")
    values = _entries(data["entries"], 2 * modes + 1, digits, entry_bits)
    error, perimeter, perimeter_error = (to_mpmath(read_decimal(data[name], scalar_bits)) for name in _SCALARS)
    if error < 0 or not 0 <= perimeter_error < perimeter:
        raise ValueError("an error is negative or the perimeter is not positive")
    return Document(
        values=values,
        operator=choose("operator", data["operator"], ("dtn", "hilbert")),
        grade=choose("grade", data["grade"], ("certified", "estimated")),
        digits=digits,
        error=error,
        perimeter=perimeter,
        perimeter_error=perimeter_error,
        domain=data["domain"],
    )
