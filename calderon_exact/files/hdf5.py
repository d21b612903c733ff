"""HDF5: MATLAB's version 7.3, Octave's `save -hdf5`, or plain datasets. No link is ever followed."""

import io
import math
import re
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arithmetic.types import Array
from ..errors import InputError, require_extra
from .dialects.octave_text import octave_range
from .source import DOUBLE_BYTES, check_size
from .table import Shape, Table, Variable, Variables, as_table, only

if TYPE_CHECKING:
    from h5py import Dataset, Group

_SIGNATURE = b"\x89HDF\r\n"
_SIGNATURE_OFFSETS = (0, *(2**k for k in range(9, 30)))  # after a user block of 512, 1024, … bytes, up to our limit
_ELSEWHERE = "its data lie in other files, which are never opened: save the array itself"
_COMPLEX_FIELDS = ("real", "imag")
# With these attributes a dataset is no array: an empty array holds its sizes, and an object its number.
_MARKS_OF_NO_ARRAY = {"MATLAB_empty", "MATLAB_object_decode", "OCTAVE_EMPTY_MATRIX"}
_OCTAVE_CONTAINERS = (None, "cell", "struct", "scalar struct")  # None is the untyped group between two levels
_OCTAVE_CELL = re.compile(r"_(\d+)")  # _0, the first element


class _SparseKeys(NamedTuple):
    """The datasets of a sparse matrix that is stored by columns."""

    entries: str
    rows: str
    column_starts: str


_MATLAB_SPARSE = _SparseKeys("data", "ir", "jc")
_OCTAVE_SPARSE = _SparseKeys("data", "ridx", "cidx")


def is_hdf5(data: bytes) -> bool:
    return any(data.startswith(_SIGNATURE, offset) for offset in _SIGNATURE_OFFSETS)


def hdf5_variables(data: bytes) -> Variables:
    """The numeric arrays, named by their paths. Octave saves a variable as a group with a `type` and a `value`."""
    file = require_extra("h5py", "hdf5", "reading a MATLAB 7.3 or HDF5 file").File(io.BytesIO(data), "r")
    nodes: dict[str, Dataset | Group] = {}
    file.visititems(nodes.__setitem__)
    octave_types = {
        path.removesuffix("/type"): _array(node).decode()  # type: ignore[attr-defined]
        for path, node in nodes.items()
        if path.endswith("/type") and "OCTAVE_NEW_FORMAT" in node.parent.attrs
    }
    variables: Variables = {}
    for path, node in nodes.items():
        if path.startswith("#") or "MATLAB_sparse" in node.parent.attrs:  # MATLAB's own records
            continue
        steps = path.split("/")
        types = [octave_types.get("/".join(steps[:k])) for k in range(1, len(steps))]  # of the groups above it
        if not any(types):
            variables |= _plain(".".join(steps), node, by_columns=data.startswith(b"MATLAB"))
        elif steps[-1] == "value" and types[-1] and all(kind in _OCTAVE_CONTAINERS for kind in types[:-1]):
            name = "".join(map(_octave_step, steps[:-1:2]))  # every second step is "value"
            variables |= _octave(name.removeprefix("."), node, types[-1])
    return variables


def require_self_contained(data: bytes) -> None:
    """For a file that another library will read: refuse one that leads to others, or unpacks beyond the limit."""
    h5py = require_extra("h5py", "mesh", "reading the HDF5 file of an .xdmf")
    file = h5py.File(io.BytesIO(data), "r")
    nodes: list[Dataset | Group] = [file]
    file.visititems(lambda _, node: nodes.append(node))
    groups = (node for node in nodes if isinstance(node, h5py.Group))
    if any(isinstance(group.get(name, getlink=True), h5py.ExternalLink) for group in groups for name in group):
        raise InputError(_ELSEWHERE)
    check_size(sum(_unpacked_bytes(node) for node in nodes if isinstance(node, h5py.Dataset)))


def _octave_step(group: str) -> str:
    """How a user writes this step of a path: {1} for a cell, .L for a field."""
    cell = _OCTAVE_CELL.fullmatch(group)
    return f"{{{int(cell[1]) + 1}}}" if cell else f".{group}"


def _unpacked_bytes(dataset: "Dataset") -> int:
    if dataset.external or dataset.is_virtual:
        raise InputError(_ELSEWHERE)
    count = max(dataset.size, math.prod(dataset.chunks or (0,)))  # a chunk is unpacked whole
    return int(count * max(dataset.dtype.itemsize, DOUBLE_BYTES))


def _array(dataset: "Dataset") -> Array:
    check_size(_unpacked_bytes(dataset))
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if dataset.dtype.names == _COMPLEX_FIELDS else values


def _sparse(group: "Group", keys: _SparseKeys, shape: Shape) -> Table:
    if keys.entries not in group:  # a matrix of zeros
        return Table(np.zeros(0)).scattered([], [], shape)
    values, rows, starts = (_array(group[key]).ravel() for key in keys)
    columns = np.repeat(np.arange(shape[1]), np.diff(starts).astype(np.int64))
    if min(len(values), len(rows)) < len(columns):
        raise ValueError("a sparse matrix has fewer entries than it states")
    return as_table(values[: len(columns)]).scattered(rows[: len(columns)], columns, shape)


def _is_numeric_array(node: "Dataset | Group") -> bool:
    if node.attrs.get("MATLAB_class") == b"char" or _MARKS_OF_NO_ARRAY.intersection(node.attrs):
        return False
    return bool(getattr(node, "shape", None)) and (node.dtype.kind in "iufc" or node.dtype.names == _COMPLEX_FIELDS)


def _plain(name: str, node: "Dataset | Group", by_columns: bool) -> Variables:
    """A dataset, or a sparse matrix of MATLAB."""
    if "MATLAB_sparse" in node.attrs:
        shape = (int(node.attrs["MATLAB_sparse"]), node[_MATLAB_SPARSE.column_starts].size - 1)
        return {name: Variable(shape, partial(_sparse, node, _MATLAB_SPARSE, shape))}
    if not _is_numeric_array(node):
        return {}
    if by_columns:
        return {name: Variable(node.shape[::-1], lambda: as_table(_array(node).T))}
    return {name: Variable(node.shape, lambda: as_table(_array(node)))}


def _octave(name: str, node: "Dataset | Group", kind: str) -> Variables:
    """The value of a variable of this Octave type."""
    if kind.endswith("range"):
        return only(octave_range(*(float(_array(node)[key]) for key in ("base", "limit", "increment"))), name)
    if "sparse" in kind:
        shape = (int(_array(node["nr"])), int(_array(node["nc"])))
        return {name: Variable(shape, partial(_sparse, node, _OCTAVE_SPARSE, shape))}
    return _plain(name, node, by_columns=True) if kind.endswith("matrix") else {}
