"""The result of `dtn`: a matrix that knows how far it can be trusted."""

import html
import math
import operator as operators
import warnings
from typing import Any, Literal

import mpmath
import numpy as np
import sympy
from flint import acb, acb_mat, arb
from mpmath import mpf
from numpy.typing import DTypeLike

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import SCALAR_BITS, Accuracy
from ..arithmetic.backends import BALLS, Arithmetic
from ..arithmetic.convert import elementwise, log10, objects, to_mpmath, upper
from ..arithmetic.decimals import error_phrase, show, show_error, supported_places, width
from ..arithmetic.pickling import Lossless
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Grade
from ..domains.base import Description, Domain
from ..domains.description import from_description
from ..errors import InputError, ModeError, Note, quoted
from ..expressions.named import to_sympy
from ..files import document, export
from ..files.atomic import FilePath, check_writable, write_text
from ..files.source import check_size, decode, read_bytes
from ..files.table import StatedAccuracy, Table
from ..limits import Digits
from .number_list import DOUBLE_PLACES

SUFFIXES = (".json", ".csv", ".tex", ".npy", ".mat")

_GUARD_BITS = 64  # for work on the entries, which have fewer guard bits than this of their own
_ROUNDING = 2.0**-52  # of a complex number to doubles: √2 unit roundoffs, rounded up
_SHOWN_MODES, _SHOWN_DIGITS = 3, 4  # in a repr, which then fits a line of a terminal


class DtNMatrix(Lossless):
    """The result of `dtn`: the matrix of Λ, or of H = D⁻¹Λ, in the basis e^{2πins/perimeter} for n = −modes…modes.

    `L[m, n]` takes signed indices, the output mode first, and gives an mpmath number with all its digits.
    `np.asarray(L)` rounds the whole matrix to complex doubles.

    Attributes
    ----------
    error : mpmath.mpf
        Bounds the modulus of every entry's error, at the domain's own size.
    grade : "certified" or "estimated"
        Whether that is proved.
    operator : "dtn" or "hilbert"
    digits : int or "double"
        What was asked for.
    domain : Domain or None
        None only if it was loaded from a file that does not hold it.
    perimeter : mpmath.mpf

    Examples
    --------
    >>> import calderon_exact as ce
    >>> L = ce.dtn("disk(2)", modes=2)
    >>> print(L[-2, -2], L.grade, np.asarray(L).shape)
    1.0 certified (5, 5)
    """

    def __init__(
        self,
        values: Array,
        operator: Literal["dtn", "hilbert"],
        grade: Grade,
        digits: Digits,
        error: mpf,
        perimeter: arb,
        domain: Domain | None,
    ) -> None:
        self._values = values  # complex doubles, or exact balls
        self.operator, self.grade, self.digits, self.error, self.domain = operator, grade, digits, error, domain
        self.perimeter: mpf = to_mpmath(perimeter)
        self._perimeter_error: mpf = to_mpmath(perimeter.rad())

    @property
    def modes(self) -> int:
        """The highest index."""
        return fourier.degree(self._values)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the array: 2·modes + 1 each way."""
        return self._values.shape

    def hilbert(self) -> "DtNMatrix":
        """The matrix h_mn = λ_mn/m of the Hilbert transform, with λ at perimeter 2π.

        Returns
        -------
        DtNMatrix
            Of the same grade, with the operator "hilbert". It does not depend on the domain's size.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.dtn("disk(2)", modes=2).hilbert()[-2, -2])
        -1.0
        """
        if self.operator == "hilbert":
            return self
        m = fourier.wavenumbers(self.modes)[:, None]
        divisors = np.where(m == 0, 1, m)  # row 0 is zero
        with precision(self._bits()):
            perimeter = arb(self.perimeter, arb(self._perimeter_error))
            size = perimeter / (2 * arb.pi())
            if self._values.dtype == object:
                balls = self._values * size / divisors
                values = BALLS.mid(balls)
                rounding = max(x.rad() for x in balls.flat)
            else:
                values = self._values * float(size) / divisors
                rounding = (size.rad() / size + 2 * _ROUNDING) * float(np.abs(values).max())
            error = upper(arb(self.error) * size + rounding)
            return DtNMatrix(values, "hilbert", self.grade, self.digits, error, perimeter, self.domain)

    def to_mpmath(self) -> mpmath.matrix:
        """The entries as an mpmath matrix with all their digits.

        Returns
        -------
        mpmath.matrix
            Row 0 is mode −modes.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.dtn("disk", modes=2).to_mpmath()[0, 0])
        2.0
        """
        with precision(self._bits()):
            return mpmath.matrix(np.asarray(self, dtype=object).tolist())

    def to_sympy(self) -> sympy.Matrix:
        """The entries as sympy Floats with all their digits. `ce.exact.dtn` gives formulas.

        Returns
        -------
        sympy.Matrix
            Row 0 is mode −modes.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.dtn("disk", modes=1).to_sympy().trace()
        2.00000000000000
        """
        with precision(self._bits()):
            return sympy.Matrix(elementwise(to_sympy, self._values).tolist())

    def to_flint(self) -> acb_mat:
        """The entries as Arb balls whose radii are the error.

        Returns
        -------
        flint.acb_mat
            If the grade is "certified", it contains the true matrix.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.dtn("disk(3)", modes=3).to_flint()[0, 0].contains(1)
        True
        """
        with precision(self._bits()):
            midpoints = BALLS.array(self._values).flat
            size = len(self._values)
            radius = arb(self.error)
            return acb_mat(size, size, [acb(arb(x.real, radius), arb(x.imag, radius)) for x in midpoints])

    def to_latex(self, digits: int | None = None) -> str:
        """The matrix as a LaTeX array.

        Parameters
        ----------
        digits : int, optional
            The decimals to show at perimeter 2π. By default, and at most, it is those that the error supports.

        Returns
        -------
        str

        Examples
        --------
        >>> import calderon_exact as ce
        >>> "1.00 & 0 & 0" in ce.dtn("disk", modes=1).to_latex(2)
        True
        """
        return export.latex_text(self._values, self.places(digits))

    def to_json(self) -> str:
        """The text that `save` writes to a .json file. docs/formats.md describes it.

        Returns
        -------
        str

        Examples
        --------
        >>> import json, calderon_exact as ce
        >>> json.loads(ce.dtn("disk", modes=1).to_json())["grade"]
        'certified'
        """
        saved = document.Document(
            values=self._values,
            operator=self.operator,
            grade=self.grade,
            digits=self.digits,
            error=self.error,
            perimeter=self.perimeter,
            perimeter_error=self._perimeter_error,
            domain=self._description(),
        )
        return document.encode(saved)

    def save(self, path: FilePath) -> None:
        """Write it to a file, atomically.

        Parameters
        ----------
        path : str or path
            The suffix chooses the format. ".json" keeps everything, and is the one that `load` reads. ".csv" and ".tex"
            keep the digits that the error supports. ".npy" and ".mat" round to doubles, with a warning if that loses
            digits.

        Raises
        ------
        CalderonError
            If the suffix is none of those, or the file cannot be written.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.dtn("disk", modes=1, digits="double").save("L.npy")
        >>> np.load("L.npy").real.diagonal()
        array([1., 0., 1.])
        """
        suffix = check_writable(path, SUFFIXES)
        places = self.places()
        if suffix == ".json":
            text = self.to_json()
            check_size(len(text), "it could not be loaded again, as it would take", limits.TEXT_BYTES)
            write_text(path, text)
        elif suffix == ".csv":
            note = f"{self.summary(places)}; rounded to {places} decimal places"
            write_text(path, export.csv_text(self._values, places, note))
        elif suffix == ".tex":
            write_text(path, f"% {self.summary(places)}\n{self.to_latex()}\n")
        else:
            self._save_doubles(path, suffix)

    def places(self, significant: int | None = None) -> int:
        """The decimal places that are printed: those asked for, as far as the error supports them.

        Parameters
        ----------
        significant : int, optional
            At most this many decimals at perimeter 2π.

        Returns
        -------
        int

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.dtn("disk(100)", modes=1, digits=8).places()    # the entries are 100 times smaller than at perimeter 2π
        10
        """
        asked = self.digits if isinstance(self.digits, int) else DOUBLE_PLACES
        for_size = 0 if self.operator == "hilbert" else round(log10(self.perimeter) - math.log10(2 * math.pi))
        return supported_places(self.error, min(asked, significant or asked) + for_size)

    def summary(self, places: int | None = None) -> str:
        """What this is, and how good, in one line.

        Parameters
        ----------
        places : int, optional
            Also state the error once the entries are rounded to these decimal places.

        Returns
        -------
        str

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.dtn("disk", modes=1).summary()
        'DtN matrix of Disk(1), modes -1..1, certified, error <= 0'
        """
        return f"{self._title()}, {error_phrase(self.error, places)}"

    def size_error(self) -> mpf:
        """The relative error of `perimeter`. It serves the checks."""
        with precision(SCALAR_BITS):
            return self._perimeter_error / self.perimeter

    def midpoints(self) -> Array:
        """A copy of the entries as they are held: complex doubles, or exact Arb numbers. It serves the package."""
        return self._values.copy()

    def _title(self) -> str:
        name = "Hilbert matrix H" if self.operator == "hilbert" else "DtN matrix"
        return f"{name} of {self.domain!r}, modes {-self.modes}..{self.modes}, {self.grade}"

    def _bits(self) -> int:
        """A precision that holds the entries, and in balls the perimeter."""
        accuracy = Accuracy(self.digits, _GUARD_BITS)
        return accuracy.ball_bits if accuracy.is_double else max(accuracy.ball_bits, width(arb(self.perimeter)))

    def _table(self) -> Table:
        """The form in which the checks read it."""
        accuracy = StatedAccuracy(self.error, self.perimeter, self._perimeter_error)
        return Table(self.midpoints(), self.digits, operator=self.operator, accuracy=accuracy)

    def _description(self) -> Description | None:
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

    def _save_doubles(self, path: FilePath, suffix: str) -> None:
        values = np.asarray(self)
        error = math.nextafter(float(self.error) + _ROUNDING * float(np.abs(values).max()), math.inf)
        if suffix == ".npy":
            export.write_npy(path, values)
        else:
            variables = {
                "H" if self.operator == "hilbert" else "Lambda": values,
                "modes": fourier.wavenumbers(self.modes).astype(float),
                "error_bound": error,
                "perimeter": float(self.perimeter),
                "description": f"{self._title()}, error <= {show_error(error)} in doubles",
            }
            export.write_mat(path, variables)
        if self._values.dtype == object:
            loss = f"{suffix} rounds the entries to doubles (error <= {show_error(error)})"
            warnings.warn(f"{loss}; .json keeps all the digits", Note, stacklevel=3)

    def _centre(self) -> list[list[str]]:
        """The cells of the low modes, with their indices along the top and the left."""
        shown = fourier.wavenumbers(min(self.modes, _SHOWN_MODES)).tolist()
        places = self.places(_SHOWN_DIGITS)
        rows = [[str(m), *(show(self[m, n], places, gap="") for n in shown)] for m in shown]
        return [["m\\n", *map(str, shown)], *rows]

    def __getitem__(self, index: tuple[int, int]) -> Any:
        try:
            m, n = map(operators.index, index)
        except (TypeError, ValueError):
            raise ModeError("index with two signed modes, as in L[1, -1]; np.asarray(L) can be sliced") from None
        if max(abs(m), abs(n)) > self.modes:
            raise ModeError(f"the modes run from {-self.modes} to {self.modes}: compute more for [{m}, {n}]")
        return to_mpmath(self._values[m + self.modes, n + self.modes])

    __iter__ = None  # Python would otherwise iterate through __getitem__ and find nothing

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        """Complex doubles, rounded; with dtype=object, mpmath numbers."""
        if dtype is not None and np.dtype(dtype) == object:
            return elementwise(to_mpmath, self._values)
        values = np.array(self._values, dtype=complex)
        if dtype is None:
            return values
        return (values if values.imag.any() else values.real).astype(dtype)

    def __repr__(self) -> str:
        cells = self._centre()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([self.summary(self.places(_SHOWN_DIGITS)), *lines])

    def _repr_html_(self) -> str:
        heading, *rows = self._centre()
        lines = ["".join(f"<th>{cell}</th>" for cell in heading)]
        lines += [f"<th>{index}</th>" + "".join(f"<td>{cell}</td>" for cell in cells) for index, *cells in rows]
        caption = html.escape(self.summary(self.places(_SHOWN_DIGITS)))
        return f"<table><caption>{caption}</caption>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        if self._values.dtype == object:  # release 1.0 pickled mpmath numbers
            self._values = BALLS.array(self._values)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DtNMatrix):
            return False
        fields = ("operator", "grade", "digits", "error", "perimeter", "domain")
        has_same_fields = all(getattr(self, field) == getattr(other, field) for field in fields)
        return has_same_fields and np.array_equal(self._values, other._values)


def assemble(ar: Arithmetic, rows: Array) -> Array:
    """The whole matrix from its rows m > 0, with λ_mn = conj λ_nm = conj λ_{−m,−n} holding exactly.

    Only the entries with |n| ≤ m are read.
    """
    top = len(rows)
    matrix = ar.zeros((2 * top + 1, 2 * top + 1))
    m, positive = (index + 1 for index in np.tril_indices(top))
    for n in (positive, -positive):
        values = rows[m - 1, top + n]
        values[m == n] = ar.array(ar.real(values[m == n]))
        conjugates = _exact_conjugates(values)
        matrix[top + m, top + n] = values
        matrix[top - m, top - n] = conjugates
        matrix[top + n, top + m] = conjugates
        matrix[top - n, top - m] = values
    return matrix


def _exact_conjugates(values: Array) -> Array:
    """Arb's own `conjugate` rounds to the precision in force."""
    return objects(acb.conjugate(x, exact=True) for x in values) if values.dtype == object else values.conj()


def load(path: FilePath) -> DtNMatrix:
    """The matrix that `DtNMatrix.save` wrote to a .json file. `read_matrix` reads other programs' files.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    DtNMatrix
        With every bit of its entries, and its domain, grade and error.

    Raises
    ------
    CalderonError
        If the file cannot be read, or is not such a file.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> L = ce.dtn("example3", modes=2, digits=40)
    >>> L.save("L.json")
    >>> load("L.json") == L
    True
    """
    data = read_bytes(path)
    try:
        saved = document.decode_document(document.parse_json(decode(data)))
        shape = None if saved.domain is None else from_description(saved.domain)
    except InputError as error:
        raise type(error)(f"cannot load {quoted(str(path))}: {error}") from None
    perimeter = arb(saved.perimeter)
    matrix = DtNMatrix(saved.values, saved.operator, saved.grade, saved.digits, saved.error, perimeter, shape)
    matrix._perimeter_error = saved.perimeter_error
    return matrix
