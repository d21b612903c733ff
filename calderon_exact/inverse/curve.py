"""The result of `reconstruct`."""

import html
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from mpmath import mp, mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.decimals import fixed, printed_error, show_error
from ..arithmetic.precision import bits_for, precision
from ..arithmetic.types import Array, Series
from ..domains.curve import Curve
from ..domains.pictures import Region, outline_svg
from ..domains.polyline import first_crossing, winding_number
from ..files.atomic import FilePath, check_writable, write_text
from ..forward.coefficients import Coefficients

_TRUSTED = 0.25  # the largest error, at perimeter 2π, at which the curve still says something about the shape


class Reconstruction(Coefficients):
    """γ(s) = Σ γ̂_n e^{2πins/perimeter} for |n| ≤ modes, with mean 0 and γ̂_1 > 0. `curve[n]` is γ̂_n.

    `residual` is the largest of the cut equations (5.13)–(5.14): how well they were solved. `error` estimates the
    largest distance from the true curve, the cut included. `iterates` holds the coefficients at each step in doubles,
    and `residuals` their residuals.

    The method "fit" also gives `shape`, the fitted `Curve`, and `misfit`, the largest difference between that curve's
    own matrix and the input. `error`, `points` and `distance` are then of the whole of `shape`. Its `digits` are no
    more than `error` supports. `doubt` says why a curve is not trusted, if the reason lies in the data.
    """

    shape: Curve | None = None
    misfit: mpf | None = None
    doubt = ""

    def __init__(
        self,
        series: Array,
        size: Any,
        method: str,
        digits: limits.Digits,
        error: Any,
        residuals: Sequence[Any],
        iterates: Sequence[Array],
        whole: Series | None = None,
    ) -> None:
        """`whole` is the series in doubles with its modes beyond those of `series`, if they are known."""
        super().__init__(
            f"Curve by the {method} method", series * size, error * to_mpmath(size), "estimated", digits, size
        )
        self.method, self.residuals, self.residual = method, list(residuals), residuals[-1]
        self.perimeter = 2 * mp.pi * to_mpmath(size)
        self.iterates = [doubles(iterate) * complex(size).real for iterate in iterates]
        self._shape = doubles(series) if whole is None else whole
        self._is_close = bool(error < _TRUSTED)

    def _on_grid(self, count: int, order: int = 0) -> Array:
        series = self._shape * (1j * fourier.wavenumbers(fourier.degree(self._shape))) ** order
        return fourier.synthesize(DOUBLES, series, limits.whole_number("count", count, 1, limits.POINTS))

    def points(self, count: int = 400) -> Array:
        """γ at `count` equispaced s, as complex doubles."""
        return self._on_grid(count) * float(self.perimeter) / (2 * np.pi)

    def tangent(self, count: int = 400) -> Array:
        """dγ/ds at the same places: the paper's velocity vector. Its modulus is 1 on the true curve."""
        return self._on_grid(count, 1)

    def curvature(self, count: int = 400) -> Array:
        """The signed curvature at the same places."""
        first, second = self._on_grid(count, 1), self._on_grid(count, 2)
        return (first.conj() * second).imag / np.abs(first) ** 3 * 2 * np.pi / float(self.perimeter)

    @property
    def area(self) -> Any:
        """π Σ n|γ̂_n|². A region that the curve goes round twice counts twice."""
        if self.shape is not None:
            return self.shape.area(16 if self.digits == "double" else min(self.digits, limits.CURVE_DIGITS))
        with precision(bits_for(16 if self.digits == "double" else self.digits) + 30):
            return mp.pi * sum(n * abs(self[n]) ** 2 for n in range(-self.modes, self.modes + 1))

    @cached_property
    def turning_number(self) -> int:
        """How often the tangent turns round. Among all solutions, only the true curve has 1."""
        return winding_number(self.tangent(fourier.grid_size(max(64 * self.modes, 4096))))

    @cached_property
    def is_simple(self) -> bool:
        """Whether the curve is free of self-intersections. The boundary of a domain of several sheets is not."""
        points = self._on_grid(fourier.grid_size(max(16 * self.modes, 2048)))
        return abs(self.turning_number) == 1 and first_crossing(points) is None

    @property
    def is_wrong_solution(self) -> bool:
        """Whether this is one of the paper's wrong solutions, whose turning number is not 1."""
        return self.turning_number != 1

    @property
    def trusted(self) -> bool:
        """Whether the turning number is 1, the error is below 4% of the perimeter, and nothing casts `doubt`."""
        return self._is_close and not self.is_wrong_solution and not self.doubt

    def summary(self, places: int | None = None) -> str:
        """The verdict and the figures, in one line; with `places`, the error covers rounding to those."""
        error = self.error if places is None else printed_error(self.error, places)
        if self.is_wrong_solution:
            verdict = (
                "WRONG SOLUTION" if self.method != "direct" else "NOT TO BE TRUSTED, too few modes or a bad matrix"
            )
        else:
            verdict = "trusted" if self.trusted else f"NOT TO BE TRUSTED, {self.doubt or 'the error is large'}"
        return (
            f"{self.title}, {self.modes} modes: {verdict}; turning number {self.turning_number}, "
            f"{'simple' if self.is_simple else 'self-intersecting'}, estimated error {show_error(error)}, "
            + (f"residual {show_error(self.residual)}" if self.misfit is None else f"misfit {show_error(self.misfit)}")
        )

    def save_points(self, path: FilePath, count: int = 400) -> None:
        """Write s, x, y as CSV, atomically. The points are those of the computed curve, in doubles."""
        check_writable(path, (".csv",))
        points = self.points(count)
        places = 15 + self.unit_places
        rows = (
            ",".join(fixed(x, places) for x in (float(self.perimeter) * j / count, z.real, z.imag))
            for j, z in enumerate(points)
        )
        # The points are doubles, so their last place may be off by a few units.
        write_text(path, "\n".join([f"# {self.summary(places - 1)}", "s,x,y", *rows, ""]))

    def __repr__(self) -> str:
        """The first coefficients follow the summary only if the error supports two decimals of them."""
        return super().__repr__() if self.places() >= self.unit_places + 2 else self.summary()

    def _repr_html_(self) -> str:
        picture = outline_svg([Region(self.points(), 1, None)], "#1f77b4" if self.trusted else "#d62728")
        return f"<div>{picture}<br>{html.escape(self.summary())}</div>"
