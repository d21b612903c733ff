"""The one reader of users' matrices. A format is known by its contents, not by the file's name."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from flint import acb

from ..arithmetic.backends import BALLS, doubles
from ..arithmetic.convert import as_mpmath, objects
from ..arithmetic.types import Array
from ..errors import SHOWN_CAUSE, CalderonError, InputError, quoted
from . import hdf5, matlab, numpy_files
from .atomic import FilePath, as_path
from .columns.names import geometry, is_reference, is_value, members
from .dialects import read_text
from .source import decode, gunzip, mesh_format, read_bytes
from .table import Purpose, Shape, Table, Variables, as_table, only

# The first bytes of each binary format.
_GZIP = b"\x1f\x8b"
_NPY = b"\x93NUMPY"
_ZIP = (b"PK\3\4", b"PK\5\6")  # with members, and empty
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OCTAVE_BINARY = b"Octave-1-"
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")  # protocols 2 to 5
_EXCEL_XML = b"schemas-microsoft-com:office:spreadsheet"  # not at the start, but in the opening tag
_OPENING_TAG_BYTES = 1000

_NAMES_OF_POINTS = ("points", "nodes", "xy")
_NAMES_OF_MODES = ("modes", "nvec")
_SHOWN_ARRAYS = 12  # in a message, which must stay readable
_SHOWN_NAME = 30  # characters, likewise


def _is_square(shape: Shape) -> bool:
    return len(shape) == 2 and shape[0] == shape[1] > 1


def _is_list(shape: Shape) -> bool:
    """One row or one column of several numbers."""
    return len(shape) in (1, 2) and sum(length != 1 for length in shape) == 1 and max(shape) > 1


def _is_points(shape: Shape) -> bool:
    """Complex numbers, or more than three points (x, y) or (x, y, z)."""
    return _is_list(shape) or (len(shape) == 2 and min(shape) in (2, 3) and max(shape) > 3)


def _is_grid_of_points(shape: Shape) -> bool:
    return len(shape) == 3 and 2 in shape


def _is_columns(shape: Shape) -> bool:
    """x, y and a value; or x, y and a gradient."""
    return len(shape) == 2 and min(shape) in (3, 4)


_WANTED: dict[Purpose, list[Callable[[Shape], bool]]] = {  # the shapes that suit each purpose, the likeliest first
    "matrix": [_is_square, _is_list],
    "points": [_is_points, _is_grid_of_points],
    "values": [_is_list],
    "columns": [_is_columns],
}


def variables_in(data: bytes, purpose: Purpose) -> Variables:
    """The arrays in a file of any format."""
    if data.startswith(_GZIP):
        data = gunzip(data)
    if (kind := mesh_format(data)) is not None:
        raise InputError(f"it is a {kind.suffix} mesh: give it, unpacked, to check_solution (calderon check-solution)")
    if data.startswith(_NPY):
        return only(numpy_files.read_npy(data))
    if data.startswith(_ZIP):
        return numpy_files.npz_variables(data)
    if hdf5.is_hdf5(data):
        return hdf5.hdf5_variables(data)
    if matlab.is_version_5(data) or matlab.is_version_4(data):
        return matlab.mat_variables(data)
    if data.startswith(_OLD_EXCEL) or _EXCEL_XML in data[:_OPENING_TAG_BYTES]:
        raise InputError(numpy_files.SPREADSHEET)
    if data.startswith((_OCTAVE_BINARY, *_PICKLES)):
        raise InputError("it is a pickle or in Octave's own binary format: save it as .npy, or with save -v7")
    return read_text(decode(data), purpose)


def _listing(variables: Variables, names: Iterable[str]) -> str:
    """Names with their sizes, for a message."""
    sizes = {name: "x".join(map(str, variables[name].shape)) for name in list(names)[:_SHOWN_ARRAYS]}
    return ", ".join(f"{quoted(name, _SHOWN_NAME)} ({size})" for name, size in sizes.items())


def _choose(variables: Variables, var: str | None, purpose: Purpose) -> str:
    """The path of the array that `var` names, or of the only one that suits the purpose."""
    option = "--points-var" if purpose == "points" else "var= (--var)"
    if not variables:
        raise InputError("it holds no numeric array")
    if var is None:
        groups = ([name for name in variables if suits(variables[name].shape)] for suits in _WANTED[purpose])
        names = next(filter(None, groups), list(variables))
        if len(names) > 1:
            raise InputError(f"it holds several arrays, {_listing(variables, names)}: choose one with {option}")
        if purpose != "points" and _is_list(variables[names[0]].shape):
            require_no_other_result(variables, names[0])
        return names[0]
    if "" in variables:
        raise InputError(f"it has no named variables: leave out {option}")
    names = [var] if var in variables else [name for name in variables if name.endswith(f".{var}")]
    if len(names) != 1:
        raise InputError(f"it has no array named {quoted(var)}: choose from {_listing(variables, variables)}")
    return names[0]


def require_no_other_result(variables: Variables, chosen: str) -> None:
    """The known answer would always pass, so a solver's own array of another shape must not give way to it."""
    if not is_reference(chosen):
        return
    short_names = members(list(variables))
    of_geometry = geometry(short_names)
    least_size = math.prod(variables[chosen].shape) / 2  # that of one component of a gradient

    def may_be_a_result(name: str, shape: Shape) -> bool:
        size = math.prod(shape)
        return not is_reference(name) and (is_value(name) or size == 0 or size >= least_size)

    others = [
        path
        for index, (path, name) in enumerate(zip(variables, short_names))
        if index not in of_geometry and path != chosen and may_be_a_result(name, variables[path].shape)
    ]
    if others:
        raise InputError(
            f"{quoted(chosen, _SHOWN_NAME)} may be the known answer, and {_listing(variables, others)} your result: "
            "choose with var= (--var)"
        )


def chosen_table(variables: Variables, var: str | None, purpose: Purpose) -> Table:
    """The chosen array. A matrix comes with any modes and points that are saved beside it."""
    point_lists = [name for name in variables if name.lower() in _NAMES_OF_POINTS]
    if purpose == "points" and var is None and len(point_lists) == 1:
        var = point_lists[0]
    name = _choose(variables, var, purpose)
    table = replace(variables[name].read(), taken=f"the array {quoted(name, _SHOWN_NAME)}" if name else "")
    if purpose != "matrix" or table.labels or not _is_square(table.shape):
        return table
    size = table.shape[0]
    points_var = next((name for name in point_lists if size in variables[name].shape), None)
    return replace(table, labels=_mode_list(variables, size), points_var=points_var)


def _mode_list(variables: Variables, size: int) -> tuple[int, ...] | None:
    """The modes of a matrix, if its file lists them under a usual name: distinct integers, some of them negative."""
    for name, (shape, read) in variables.items():
        if name.lower() in _NAMES_OF_MODES and _is_list(shape) and max(shape) == size:
            modes = doubles(read().values).ravel()
            if (modes == modes.real.round()).all() and len(set(modes)) == size and modes.real.min() < 0:
                return tuple(int(mode.real) for mode in modes)
    return None


def read_table(path: FilePath, var: str | None = None, purpose: Purpose = "matrix") -> Table:
    """The array named `var`; or else the only square matrix or list; or the only list of points."""
    with reading(path) as data:
        return chosen_table(variables_in(data, purpose), var, purpose)


@contextmanager
def reading(path: FilePath) -> Iterator[bytes]:
    """The bytes of a file. Whatever goes wrong in making sense of them becomes one line that names it."""
    data = read_bytes(path)
    try:
        yield data
    except CalderonError as error:
        raise type(error)(f"cannot read {quoted(str(path))}: {error}") from None
    except Exception as error:  # each library has its own ways of failing on damaged bytes
        problem = f"it is damaged or cut short ({quoted(str(error), SHOWN_CAUSE)}); save it again"
        raise InputError(f"cannot read {quoted(str(path))}: {problem}") from None


def load_table(source: object, var: str | None = None, imag: object = None, purpose: Purpose = "matrix") -> Table:
    """The one way in for a user's numbers: a path, an array or one of our results. `imag` holds any imaginary parts."""
    if var is not None and not isinstance(source, str | os.PathLike):
        raise InputError("var names a variable in a file: leave it out for an array")
    table = read_table(source, var, purpose) if isinstance(source, str | os.PathLike) else as_table(source)
    return table if imag is None else _joined(table, load_table(imag))


def _joined(real: Table, imaginary: Table) -> Table:
    """real + i·imaginary, at the precision of the finer."""
    parts = (real, imaginary)
    if real.shape != imaginary.shape or any(doubles(part.values).imag.any() for part in parts):
        raise InputError("the real and the imaginary part must be real arrays of the same shape")
    if real.digits == imaginary.digits == "double":
        return replace(real, held=real.values + 1j * imaginary.values)
    balls = (BALLS.real(BALLS.array(part.values)).ravel() for part in parts)
    digits = max(part.digits for part in parts if part.digits != "double")
    return replace(real, held=objects(map(acb, *balls)).reshape(real.shape), digits=digits)


def read_matrix(path: FilePath, var: str | None = None, *, imag: FilePath | None = None) -> Array:
    """Read a matrix from a .npy, .npz, .mat, Octave, Matrix Market, JSON, CSV or text file.

    The format is known by the contents of the file. Titles, comments and index labels are left out.
    docs/formats.md lists what is read.

    Parameters
    ----------
    path : str or os.PathLike
        The file.
    var : str, optional
        The name of the array, in a file that holds several: ``"L"``, a field ``"s.L"`` or a cell ``"c{2}"``.
        The default is the only square matrix, or else the only list.
    imag : str or os.PathLike, optional
        A second file with the imaginary parts.

    Returns
    -------
    numpy.ndarray
        A dense array of doubles, or of mpmath numbers if the file spells out more digits than doubles keep.

    Raises
    ------
    InputError
        If the file is missing, damaged or open to doubt. For text, the message names the line.
    LimitError
        If the file or its array is too large.
    MissingExtraError
        If the file is HDF5 (MATLAB 7.3) and h5py is not installed.

    Examples
    --------
    >>> _ = open("m.csv", "w").write("m\\n;-1;1\\n-1;1,5;1 + 2im\\n1;1-2i;1,0D0")
    >>> read_matrix("m.csv")
    array([[1.5+0.j, 1. +2.j],
           [1. -2.j, 1. +0.j]])
    """
    as_path(path)  # refuses an array, which load_table would take
    return as_mpmath(load_table(path, var, imag).values)
