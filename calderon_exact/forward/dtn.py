"""The way in to the forward problem."""

from typing import Any

from .. import limits
from ..domains.base import AlgebraicDomain, Domain
from ..domains.gallery import domain
from ..expressions.enclosures import require_numbers
from .fourier_sum.entries import certified_matrix, double_matrix
from .integral_equation.entries import curve_matrix
from .matrix import DtNMatrix


def numeric_domain(shape: Any) -> Domain:
    """A domain, or its text, that holds no symbols."""
    result = domain(shape)
    require_numbers(result.parameters)
    return result


def dtn(shape: Domain | str, modes: int = 10, *, digits: limits.Digits = 30) -> DtNMatrix:
    """The matrix λ_mn = (1/L) ∫ conj(e_m) Λe_n ds, where e_n = e^{2πins/L}, L is the perimeter and |m|, |n| ≤ modes.

    `digits=d` asks for an error of at most 10^−d in each entry once the domain is scaled to perimeter 2π. The grade is
    "certified" for disks, ellipses and polynomial maps; it is "estimated" for curves and for `digits="double"`.

    >>> L = dtn("ellipse(3, 2)", modes=3, digits=40)
    >>> print(L.grade, L.hilbert()[1, -1], L.error < 1e-40)
    certified -0.3102878285311 True
    >>> print(dtn("3cos(t) + 2i sin(t)", modes=3, digits=20).hilbert()[1, -1].real)    # by an integral equation
    -0.3102878285311
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    digits = limits.check_digits(digits)
    shape = numeric_domain(shape)
    if not isinstance(shape, AlgebraicDomain):
        return curve_matrix(shape, modes, digits)
    return double_matrix(shape, modes) if digits == "double" else certified_matrix(shape, modes, digits)
