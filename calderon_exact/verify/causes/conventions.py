"""The conventions that a matrix or a list of eigenvalues may be in, and how a report tells of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations
from typing import NamedTuple

from ...arithmetic.convert import to_mpmath
from ...domains.base import Domain
from ..conventions import OPERATORS, ORDERS, Convention, Options, option_as_float
from ..measure.conversion import can_be_in_order
from ..report import Cause, ModeReport, Report
from .choice import SIGN, SMALL, Finding

# When an error looks like that of a discretisation. Both are tuned, and only choose between two notes.
_GROWTH = 3  # from the first mode to the last
_DIP = 0.7  # no mode's error falls below this share of an earlier one

_SENTENCES: dict[Cause, str] = {  # the fields of a convention fill the braces
    "sign": SIGN,
    "dtn": "it is the DtN map, not the operator declared",
    "hilbert": "it is the Hilbert transform H, whose entries are those of the DtN map divided by m",
    "ntd": "it is the Neumann-to-Dirichlet map",
    "conjugated": "it is conjugated or transposed, or the domain is mirrored or run clockwise; these look the same",
    "order": "its rows and columns are in another order or basis: {order}",
    "parameter": "the domain's own parameter t and arc length are mixed up: its basis is in {parameter}",
    "mass": "a mass matrix is missing or applied once too often: it is in the {form} form",
    "inverted": "it is the inverse of a truncated matrix, which is not the truncation of the inverse",
    "shift": "arc length starts at another point: {shift:.6g} further on, where the whole boundary is 2*pi",
    "exterior": "it belongs to the exterior of this domain: check it against shape.exterior()",
    "interior": "it belongs to the inside of the obstacle: leave out .exterior()",
}


class Change(NamedTuple):
    """One cause, and the options that declare it."""

    cause: Cause
    options: Options


class Candidate(NamedTuple):
    """A convention to try, and the causes by which it differs from the declared one."""

    causes: tuple[Cause, ...]
    convention: Convention

    def with_cause(self, cause: Cause, convention: Convention) -> "Candidate":
        return Candidate((*self.causes, cause), convention)


class OtherSide(NamedTuple):
    """The domain across the boundary, and the cause that names it."""

    cause: Cause
    shape: Domain


@dataclass(frozen=True, kw_only=True)
class ConventionFinding(Finding):
    """A finding, with the convention that its causes amount to."""

    convention: Convention
    sentence: str | None = None  # for a single cause that has no usual sentence

    def on(self, side: OtherSide) -> "ConventionFinding":
        """For a finding that was made against the other side of the boundary."""
        return replace(self, causes=(side.cause, *self.causes))

    def tell(self, report: Report, declared: Convention) -> None:
        """Write it into the report."""
        report.explanations = {cause: self.sentence or self._usual_sentence(cause, declared) for cause in self.causes}
        report.options = declared.changes(self.convention)
        report.corrected_error = to_mpmath(self.error)

    def _usual_sentence(self, cause: Cause, declared: Convention) -> str:
        found = self.convention
        if cause != "scale":
            return _SENTENCES[cause].format_map(vars(found) | {"shift": option_as_float(found.shift)})
        if found.perimeter != declared.perimeter:
            return f"it belongs to the domain at perimeter {found.perimeter}"
        sentence = f"it is {found.scale} times the true one"
        if str(found.scale).endswith("/(2*pi)") and found.scale != "1/(2*pi)":
            sentence += (
                ", which is n/(2*pi): the weight 2*pi/n of n nodes is left out, as when the flux is times the speed"
            )
        return sentence


def sign_and_operator_changes(convention: Convention) -> list[Change]:
    other_normal = "inward" if convention.normal == "outward" else "outward"
    operators = [Change(name, {"operator": name}) for name in OPERATORS if name != convention.operator]
    return [Change("sign", {"normal": other_normal}), *operators]


def order_changes(convention: Convention, size: int) -> list[Change]:
    """For a Fourier matrix with `size` rows."""
    others = [order for order in ORDERS if order != convention.order and can_be_in_order(size, order)]
    return [Change("order", {"order": order}) for order in others]


def candidates(convention: Convention, changes: Sequence[Change], most: int) -> Iterator[Candidate]:
    """Each way to make up to `most` changes that do not clash, the fewest first. The very first makes none."""
    for count in range(most + 1):
        for chosen in combinations(changes, count):
            causes = tuple(change.cause for change in chosen)
            options = {name: value for change in chosen for name, value in change.options.items()}
            repeats_nothing = len(set(causes)) == count and len(options) == count
            if repeats_nothing:
                yield Candidate(causes, replace(convention, **options))


def other_side(shape: Domain) -> OtherSide | None:
    other = shape.other_side()
    if other is None:
        return None
    return OtherSide("exterior" if shape.is_bounded else "interior", other)


def note_no_cause(report: ModeReport) -> None:
    if _looks_like_discretisation(report):
        remark = f"; the error grows with the {report.unit}, as a discretisation error does"
    else:
        remark = ": check the domain, and refine to see whether the error falls"
    report.notes.append(f"no convention explains it{remark}")


def _looks_like_discretisation(report: ModeReport) -> bool:
    """Whether the first mode is nearly right, and the error grows steadily from there."""
    errors = report.mode_errors[1 : report.modes + 1]
    if len(errors) < 3:  # too few to show a trend
        return False
    _, _, true_at_worst = report.worst
    first_mode_size = abs(true_at_worst) / report.modes  # the true values grow about as the mode does
    starts_well = errors[0] < SMALL * first_mode_size
    largest_so_far = accumulate(errors, max)
    is_steady = all(error > _DIP * earlier for error, earlier in zip(errors[1:], largest_so_far))
    return starts_well and is_steady and errors[-1] > _GROWTH * errors[0]
