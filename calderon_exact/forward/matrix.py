"""The result of `dtn`: a matrix that knows how far it can be trusted."""

import html
import math
import operator as operators
import warnings
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import acb, acb_mat, arb

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import BALLS, Arithmetic
from ..arithmetic.convert import elementwise, log10, objects, to_mpmath, upper
from ..arithmetic.decimals import error_phrase, show, show_error, supported_places, width
from ..arithmetic.pickling import Lossless
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array
from ..domains.base import Domain
from ..domains.description import from_description
from ..errors import InputError, ModeError, Note, quoted
from ..expressions.constants import to_sympy
from ..files import document, export
from ..files.atomic import FilePath, check_writable, write_text
from ..files.source import check_size, decode, read_bytes
from ..files.table import StatedAccuracy, Table
from ..limits import Digits

SUFFIXES = (".json", ".csv", ".tex", ".npy", ".mat")


class DtNMatrix(Lossless):
    """The matrix of Λ, or of H = D⁻¹Λ, in the basis e^{2πins/perimeter} for n = −modes…modes.

    `L[m, n]` takes signed indices, the output mode first. `error` bounds the modulus of every entry's error at the
    domain's own size; `grade` says whether that is "certified" or "estimated". `operator` is "dtn" or "hilbert".
    """

    def __init__(
        self,
        values: Array,
        operator: str,
        grade: str,
        digits: Digits,
        error: Any,
        perimeter: arb,
        domain: Domain | None,
    ) -> None:
        self._values = values  # complex doubles, or exact balls
        self.operator, self.grade, self.digits, self.error, self.domain = operator, grade, digits, error, domain
        self.perimeter, self._perimeter_error = to_mpmath(perimeter), to_mpmath(perimeter.rad())

    @property
    def modes(self) -> int:
        return fourier.degree(self._values)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._values.shape

    def __getitem__(self, index: tuple[int, int]) -> Any:
        try:
            m, n = map(operators.index, index)
        except (TypeError, ValueError):
            raise ModeError("index with two signed modes, as in L[1, -1]; np.asarray(L) can be sliced") from None
        if max(abs(m), abs(n)) > self.modes:
            raise ModeError(f"the modes run from {-self.modes} to {self.modes}: compute more for [{m}, {n}]")
        return to_mpmath(self._values[m + self.modes, n + self.modes])

    __iter__ = None  # Python would otherwise iterate through __getitem__ and find nothing

    def hilbert(self) -> "DtNMatrix":
        """The matrix h_mn = λ_mn/m of H, with λ at perimeter 2π. It does not depend on the domain's size."""
        if self.operator == "hilbert":
            return self
        m = fourier.wavenumbers(self.modes)[:, None]
        with precision(self._bits()):
            perimeter = arb(self.perimeter, self._perimeter_error)
            size = perimeter / (2 * arb.pi())
            error = arb(self.error) * size
            if self.digits == "double":
                values = self._values * float(size) / np.where(m == 0, 1, m)
                error += (size.rad() / size + 2.0**-51) * float(np.abs(values).max())
            else:
                balls = self._values * size / np.where(m == 0, 1, m)
                values, error = BALLS.mid(balls), error + max(x.rad() for x in balls.flat)
            return DtNMatrix(values, "hilbert", self.grade, self.digits, upper(error), perimeter, self.domain)

    def _bits(self) -> int:
        return 80 if self.digits == "double" else max(bits_for(self.digits) + 64, width(arb(self.perimeter)))

    def size_error(self) -> Any:
        """The relative error of `perimeter`."""
        with precision(64):
            return self._perimeter_error / self.perimeter

    def midpoints(self) -> Array:
        """The entries as they are held: a copy in complex doubles, or in exact Arb numbers."""
        return self._values.copy()

    def _table(self) -> Table:
        accuracy = StatedAccuracy(self.error, self.perimeter, self._perimeter_error)
        return Table(self.midpoints(), self.digits, operator=self.operator, accuracy=accuracy)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Complex doubles, rounded; with dtype=object, mpmath numbers."""
        if dtype is not None and np.dtype(dtype) == object:
            return elementwise(to_mpmath, self._values)
        values = np.array(self._values, dtype=complex)
        if dtype is None:
            return values
        return (values if values.imag.any() else values.real).astype(dtype)

    def to_mpmath(self) -> Any:
        """An mpmath matrix with all the digits. Row 0 is mode −modes."""
        with precision(self._bits()):
            return mpmath.matrix(np.asarray(self, dtype=object).tolist())

    def to_sympy(self) -> Any:
        """A sympy Matrix of Floats with all the digits."""
        with precision(self._bits()):
            return sympy.Matrix(elementwise(to_sympy, self._values).tolist())

    def to_flint(self) -> acb_mat:
        """An acb_mat whose radii are the error. If the grade is "certified", it contains the true matrix."""
        with precision(self._bits()):
            balls = BALLS.array(self._values).ravel().tolist()
            return acb_mat(
                self.shape[0], self.shape[1], [acb(arb(x.real, self.error), arb(x.imag, self.error)) for x in balls]
            )

    def places(self, significant: int | None = None) -> int:
        """The decimal places to print: those asked for, as far as the error supports them."""
        digits = 16 if self.digits == "double" else self.digits
        size = 0 if self.operator == "hilbert" else round(log10(self.perimeter) - math.log10(2 * math.pi))
        return supported_places(self.error, min(digits, significant or digits) + size)

    def summary(self, places: int | None = None) -> str:
        """What this is, and how good, in one line; with `places`, once the entries are rounded to those."""
        name = "Hilbert matrix H" if self.operator == "hilbert" else "DtN matrix"
        return (
            f"{name} of {self.domain!r}, modes {-self.modes}..{self.modes}, "
            f"{self.grade}, {error_phrase(self.error, places)}"
        )

    def to_latex(self, digits: int | None = None) -> str:
        """A LaTeX array, to `digits` decimals (at perimeter 2π) or as many as the error supports."""
        return export.latex_text(self._values, self.places(digits))

    def to_json(self) -> str:
        """The text that `save` writes to a .json file."""
        return document.encode(
            document.Document(
                self._values,
                self.operator,
                self.grade,
                self.digits,
                self.error,
                self.perimeter,
                self._perimeter_error,
                self._description(),
            )
        )

    def _description(self) -> dict[str, Any] | None:
        """The domain for a file, if it can be read back: a file that will not open is worse than one without it."""
        if self.domain is None:
            return None
        description = self.domain.description()
        try:
            from_description(description)
        except InputError:
            warnings.warn("the domain has no form as text, so the matrix is saved without it", Note, stacklevel=4)
            return None
        return description

    def save(self, path: FilePath) -> None:
        """Write atomically, by the suffix: .json keeps everything and is the one that `load` reads; .csv and .tex
        keep the supported digits; .npy and .mat round to doubles, with a warning if that loses digits."""
        suffix = check_writable(path, SUFFIXES)
        if suffix == ".json":
            text = self.to_json()
            check_size(len(text), "it could not be loaded again, as it would take", limits.TEXT_BYTES)
            write_text(path, text)
        elif suffix == ".csv":
            note = f"{self.summary(self.places())}; rounded to {self.places()} decimal places"
            write_text(path, export.csv_text(self._values, self.places(), note))
        elif suffix == ".tex":
            write_text(path, f"% {self.summary(self.places())}\n{self.to_latex()}\n")
        else:
            self._save_doubles(path, suffix)

    def _save_doubles(self, path: FilePath, suffix: str) -> None:
        values = np.asarray(self)
        error = math.nextafter(float(self.error) + 2.0**-52 * float(np.abs(values).max()), math.inf)
        if suffix == ".npy":
            export.write_npy(path, values)
        else:
            export.write_mat(
                path,
                {
                    "H" if self.operator == "hilbert" else "Lambda": values,
                    "modes": fourier.wavenumbers(self.modes).astype(float),
                    "error_bound": error,
                    "perimeter": float(self.perimeter),
                    "description": f"{self.summary().rpartition(',')[0]}, error <= {show_error(error)} in doubles",
                },
            )
        if self.digits != "double":
            warnings.warn(
                f"{suffix} rounds the entries to doubles (error <= {show_error(error)}); .json keeps all the digits",
                Note,
                stacklevel=3,
            )

    def _centre(self) -> list[list[str]]:
        shown = fourier.wavenumbers(min(self.modes, 3)).tolist()
        cells = [[str(m), *(show(self[m, n], self.places(4), gap="") for n in shown)] for m in shown]
        return [["m\\n", *map(str, shown)], *cells]

    def __repr__(self) -> str:
        cells = self._centre()
        widths = [max(map(len, column)) for column in zip(*cells)]
        return "\n".join([self.summary(self.places(4)), *("  ".join(map(str.rjust, row, widths)) for row in cells)])

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<td>{x}</td>" if i and j else f"<th>{x}</th>" for j, x in enumerate(row)) + "</tr>"
            for i, row in enumerate(self._centre())
        )
        return f"<table><caption>{html.escape(self.summary(self.places(4)))}</caption>{rows}</table>"

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        if self._values.dtype == object:  # release 1.0 pickled mpmath numbers
            self._values = BALLS.array(self._values)

    def __eq__(self, other: object) -> bool:
        fields = ("operator", "grade", "digits", "error", "perimeter", "domain")
        return (
            isinstance(other, DtNMatrix)
            and all(getattr(self, field) == getattr(other, field) for field in fields)
            and np.array_equal(self._values, other._values)
        )


def assemble(ar: Arithmetic, rows: Array) -> Array:
    """The whole matrix from its rows m > 0, with λ_mn = conj λ_nm = conj λ_{−m,−n} holding exactly."""
    modes = len(rows)
    matrix = ar.zeros((2 * modes + 1, 2 * modes + 1))
    m, n = (index + 1 for index in np.tril_indices(modes))
    for sign in (1, -1):
        values = rows[m - 1, modes + sign * n]
        if sign == 1:
            values[m == n] = ar.array(ar.real(values[m == n]))
        conjugates = _conjugates(ar, values)
        for i, j, entries in ((m, sign * n, values), (sign * n, m, conjugates)):
            matrix[modes + i, modes + j] = entries
            matrix[modes - i, modes - j] = values if entries is conjugates else conjugates
    return matrix


def _conjugates(ar: Arithmetic, values: Array) -> Array:
    return objects(acb.conjugate(x, exact=True) for x in values) if ar is BALLS else values.conj()


def _from_document(saved: document.Document) -> DtNMatrix:
    """The result that a saved document holds."""
    shape = from_description(saved.domain) if saved.domain is not None else None
    result = DtNMatrix(
        saved.values, saved.operator, saved.grade, saved.digits, saved.error, arb(saved.perimeter), shape
    )
    result._perimeter_error = saved.perimeter_error
    return result


def load(path: FilePath) -> DtNMatrix:
    """The result that `save` wrote to a .json file, with every bit of its entries, its domain, grade and error.

    >>> import calderon_exact as ce
    >>> L = ce.dtn("example3", modes=2, digits=40)
    >>> L.save("L.json")
    >>> load("L.json") == L
    True
    """
    data = read_bytes(path)
    try:
        return _from_document(document.decode_document(document.parse_json(decode(data))))
    except InputError as error:
        raise type(error)(f"cannot load {quoted(str(path))}: {error}") from None
