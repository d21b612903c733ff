"""MATLAB's files of version 4 to 7. Sizes are checked before anything is unpacked.

The offsets and codes are those of the MAT-file format, whose layout is the same from version 5 to 7.
scipy is imported inside the functions, for start-up time.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .source import check_size
from .table import Table, Variable, Variables, as_table, without

# Version 4. A variable starts with five integers: its type, rows, columns, whether it is complex, its name's length.
_V4_HEADER_BYTES = 20
_V4_FIRST_TYPE = {"<": 0, ">": 1000}  # for each byte order
_V4_TYPES = 53  # to the first it adds 10 · (a precision 0…5) + (0 for full, 1 for text, 2 for sparse)
_LONGEST_NAME = 64  # with its closing zero

# Version 5. After the header, a variable starts with a tag of two integers: its type and its length.
_HEADER_BYTES = 128
_BYTE_ORDER_MARK = slice(126, 128)
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_TAG_BYTES = 8
_COMPRESSED = 15  # a type
_FLAGS_OFFSET = 16  # the lowest byte of the flags is the class of the variable
_FLAGS_END = 24
_CONTAINER_CLASSES = (1, 2)  # cell and struct
_NUMERIC_CLASSES = range(5, 16)  # sparse, double, single and the integers
_CHAR_CLASS = 4

_CHUNK_BYTES = 2**24  # unpacked at a time while measuring, which bounds the memory
_DEEPEST = 8  # levels of structs and cells that are searched, which bounds the recursion


def is_version_4(data: bytes) -> bool:
    """It has no signature, so the header of the first variable must be plausible in one byte order."""
    header = data[:_V4_HEADER_BYTES].ljust(_V4_HEADER_BYTES, b"\xff")
    for order, first_type in _V4_FIRST_TYPE.items():
        kind, _, _, complex_flag, name_length = struct.unpack(order + "5I", header)
        if 0 <= kind - first_type < _V4_TYPES and complex_flag in (0, 1) and 1 < name_length <= _LONGEST_NAME:
            return True
    return False


def is_version_5(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[_BYTE_ORDER_MARK] in _BYTE_ORDERS


def mat_variables(data: bytes) -> Variables:
    """The numeric variables, fields and cells."""
    from scipy.io import whosmat

    if is_version_4(data):
        return {path: array for name, value in _load(data).items() for path, array in _arrays(name, value).items()}
    variables: Variables = {}
    for matlab_class, file in _single_variables(data):
        if matlab_class not in (*_CONTAINER_CLASSES, _CHAR_CLASS, *_NUMERIC_CLASSES):
            continue  # scipy cannot even list a string or an object
        ((name, shape, kind),) = whosmat(io.BytesIO(file))
        variables = without(variables, name)
        if matlab_class in _CONTAINER_CLASSES:
            variables |= _arrays(name, _load(file)[name])
        elif matlab_class in _NUMERIC_CLASSES and kind != "logical" and not name.startswith("__"):
            variables[name] = Variable(shape, partial(_read_array, file, name))
    return variables


def _load(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    with warnings.catch_warnings(action="ignore"):
        return {name: value for name, value in loadmat(io.BytesIO(data)).items() if not name.startswith("__")}


def _read_array(file: bytes, name: str) -> Table:
    return as_table(_load(file)[name])


def _single_variables(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each variable of a version 5 file: its class, and a file that holds it alone."""
    order = _BYTE_ORDERS[data[_BYTE_ORDER_MARK]]
    position, unpacked_bytes = _HEADER_BYTES, 0
    while data[position : position + _TAG_BYTES].strip(b"\0"):
        kind, length = struct.unpack_from(order + "II", data, position)
        element = head = data[position : position + _TAG_BYTES + length]
        if len(element) < _TAG_BYTES + length:
            raise ValueError("a variable is cut short")
        if kind == _COMPRESSED:  # it states its unpacked length in its first bytes, and that is checked too
            stream = zlib.decompressobj()
            head = stream.decompress(element[_TAG_BYTES:], _FLAGS_END)
            _, bytes_left = struct.unpack_from(order + "II", head)
            unpacked_bytes += bytes_left
            check_size(unpacked_bytes)
            while stream.unconsumed_tail and bytes_left >= 0:
                bytes_left -= len(stream.decompress(stream.unconsumed_tail, _CHUNK_BYTES))
            if bytes_left < 0:
                raise ValueError("an element is longer than it states")
        (flags,) = struct.unpack_from(order + "I", head, _FLAGS_OFFSET)
        yield flags & 0xFF, data[:_HEADER_BYTES] + element
        position += len(element)


def _arrays(name: str, value: Any, depth: int = 0) -> Variables:
    """The numeric arrays in a value that scipy loaded, through its structs and cells."""
    dtype = getattr(value, "dtype", np.dtype(str))
    if dtype.kind in "iufc":
        return {name: Variable(value.shape, partial(as_table, value))}
    if type(value) is not np.ndarray or depth >= _DEEPEST or not (dtype.names or dtype.kind == "O"):
        return {}
    items = {f"{{{k}}}": item for k, item in enumerate(value.ravel(order="F"), 1)}  # by MATLAB's index: {1}, {2}, …
    if dtype.names:  # the fields of a single struct need no index
        items = {
            f".{field}{index if value.size > 1 else ''}": item[field]
            for index, item in items.items()
            for field in dtype.names
        }
    return {path: x for step, item in items.items() for path, x in _arrays(name + step, item, depth + 1).items()}
