"""The DtN matrix of a domain."""

from .. import limits
from ..domains.base import DomainLike
from ..errors import InputError
from ..keywords import shape_or_domain
from .matrix import DtNMatrix
from .methods import request


@shape_or_domain
def dtn(shape: DomainLike, modes: int = 10, *, digits: limits.Digits | None = None) -> DtNMatrix:
    """The matrix of the Dirichlet-to-Neumann map Λ in the Fourier basis of arc length.

        λ_mn = (1/L) ∫ conj(e_m) Λe_n ds,    where e_n = e^{2πins/L} and L is the perimeter.

    Parameters
    ----------
    shape : Domain or text
        A domain with one boundary curve. It may also be given as `domain=`.
    modes : int
        The matrix has the indices |m|, |n| ≤ modes.
    digits : int or "double", optional
        Asks for an error of at most 10^−digits in each entry, once the domain is scaled to perimeter 2π. The default
        is 30, and 12 on a polygon. "double" is the quick path in numpy.

    Returns
    -------
    DtNMatrix
        Its grade is "certified" for disks, ellipses, polynomial maps, polygons and concentric layers. It is
        "estimated" for other domains, and for digits="double". So it is for a polygon of over 24 vertices, where the
        default is as many digits as doubles reach.

    Raises
    ------
    ConvergenceError
        If the digits cannot be reached. The message says how many can.
    CalderonError
        If the domain has holes or holds symbols, or the request is beyond the limits.

    Examples
    --------
    >>> L = dtn("ellipse(3, 2)", modes=3, digits=40)
    >>> print(L.grade, L.hilbert()[1, -1], L.error < 1e-40)
    certified -0.3102878285311 True
    >>> print(dtn("3cos(t) + 2i sin(t)", modes=3, digits=20).hilbert()[1, -1].real)    # by an integral equation
    -0.3102878285311
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    shape, method, accuracy = request(shape, digits)
    if len(shape.parts) > 1:
        raise InputError(
            "with a hole the boundary has several curves, so there is no single Fourier basis for a matrix: for the "
            "outer boundary alone use with_inclusion(inner, conductivity=0), which insulates; or use steklov, solve or "
            "check"
        )
    matrix = method.matrix(shape, modes, accuracy)
    if not shape.is_known_exactly:
        matrix.grade = "estimated"
    return matrix
