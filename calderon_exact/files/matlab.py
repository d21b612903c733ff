"""MATLAB's files of version 4 to 7. Sizes are checked before anything is unpacked."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..arithmetic.types import Given
from .source import check_size
from .table import Table, Variables, as_table

_HEADER = 128
_COMPRESSED = 15
_CELL, _STRUCT, _SPARSE, _LAST_NUMBER = 1, 2, 5, 15  # MATLAB's codes for classes; strings and objects lie outside


def is_version_4(data: bytes) -> bool:
    """It has no signature, so the header of the first variable must be plausible in one byte order."""
    for order, machine in (("<", 0), (">", 1000)):
        kind, _, _, is_complex, name_length = struct.unpack(order + "5I", data[:20].ljust(20, b"\xff"))
        if 0 <= kind - machine < 53 and is_complex < 2 and 1 < name_length < 65:
            return True
    return False


def _load(data: bytes) -> dict[str, Given]:
    from scipy.io import loadmat

    with warnings.catch_warnings(action="ignore"):
        return {name: value for name, value in loadmat(io.BytesIO(data)).items() if not name.startswith("__")}


def _elements(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each variable of a version 5 file: its class, and a file that holds it alone."""
    order = "<" if data[126:128] == b"IM" else ">"
    position, total = _HEADER, 0
    while data[position : position + 8].strip(b"\0"):
        kind, length = struct.unpack_from(order + "II", data, position)
        element = start = data[position : position + 8 + length]
        if len(element) < 8 + length:
            raise ValueError("a variable is cut short")
        if kind == _COMPRESSED:  # it states its unpacked length in its first bytes, and that is checked too
            stream = zlib.decompressobj()
            start = stream.decompress(element[8:], 24)
            stated = struct.unpack_from(order + "II", start)[1]
            check_size(total := total + stated)
            while stream.unconsumed_tail and stated >= 0:
                stated -= len(stream.decompress(stream.unconsumed_tail, 2**24))
            if stated < 0:
                raise ValueError("an element is longer than it states")
        yield struct.unpack_from(order + "I", start, 16)[0] & 0xFF, data[:_HEADER] + element
        position += 8 + length


def _arrays(name: str, value: Given, depth: int = 0) -> Variables:
    """The numeric arrays in a loaded value, through its structs and cells."""
    kind = getattr(value, "dtype", np.dtype(str))
    if kind.kind in "iufc":
        return {name: (value.shape, partial(as_table, value))}
    found: Variables = {}
    is_container = type(value) is np.ndarray and depth < 8 and (kind.names or kind.kind == "O")
    for k, item in enumerate(value.ravel(order="F") if is_container else (), 1):
        for field in kind.names or ():
            found |= _arrays(f"{name}.{field}" + f"{{{k}}}" * (value.size > 1), item[field], depth + 1)
        found |= {} if kind.names else _arrays(f"{name}{{{k}}}", item, depth + 1)
    return found


def _only_array(file: bytes, name: str) -> Table:
    return as_table(_load(file)[name])


def mat_variables(data: bytes) -> Variables:
    """The numeric variables, fields and cells. After `save -append`, the later of two values counts."""
    from scipy.io import whosmat

    if is_version_4(data):
        return {key: array for name, value in _load(data).items() for key, array in _arrays(name, value).items()}
    variables: Variables = {}
    for code, file in _elements(data):
        if code > _LAST_NUMBER or code == 3:  # scipy cannot even list a string or an object
            continue
        ((name, shape, kind),) = whosmat(io.BytesIO(file))
        variables = {key: value for key, value in variables.items() if re.split(r"[.{]", key)[0] != name}
        if code in (_CELL, _STRUCT):
            variables |= _arrays(name, _load(file)[name])
        elif code >= _SPARSE and kind != "logical" and not name.startswith("__"):
            variables[name] = shape, partial(_only_array, file, name)
    return variables
