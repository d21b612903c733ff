"""Judging the values, the flux or the gradient of one solution at the user's points."""

import math
from dataclasses import replace

import numpy as np

from ...arithmetic.accuracy import DOUBLE, Accuracy
from ...arithmetic.backends import Arithmetic, doubles, rescaled
from ...arithmetic.convert import to_mpmath
from ...arithmetic.decimals import show_error
from ...arithmetic.types import Array, Mp, Scalar
from ...errors import InputError
from ...forward.data.posing import has_python_function
from ...forward.methods import LIGHTNING, method_for
from ...forward.solve import Solution
from ..causes.solutions import explain_solution
from ..given.point_values import PointValues
from ..given.questions import SolutionQuestion
from ..given.rounding import as_written, relative_loss
from ..measure.boundary_gaps import note_on_gaps
from ..measure.corners import corner_distances, corners_of, limit_order
from ..measure.mesh_size import resolution_of
from ..measure.reference import best_available
from ..measure.sites import Sites, extent_of
from ..measure.solution import TrueSolution, row_norms
from ..measure.uncertainty import Uncertainty
from ..report import Report, SolutionReport
from .precision import as_precisely_as_needed

_FAR = 1e6  # a domain this many perimeters from the origin leaves doubles nine digits, so they are not tried


def judge_solution(given: PointValues, question: SolutionQuestion) -> Report:
    with DOUBLE.working():
        remoteness = extent_of(question.shape) / float(question.shape.length())
    position_bits = math.ceil(math.log2(1 + remoteness))  # that the domain's place takes up in a coordinate

    def judge(accuracy: Accuracy) -> Report:
        with accuracy.with_guard(accuracy.guard_bits + position_bits).working():
            return _judge_at(accuracy, given, question)

    is_far = remoteness > _FAR
    may_stop_early = not is_far and (method_for(question.shape) is LIGHTNING or not question.layout.is_plain)
    return as_precisely_as_needed(judge, question.tol, skip_doubles=is_far, roughly_first=may_stop_early)


def _judge_at(accuracy: Accuracy, given: PointValues, question: SolutionQuestion) -> SolutionReport:
    ar = accuracy.arithmetic
    quantity = question.quantity
    layout = question.layout
    corners = corners_of(question.shape, layout.stretches, layout.kinds, layout.owners)
    sites = Sites.located(ar, question.shape, given.points, quantity, corners)
    all_yours = as_written(ar, given.values)
    if quantity == "gradient" and all_yours.ndim == 1:  # u_x + i·u_y
        all_yours = ar.array(np.stack([ar.real(all_yours), ar.imag(all_yours)], axis=1))

    def true_solution(available: Accuracy) -> tuple[Solution, Array, TrueSolution]:
        u = _solve(question, available)
        kept = sites.can_be_judged(quantity, u.jumps)
        return u, kept, TrueSolution(u, quantity, sites, kept, all_yours[kept])

    u, kept, truth = best_available(true_solution, accuracy)
    yours = all_yours[kept]
    largest = max(ar.largest(yours), ar.largest(truth.values))
    uncertainty = replace(truth.uncertainty, rounding=relative_loss(ar.bits, given.values) * largest)

    notes = [*given.notes, *truth.notes]
    if not kept.all():
        where = "jumps of the data" if quantity == "value" else "corners" if layout.is_plain else "corners or junctions"
        notes.append(f"{np.count_nonzero(~kept)} points at {where} were left out")
        if (distance := sites.farthest_left_out(quantity, u.jumps)) > sites.resolution:
            notes.append(f"those lie up to {show_error(distance)} away, which is too near to be judged")
    if question.leaves_a_constant_free:
        yours = yours - (yours - truth.values).sum() / len(yours)
        notes.append("Neumann data leave a constant free: the one that fits best was taken")

    comparison = _Comparison(sites, kept, yours, truth.values)
    report = comparison.report(question, uncertainty, notes)
    if quantity == "value":
        limit_order(report, corners, "value")
        if len(u.jumps):
            jump = min(corners, key=lambda corner: corner_distances(question.shape, u.jumps, [corner]).min())
            report.order_limit, report.order_cause = (math.degrees(jump.angle), 0), "jump"
    if report.verdict == "undecided" and uncertainty.position > uncertainty.total / 2:
        report.notes.append(
            "most of the reference's error comes from the rounding of the points: give them with more digits"
        )
    if report.verdict == "pass" and question.leaves_a_constant_free and _are_one_point(sites):
        report.verdict = "undecided"
        report.notes.append("the free constant fits any value at one point: give values at two or more")
    if report.verdict == "pass" and uncertainty.total < (size := ar.largest(truth.values)) < question.tol:
        report.notes.append(
            f"the true {quantity} is at most {show_error(size)} at these points, so 0 would pass too: lower tol"
        )
    if report.verdict == "fail":
        explain_solution(report, question, sites, kept, doubles(truth.values), comparison.difference)
    if quantity == "flux" and (note := note_on_gaps(sites.gaps)):
        report.notes.append(note)
    return report


def _solve(question: SolutionQuestion, accuracy: Accuracy) -> Solution:
    """Data that is a function written with numpy serves in doubles only. The verdict accounts for their error."""
    try:
        return Solution.of(question.shape, question.conditions, accuracy.digits, accuracy.enough)
    except InputError:
        if accuracy.is_double or not has_python_function(question.conditions, len(question.shape.parts)):
            raise
        return Solution.of(question.shape, question.conditions, "double")


def _are_one_point(sites: Sites) -> bool:
    return sites.ar.largest(sites.points - sites.points[0]) == 0


class _Comparison:
    """The user's values beside the true ones, at the kept sites."""

    def __init__(self, sites: Sites, kept: Array, yours: Array, truth: Array) -> None:
        self.ar = ar = sites.ar
        self.points = doubles(sites.points[kept])
        self.gaps = sites.gaps[kept]
        self.yours = yours
        self.truth = truth
        # The difference may lie below the range of doubles, so it is held as doubles times a scale.
        self._scaled_difference, self._scale = rescaled(ar, ar.mid(yours - truth))

    @property
    def difference(self) -> Array:
        """In doubles."""
        return self._scaled_difference * float(self._scale)

    def report(self, question: SolutionQuestion, uncertainty: Uncertainty, notes: list[str]) -> SolutionReport:
        scaled_errors = row_norms(self._scaled_difference)
        worst = int(scaled_errors.argmax())
        error = to_mpmath(self._scale) * scaled_errors[worst]
        rms_error = to_mpmath(self._scale) * float(np.sqrt(np.mean(scaled_errors**2)))
        yours_at_worst = _as_number(self.ar, self.yours[worst])
        true_at_worst = _as_number(self.ar, self.truth[worst])
        resolution = resolution_of(self.points, self.gaps, is_flux=question.quantity == "flux")
        return SolutionReport(
            verdict=uncertainty.verdict(error, question.tol),
            error=error,
            tol=question.tol,
            subject=f"the {question.quantity} of one solution on {question.shape!r}, at {len(self.points)} points",
            reference_error=uncertainty.total,
            notes=notes,
            domain=question.shape,
            points=self.points,
            point_errors=scaled_errors * float(self._scale),
            rms_error=rms_error,
            worst=(complex(self.points[worst]), yours_at_worst, true_at_worst),
            resolution=resolution.n,
            resolution_meaning=resolution.meaning,
        )


def _as_number(ar: Arithmetic, entry: Scalar | Array) -> Mp:
    """A value, or a gradient as u_x + i·u_y."""
    if np.ndim(entry) == 0:
        return to_mpmath(entry)
    u_x, u_y = entry
    return to_mpmath(u_x + u_y * ar.number(1j))
