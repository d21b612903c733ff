"""A Fourier matrix without a domain, judged by the identities that every DtN matrix has."""

import contextlib

import numpy as np
from mpmath import mpf

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.types import Array, Error, Scalar
from ...errors import CalderonError, InputError
from ...files.table import Table
from ...inverse import identities
from ...inverse.identities import POSITIVE, SQUARE
from ...inverse.reconstruct import reconstruct
from ..conventions import NAMES, Convention, in_our_order, operator_divisors, undo
from ..report import Report


def as_dtn(ar: Arithmetic, table: Table, convention: Convention, modes: int) -> tuple[Array, Array, Scalar]:
    """Λ at perimeter 2π, the factor by which an error in a given entry shows in it, and any inferred perimeter/2π."""
    matrix = undo(ar, in_our_order(ar, table, convention, modes), convention, 1)
    weights = operator_divisors(convention.operator, matrix)
    matrix, size = matrix * weights, None
    if convention.perimeter is None and convention.operator != "hilbert":
        size = identities.inferred_size(ar, matrix, [fourier.degree(matrix) // 2 + 1])
        if size is not None:
            matrix, size = matrix * size, size if convention.operator == "dtn" else 1 / size
    return matrix, np.broadcast_to(np.abs(weights), matrix.shape), size


def compare(ar: Arithmetic, table: Table, convention: Convention, modes: int, tol: Error) -> Report:
    """A failure is proved by the linear identities, and by Λ ≥ ±D at a known perimeter; otherwise it is inferred."""
    if convention.parameter == "own" or convention.form == "weak" or convention.inverted:
        raise InputError("without a domain, only a plain matrix in arc length can be judged: give the domain")
    matrix, weights, size = as_dtn(ar, table, convention, modes)
    modes, own = fourier.degree(matrix), table.accuracy
    doubt = 0 if own is None else own.error * max(own.perimeter, mpf(1)) + own.perimeter_error / own.perimeter * modes
    found = identities.verdicts(ar, matrix, weights, size is not None, tol, doubt)
    verdicts = {verdict for _, verdict in found.values()}
    failed = [miss for miss, verdict in found.values() if verdict == "fail"]
    report = Report(
        next(verdict for verdict in ("fail", "undecided", "pass") if verdict in verdicts),
        max(failed or [miss for miss, _ in found.values()]),
        tol,
        f"the identities of a {NAMES[convention.operator]}, modes up to {modes}, with no domain given",
        modes=modes,
        identities=found,
    )
    if size is not None:
        length = complex(size).real
        report.notes.append(
            f"the perimeter was inferred as {2 * np.pi * length:.6g}, so a wrong scale cannot show: declare it"
        )
        at_2pi = doubles(matrix) * length ** (-1 if convention.operator == "dtn" else 1)
        if (miss := identities.positivity_defect(at_2pi, weights)) > tol:
            report.notes.append(f"at perimeter 2*pi it would break {POSITIVE} by {miss:.1e}")
    if found[SQUARE][1] == "undecided":
        report.notes.append(f"the miss in {SQUARE} may be the cut's doing: give more modes")
    report.notes.append(
        "identities cannot show that the matrix belongs to your domain, nor a mirror image or another starting point, "
        "and they say little about the highest modes: give the domain for that"
    )
    return report


def add_shape(report: Report, table: Table, convention: Convention) -> None:
    """The implied curve, unless the convention is wrong; and whether a conductivity could explain the matrix."""
    if report.causes:
        return
    if identities.suggest_conductivity(report.identities):
        report.notes.append(f"{identities.CONDUCTIVITY}: give the domain with its inclusions")
    matrix, _, size = as_dtn(DOUBLES, table, convention, report.modes)
    with contextlib.suppress(CalderonError):
        length = convention.perimeter or 2 * np.pi * complex(1 if size is None else size).real
        report.shape = reconstruct(
            matrix / identities.divisors(matrix)[:, None], perimeter=length, noise=None if report else float(report.tol)
        )
