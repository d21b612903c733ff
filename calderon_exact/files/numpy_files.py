"""numpy's files. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import zipfile
from functools import partial
from typing import IO

import numpy as np

from ..errors import InputError
from .source import check_size
from .table import Table, Variables, as_table

SPREADSHEET = "it is a spreadsheet workbook: save the sheet with the matrix as CSV"


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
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
        is_workbook = any(name.startswith(("xl/", "content.xml", "Index/")) for name in archive.namelist())
        raise InputError(SPREADSHEET if is_workbook else "it is an archive and no .npz file: unpack it, or save as CSV")
    shapes = {name: _npy_header(archive.open(name))[0] for name in names}
    if {"format.npy", "shape.npy", "data.npy"} <= set(names):
        from scipy.sparse import load_npz

        matrix = load_npz(io.BytesIO(data))
        return {"matrix": (matrix.shape, partial(as_table, matrix))}
    return {name[:-4]: (shapes[name], partial(lambda name: read_npy(archive.read(name)), name)) for name in names}
