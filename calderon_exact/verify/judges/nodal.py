"""Judging an operator on values at points, or on the coefficients of a basis."""

from dataclasses import replace

import numpy as np

from ...arithmetic.accuracy import Accuracy
from ...arithmetic.backends import doubles
from ...arithmetic.types import Error
from ...domains.base import Domain
from ...domains.locate import as_points, rough_size
from ...domains.validity.position import suggestion
from ...errors import InputError
from ...files.table import Table
from ..causes.choice import ABOUT_EQUAL
from ..causes.matrices import explain_matrix
from ..conventions import Convention, Form
from ..given.inputs import NodalOperator
from ..given.outline import outlines
from ..given.questions import MatrixQuestion
from ..given.rounding import as_written, relative_loss
from ..measure.boundary_gaps import note_on_gaps
from ..measure.comparison import Pair, compare
from ..measure.mesh_size import UNKNOWNS
from ..measure.nodal import NodalComparand
from ..measure.reference import Reference
from ..report import NodalReport

_OPTIONS = {"operator", "normal", "form", "transpose", "scale", "perimeter"}  # those that apply
_FORM_NAMES: dict[Form | None, str] = {
    "values": "a map between values at the points",
    "weak": "a weak form",
    "currents": "a map from nodal currents to voltages",
}

# Which modes are looked at. No discretisation gets its top modes right, so these are tuned to stay well below them.
_FEWEST_MODES = 2  # that the unknowns must be able to carry
_DEFAULT_MODES = 4  # that are judged,
_UNKNOWNS_PER_JUDGED_MODE = 4  # if there are this many unknowns in a period of the highest
_SHOWN_MODES = 16  # whose errors are listed, where that is cheap,
_UNKNOWNS_PER_SHOWN_MODE = 8  # with this many in a period
_MODES_FOR_THE_FORM = 3  # whose size tells the form

# Times the change from a curve through half the points. For right matrices on three domains, with 32 to 96 uneven
# points, the error against the true images on the outline was 0.1 to 1.6 times that change.
_OUTLINE_SAFETY = 2

# When the sum of one row stands out. Tuned: lower values would blame a row for the rounding of a printed matrix, and
# higher ones would let a wrong entry pass.
_STRAY_TOLERANCES = 4
_STRAY_MEDIANS = 8

# These only choose whether a note is added.
_CLEAR_OF_REFERENCE = 10  # two errors differ if they do so by this many times the reference's error
_MISPLACED = 1e-4  # at perimeter 2π: more than the rounding of printed points, so the domain may lie elsewhere


def judge_nodal_operator(given: NodalOperator, question: MatrixQuestion, accuracy: Accuracy) -> NodalReport:
    _require_nodal_options(question.convention)
    ar = accuracy.arithmetic
    point_table = Table(given.points, spelling=given.spelling)
    given = replace(given, points=ar.mid(as_points(ar, as_written(ar, point_table))))
    judged = _judged_modes(given.size, question.modes)
    shape: Domain | None = question.shape
    coarser = None
    if shape is None:
        shape, coarser = outlines(doubles(given.points))
    reference = Reference(shape, _shown_modes(given.size, judged, shape, accuracy), accuracy)
    comparand = NodalComparand(given, reference, judged)

    convention = question.convention
    form_is_guessed = convention.form is None
    if form_is_guessed:
        convention = replace(convention, form=_likeliest_form(comparand, convention))

    pair = comparand.pair(convention)
    uncertainty = replace(
        pair.uncertainty,
        outline=0 if coarser is None else _effect_of_the_outline(pair, comparand.against(coarser), convention),
        position=_effect_of_rounded_points(comparand, point_table),
    )
    measured = compare(replace(pair, uncertainty=uncertainty), shape, convention, judged, question.tol)
    report = NodalReport(**vars(measured), form=convention.form, resolution=given.size, resolution_meaning=UNKNOWNS)
    if report.verdict == "fail":
        explain_matrix(report, comparand, convention, form_is_guessed)

    _look_for_a_stray_row(report, comparand, convention)
    if form_is_guessed:
        report.notes.append(f"it was taken as {_FORM_NAMES[convention.form]}: declare form= (--form) if it is not")
    _note_the_effect_of_the_mass(report, comparand, convention)
    _note_the_gaps(report, comparand)
    if question.modes is None:
        report.notes.append(
            f"a nodal matrix is judged on its modes up to {judged} unless modes= (--modes) says otherwise"
        )
    return report


def _require_nodal_options(convention: Convention) -> None:
    if others := convention.options_beyond(_OPTIONS):
        raise InputError(f"{others[0]} applies to Fourier matrices: leave it out for a nodal one")
    if convention.form == "currents" and convention.operator != "ntd":
        raise InputError('a matrix from currents to voltages is a Neumann-to-Dirichlet map: declare operator="ntd" too')


def _judged_modes(unknowns: int, asked: int | None) -> int:
    """The modes −N…N need 2N + 1 unknowns."""
    needed = max(asked or 0, _FEWEST_MODES)
    if unknowns < 2 * needed + 1:
        raise InputError(f"{unknowns} points cannot carry {needed} modes: give more points, or lower modes")
    return asked or min(_DEFAULT_MODES, unknowns // _UNKNOWNS_PER_JUDGED_MODE)


def _shown_modes(unknowns: int, judged: int, shape: Domain, accuracy: Accuracy) -> int:
    is_cheap = accuracy.is_double and len(shape.parts) == 1
    if not is_cheap:
        return judged
    return max(judged, min(_SHOWN_MODES, unknowns // _UNKNOWNS_PER_SHOWN_MODE))


def _likeliest_form(comparand: NodalComparand, convention: Convention) -> Form:
    """The forms differ in size by the spacing of the points, so their sizes tell."""
    rough = comparand.rough()

    def distance_in_size(form: Form) -> float:
        pair = rough.pair(replace(convention, form=form)).truncated(_MODES_FOR_THE_FORM)
        your_size = np.linalg.norm(doubles(pair.yours))
        true_size = np.linalg.norm(doubles(pair.truth))
        return abs(float(np.log(your_size / true_size))) if your_size else 0

    forms: list[Form] = ["values", "weak"]
    if convention.operator == "ntd":
        forms.append("currents")
    return min(forms, key=distance_in_size)


def _effect_of_the_outline(pair: Pair, coarser: NodalComparand, convention: Convention) -> Error:
    """From how the errors change against a coarser curve through the points."""
    errors = pair.truncated(coarser.judged).difference
    coarser_errors = coarser.pair(convention).truncated(coarser.judged).difference
    return _OUTLINE_SAFETY * pair.ar.largest(coarser_errors - errors)


def _effect_of_rounded_points(comparand: NodalComparand, point_table: Table) -> Error:
    """A node that moves by δ changes e^{ins} by nδ and its image by n²δ, in both the row and the column."""
    are_plain_doubles = point_table.spelling == "exact" and point_table.values.dtype != object
    if are_plain_doubles:  # nothing was rounded
        return 0
    ar = comparand.ar
    move = relative_loss(ar.bits, point_table) * ar.largest(comparand.given.points)
    move_at_2pi = move / rough_size(comparand.reference.shape)
    return 2 * comparand.judged**2 * move_at_2pi


def _look_for_a_stray_row(report: NodalReport, comparand: NodalComparand, convention: Convention) -> None:
    """One wrong entry hardly moves the modes, but its row sum stands out. A pass then becomes undecided."""
    if report.verdict != "pass" or convention.operator == "ntd":
        return
    sums = np.abs(doubles(comparand.image_of_one(convention)))
    rounding = len(sums) ** 2 * np.finfo(float).eps  # n entries in a row, of sizes up to n
    if sums.max() > _STRAY_TOLERANCES * report.tol + _STRAY_MEDIANS * np.median(sums) + rounding:
        report.verdict = "undecided"
        report.notes.append(
            f"the modes agree, but row {sums.argmax()} alone does not take constants to 0: look at its entries"
        )


def _note_the_effect_of_the_mass(report: NodalReport, comparand: NodalComparand, convention: Convention) -> None:
    """If the error of a weak form is much larger or smaller without its mass matrix."""
    if comparand.given.mass is None or convention.form != "weak" or report.causes:
        return
    without = comparand.without_mass().pair(convention).error(comparand.judged)
    smaller, larger = sorted([without, report.error])
    if larger > ABOUT_EQUAL * smaller + _CLEAR_OF_REFERENCE * report.reference_error:
        report.notes.append(
            f"without the mass matrix the error is {float(without):.1e}. With it, what is judged is the flux M^-1 S u, "
            "which has M's own error and the mesh's length in it; without it, only the energy u* S u"
        )


def _note_the_gaps(report: NodalReport, comparand: NodalComparand) -> None:
    """If the points lie off the boundary; with the call that moves the domain to them, if that may help."""
    note = note_on_gaps(comparand.nodes.gaps)
    if note is None:
        return
    widest = np.abs(comparand.nodes.gaps).max()
    if report.verdict != "pass" and widest > _MISPLACED:
        advice = suggestion(comparand.reference.shape, doubles(comparand.given.points), widest)
        note = f"{note}; {advice}" if advice else note
    report.notes.append(note)
