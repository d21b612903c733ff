"""The way in to the forward problem."""

from .. import limits
from ..domains.base import Domain
from ..errors import InputError
from .matrix import DtNMatrix
from .methods import is_known_exactly, request


def dtn(shape: Domain | str, modes: int = 10, *, digits: limits.Digits | None = None) -> DtNMatrix:
    """The matrix λ_mn = (1/L) ∫ conj(e_m) Λe_n ds, where e_n = e^{2πins/L}, L is the perimeter and |m|, |n| ≤ modes.

    `digits=d` asks for an error of at most 10^−d in each entry once the domain is scaled to perimeter 2π. The default
    is 30, and 12 on a polygon. The grade is "certified" for disks, ellipses, polynomial maps, polygons and concentric
    layers; it is "estimated" for other domains and for `digits="double"`.

    >>> L = dtn("ellipse(3, 2)", modes=3, digits=40)
    >>> print(L.grade, L.hilbert()[1, -1], L.error < 1e-40)
    certified -0.3102878285311 True
    >>> print(dtn("3cos(t) + 2i sin(t)", modes=3, digits=20).hilbert()[1, -1].real)    # by an integral equation
    -0.3102878285311
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    shape, method, digits = request(shape, digits)
    if len(shape.parts) > 1:
        raise InputError(
            "with a hole the boundary has several curves, so there is no single Fourier basis for a matrix: "
            "for the outer "
            "boundary alone use with_inclusion(inner, conductivity=0), which insulates; or use steklov, solve or check"
        )
    matrix = method.matrix(shape, modes, digits)
    if not is_known_exactly(shape):
        matrix.grade = "estimated"
    return matrix
