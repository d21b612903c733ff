"""The one reader of users' matrices. A format is known by its contents, not by the file's name."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from flint import acb

from ..arithmetic.backends import BALLS, doubles
from ..arithmetic.convert import as_mpmath, objects
from ..arithmetic.types import Array, Given
from ..errors import CalderonError, InputError, quoted
from . import hdf5, matlab, numpy_files
from .atomic import FilePath
from .dialects import read_text
from .source import decode, gunzip, read_bytes
from .table import Purpose, Table, Variables, as_table, only

Shape = tuple[int, ...]


def _is_square(shape: Shape) -> bool:
    return len(shape) == 2 and shape[0] == shape[1] > 1


def _is_list(shape: Shape) -> bool:
    return len(shape) in (1, 2) and max(shape) > 1 and (len(shape) == 1 or min(shape) == 1)


def _is_points(shape: Shape) -> bool:
    return _is_list(shape) or len(shape) == 2 and min(shape) in (2, 3) and max(shape) > 3


def _is_columns(shape: Shape) -> bool:
    return len(shape) == 2 and min(shape) in (3, 4)


_WANTED: dict[Purpose, list[Callable[[Shape], bool]]] = {
    "matrix": [_is_square, _is_list],
    "points": [_is_points, lambda shape: len(shape) == 3 and 2 in shape],
    "values": [_is_list],
    "columns": [_is_columns],
}


def _variables(data: bytes, purpose: Purpose) -> Variables:
    if data.startswith(b"\x1f\x8b"):
        data = gunzip(data)
    if data.startswith(b"\x93NUMPY"):
        return only(numpy_files.read_npy(data))
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return numpy_files.npz_variables(data)
    if hdf5.is_hdf5(data):
        return hdf5.hdf5_variables(data)
    if data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI") or matlab.is_version_4(data):
        return matlab.mat_variables(data)
    if data.startswith(b"\xd0\xcf\x11\xe0") or b"schemas-microsoft-com:office:spreadsheet" in data[:1000]:
        raise InputError(numpy_files.SPREADSHEET)
    if data.startswith((b"Octave-1-", b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")):
        raise InputError("it is a pickle or in Octave's own binary format: save it as .npy, or with save -v7")
    return read_text(decode(data), purpose)


def _pick(variables: Variables, var: str | None, tests: list[Callable[[Shape], bool]], option: str) -> str:
    def listing(names: Iterable[str]) -> str:
        return ", ".join(f"{quoted(name, 30)} ({'x'.join(map(str, variables[name][0]))})" for name in list(names)[:12])

    if not variables:
        raise InputError("it holds no numeric array")
    if var is not None:
        if "" in variables:
            raise InputError(f"it has no named variables: leave out {option}")
        fields = [name for name in variables if name.endswith(f".{var}")]
        if var not in variables and len(fields) == 1:
            return fields[0]
        if var not in variables:
            raise InputError(f"it has no array named {quoted(var)}: choose from {listing(variables)}")
        return var
    groups = ([name for name, (shape, _) in variables.items() if test(shape)] for test in tests)
    names = next(filter(None, groups), list(variables))
    if len(names) > 1:
        raise InputError(f"it holds several arrays, {listing(names)}: choose one with {option}")
    return names[0]


def read_table(path: FilePath, var: str | None = None, purpose: Purpose = "matrix") -> Table:
    """The array named `var`; or else the only square matrix or list; or the only list of points."""
    points = purpose == "points"
    data = read_bytes(path)
    try:
        variables = _variables(data, purpose)
        named = [name for name in variables if name.lower() in ("points", "nodes", "xy")]
        if points and var is None and len(named) == 1:
            var = named[0]
        tests: list[Callable[[Shape], bool]] = _WANTED[purpose]
        table = variables[_pick(variables, var, tests, "--points-var" if points else "var= (--var)")][1]()
        if purpose != "matrix" or table.labels or not _is_square(table.shape):
            return table
        beside = next((name for name in named if table.shape[0] in variables[name][0]), None)
        return replace(table, labels=_mode_list(variables, table), points_var=beside)
    except CalderonError as error:
        raise type(error)(f"cannot read {quoted(str(path))}: {error}") from None
    except Exception as error:  # each library has its own ways of failing on damaged bytes
        raise InputError(
            f"cannot read {quoted(str(path))}: it is damaged or cut short ({quoted(str(error), 80)}); save it again"
        ) from None


def _mode_list(variables: Variables, table: Table) -> tuple[int, ...] | None:
    """The modes of a matrix, if its file lists them under a usual name."""
    for name, (shape, read) in variables.items():
        if name.lower() in ("modes", "nvec") and _is_list(shape) and table.shape == (max(shape),) * 2:
            modes = doubles(read().values).ravel()
            if (modes == modes.real.round()).all() and len(set(modes)) == len(modes) and modes.real.min() < 0:
                return tuple(int(mode.real) for mode in modes)
    return None


def load_table(source: Given, var: str | None = None, imag: Given = None, purpose: Purpose = "matrix") -> Table:
    """The one way in for a user's numbers: a path, an array or one of our results. `imag` holds any imaginary parts."""
    is_path = isinstance(source, str | os.PathLike)
    if var is not None and not is_path:
        raise InputError("var names a variable in a file: leave it out for an array")
    table = read_table(source, var, purpose) if is_path else as_table(source)
    if imag is None:
        return table
    other = load_table(imag)
    if other.values.shape != table.values.shape or any(doubles(part.values).imag.any() for part in (table, other)):
        raise InputError("the real and the imaginary part must be real arrays of the same shape")
    if table.digits == other.digits == "double":
        return replace(table, held=table.values + 1j * other.values)
    parts = (BALLS.real(BALLS.array(part.values)).ravel() for part in (table, other))
    digits = max(part.digits for part in (table, other) if part.digits != "double")
    return replace(table, held=objects(map(acb, *parts)).reshape(table.values.shape), digits=digits)


def read_matrix(path: FilePath, var: str | None = None, *, imag: FilePath | None = None) -> Array:
    """The matrix in a .npy, .npz, .mat, Octave, Matrix Market, JSON, CSV or text file, as a dense numpy array.

    It holds doubles, or mpmath numbers if the file spells out more digits than doubles keep. `var` chooses among
    several arrays; `imag` is a second file with the imaginary parts. Titles and index labels are left out.

    >>> _ = open("m.csv", "w").write("m\\\\n;-1;1\\n-1;1,5;1 + 2im\\n1;1-2i;1.0D0".replace(".", ","))
    >>> read_matrix("m.csv")
    array([[1.5+0.j, 1. +2.j],
           [1. -2.j, 1. +0.j]])
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the name of a file, not {quoted(path)}")
    return as_mpmath(load_table(path, var, imag).values)
