"""The true Fourier coefficients of a boundary in arc length."""

from .. import limits
from ..domains.base import Domain
from .methods import method_for, request
from .number_list import Values


class Coefficients(Values):
    """γ̂_n for n = −modes…modes, by signed index."""

    @property
    def modes(self) -> int:
        return len(self) // 2

    @property
    def first(self) -> int:  # type: ignore[override]
        return -self.modes


def coefficients(shape: Domain | str, modes: int = 10, *, digits: limits.Digits | None = None) -> Coefficients:
    """γ̂_n = (1/L) ∫ γ(s) e^{−2πins/L} ds for |n| ≤ modes, at the domain's own size, with mean 0 and γ̂_1 > 0.

    This is the truth that `reconstruct` aims at, in the same position. The grade is "estimated".

    >>> import calderon_exact as ce
    >>> print(coefficients("example1", modes=40)[-1].real, ce.reconstruct(ce.dtn("example1", modes=80))[-1].real)
    0.375949840578952 0.375949840578952
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    shape, _, digits = request(shape, digits)
    outline = shape.contours[0].curve
    values, error, size = method_for(outline).coefficients(outline, modes, digits)
    return Coefficients(f"Arc-length coefficients of {shape!r}", values, error, "estimated", digits, size)
