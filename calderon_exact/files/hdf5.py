"""HDF5: MATLAB's version 7.3, Octave's `save -hdf5`, or plain datasets. No link is ever followed."""

import io
import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..arithmetic.types import Array
from ..errors import InputError, require_extra
from .dialects.octave_text import octave_range
from .source import check_size
from .table import Table, Variables, as_table

if TYPE_CHECKING:
    from h5py import Dataset, Group


def is_hdf5(data: bytes) -> bool:
    """The signature stands at the start, or after a user block of 512, 1024, 2048, … bytes."""
    return any(data.startswith(b"\x89HDF\r\n", offset) for offset in (0, *(2**k for k in range(9, 30))))


def hdf5_variables(data: bytes) -> Variables:
    """The numeric arrays, named by their paths."""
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
        steps = path.split("/")
        around = [octave_types.get("/".join(steps[:k])) for k in range(1, len(steps))]
        if path.startswith("#") or "MATLAB_sparse" in node.parent.attrs:
            continue
        if not any(around):
            variables |= _plain(".".join(steps), node, data.startswith(b"MATLAB"))
        elif (
            steps[-1] == "value"
            and around[-1]
            and all(kind in (None, "cell", "struct", "scalar struct") for kind in around[:-1])
        ):
            name = "".join(
                f"{{{int(step[1:]) + 1}}}" if step[1:].isdigit() and step[0] == "_" else f".{step}"
                for step in steps[:-1:2]
            )
            variables |= _octave(name[1:], node, around[-1])
    return variables


def _array(dataset: "Dataset") -> Array:
    if dataset.external or dataset.is_virtual:
        raise InputError("its data lie in other files, which are never opened: save the matrix itself")
    check_size(max(dataset.size, math.prod(dataset.chunks or (0,))) * max(dataset.dtype.itemsize, 8))
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if dataset.dtype.names == ("real", "imag") else values


def _by_columns(group: "Group", keys: tuple[str, str, str], shape: tuple[int, int]) -> Table:
    """A sparse matrix from its entries, their rows, and where each column starts."""
    if keys[0] not in group:
        return Table(np.zeros(0)).scattered([], [], shape)
    values, rows, starts = (_array(group[key]).ravel() for key in keys)
    columns = np.repeat(np.arange(shape[1]), np.diff(starts).astype(np.int64))
    if min(len(values), len(rows)) < len(columns):
        raise ValueError("a sparse matrix has fewer entries than it states")
    return as_table(values[: len(columns)]).scattered(rows[: len(columns)], columns, shape)


def _plain(name: str, node: "Dataset | Group", by_columns: bool) -> Variables:
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
        return {name: (shape, partial(_by_columns, node, ("data", "ir", "jc"), shape))}
    # An empty array holds its sizes, and an object its number.
    is_other = node.attrs.get("MATLAB_class") == b"char" or {
        "MATLAB_empty",
        "MATLAB_object_decode",
        "OCTAVE_EMPTY_MATRIX",
    } & set(node.attrs)
    if (
        is_other
        or not getattr(node, "shape", None)
        or node.dtype.kind not in "iufc"
        and node.dtype.names != ("real", "imag")
    ):
        return {}
    order = -1 if by_columns else 1
    return {name: (node.shape[::order], lambda: as_table(_array(node).T if by_columns else _array(node)))}


def _octave(name: str, node: "Dataset | Group", kind: str) -> Variables:
    if kind.endswith("range"):
        table = octave_range(*(float(_array(node)[key]) for key in ("base", "limit", "increment")))
        return {name: (table.shape, lambda: table)}
    if "sparse" in kind:
        shape = int(_array(node["nr"])), int(_array(node["nc"]))
        return {name: (shape, partial(_by_columns, node, ("data", "ridx", "cidx"), shape))}
    return _plain(name, node, True) if kind.endswith("matrix") else {}
