"""Why a matrix fails: the fewest changes of convention that explain the mismatch."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, doubles
from ..arithmetic.types import Array
from ..errors import ConvergenceError, LimitError
from ..forward.grids.boundary import OPERATORS
from .comparands import FourierProblem, Problem
from .conventions import ORDERS, POWERS, Convention, block, fits, number

Change = tuple[str, dict[str, Any]]  # a cause and the options that declare it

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
}


@dataclass(frozen=True)
class Finding:
    """The causes, the convention that they amount to, and the error under it in doubles."""

    causes: tuple[str, ...]
    convention: Convention
    error: float

    def explanations(self, declared: Convention) -> dict[str, str]:
        """A sentence for each cause."""
        values = {**vars(self.convention), "shift": f"{complex(number(DOUBLES, self.convention.shift)).real:.6g}"}
        by_perimeter = self.convention.perimeter != declared.perimeter
        return {
            cause: _EXPLANATIONS["perimeter" if cause == "scale" and by_perimeter else cause].format(**values)
            for cause in self.causes
        }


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


def _changes(problem: Problem, convention: Convention) -> list[Change]:
    is_fourier = isinstance(problem, FourierProblem)
    changes = basic_changes(convention, problem.size if isinstance(problem, FourierProblem) else None)
    if is_fourier:
        changes += [
            ("conjugated", {"conjugate": not convention.conjugate}),
            ("parameter", {"parameter": "own" if convention.parameter == "arclength" else "arclength"}),
            ("inverted", {"inverted": not convention.inverted}),
        ]
    return [
        *changes,
        ("conjugated", {"transpose": not convention.transpose}),
        ("mass", {"form": "values" if convention.form == "weak" else "weak"}),
    ]


def _is_sensible(problem: Problem, convention: Convention) -> bool:
    """In arc length a weak Fourier matrix is only a scaled one, and an inverse is tried there alone."""
    if not isinstance(problem, FourierProblem):
        return True
    if convention.inverted:
        return convention.parameter == "arclength" and convention.operator != "hilbert" and problem.size < 400
    return convention.parameter == "own" or convention.form != "weak"


def _shift(mine: Array, truth: Array) -> float:
    """The s₀ that brings e^{i(m−n)s₀}·truth nearest to `mine`, the least if symmetry allows several."""
    products = mine.conj() * truth
    series = np.array([np.trace(products, -d) for d in range(1 - len(mine), len(mine))])
    series[fourier.degree(series)] = 0
    strong = np.flatnonzero(np.abs(series) > 1e-12 * np.abs(series).max()) - fourier.degree(series)
    period = 2 * np.pi / (math.gcd(*strong.tolist()) or 1)
    return (fourier.best_shift(series) + period / 2) % period - period / 2


def fitted_scale(
    convention: Convention, mine: Array, truth: Array, size: float, tol: float
) -> tuple[Convention, float] | None:
    """The convention with the positive scale that fits best, by name if it is a familiar one, and that scale."""
    weight = np.vdot(truth, truth).real
    ratio = float(np.vdot(truth, mine).real / weight) if weight else 0
    if not 1e-90 < ratio < 1e90:
        return None
    allowed = max(tol, 1.5 * np.abs(mine / ratio - truth).max(), 1e-13)
    power = POWERS[convention.operator] - (convention.form == "weak")
    named: list[tuple[dict[str, Any], float]] = []
    if convention.perimeter is None:
        named += [({"perimeter": "2*pi"}, size**power), ({"perimeter": 1}, (2 * math.pi * size) ** power)]
    if convention.scale == 1:
        named += [({"scale": text}, x) for text, x in _SCALES.items()]
        named += [({"scale": f"1/({text})"}, 1 / x) for text, x in _SCALES.items()]
    for options, value in named:
        if value != 1 and np.abs(mine / value - truth).max() <= allowed:
            return replace(convention, **options), value
    return replace(convention, scale=ratio * complex(number(DOUBLES, convention.scale)).real), ratio


def _findings(problem: Problem, convention: Convention, modes: int, tol: float) -> Iterator[Finding]:
    size = complex(problem.reference.size(DOUBLES)).real
    for causes, candidate in combined(convention, _changes(problem, convention), 3):
        if not _is_sensible(problem, candidate) or len(causes) == 3 and "mass" not in causes:
            continue
        try:
            pair = problem.pair(candidate)
        except (ConvergenceError, LimitError):
            continue
        mine, truth = (doubles(block(m, min(modes, fourier.degree(m)))) for m in (pair.mine, pair.truth))
        stages = [(causes, candidate, mine)]
        if isinstance(problem, FourierProblem) and len(causes) < 3 and (shift := _shift(mine, truth)):
            phases = np.exp(1j * shift * fourier.wavenumbers(fourier.degree(mine)))
            total = shift + complex(number(DOUBLES, candidate.shift)).real
            stages.append(((*causes, "shift"), replace(candidate, shift=total), mine * phases / phases[:, None]))
        for found, current, values in stages:
            yield Finding(found, current, float(np.abs(values - truth).max()))
            if len(found) < 3 and (scaled := fitted_scale(current, values, truth, size, tol)):
                yield Finding((*found, "scale"), scaled[0], float(np.abs(values / scaled[1] - truth).max()))


def simplest(findings: list[Finding], tol: float) -> Finding | None:
    """The finding with the fewest causes among those that are about as good as the best. The first has no change.

    A cause must remove most of the error: a fitted scale takes a little off any discretisation error.
    """
    before, best = findings[0].error, min(finding.error for finding in findings)
    level = tol if best <= tol else 3 * best
    good = [finding for finding in findings if finding.error <= max(level, 1e-12)]
    choice = min(good, key=lambda finding: (len(finding.causes), finding.error > 3 * best + 1e-12))
    return choice if choice.error < before * (0.3 if choice.error <= tol else 0.05) else None


def diagnose(
    problem: Problem, convention: Convention, modes: int, tol: float, form_was_guessed: bool
) -> Finding | None:
    """The simplest explanation, if there is one."""
    findings = list(_findings(problem.rough(), convention, modes, tol))
    if form_was_guessed:  # the other form is then no fault of the user's
        findings = [replace(f, causes=tuple(cause for cause in f.causes if cause != "mass")) for f in findings]
    return simplest(findings, tol)
