"""numpy's and MATLAB's files. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import struct
import warnings
import zipfile
import zlib
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError, require_extra
from .source import check_size
from .structured import Variables
from .table import Table, as_table

_MATLAB_NUMBERS = {"double", "single", "sparse", *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64))}


def _npy_header(stream: Any) -> tuple[tuple[int, ...], Any]:
    major, _ = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    check_size(math.prod(shape) * max(dtype.itemsize, 8))
    return shape, dtype


def read_npy(data: bytes) -> Table:
    """One array."""
    if _npy_header(io.BytesIO(data))[1].hasobject:
        raise InputError("it holds pickled Python objects, which are never loaded: save a numeric array, or text")
    return as_table(np.load(io.BytesIO(data), allow_pickle=False))


def npz_variables(data: bytes) -> Variables:
    """The arrays in an archive, or the one matrix of scipy.sparse.save_npz."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    if not names:
        raise InputError("it is a spreadsheet or another archive, not an .npz file: export the matrix as CSV")
    shapes = {name: _npy_header(archive.open(name))[0] for name in names}
    if {"format.npy", "shape.npy", "data.npy"} <= set(names):
        from scipy.sparse import load_npz

        matrix = load_npz(io.BytesIO(data))
        return {"matrix": (matrix.shape, partial(_sparse_table, matrix))}
    return {name[:-4]: (shapes[name], partial(lambda name: read_npy(archive.read(name)), name)) for name in names}


def _sparse_table(matrix: Any) -> Table:
    """scipy trusts the indices of a compressed matrix, and those of a damaged file point anywhere."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return as_table(matrix)


def _check_unpacked_size(data: bytes) -> None:
    """Each compressed element of a version 5 file states its unpacked length in its first bytes."""
    order = "<" if data[126:128] == b"IM" else ">"
    position, total = 128, 0
    while position + 8 <= len(data):
        kind, length = struct.unpack_from(order + "II", data, position)
        if kind == 15:
            stream, packed = zlib.decompressobj(), data[position + 8 : position + 8 + length]
            stated = struct.unpack(order + "II", stream.decompress(packed, 8))[1]
            check_size(total := total + stated)
            while stream.unconsumed_tail and stated >= -8:  # the statement is checked too
                stated -= len(stream.decompress(stream.unconsumed_tail, 2**24))
            if stated < -8:
                raise ValueError("an element is longer than it states")
        position += 8 + length


def mat_variables(data: bytes) -> Variables:
    """The numeric variables of a MATLAB file of version 4 to 7, and the numeric fields of its structs."""
    from scipy.io import loadmat, whosmat

    if data[126:128] in (b"IM", b"MI"):
        _check_unpacked_size(data)

    def load(name: str) -> Any:
        with warnings.catch_warnings(action="ignore"):
            return loadmat(io.BytesIO(data), variable_names=[name])[name]

    variables: Variables = {}
    for name, shape, kind in whosmat(io.BytesIO(data)):
        if kind in _MATLAB_NUMBERS:
            variables[name] = shape, partial(lambda name, shape: _mat_table(shape, partial(load, name)), name, shape)
        elif kind == "struct" and shape == (1, 1):
            record = load(name)[0, 0]
            for field in getattr(getattr(record, "dtype", None), "names", None) or ():
                if record[field].dtype.kind in "iufc":
                    variables[f"{name}.{field}"] = record[field].shape, partial(_sparse_table, record[field])
    return variables


def _mat_table(shape: tuple[int, ...], load: Any) -> Table:
    check_size(8 * math.prod(shape))
    return _sparse_table(load())


def hdf5_variables(data: bytes) -> Variables:
    """The numeric datasets of a MATLAB 7.3 file, of Octave's `save -hdf5`, or of a plain HDF5 file."""
    h5py = require_extra("h5py", "hdf5", "reading a MATLAB 7.3 or HDF5 file")
    file = h5py.File(io.BytesIO(data), "r")
    by_columns = data.startswith(b"MATLAB")
    variables: Variables = {}

    def array(dataset: Any) -> Any:
        if dataset.external or dataset.is_virtual:
            raise InputError("its data lie in other files, which are never opened: save the matrix itself")
        check_size(max(dataset.size, math.prod(dataset.chunks or (0,))) * max(dataset.dtype.itemsize, 8))
        values = dataset[()]
        return values["real"] + 1j * values["imag"] if values.dtype.names == ("real", "imag") else values

    def sparse(group: Any, shape: tuple[int, int]) -> Table:
        from scipy.sparse import csc_array

        check_size(8 * math.prod(shape), "as a dense matrix it takes")
        if "data" not in group:
            return Table(np.zeros(shape))
        values, rows, starts = (array(group[key]) for key in ("data", "ir", "jc"))
        return _sparse_table(csc_array((values, rows.astype(np.int64), starts.astype(np.int64)), shape=shape))

    def visit(path: str, node: Any) -> None:  # follows no link, to this file or another
        name = path.removesuffix("/value").replace("/", ".")
        if path.startswith("#") or "MATLAB_sparse" in node.parent.attrs:
            return
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
            variables[name] = shape, partial(sparse, node, shape)
        elif isinstance(node, h5py.Dataset) and node.shape and node.attrs.get("MATLAB_class") != b"char":
            flip = by_columns or "OCTAVE_NEW_FORMAT" in node.parent.attrs
            if node.dtype.kind in "iufc" or node.dtype.names == ("real", "imag"):
                variables[name] = (
                    node.shape[::-1] if flip else node.shape,
                    lambda: as_table(array(node).T if flip else array(node)),
                )

    file.visititems(visit)
    return variables


def gunzip(data: bytes) -> bytes:
    """The contents of a gzip file, such as Octave's `save -zip` or a .mtx.gz."""
    check_size(struct.unpack("<I", data[-4:])[0])
    stream = zlib.decompressobj(wbits=31)
    contents = stream.decompress(data, limits.FILE_BYTES + 1)
    check_size(len(contents))
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise ValueError("the gzip stream is cut short, or followed by more data")
    return contents
