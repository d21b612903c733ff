"""Why the values, the flux or the gradient of one solution fail."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arithmetic.accuracy import DOUBLE
from ...arithmetic.backends import doubles
from ...arithmetic.convert import as_mpmath, to_mpmath
from ...arithmetic.types import Array
from ...domains.locate import locate
from ...errors import CalderonError, LimitError
from ...forward.solve import Solution
from ..given.questions import SolutionQuestion
from ..measure.sites import Sites
from ..measure.solution import row_norms
from ..report import Cause, Explanations, SolutionReport
from .choice import ABOUT_EQUAL, SMALL, Baseline, Finding, simplest
from .corrections import Correction, Mismatch, corrections, flux_factors

_ROUNDING = 2.0**-50  # of a correction in doubles, relative to the error: eight roundings
_PROPORTIONAL = 0.01  # two solutions that are this near to multiples of each other look alike on a usual mesh

# For each term of a problem: what it is called, and the likely reason for the opposite sign.
_TERMS: dict[Cause, tuple[str, str]] = {
    "source": ("the source", "the equation is -Laplace(u) = f"),
    "neumann": ("the Neumann data", "it is the derivative along the outward normal"),
    "robin": ("the Robin data g", "the condition is du/dn + a u = g, with the outward normal"),
}


@dataclass(frozen=True, kw_only=True)
class _SolutionFinding(Finding):
    explanations: Explanations


def explain_solution(
    report: SolutionReport, question: SolutionQuestion, sites: Sites, kept: Array, truth: Array, difference: Array
) -> None:
    """Give a failed report its simplest explanation, if there is one. The last two are doubles, at the kept sites."""
    unit = _unit_of(truth, difference)
    mismatch = replace(_mismatch(question, sites, kept, truth / unit, difference / unit), unit=unit)
    reference_error = float(report.reference_error / unit)
    size = _size_of_the_truth(mismatch, reference_error)
    findings = [_finding(correction, size) for correction in corrections(mismatch) if correction.explanations]

    # The tolerance plays no part here. A correction may leave the same share of the error as of the truth.
    error = float(row_norms(mismatch.difference).max())
    noise = ABOUT_EQUAL * (reference_error + _ROUNDING * error)
    baseline = Baseline(error, tol=0, noise=noise, allowed_share=SMALL)
    choice = simplest(findings, baseline)
    if choice is None:  # these take another solve each
        of_terms = _corrections_of_terms(question, sites.points[kept], mismatch)
        choice = simplest([_finding(correction, size) for correction in of_terms], baseline)
    if choice is None:
        report.notes.append(
            "no convention explains it: check the domain and the data, and refine to see whether the error falls"
        )
        if question.conditions.robin is not None:
            report.notes.append("the Robin condition is du/dn + a u = g, with the outward normal: check the sign of a")
        return
    report.explanations = choice.explanations
    report.corrected_error = to_mpmath(choice.error * unit)
    if "sign" in choice.causes and question.quantity != "flux" and question.conditions.neumann is None:
        report.explanations["sign"] = "the sign is reversed, as with data or a load on the wrong side of the system"
    if "sign" in choice.causes and question.conditions.source is not None:
        report.explanations["sign"] += ", or with Laplace(u) = f in place of -Laplace(u) = f"
    if "scale" in choice.causes and _conductivity_only_scales(question, sites.points[kept], mismatch.truth):
        report.explanations["scale"] += "; these data cannot tell a scale from another conductivity"


def _unit_of(*arrays: Array) -> float:
    """A power of two that brings small values to about 1, so that their squares do not underflow."""
    largest = max(np.abs(array).max(initial=np.finfo(float).tiny) for array in arrays)
    _, exponent = math.frexp(largest)
    return math.ldexp(1, min(exponent, 0))


def _mismatch(question: SolutionQuestion, sites: Sites, kept: Array, truth: Array, difference: Array) -> Mismatch:
    if question.quantity == "flux":
        try:
            factors = flux_factors(sites, kept)
        except LimitError:  # they need the arc length, which a very thin ellipse does not give
            factors = ()
        return Mismatch(truth, difference, may_shift=True, factors=factors, part=sites.places.part[kept])
    if question.leaves_a_constant_free:  # the checker chose the constant, so it is no cause
        return Mismatch(truth - truth.mean(), difference, may_shift=False)
    return Mismatch(truth, difference, may_shift=question.quantity == "value")


def _size_of_the_truth(mismatch: Mismatch, reference_error: float) -> float:
    """What a residual is relative to. Where a constant may be fitted, only the variation of the truth counts."""
    truth = mismatch.truth
    if mismatch.may_shift:
        variation = float(np.linalg.norm(truth - truth.mean(axis=0)))
        if variation > reference_error * len(truth):  # or else the truth is constant, as far as is known
            return variation
    return float(np.linalg.norm(truth))


def _relative_size(residual: Array, size: float) -> float:
    if size == 0:
        return math.inf if residual.any() else 0
    return float(np.linalg.norm(residual)) / size


def _finding(correction: Correction, size: float) -> _SolutionFinding:
    return _SolutionFinding(
        causes=tuple(correction.explanations),
        explanations=correction.explanations,
        error=float(row_norms(correction.residual).max()),
        relative_error=_relative_size(correction.residual, size),
        may_fit_by_chance=True,  # there may be very few points
    )


def _corrections_of_terms(question: SolutionQuestion, points: Array, mismatch: Mismatch) -> Iterator[Correction]:
    """One term of the problem has the opposite sign, or was left out."""
    conditions = question.conditions
    if sum(given is not None for given in vars(conditions).values()) < 2:
        return
    for keyword, (name, reason) in _TERMS.items():
        if getattr(conditions, keyword) is None:
            continue
        with contextlib.suppress(CalderonError):  # Neumann data alone does not balance without its source
            share = _in_doubles(replace(question, conditions=conditions.share_of(keyword)), as_mpmath(points))
            share = share / mismatch.unit
            yield Correction({keyword: f"the sign of {name} is reversed: {reason}"}, mismatch.difference + 2 * share)
            yield Correction({keyword: f"{name} is left out"}, mismatch.difference + share)
    if conditions.robin is not None and not question.leaves_a_constant_free:
        with contextlib.suppress(CalderonError):  # without the term, the problem may have no solution
            other = _in_doubles(replace(question, conditions=conditions.without_robin_coefficient()), as_mpmath(points))
            residual = mismatch.truth + mismatch.difference - other / mismatch.unit
            yield Correction({"robin": "the term a u of the Robin condition is left out"}, residual)


def _conductivity_only_scales(question: SolutionQuestion, points: Array, truth: Array) -> bool:
    """Whether the solution without the inclusions is a multiple of the true one at these points."""
    has_inclusions = len(question.shape.contours) > len(question.shape.parts)
    if not has_inclusions:
        return False
    try:
        plain = _in_doubles(replace(question, shape=question.shape.without_inclusions()), as_mpmath(points))
    except CalderonError:
        return False
    if question.leaves_a_constant_free:
        plain = plain - plain.mean()
    plain = plain / _unit_of(plain)
    best_multiple = truth * (np.vdot(truth, plain) / np.vdot(truth, truth))
    return bool(np.linalg.norm(plain - best_multiple) <= _PROPORTIONAL * np.linalg.norm(plain))


def _in_doubles(question: SolutionQuestion, points: Array) -> Array:
    """The true quantity at the points, for a problem that differs from the user's."""
    shape = question.shape
    u = Solution.of(shape, question.conditions, "double")
    with DOUBLE.working() as ar:
        if question.quantity == "value":
            return doubles(u.values(points))
        if question.quantity == "gradient":
            return doubles(u.gradient(points))
        places, _ = locate(ar, shape, doubles(points))
        return doubles(u.flux_at(places))
