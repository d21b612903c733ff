"""What counts as an explanation: the fewest changes that remove most of the error and leave little."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ...arithmetic.backends import DOUBLES
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Given
from ...domains.base import Domain
from ..conventions import OPERATORS, ORDERS, Convention, fits, length_power, number
from ..report import Report

Change = tuple[str, dict[str, Given]]  # a cause and the options that declare it

SMALL = 0.15  # the most that a correction may leave, beside the true values
_SCALES = {"2*pi": 2 * math.pi, "pi": math.pi, "2": 2, "sqrt(2*pi)": math.sqrt(2 * math.pi), "4*pi^2": 4 * math.pi**2}
_EXPLANATIONS = {
    "sign": "the sign is reversed, as with the inward normal",
    "dtn": "it is the DtN map, not the operator declared",
    "hilbert": "it is the Hilbert transform H, whose entries are those of the DtN map divided by m",
    "ntd": "it is the Neumann-to-Dirichlet map",
    "conjugated": "it is conjugated or transposed, or the domain is mirrored or run clockwise; these look the same",
    "order": "its rows and columns are in another order or basis: {order}",
    "parameter": "the domain's own parameter t and arc length are mixed up: its basis is in {parameter}",
    "mass": "a mass matrix is missing or applied once too often: it is in the {form} form",
    "inverted": "it is the inverse of a cut matrix, which is not the cut of the inverse",
    "shift": "arc length starts at another point: {shift} further on, where the whole boundary is 2*pi",
    "scale": "it is {scale} times the true one",
    "perimeter": "it belongs to the domain at perimeter {perimeter}",
    "exterior": "it belongs to the exterior of this domain: check it against shape.exterior()",
    "interior": "it belongs to the inside of the obstacle: leave out .exterior()",
}


@dataclass(frozen=True)
class Finding:
    """The causes, the convention that they amount to, the error under it in doubles, and that beside the truth."""

    causes: tuple[str, ...]
    convention: Convention
    error: float
    relative: float = 0
    is_fitted: bool = False  # a number in it was fitted, and is no familiar one
    sentences: dict[str, str] = field(default_factory=dict)  # for causes that have none of the usual

    def tell(self, report: Report, declared: Convention) -> None:
        values = {**vars(self.convention), "shift": f"{complex(number(DOUBLES, self.convention.shift)).real:.6g}"}
        by_perimeter = self.convention.perimeter != declared.perimeter
        report.explanations = {
            cause: self.sentences.get(cause)
            or _EXPLANATIONS["perimeter" if cause == "scale" and by_perimeter else cause].format(**values)
            for cause in self.causes
        }
        if (
            "scale" in self.causes
            and str(self.convention.scale).endswith("/(2*pi)")
            and self.convention.scale != "1/(2*pi)"
        ):
            report.explanations["scale"] += (
                ", which is n/(2*pi): the weight 2*pi/n of n nodes is left out, as when the flux is times the speed"
            )
        report.options, report.corrected_error = declared.changes(self.convention), to_mpmath(self.error)


def basic_changes(convention: Convention, size: int | None) -> list[Change]:
    """Another sign, operator, or, for a Fourier matrix of this size, order."""
    return [
        ("sign", {"normal": "inward" if convention.normal == "outward" else "outward"}),
        *((name, {"operator": name}) for name in OPERATORS if name != convention.operator),
        *(("order", {"order": name}) for name in ORDERS if size and name != convention.order and fits(name, size)),
    ]


def combined(convention: Convention, changes: list[Change], most: int) -> Iterator[tuple[tuple[str, ...], Convention]]:
    """Each way to make up to `most` changes that do not clash, the fewest first."""
    for count in range(most + 1):
        for chosen in combinations(changes, count):
            causes = tuple(cause for cause, _ in chosen)
            options = {name: value for _, change in chosen for name, value in change.items()}
            if len(set(causes)) == len(options) == count:
                yield causes, replace(convention, **options)


def other_side(shape: Domain) -> tuple[str, Domain] | None:
    """The cause that names it, and the domain on the other side of the boundary, if that can be computed."""
    other = shape.other_side()
    if other is None:
        return None
    return "exterior" if shape.is_bounded else "interior", other


def fitted_scale(
    convention: Convention, mine: Array, truth: Array, size: float, tol: float, count: int | None = None
) -> tuple[Convention, float, bool] | None:
    """The convention with the positive scale that fits best, that scale, and whether it is a familiar one.

    `count` is the number of nodes, if it is known.
    """
    weight = np.vdot(truth, truth).real
    ratio = float(np.vdot(truth, mine).real / weight) if weight else 0
    if not 1e-90 < ratio < 1e90:
        return None
    allowed, power = max(tol, 1.5 * np.abs(mine / ratio - truth).max(), 1e-13), length_power(convention)
    named: list[tuple[dict[str, Given], float]] = []
    if convention.perimeter is None:
        named += [({"perimeter": "2*pi"}, size**power), ({"perimeter": 1}, (2 * math.pi * size) ** power)]
    if convention.scale == 1:
        named += [({"scale": text}, x) for text, x in _SCALES.items()]
        named += [({"scale": f"1/({text})"}, 1 / x) for text, x in _SCALES.items()]
        for text, whole, sign in (("{}/(2*pi)", 2 * math.pi * ratio, 1), ("2*pi/{}", 2 * math.pi / ratio, -1)):
            if (n := round(whole)) == count or 4 < n < 10**6 and abs(whole - n) < 1e-3:
                named.append(({"scale": text.format(n)}, (n / (2 * math.pi)) ** sign))
    for options, value in named:
        if abs(value - 1) > 1e-9 and np.abs(mine / value - truth).max() <= allowed:
            return replace(convention, **options), value, True
    return replace(convention, scale=ratio * complex(number(DOUBLES, convention.scale)).real), ratio, False


def simplest(findings: list[Finding], tol: float) -> Finding | None:
    """The finding with the fewest causes among those that are about as good as the best. The first has no change.

    A cause must leave an error that is small beside the truth, and remove most of what there was. A fitted number must
    remove nearly all, as it takes a good part off any discretisation error.
    """
    before = findings[0].error
    findings = [
        f for f in findings if not f.causes or f.relative <= SMALL and (f.error < 0.05 * before or not f.is_fitted)
    ]
    best = min(finding.error for finding in findings)
    good = [finding for finding in findings if finding.error <= max(tol if best <= tol else 3 * best, 1e-12)]
    choice = min(good, key=lambda finding: (len(finding.causes), finding.error > 3 * best + 1e-12))
    return (
        choice if choice.error < before * (0.3 if choice.error <= tol else 0.05) and choice.relative <= SMALL else None
    )


def note_no_cause(report: Report) -> None:
    errors = [float(error / report.error) for error in report.mode_errors[1 : report.modes + 1]]
    grows = (
        len(errors) > 2
        and errors[-1] > 3 * errors[0]
        and all(b > 0.7 * max(errors[:k]) for k, b in enumerate(errors) if k)
    )
    is_fine_at_first = (
        report.worst is not None and errors[0] * report.error < SMALL * abs(report.worst[2]) / report.modes
    )
    report.notes.append(
        f"no convention explains it; the error grows with the {report.unit}, as a discretisation error does"
        if grows and is_fine_at_first
        else "no convention explains it: check the domain, and refine to see whether the error falls"
    )
