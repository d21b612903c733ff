"""A list of Steklov eigenvalues."""

import numpy as np
from mpmath import mpf

from ... import limits
from ...arithmetic.backends import Arithmetic, doubles
from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...errors import InputError
from ...forward.steklov import steklov
from ..conventions import Convention, factor, number
from ..report import Report, verdict_of
from .reference import best_available


class EigenvalueComparand:
    """`truth` holds σ at perimeter 2π, three beyond `last`, the index of the last one to judge."""

    def __init__(self, ar: Arithmetic, values: Array, shape: Domain, last: int | None, digits: limits.Digits) -> None:
        self.ar, self.values, self.shape, self.last = ar, ar.array(values), shape, min(len(values), last or len(values))
        if self.last > limits.JUDGED_EIGENVALUES:
            raise InputError(
                f"at most {limits.JUDGED_EIGENVALUES} eigenvalues can be judged: choose the first with modes="
            )
        spectrum = best_available(lambda digits: steklov(shape, self.last + 3, digits=digits), digits)
        self.size = ar.number(shape.length()) / (2 * ar.pi)
        self.truth = ar.array(np.asarray(spectrum, dtype=object)) * self.size
        self.error = spectrum.error * to_mpmath(self.size.real)

    def aligned(self, convention: Convention) -> tuple[Array, Array]:
        """The user's σ at perimeter 2π by size, from σ_0 on, and as many true ones.

        A list may start at σ_0 or at σ_1.
        """
        ar = self.ar
        values = (self.values - number(ar, convention.shift)) * factor(ar, convention, self.size)
        if convention.operator == "ntd":
            values = 1 / values[np.abs(doubles(values)) > 1e-12 * np.abs(doubles(values)).max()]
        values = np.array(sorted(values, key=lambda x: abs(to_mpmath(x))), dtype=values.dtype)
        sizes, (first, second) = np.abs(doubles(values)), doubles(self.truth[1:3]).real
        # A zero is small beside the first value that is not one. A solver may list several zeros.
        after = next((size for size in sizes[1:] if size > 1e-7 * sizes[: self.last + 2].max()), None)
        has_zero = len(sizes) > 0 and sizes[0] <= (
            first / 2 if after is None else min(first / second, 1) * 1e-2 * after
        )
        mine = (values if has_zero else np.concatenate([ar.zeros(1), values]))[: self.last + 1]
        return mine, self.truth[: len(mine)]

    def compare(self, convention: Convention, tol: Error) -> Report:
        ar, (mine, true) = self.ar, self.aligned(convention)
        if len(mine) < 2:
            raise InputError("the list holds no eigenvalue but 0: give at least one more")
        errors = [ar.largest(np.array([a - b])) for a, b in zip(mine, true)]
        worst = errors.index(max(errors))
        uncertainty = self.error + mpf(2) ** (2 - ar.bits) * ar.largest(true)
        return Report(
            verdict_of(errors[worst], uncertainty, tol),
            errors[worst],
            tol,
            f"the Steklov eigenvalues of {self.shape!r}, up to index {len(mine) - 1}",
            reference_error=uncertainty,
            modes=len(mine) - 1,
            mode_errors=errors,
            worst=(worst, to_mpmath(mine[worst]), to_mpmath(true[worst])),
            unit="index",
        )
