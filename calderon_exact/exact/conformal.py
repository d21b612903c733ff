"""The matrix of Λ in the conformal basis e^{ikθ}: â_{m−n}|n|, the paper's (6.2).

Here â_j are the Fourier coefficients of a = 1/|Φ′| on the unit circle.
"""

from collections.abc import Sequence

import sympy
from sympy import Expr, Matrix
from sympy.polys.matrices import DomainMatrix

from ..domains.smooth import AlgebraicDomain
from ..expressions.elliptic import AtZero
from ..expressions.sealing import modulus
from .algebra import Binomial, as_binomial, hypergeometric, modulus_squared, square_root
from .closed_forms.perimeter import scale
from .entries import ConformalCoefficient, domain_arguments
from .symmetry import conjugate_closed_form

_HALF = sympy.S.Half
_AtZero = AtZero  # its name in the pickles of release 1.1


def conformal_matrix(shape: AlgebraicDomain, modes: int) -> Matrix:
    """The matrix for the modes −N…N at the domain's own size."""
    coefficients = dict(enumerate(_reciprocal_speed(shape, 2 * modes)))
    for j in range(1, 2 * modes + 1):  # a is real
        conjugate = conjugate_closed_form if coefficients[j].has(sympy.hyper) else sympy.conjugate
        coefficients[-j] = conjugate(coefficients[j])
    indices = range(-modes, modes + 1)
    rows = [[coefficients[m - n] * abs(n) for n in indices] for m in indices]
    return sympy.Matrix(rows) / scale(shape)


def _reciprocal_speed(shape: AlgebraicDomain, highest: int) -> list[Expr]:
    """â_0 … â_highest at the size given. They are in closed form if Φ′ is a square or a binomial."""
    p = shape.speed.coefficients
    indices = range(highest + 1)
    if shape.q == 0:
        if root := square_root(p):
            return [value / modulus(p[0]) for value in _of_square(root, highest)]
        if binomial := as_binomial(p):
            return [_of_binomial(binomial, j) / modulus(p[0]) for j in indices]
    arguments = domain_arguments(shape)
    return [ConformalCoefficient(*arguments, j) for j in indices]


def _of_binomial(binomial: Binomial, mode: int) -> Expr:
    """A coefficient of a = 1/|1 + εw^fold|, from the product of the binomial series of its two conjugate factors."""
    j, remainder = divmod(mode, binomial.fold)
    if remainder != 0:
        return sympy.S.Zero
    first_term = sympy.binomial(-_HALF, j) * sympy.expand(binomial.eps**j)
    return first_term * hypergeometric(_HALF, j + _HALF, j + 1, modulus_squared(binomial.eps))


def _of_square(root: Sequence[Expr], highest: int) -> list[Expr]:
    """The coefficients of a = 1/(R(w) R̄(1/w)), from those of R. The zeros of R are not needed.

    R·a has no pole in |w| ≥ 1 and is 1 at infinity, so Σ_k r_k â_{j−k} = δ_j0 for j ≥ 0. With the conjugate equations,
    those for j ≤ deg R are a linear system, and the rest are a recurrence.
    """
    # sympy builds no field of fractions from a symbol and its conjugate, so each conjugate gets a symbol of its own.
    conjugates = [sympy.conjugate(r) for r in root]
    stand_ins = {part: sympy.Dummy() for r in conjugates for part in r.atoms(sympy.conjugate)}
    values = _solve_lowest_modes(root, [r.xreplace(stand_ins) for r in conjugates])
    for j in range(len(root), highest + 1):
        value = -sympy.Add(*(root[k] * values[j - k] for k in range(1, len(root))))
        values.append(sympy.expand(value) if value.is_number else sympy.cancel(value))
    factored = [value if value.is_number else sympy.factor(value) for value in values[: highest + 1]]
    originals = {stand_in: part for part, stand_in in stand_ins.items()}
    return [value.xreplace(originals) for value in factored]


def _solve_lowest_modes(root: Sequence[Expr], conjugates: Sequence[Expr]) -> list[Expr]:
    """â_0 … â_d for d = deg R. Row and column d + j belong to â_j, and the last column is the right-hand side."""
    degree = len(root) - 1
    size = 2 * degree + 1
    system = sympy.zeros(size, size + 1)
    system[degree, size] = 1
    for j in range(degree + 1):
        for k in range(degree + 1):
            system[degree + j, degree + j - k] = root[k]
            if j > 0:
                system[degree - j, degree - j + k] = conjugates[k]
    reduced, _ = DomainMatrix.from_Matrix(system, extension=True).to_field().rref()
    return list(reduced.to_Matrix()[degree:, size])
