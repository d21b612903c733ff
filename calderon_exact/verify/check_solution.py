"""Judging one solution at the user's own points."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arithmetic.accuracy import DOUBLE
from ..arithmetic.backends import BALLS, Arithmetic, doubles, rescaled, working
from ..arithmetic.convert import as_mpmath, to_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Error, Given
from ..domains.base import Domain
from ..domains.locate import Places, arc_lengths, locate, spacings
from ..errors import CalderonError, InputError, choose
from ..forward.data.functions import function_for_each_curve, is_python
from ..forward.methods import numeric_domain
from ..forward.solve import Solution, solve
from .causes.findings import SMALL
from .causes.solutions import LOADS, SPEED, Factor, Mismatch, explain
from .given.grids import ORDER_NAMES
from .given.inputs import tolerance
from .given.point_values import PointValues, follows_a_curve, point_values
from .given.rounding import as_written, relative_loss
from .measure.mesh_size import ON_BOUNDARY, resolution_of
from .measure.reference import as_precisely_as_needed, best_available, order_allowed
from .measure.solution import Sites, Truth, points_off_corners
from .report import Report, verdict_of

_PROPORTIONAL = 0.01  # two solutions that are this near to multiples of each other look alike on a usual mesh
_OFF_THE_BOUNDARY = 1e-10  # at perimeter 2π: more than rounding, and so worth a note
_FAR = 1e6  # a domain this many perimeters from the origin leaves doubles nine digits, so they are not tried


@dataclass(frozen=True)
class _Question:
    """What the values are meant to be."""

    shape: Domain
    dirichlet: Given
    neumann: Given
    quantity: str
    tol: Error

    @property
    def leaves_a_constant_free(self) -> bool:
        return self.neumann is not None and self.quantity == "value"

    def solved(self, digits: limits.Digits, use: Callable[[Solution], Truth]) -> Truth:
        """A function written with numpy serves in doubles only. The verdict accounts for their error."""

        def compute(digits: limits.Digits) -> Truth:
            try:
                u = solve(self.shape, self.dirichlet, self.neumann, digits=digits)
            except InputError:
                data = self.neumann if self.dirichlet is None else self.dirichlet
                functions = function_for_each_curve(data, len(self.shape.parts)) or ()
                if digits == "double" or not any(map(is_python, functions)):
                    raise
                u = solve(self.shape, self.dirichlet, self.neumann, digits="double")
            return use(u)

        return best_available(compute, digits)


def check_solution(
    values: Given,
    shape: Domain | str,
    points: Given = None,
    dirichlet: Given = None,
    neumann: Given = None,
    quantity: str = "value",
    tol: Given = 1e-6,
    *,
    var: str | None = None,
    points_var: str | None = None,
) -> Report:
    """Judge the values, the "flux" or the "gradient" of one solution by the largest error at the domain's own size.

    The data is as for `solve`. `values` has an entry for each point, or for the gradient a row; or it is a table or a
    file with the columns x, y and those. A flux is judged at the nearest boundary points, so a coarse mesh's midpoints
    serve. Points may be a grid; values in the same shape are paired with them by index. The report's notes say what was
    assumed.

    >>> points = np.array([0.1 + 0.2j, 0.5, -0.3j, 0.7j])
    >>> report = check_solution((points**2).real + 1, "disk", points, dirichlet="cos(2t)")
    >>> report.verdict, report.causes
    ('fail', ['constant'])
    """
    choose("quantity", quantity, ("value", "flux", "gradient"))
    question = _Question(numeric_domain(shape), dirichlet, neumann, quantity, tolerance(tol))
    assumed, *others = point_values(values, points, var, points_var, quantity == "gradient")
    report = _judged(question, assumed)
    if report.verdict == "fail" and others:
        return _with_the_other_order(report, assumed, _judged(question, others[0]), others[0])
    return report


def _judged(question: _Question, given: PointValues) -> Report:
    with working("double"):
        remoteness = np.abs(question.shape.contours[0].curve.drawn()).max() / float(question.shape.length())

    def judge(ar: Arithmetic, digits: limits.Digits) -> Report:
        if ar is not BALLS:
            return _compare(ar, digits, question, given)
        with precision(ar.bits + math.ceil(math.log2(1 + remoteness))):  # the bits that the position takes up
            return _compare(ar, digits, question, given)

    return as_precisely_as_needed(judge, question.tol, skip_doubles=remoteness > _FAR)


def _with_the_other_order(report: Report, assumed: PointValues, other_report: Report, other: PointValues) -> Report:
    """A flat list that fits a grid in the other order never passes for that, since a transposed solution does too.

    Panels along the boundary are the exception: there the points themselves show the order.
    """
    if other_report.resolution_meaning == ON_BOUNDARY and follows_a_curve(other, assumed):
        return other_report
    if other_report.error < SMALL * report.error:
        fix = "give the values in the shape of the grid, or both as lists"
        report.explanations = {"order": f"the values fit if they run {ORDER_NAMES[str(other.order)]}: {fix}"}
        report.corrected_error = other_report.error
        report.notes = list(assumed.notes)
        report.verdict = "fail" if other_report.verdict == "fail" else "undecided"
    return report


def _compare(ar: Arithmetic, digits: limits.Digits, question: _Question, given: PointValues) -> Report:
    shape, quantity = question.shape, question.quantity
    sites = Sites.located(ar, shape, given.points, quantity)
    kept = points_off_corners(sites, quantity)
    mine = as_written(ar, given.values)[kept]
    if quantity == "gradient" and mine.ndim == 1:  # u_x + i·u_y
        mine = ar.array(np.stack([ar.real(mine), ar.imag(mine)], axis=1))
    truth = question.solved(digits, lambda u: Truth(u, quantity, sites, kept, mine))
    uncertainty = truth.error + relative_loss(ar.bits, given.values) * max(ar.largest(mine), ar.largest(truth.values))
    notes = [*given.notes, *truth.notes]
    if not kept.all():
        notes.append(f"{np.count_nonzero(~kept)} points at corners were left out")
    if question.leaves_a_constant_free:
        mine = mine - (mine - truth.values).sum() / len(mine)
        notes.append("Neumann data leave a constant free: the one that fits best was taken")
    z = doubles(sites.points[kept])
    difference, scale = rescaled(ar, ar.mid(mine - truth.values))
    errors = np.linalg.norm(difference.reshape(len(z), -1), axis=1)
    worst = int(errors.argmax())
    error = to_mpmath(scale) * errors[worst]
    resolution = resolution_of(z, sites.gaps[kept], quantity == "flux")
    report = Report(
        verdict_of(error, uncertainty, question.tol),
        error,
        question.tol,
        f"the {quantity} of one solution on {shape!r}, at {len(z)} points",
        reference_error=uncertainty,
        worst=(complex(z[worst]), _as_number(ar, mine[worst]), _as_number(ar, truth.values[worst])),
        notes=notes,
        unit="point",
        resolution=resolution.n,
        resolution_meaning=resolution.meaning,
        rms_error=to_mpmath(scale) * float(np.sqrt(np.mean(errors**2))),
        points=z,
        point_errors=errors * float(scale),
        domain=shape,
        order_limit=order_allowed(shape, 1) if quantity == "value" else None,
    )
    if report.verdict == "undecided" and truth.drift > uncertainty / 2:
        notes.append("most of the reference's error comes from the rounding of the points: give them with more digits")
    if question.leaves_a_constant_free and report.verdict == "pass" and ar.largest(sites.points - sites.points[0]) == 0:
        report.verdict = "undecided"
        notes.append("the free constant fits any value at one point: give values at two or more")
    if report.verdict == "fail":
        _find_causes(report, question, sites, kept, doubles(truth.values), difference * float(scale))
    if quantity == "flux" and np.abs(sites.gaps).max() > _OFF_THE_BOUNDARY:
        notes.append(f"the points lie up to {np.abs(sites.gaps).max():.1e} off the boundary, at perimeter 2*pi")
    return report


def _as_number(ar: Arithmetic, entry: Given) -> Given:
    """A value, or a gradient as u_x + i·u_y."""
    return to_mpmath(entry[0] + entry[1] * ar.number(1j) if np.ndim(entry) else entry)


def _find_causes(
    report: Report, question: _Question, sites: Sites, kept: Array, truth: Array, difference: Array
) -> None:
    is_flux = question.quantity == "flux"
    factors = _flux_factors(question.shape, sites.places, doubles(sites.points), kept) if is_flux else []
    if question.leaves_a_constant_free:  # the checker chose the constant, so it is no cause
        truth = truth - truth.mean()
    may_shift = question.quantity != "gradient" and not question.leaves_a_constant_free
    explain(report, Mismatch(truth, difference, factors, sites.places.part[kept] if is_flux else None, may_shift))
    if "scale" in report.causes and _conductivity_only_scales(question, as_mpmath(sites.points[kept]), truth):
        report.explanations["scale"] += "; these data cannot tell a scale from another conductivity"


def _conductivity_only_scales(question: _Question, points: Array, truth: Array) -> bool:
    """Whether the solution without the inclusions is a multiple of the true one at these points."""
    if len(question.shape.contours) == len(question.shape.parts):
        return False
    plain = question.shape.without_inclusions()
    try:
        u = solve(plain, question.dirichlet, question.neumann, digits="double")
        with working("double") as ar:
            if question.quantity == "flux":
                result = u.flux_at(locate(ar, plain, doubles(points))[0])
            else:
                result = (u.values if question.quantity == "value" else u.gradient)(points)
    except CalderonError:
        return False
    other = doubles(result)
    if question.leaves_a_constant_free:
        other = other - other.mean()
    across = other - truth * (np.vdot(truth, other) / np.vdot(truth, truth))
    return bool(np.linalg.norm(across) <= _PROPORTIONAL * np.linalg.norm(other))


def _flux_factors(shape: Domain, places: Places, z: Array, kept: Array) -> list[Factor]:
    """What a flux is often left multiplied by, at the domain's own size. A mesh's sides are arcs or chords."""
    s, speed, share, _ = arc_lengths(shape, places, DOUBLE)
    share = share * float(shape.length()) / (2 * np.pi)
    chords = np.zeros(len(z))
    for part in np.unique(places.part):
        ring = np.flatnonzero(places.part == part)[np.argsort(s[places.part == part] % (2 * np.pi))]
        chords[ring] = sum(np.abs(z[ring] - z[np.roll(ring, way)]) for way in (1, -1)) / 2
    arcs = spacings(places.part, s)[0] * share
    return [
        Factor(SPEED, (speed * share)[kept]),
        *(Factor(LOADS, lengths.clip(np.finfo(float).tiny)[kept]) for lengths in (arcs, chords)),
    ]
