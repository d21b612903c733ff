"""The result of `reconstruct`."""

import html
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from mpmath import mp, mpf

from .. import limits
from ..arithmetic import fourier
from ..arithmetic.accuracy import Accuracy
from ..arithmetic.backends import DOUBLES, doubles
from ..arithmetic.convert import to_mpmath
from ..arithmetic.decimals import fixed, printed_error, show_error
from ..arithmetic.types import Array, Error, Scalar, Series
from ..domains.curve import Curve
from ..domains.pictures import Region, outline_svg
from ..domains.polyline import first_crossing, winding_number
from ..files.atomic import FilePath, check_writable, write_text
from ..forward.coefficients import Coefficients

_TRUSTED = 0.25  # the largest error, at perimeter 2π, at which the curve still says something about the shape

# Points for the turning number. Where the speed of a wrong solution nearly vanishes, its tangent turns quickly.
_TURNING_POINTS_PER_MODE = 64
_LEAST_TURNING_POINTS = 4096
# Points for self-intersections, whose search costs more for each.
_CROSSING_POINTS_PER_MODE = 16
_LEAST_CROSSING_POINTS = 2048

_AREA_DIGITS_IN_DOUBLES = 16
_SAVED_DECIMALS = 15  # at perimeter 2π: all that doubles hold
_LEAST_DECIMALS_SHOWN = 2  # at perimeter 2π; if the error supports fewer, no coefficients are printed
_BLUE = "#1f77b4"
_RED = "#d62728"


class Reconstruction(Coefficients):
    """The result of `reconstruct`. `curve[n]` is γ̂_n, with mean 0 and γ̂_1 > 0.

        γ(s) = Σ γ̂_n e^{2πins/perimeter},    |n| ≤ modes.

    Attributes
    ----------
    error : mpf
        An estimate of the largest distance from the true curve, the truncation included. It is no bound. Detail that
        changes the matrix by less than the data's error δ is assumed absent, and with N modes it can be as high as
        √δ/N: about 1e-7 for a matrix in doubles, however small `error` is.
    method : str
    perimeter : mpf
    residual : mpf
        The largest of the truncated equations (5.13)–(5.14): how well they were solved.
    iterates, residuals : list
        The coefficients at each step, in doubles, and their residuals.
    doubt : str
        Why the curve is not trusted, if the reason lies in the data.
    shape : Curve or None
        The fitted curve, with the method "fit". `error`, `points` and `distance` are then of the whole of it, and
        `digits` are no more than `error` supports.
    misfit : mpf or None
        The largest difference between the matrix of `shape` and the input.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> curve = ce.reconstruct(ce.dtn("disk(2)", modes=3, digits="double"))
    >>> curve.trusted, round(abs(complex(curve[1])), 9), round(float(curve.area), 5)
    (True, 2.0, 12.56637)
    """

    shape: Curve | None = None
    misfit: mpf | None = None
    doubt = ""

    def __init__(
        self,
        series: Array,
        size: Scalar,
        method: str,
        digits: limits.Digits,
        error: Error,
        residuals: Sequence[mpf],
        iterates: Sequence[Array],
        whole: Series | None = None,
    ) -> None:
        """All is at perimeter 2π, and `size` is the true perimeter over 2π. `whole` is the series in doubles with its
        modes beyond those of `series`, if they are known."""
        title = f"Curve by the {method} method"
        super().__init__(title, series * size, error * to_mpmath(size), "estimated", digits, size)
        self.method = method
        self.residuals = list(residuals)
        self.residual = residuals[-1]
        self.perimeter = 2 * mp.pi * to_mpmath(size)
        self.iterates = [doubles(iterate) * complex(size).real for iterate in iterates]
        self._shape = doubles(series) if whole is None else whole
        self._is_close = bool(error < _TRUSTED)

    def _on_grid(self, count: int, order: int = 0) -> Array:
        """A derivative of the curve at perimeter 2π."""
        count = limits.whole_number("count", count, 1, limits.POINTS)
        n = fourier.wavenumbers(fourier.degree(self._shape))
        return fourier.synthesize(DOUBLES, self._shape * (1j * n) ** order, count)

    def points(self, count: int = 400) -> Array:
        """Points of the curve, equispaced in arc length.

        Parameters
        ----------
        count : int
            How many, from s = 0 on.

        Returns
        -------
        array of complex doubles

        Examples
        --------
        >>> import calderon_exact as ce
        >>> abs(ce.reconstruct(ce.dtn("disk(2)", modes=3)).points(2)).round(9)
        array([2., 2.])
        """
        return self._on_grid(count) * float(self.perimeter) / (2 * np.pi)

    def tangent(self, count: int = 400) -> Array:
        """dγ/ds, the paper's velocity vector. Its modulus is 1 on the true curve.

        Parameters
        ----------
        count : int
            As for `points`.

        Returns
        -------
        array of complex doubles

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.reconstruct(ce.dtn("disk(2)", modes=3)).tangent(2).imag.round(9)
        array([ 1., -1.])
        """
        return self._on_grid(count, 1)

    def curvature(self, count: int = 400) -> Array:
        """The signed curvature, which is positive where the domain is convex.

        Parameters
        ----------
        count : int
            As for `points`.

        Returns
        -------
        array of doubles

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.reconstruct(ce.dtn("disk(2)", modes=3)).curvature(2).round(9)
        array([0.5, 0.5])
        """
        velocity = self._on_grid(count, 1)
        acceleration = self._on_grid(count, 2)
        at_2pi = (velocity.conj() * acceleration).imag / np.abs(velocity) ** 3
        return at_2pi * 2 * np.pi / float(self.perimeter)

    @property
    def area(self) -> mpf:
        """π Σ n|γ̂_n|². A region that the curve goes round twice counts twice."""
        digits = _AREA_DIGITS_IN_DOUBLES if self.digits == "double" else self.digits
        if self.shape is not None:
            return self.shape.area(min(digits, limits.CURVE_DIGITS))
        with Accuracy(digits).working():
            return mp.pi * sum(n * abs(self[n]) ** 2 for n in range(-self.modes, self.modes + 1))

    @cached_property
    def turning_number(self) -> int:
        """How often the tangent turns round. Among all solutions, only the true curve has 1."""
        count = fourier.grid_size(max(_TURNING_POINTS_PER_MODE * self.modes, _LEAST_TURNING_POINTS))
        return winding_number(self.tangent(count))

    @cached_property
    def is_simple(self) -> bool:
        """Whether the curve is free of self-intersections. The boundary of a domain of several sheets is not."""
        count = fourier.grid_size(max(_CROSSING_POINTS_PER_MODE * self.modes, _LEAST_CROSSING_POINTS))
        return abs(self.turning_number) == 1 and first_crossing(self._on_grid(count)) is None

    @property
    def is_wrong_solution(self) -> bool:
        """Whether this is one of the paper's wrong solutions, whose turning number is not 1."""
        return self.turning_number != 1

    @property
    def trusted(self) -> bool:
        """Whether the turning number is 1, the error is below 4% of the perimeter, and nothing casts `doubt`."""
        return self._is_close and not self.is_wrong_solution and not self.doubt

    def _verdict(self) -> str:
        if self.trusted:
            return "trusted"
        if not self.is_wrong_solution:
            return f"NOT TO BE TRUSTED, {self.doubt or 'the error is large'}"
        if self.method == "direct":  # with exact data the formula has no wrong solutions
            return "NOT TO BE TRUSTED, too few modes or a bad matrix"
        return "WRONG SOLUTION"

    def summary(self, places: int | None = None) -> str:
        """The verdict and the figures.

        Parameters
        ----------
        places : int, optional
            If given, the error also covers rounding to so many decimals.

        Returns
        -------
        str
            One line.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> print(ce.reconstruct(ce.dtn("disk", modes=3)).summary())
        Curve by the direct method, 3 modes: trusted; turning number 1, simple, estimated error ...
        """
        error = self.error if places is None else printed_error(self.error, places)
        kind = "simple" if self.is_simple else "self-intersecting"
        fit = f"residual {show_error(self.residual)}" if self.misfit is None else f"misfit {show_error(self.misfit)}"
        return (
            f"{self.title}, {self.modes} modes: {self._verdict()}; turning number {self.turning_number}, {kind}, "
            f"estimated error {show_error(error)}, {fit}"
        )

    def save_points(self, path: FilePath, count: int = 400) -> None:
        """Write s, x, y as CSV, atomically. The points are those of the computed curve, in doubles.

        Parameters
        ----------
        path : str or Path
            Ending in .csv.
        count : int
            As for `points`.

        Raises
        ------
        CalderonError
            If the path has another ending, or cannot be written.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> ce.reconstruct(ce.dtn("disk", modes=3)).save_points("circle.csv", 4)
        >>> np.loadtxt("circle.csv", delimiter=",", skiprows=2).shape
        (4, 3)
        """
        check_writable(path, (".csv",))
        places = _SAVED_DECIMALS + self.unit_places
        # The points are doubles, so their last place may be off by a few units.
        lines = [f"# {self.summary(places - 1)}", "s,x,y"]
        for index, point in enumerate(self.points(count)):
            s = float(self.perimeter) * index / count
            lines.append(",".join(fixed(number, places) for number in (s, point.real, point.imag)))
        write_text(path, "\n".join(lines) + "\n")

    def __repr__(self) -> str:
        has_decimals = self.places() >= self.unit_places + _LEAST_DECIMALS_SHOWN
        return super().__repr__() if has_decimals else self.summary()

    def _repr_html_(self) -> str:
        picture = outline_svg([Region(self.points(), 1, None)], _BLUE if self.trusted else _RED)
        return f"<div>{picture}<br>{html.escape(self.summary())}</div>"
