"""Exact DtN matrices: the choice of basis, and the basis of arc length."""

import sympy
from sympy import Matrix

from .. import limits
from ..arithmetic.precision import precision
from ..domains.base import DomainLike
from ..domains.smooth import AlgebraicDomain
from ..errors import choose
from ..keywords import shape_or_domain
from .algebra import SYMPY_BITS, as_binomial, square_root
from .closed_forms.bessel import bessel_entry
from .closed_forms.circles import concentric_layers, layered_matrix
from .closed_forms.confocal import parameter_matrix
from .closed_forms.ellipse import thin_entry
from .closed_forms.perimeter import perimeter
from .conformal import conformal_matrix
from .entries import DtNEntry, domain_arguments
from .families import family_of
from .harmonic import harmonic_matrix
from .symmetry import conjugate_closed_form, symmetric_matrix
from .validity import require_valid

BASES = ("arclength", "conformal", "harmonic", "parameter")


@shape_or_domain
def dtn(shape: DomainLike, modes: int = 3, *, basis: str = "arclength") -> Matrix:
    """The matrix of the Dirichlet-to-Neumann map Λ at the domain's own size, as formulas.

    In the basis of arc length s on a boundary of length L, with e_n = exp(2πins/L),

        λ_mn = (1/L) ∫ conj(e_m) Λe_n ds.

    An entry without a closed form is an object that shows its `definition()`, and whose `evalf(n)` is certified.

    Parameters
    ----------
    shape : Domain, str or sympy expression
        A disk, an ellipse or a polynomial map Φ, which may hold symbols. Concentric layers, and the exterior of a disk
        or an ellipse, have the bases "arclength" and "parameter" only, and confocal layers the last. It may also be
        passed as `domain=`.
    modes : int
        N, for the Fourier modes −N…N.
    basis : {"arclength", "conformal", "harmonic", "parameter"}
        "arclength" is the basis of `ce.dtn`. Its entries are finite sums of Bessel functions if Φ′ = c(1 + εz^p)².
        "conformal" is e^{ikθ} on the unit circle, where the entry is â_{m−n}|n| with a = 1/|Φ′|. It is in closed form
        if Φ′ is a binomial or a square. "harmonic" gives the Dirichlet form ∫ conj(u_m) Λu_n ds of u_n = z^n for n ≥ 0
        and u_n = conj(z)^|n| for n < 0. "parameter" gives the form (1/2π) ∫ e^{−imt} Λe^{int} ds in the parameter t of
        the boundary, which on an ellipse is the angle of elliptic coordinates.

    Returns
    -------
    sympy.Matrix
        Its entry [m + N, n + N] is that of the modes m and n.

    Raises
    ------
    InputError
        If the domain is of another kind, no values of its symbols make it valid, or `modes` or `basis` is not allowed.

    Warns
    -----
    Note
        If the order of concentric layers depends on the symbols. It states the order that was assumed.

    Examples
    --------
    >>> dtn("disk(2)", modes=1)
    Matrix([
    [1/2, 0,   0],
    [  0, 0,   0],
    [  0, 0, 1/2]])
    >>> entry = dtn("ellipse(3, 2)", modes=1)[2, 0]
    >>> entry, entry.evalf(20)
    (pi*dtn_entry(ellipse(3, 2), 1, -1)/(6*elliptic_e(5/9)), -0.12288319616...)
    """
    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    choose("basis", basis, BASES)
    with precision(SYMPY_BITS):
        family = family_of(shape)
        require_valid(family.shape)
        if basis == "conformal":
            return conformal_matrix(family.require_algebraic(), modes)
        if basis == "harmonic":
            return harmonic_matrix(family.require_algebraic(), modes)
        if basis == "parameter":
            return parameter_matrix(family, modes)
        if family.body is not None:
            return layered_matrix(concentric_layers(family.body), modes)
        return _arclength_matrix(family.with_same_matrix().require_algebraic(), modes)


def _arclength_matrix(shape: AlgebraicDomain, modes: int) -> Matrix:
    """Λ scales as the reciprocal of the size, so it is 2π/perimeter times the matrix at perimeter 2π."""
    normalizing = sympy.S.One if shape.is_normalized else 2 * sympy.pi / perimeter(shape)
    return normalizing / shape.placement.zoom * _normalized_matrix(shape, modes)


def _normalized_matrix(shape: AlgebraicDomain, modes: int) -> Matrix:
    """In Bessel functions if Φ′ is the square of a binomial, and otherwise in named entries."""
    root = square_root(shape.speed.coefficients) if shape.q == 0 else None
    binomial = None if root is None else as_binomial(root)
    if binomial is not None:
        return symmetric_matrix(modes, lambda m, n: bessel_entry(binomial, m, n), conjugate_closed_form)
    arguments = domain_arguments(shape)
    return symmetric_matrix(modes, lambda m, n: DtNEntry(*arguments, m, n), sympy.conjugate)


def thin_limit(modes: int = 3) -> Matrix:
    """The limit of λ_mn·b/a for an ellipse at perimeter 2π, as the ratio a/b of its semi-axes tends to infinity.

    It is (j(m − n) − j(m + n))/2, with j(x) = cos(πx/2) J₀(πx/2).

    Parameters
    ----------
    modes : int
        N, for the Fourier modes −N…N.

    Returns
    -------
    sympy.Matrix
        Its entry [m + N, n + N] is that of the modes m and n.

    Raises
    ------
    InputError
        If `modes` is not a whole number within the limit.

    Examples
    --------
    >>> thin_limit(1)[2, :]
    Matrix([[-1/2 - besselj(0, pi)/2, 0, besselj(0, pi)/2 + 1/2]])
    """
    modes = limits.whole_number("modes", modes, 1, limits.EXACT_MODES)
    return symmetric_matrix(modes, thin_entry, conjugate=lambda real_value: real_value)
