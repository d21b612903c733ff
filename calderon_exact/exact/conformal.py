"""â_j, the Fourier coefficients of a = 1/|Φ′|, which give the matrix â_{m−n}|n| of the paper's (6.2)."""

from collections.abc import Sequence

import sympy
from sympy import Expr, Matrix
from sympy.polys.matrices import DomainMatrix

from ..arithmetic.precision import precision
from ..domains.smooth import AlgebraicDomain
from ..errors import InputError
from ..expressions.elliptic import AtZero, with_branch_at_zero
from ..expressions.sealing import Sealed, build, modulus
from .entries import ConformalCoefficient, descriptor
from .families import as_binomial, gauss, modulus_squared, square_root

_HALF = sympy.S.Half
_AtZero = AtZero  # its name in the pickles of release 1.1


def reciprocal_speed(shape: AlgebraicDomain, top: int) -> list[Expr]:
    """â_0 … â_top at the size given."""
    p = shape.speed.coefficients
    if shape.q == 0 and (root := square_root(p)):
        return [value / modulus(p[0]) for value in _by_residues(root, top)]
    if shape.q == 0 and (binomial := as_binomial(p)):
        eps, fold = binomial
        return [sympy.S.Zero if j % fold else _binomial(eps, j // fold) / modulus(p[0]) for j in range(top + 1)]
    return [ConformalCoefficient(*descriptor(shape), j) for j in range(top + 1)]


def _binomial(eps: Expr, j: int) -> Expr:
    return sympy.binomial(-_HALF, j) * sympy.expand(eps**j) * gauss(_HALF, j + _HALF, j + 1, modulus_squared(eps))


def _by_residues(root: Sequence[Expr], top: int) -> list[Expr]:
    """The coefficients of a = 1/(R(w) R̄(1/w)), as sums of residues that need no zeros of R.

    R·a has no pole in |w| ≥ 1 and is 1 at infinity, so Σ_k r_k â_{j−k} = δ_j0 for j ≥ 0. With the conjugate equations,
    those for j ≤ deg R are a linear system, and the rest are a recurrence.
    """
    degree = len(root) - 1
    size = 2 * degree + 1
    stand_ins = {c: sympy.Dummy() for r in root for c in sympy.conjugate(r).atoms(sympy.conjugate)}
    system = sympy.zeros(size, size + 1)
    system[degree, size] = 1
    for j in range(degree + 1):
        for k, r in enumerate(root):
            system[degree + j, degree + j - k] = r
            if j:
                system[degree - j, degree - j + k] = sympy.conjugate(r).xreplace(stand_ins)
    solved = DomainMatrix.from_Matrix(system, extension=True).to_field().rref()[0].to_Matrix()
    values = list(solved[degree:, size])
    for j in range(degree + 1, top + 1):
        value = -sum((r * values[j - k] for k, r in enumerate(root) if k), sympy.S.Zero)
        values.append(sympy.expand(value) if value.is_number else sympy.cancel(value))
    restored = {dummy: c for c, dummy in stand_ins.items()}
    return [(value if value.is_number else sympy.factor(value)).xreplace(restored) for value in values[: top + 1]]


def to_elliptic(expression: Matrix | Expr) -> Matrix:
    """The ₂F₁ in a result of `dtn`, rewritten in the complete elliptic integrals K(m) and E(m), with m = |ε|².

    For small m the terms cancel, so substitute exact numbers. Differentiate at the disk before rewriting.

    >>> import calderon_exact as ce
    >>> to_elliptic(ce.exact.dtn("example3", modes=1, basis="conformal"))[2, 2]
    2*elliptic_k(4/9)/(3*pi)
    """
    if not isinstance(expression, sympy.Basic | sympy.MatrixBase):
        raise InputError("to_elliptic takes a sympy expression or Matrix, such as a result of ce.exact.dtn")
    found = {f: f for f in expression.atoms(sympy.hyper)}
    found |= {sealed: sealed.written for sealed in expression.atoms(Sealed) if sealed.head is sympy.hyper}
    with precision(64):
        return expression.xreplace({key: reduced for key, f in found.items() if (reduced := _reduced(f)) != f})


def _reduced(f: Expr) -> Expr:
    m, j = f.argument, f.bq[0] - 1 if len(f.bq) == 1 else _HALF
    basis = sympy.Matrix([[build(sympy.elliptic_k, m), build(sympy.elliptic_e, m)]]) * 2 / sympy.pi
    if list(f.ap) == [-_HALF, -_HALF] and j == 0:
        return basis.dot([m - 1, 2])
    if not (j.is_Integer and j >= 0 and list(f.ap) == [_HALF, j + _HALF]):
        return f
    before, now = sympy.Matrix([1, 0]), sympy.Matrix([2 / m, -2 / m])  # the weights of K and E in F_0 and F_1
    for i in range(1, int(j) + 1):  # Gauss's contiguous relation for F_i = ₂F₁(½, i + ½; i + 1; m)
        before, now = now, (((1 + m) * now - before) * 4 * i * (i + 1) / (m * (2 * i + 1) ** 2)).applyfunc(sympy.cancel)
    reduced = basis.dot(before.applyfunc(sympy.factor))
    return with_branch_at_zero(reduced, j, m) if j and m.free_symbols else reduced
