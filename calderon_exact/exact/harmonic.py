"""The Dirichlet form ∫ conj(u_m) Λu_n ds of the harmonic polynomials u_n = z^n and u_−n = conj(z)^n.

On a holomorphic function, Λ is D = −i d/ds. So if z(t)^n = Σ_k a_k^(n) e^{ikt}, the form for m, n > 0 is

    2π Σ_k k conj(a_k^(m)) a_k^(n).

It vanishes between a holomorphic and an antiholomorphic function.
"""

import sympy
from sympy import Expr, Matrix

from ..domains.smooth import AlgebraicDomain
from ..expressions.polynomials import Element, Ring
from .closed_forms.perimeter import scale
from .symmetry import set_with_mirror


def harmonic_matrix(shape: AlgebraicDomain, modes: int) -> Matrix:
    """The form for the modes −N…N at the domain's own size and place."""
    size = scale(shape)
    boundary = _placed_boundary(shape, size)

    # The ring has no negative powers of w = e^{it}, so it holds z(t)/w^lowest.
    w = sympy.Dummy("w")
    lowest = min(boundary)
    shifted = sympy.Add(*(c * w ** (k - lowest) for k, c in boundary.items()))
    shifted_conjugates = sympy.Add(*(sympy.conjugate(c) * w ** (k - lowest) for k, c in boundary.items()))
    ring = Ring([w], [shifted_conjugates, shifted])

    def coefficients_of_powers(polynomial: Expr) -> dict[int, dict[int, Element]]:
        """n → k → a_k^(n)."""
        base = ring.embed(polynomial)
        power = ring.one
        found = {}
        for n in range(1, modes + 1):
            power = ring.times(power, base)
            found[n] = {k + n * lowest: c for k, c in ring.collect(power, w).items()}
        return found

    conjugate_powers = coefficients_of_powers(shifted_conjugates)
    powers = coefficients_of_powers(shifted)
    matrix = sympy.zeros(2 * modes + 1)
    for m, left in conjugate_powers.items():
        for n, right in powers.items():
            shared_modes = left.keys() & right.keys()
            total = sum((k * ring.times(left[k], right[k]) for k in shared_modes), ring.zero)
            set_with_mirror(matrix, m, n, 2 * sympy.pi * size ** (m + n) * ring.expression(total))
    return matrix


def _placed_boundary(shape: AlgebraicDomain, size: Expr) -> dict[int, Expr]:
    """The Fourier coefficients of z(t)/size, where z(t) is the boundary at its own size and place."""
    placement = shape.placement
    coefficients = {k: c * placement.turn for k, c in shape.laurent().items()}
    if placement.before != 0 or placement.after != 0:
        coefficients[0] = coefficients.get(0, 0) + placement.before * placement.turn + placement.after / size
    return coefficients
