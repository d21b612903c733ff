"""What a check finds: `Report`, and a subclass for each kind of result that can be checked."""

import html
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import mpmath

from ..arithmetic.convert import log10
from ..arithmetic.decimals import show, show_error, supported_places
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array, Error, Mp
from ..domains.base import Domain
from ..domains.polyline import place
from ..inverse.curve import Reconstruction
from ..inverse.identities import Identities
from .conventions import Form, as_flags, as_keywords

Verdict: TypeAlias = Literal["pass", "fail", "undecided"]
Cause: TypeAlias = Literal[  # the manual's pages on checking explain each
    "sign",
    "scale",
    "dtn",
    "hilbert",
    "ntd",
    "inverted",
    "conjugated",
    "shift",
    "order",
    "parameter",
    "mass",
    "exterior",
    "interior",
    "index",
    "constant",
    "speed",
    "loads",
    "source",
    "neumann",
    "robin",
]
Explanations: TypeAlias = dict[Cause, str]

# Users hold these as plain tuples.
Worst: TypeAlias = tuple[Any, Mp, Mp]  # where: modes (m, n), an index or a point; the user's value; the true one
OrderLimit: TypeAlias = tuple[float, float]  # the angle of the worst corner in degrees, and the order that it allows

_DIGITS_WITHOUT_ERROR = 16  # reported if the error and the reference's error are both 0: about those of a double
_WRONG_PLACES_SHOWN = 3  # of the worst value, after the decimals that are right
_FEWEST_PLACES_SHOWN = 4
_MODE_ERRORS_SHOWN = 9  # as many as fit on a line of 120 characters
_DOUBLE_EXPONENT = 300  # doubles reach from about 1e-308 to 1e308


class _AbsentAttributes(Lossless):
    """What a report answers when it is asked for an attribute that belongs to another kind of report."""

    unit: Literal["mode", "index", "point"] = "mode"
    modes: int = 0
    worst: Worst | None = None
    form: Form | None = None
    resolution: float | None = None
    resolution_meaning: str | None = None
    shape: Reconstruction | None = None
    rms_error: Error | None = None
    points: Array | None = None
    point_errors: Array | None = None
    domain: Domain | None = None

    # Cached, so that each report has an empty container of its own.

    @cached_property
    def mode_errors(self) -> list[Error]:
        return []

    @cached_property
    def identities(self) -> Identities:
        return {}


@dataclass(repr=False, kw_only=True)
class Report(_AbsentAttributes):
    """The result of `check` or `check_solution`. It is true only for a pass, and prints as a diagnosis.

    Errors are at perimeter 2π, but for one solution at the domain's own size. Each kind of result has a subclass.
    An attribute that does not apply to a kind is None, 0 or empty.

    Attributes
    ----------
    verdict : {"pass", "fail", "undecided"}
        "undecided" if the reference's own error could tip the comparison.
    error, tol, reference_error : mpf
        The largest error, the largest that is allowed, and the uncertainty of the first.
    subject : str
        What was judged.
    causes : list of str
        The names of what explains a failure. `explanations` maps each to a sentence.
    options : dict
        The keywords that declare those causes to `check`.
    corrected_error : mpf or None
        The error once the causes are corrected.
    notes : list of str
        What was assumed or left out.
    taken : str
        Which columns or arrays of a file or a table were judged. It is empty if there was no choice.
    order_limit : (float, float) or None
        With corners or places: the angle at the worst of them in degrees, and the order of convergence that it allows.
    order_cause : {"corner", "junction", "jump"}
        What is there: a corner, a change of condition, or a jump of the Dirichlet data.
    worst : tuple
        Where the error is largest, your value there, and the true one.
    unit : {"mode", "index", "point"}
        What the errors are listed by.
    modes : int
        For matrices and eigenvalues: the last mode or index that was judged.
    mode_errors : list of mpf
        Item k is the largest error of the entries whose higher mode is k, or the error of the k-th eigenvalue.
    form : {"values", "weak", "currents"}
        For a nodal matrix: the form that was declared or assumed.
    resolution : float
        For a nodal matrix or one solution: the n of a convergence study. `resolution_meaning` says what it counts.
    identities : dict
        Without a domain: the residual and the verdict of each identity.
    shape : Reconstruction
        Without a domain: the curve that the matrix implies.
    domain, points, point_errors, rms_error
        For one solution: its domain, the points judged, the error at each, and their root mean square.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> report = ce.check([0, 1, 1, 2, 2.004], "disk", tol=1e-3)
    >>> isinstance(report, ce.Report), bool(report)
    (True, False)
    >>> report.verdict, report.digits, report.holds_up_to
    ('fail', 2, 3)
    """

    verdict: Verdict
    error: Error
    tol: Error
    subject: str
    reference_error: Error = 0
    explanations: Explanations = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    corrected_error: Error | None = None
    notes: list[str] = field(default_factory=list)
    order_limit: OrderLimit | None = None
    order_cause: Literal["corner", "junction", "jump"] = "corner"
    taken: str = ""

    _SIZE = "at perimeter 2*pi"  # at which errors are measured

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    @property
    def causes(self) -> list[Cause]:
        """The names of what explains a failure."""
        return list(self.explanations)

    @property
    def digits(self) -> int:
        """The decimals that are right in every entry, as far as the reference can tell."""
        exponent = self._exponent_of(self.error)
        if exponent == -math.inf:
            return _DIGITS_WITHOUT_ERROR
        return math.floor(-exponent) if exponent < 0 else 0

    @property
    def holds_up_to(self) -> int | None:
        """The last mode up to which the tolerance holds; None if it fails at once."""
        limit = float(log10(self.tol))
        failing = (k for k, error in enumerate(self.mode_errors) if self._exponent_of(error) > limit)
        last = next(failing, len(self.mode_errors)) - 1
        return last if last > 0 else None

    def _exponent_of(self, error: Error) -> float:
        """log10 of an error, or of the reference's error if that is larger."""
        return max(log10(error), log10(self.reference_error))

    def to_dict(self) -> dict[str, Any]:
        """The report as plain data for JSON.

        Returns
        -------
        dict
            With the same keys for every kind of report. An error outside the range of doubles is given as text.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.check([0, 1, 1, 2, 2.5], "disk").to_dict()["worst"]["yours"]
        [2.5, 0.0]
        """
        identities = {
            name: {"miss": _plain_error(residual), "verdict": verdict}
            for name, (residual, verdict) in self.identities.items()
        }
        worst = None if self.worst is None else _plain_worst(self.worst)
        shape = None if self.shape is None else self.shape.summary()
        return {
            "verdict": self.verdict,
            "subject": self.subject,
            "digits": self.digits,
            "modes": self.modes,
            "holds_up_to": self.holds_up_to,
            "causes": self.causes,
            "explanations": self.explanations,
            "options": self.options,
            "form": self.form,
            "notes": self.notes,
            "taken": self.taken,
            "error": _plain_error(self.error),
            "tol": _plain_error(self.tol),
            "reference_error": _plain_error(self.reference_error),
            "corrected_error": _plain_error(self.corrected_error),
            "rms_error": _plain_error(self.rms_error),
            "mode_errors": [_plain_error(error) for error in self.mode_errors],
            "worst": worst,
            "identities": identities,
            "shape": shape,
        }

    def __str__(self) -> str:
        lines = [
            f"{self.verdict.upper()}: {self.subject}",
            f"error {show_error(self.error)} against the tolerance {mpmath.nstr(self.tol, 3)}, {self._SIZE}",
            *self._measurements(),
            *self._diagnosis(),
            *([f"took {self.taken}"] if self.taken else []),
            *(f"note: {note}" for note in self.notes),
        ]
        return "\n  ".join(lines)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def _measurements(self) -> list[str]:
        """The lines that only this kind of report prints."""
        return []

    def _diagnosis(self) -> list[str]:
        lines = [f"cause ({cause}): {sentence}" for cause, sentence in self.explanations.items()]
        if self.corrected_error is not None:
            lines.append(f"with that corrected, the error is {show_error(self.corrected_error)}")
        if self.options:
            lines.append(f"if it is meant, declare it: {as_keywords(self.options)}  (or {as_flags(self.options)})")
        return lines

    def _side_by_side(self, yours: Mp, true: Mp) -> str:
        wanted = max(self.digits + _WRONG_PLACES_SHOWN, _FEWEST_PLACES_SHOWN)
        places = supported_places(self.reference_error, wanted)
        return f"yours {show(yours, places)}, true {show(true, places)}, both rounded"

    def __setstate__(self, state: dict[str, object]) -> None:
        """Releases 1.0 and 1.1 pickled every kind of report as a plain `Report`. It opens as its own kind."""
        super().__setstate__(state)
        if type(self) is Report:
            self.__class__ = _kind_of(self)


@dataclass(repr=False, kw_only=True)
class ModeReport(Report):
    """What matrices and eigenvalues share: an error for each mode or index."""

    modes: int
    mode_errors: list[Error] = field()
    worst: Worst

    def _measurements(self) -> list[str]:
        where, yours, true = self.worst
        reach = f"up to {self.unit} {self.holds_up_to}" if self.holds_up_to else f"for no {self.unit}"
        listed = [f"{k}: {show_error(error)}" for k, error in enumerate(self.mode_errors[:_MODE_ERRORS_SHOWN])]
        if len(self.mode_errors) > _MODE_ERRORS_SHOWN:
            listed.append("...")
        return [
            f"{self.digits} correct decimals; the reference's own error is {show_error(self.reference_error)}",
            f"worst at {where}: {self._side_by_side(yours, true)}",
            f"the tolerance holds {reach}",
            f"error by {self.unit}: {'  '.join(listed)}",
        ]


class MatrixReport(ModeReport):
    """On a matrix, against a domain."""


@dataclass(repr=False, kw_only=True)
class NodalReport(MatrixReport):
    """On a matrix that acts on values at points, or on the coefficients of a basis."""

    form: Form | None
    resolution: int
    resolution_meaning: str | None


class EigenvalueReport(ModeReport):
    """On a list of Steklov eigenvalues."""

    unit = "index"


@dataclass(repr=False, kw_only=True)
class IdentityReport(Report):
    """On a Fourier matrix without a domain."""

    modes: int
    identities: Identities = field()
    shape: Reconstruction | None = None

    def _measurements(self) -> list[str]:
        lines = [
            f"{name}: {verdict}, off by {show_error(residual)}" for name, (residual, verdict) in self.identities.items()
        ]
        if self.shape is not None:
            lines.append(f"implied shape: {self.shape.summary()}")
        return lines


@dataclass(repr=False, kw_only=True)
class SolutionReport(Report):
    """On the values, the flux or the gradient of one solution."""

    domain: Domain
    points: Array
    point_errors: Array
    rms_error: Error
    worst: Worst
    resolution: float | None
    resolution_meaning: str | None

    unit = "point"
    _SIZE = "at the domain's own size"

    def _measurements(self) -> list[str]:
        where, yours, true = self.worst
        reference_error = show_error(self.reference_error)
        return [
            f"root mean square {show_error(self.rms_error)}; the reference's own error is {reference_error}",
            f"worst at {place(where)}: {self._side_by_side(yours, true)}",
        ]


def _kind_of(report: Report) -> type[Report]:
    """The class that the attributes of an old report call for."""
    if report.unit == "point":
        return SolutionReport
    if report.unit == "index":
        return EigenvalueReport
    if report.identities:
        return IdentityReport
    return MatrixReport if report.resolution is None else NodalReport


def _plain_error(error: Error | None) -> float | str | None:
    if error is None:
        return None
    fits_a_double = not error or abs(log10(error)) < _DOUBLE_EXPONENT
    return float(error) if fits_a_double else show_error(error)


def _plain_worst(worst: Worst) -> dict[str, object]:
    where, yours, true = worst
    return {
        "at": [where.real, where.imag] if isinstance(where, complex) else where,
        "yours": [float(yours.real), float(yours.imag)],
        "true": [float(true.real), float(true.imag)],
    }
