"""The planar domain that a surface flattens to."""

import warnings
from typing import Self

from mpmath import mpf
from sympy import Expr

from ...arithmetic import fourier
from ...arithmetic.accuracy import SCALAR_BITS
from ...arithmetic.backends import DOUBLES, doubles
from ...arithmetic.convert import to_mpmath
from ...arithmetic.precision import precision
from ...arithmetic.types import Series
from ...errors import Note
from ..curve import Curve, Form
from ..curves.formulas import Written
from ..curves.resolution import sample_count
from ..polyline import first_crossing, place


class Flattening(Curve):
    """The result of `flattened`: a `Curve` that knows its error.

    Attributes
    ----------
    overlaps : bool
        Whether it covers part of the plane twice. It can then be drawn and compared, and its DtN map is that of the
        surface.
    """

    _shown = ("error", "overlaps")

    overlaps = False
    _given_error: mpf

    @classmethod
    def of_series(cls, series: Series, error: mpf) -> Self:
        """From the series of z(t) in doubles, and the largest distance from the true curve."""
        curve = cls._from_numbers("coefficients", series)
        curve._given_error = error
        return curve

    @property
    def error(self) -> mpf:
        """An estimate of the largest distance from the true curve. Results on this curve do not count it."""
        with precision(SCALAR_BITS):
            return self._given_error * to_mpmath(self.frame.scale())

    def _start(self, form: Form, data: tuple[Expr, ...]) -> None:
        series = doubles(data)
        points = fourier.synthesize(DOUBLES, series, sample_count(series))
        crossing = first_crossing(points)
        if crossing is None:
            super()._start(form, data)
            return
        self.form = form
        self.data = data
        self.is_reversed = False
        self.overlaps = self.multisheet = True
        where = place(points[crossing[0]], float(abs(points).max()))
        warnings.warn(f"the flattened surface overlaps itself: its boundary crosses near {where}", Note, stacklevel=6)

    def _make_parametrisation(self) -> Written:
        parametrisation = super()._make_parametrisation()
        parametrisation.has_several_sheets = self.overlaps
        return parametrisation
