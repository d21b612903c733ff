"""numpy's files. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import zipfile
from functools import partial
from typing import IO, NamedTuple

import numpy as np

from ..errors import InputError
from .source import DOUBLE_BYTES, check_size
from .table import Shape, Table, Variable, Variables, as_table, only

SPREADSHEET = "it is a spreadsheet workbook: save the sheet with the matrix as CSV"
_WORKBOOK_MEMBERS = ("xl/", "content.xml", "Index/")  # in the archives of Excel, LibreOffice and Numbers
_SPARSE_MEMBERS = {"format.npy", "shape.npy", "data.npy"}  # in those of scipy.sparse.save_npz


class _Header(NamedTuple):
    shape: Shape
    dtype: np.dtype


def _npy_header(stream: IO[bytes]) -> _Header:
    """What an array states about itself. It is refused if it is too large, as it is or as doubles."""
    major, _ = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    check_size(math.prod(shape) * max(dtype.itemsize, DOUBLE_BYTES))
    return _Header(shape, dtype)


def read_npy(data: bytes) -> Table:
    """One array."""
    if _npy_header(io.BytesIO(data)).dtype.hasobject:
        raise InputError("it holds pickled Python objects, which are never loaded: save a numeric array, or text")
    return as_table(np.load(io.BytesIO(data), allow_pickle=False))


def npz_variables(data: bytes) -> Variables:
    """The arrays in an archive, or the one matrix of scipy.sparse.save_npz."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    if not names:
        is_workbook = any(name.startswith(_WORKBOOK_MEMBERS) for name in archive.namelist())
        raise InputError(SPREADSHEET if is_workbook else "it is an archive and no .npz file: unpack it, or save as CSV")
    shapes = {name: _npy_header(archive.open(name)).shape for name in names}
    if _SPARSE_MEMBERS.issubset(names):
        from scipy.sparse import load_npz  # imported here for start-up time

        return only(as_table(load_npz(io.BytesIO(data))), "matrix")
    return {name.removesuffix(".npy"): Variable(shapes[name], partial(_read_member, archive, name)) for name in names}


def _read_member(archive: zipfile.ZipFile, name: str) -> Table:
    return read_npy(archive.read(name))
