"""The constraint system solved exactly: completely for the disk, and order by order near it."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, Matrix

from .. import limits
from ..arithmetic.precision import precision
from ..arithmetic.types import Given
from ..errors import InputError, Note
from ..expressions.numbers import EPS
from ..expressions.polynomials import Element
from .constraints import constraints, speed_coefficient
from .given import SeriesMatrix, dtn_of
from .perturbation.matrix import matrix_series
from .perturbation.outlines import conformal_derivative


def disk_solutions(modes: int = 3) -> list[dict[int, Expr]]:
    """Every solution n → γ̂_n of the cut system (5.9)–(5.10), up to a rotation.

    The search splits on the lowest and the highest nonzero coefficient. If they differ, one equation shrinks to their
    product and rules the case out; so only the curves e^{ins}/n are left, and the ζ-family needs all the modes.

    >>> disk_solutions(2)
    [{1: 1, 2: 0}, {1: 0, 2: 1/2}]
    """
    modes = limits.whole_number("modes", modes, 1, 12)
    system = constraints(hilbert=sympy.diag(*(sympy.sign(n) for n in range(-modes, modes + 1))))
    positive = range(1, modes + 1)
    pairs = {n: (system.coefficients[n], sympy.Symbol(f"gbar{n}" if n > 1 else "g1")) for n in positive}
    radius = sympy.Dummy(positive=True)
    solutions = []
    for low in positive:
        for high in range(low, modes + 1):
            case = {x: sympy.S.Zero for n in positive if not low <= n <= high for x in pairs[n]}
            case |= {x: sympy.Dummy(zero=False, finite=True) for x in pairs[high]} | dict.fromkeys(pairs[low], radius)
            equations = [equation.xreplace(case) for equation in system]
            if not any(equation.is_zero is False for equation in equations):
                for root in sympy.solve(equations, radius, dict=True):
                    solutions.append({n: pairs[n][0].xreplace(case).xreplace(root) for n in positive})
    return solutions


def shape_series(matrix: Matrix, eps: Given = EPS, order: int | None = None) -> dict[int, Expr]:
    """n → γ̂_n through eps**order, from a series of Λ or H, by solving (5.13)–(5.14) on W order by order.

    At the disk the equations' Jacobian is diagonal, so each sweep below gains one order. Only the orders that the
    matrix determines are returned, with a warning if those are not all of its own; a higher `order` is refused.
    Only the matrix's own modes are returned, with a warning if it shows that higher ones have terms of those orders.
    Modes up to 1 + order·deg Φ′ are always enough, where deg Φ′ counts as 2 for an ellipse.

    >>> import calderon_exact as ce
    >>> gamma = shape_series(ce.exact.series("ellipse(1 + eps, 1 - eps)", "eps", order=1, modes=3))
    >>> gamma[-1], gamma[1], gamma[3]
    (3*eps/4, 1, eps/4)
    """
    with precision(64):
        data = SeriesMatrix(dtn_of(matrix), eps, order, [])
        ring, modes = data.ring, data.modes
        sides = [[ring.one if n == 1 else ring.zero for n in range(-modes, modes + 1)] for _ in range(2)]
        for _ in range(data.order):
            for i, side in enumerate(sides):
                side[:modes] = data.negative_modes(side, bool(i))
            steps = [
                [speed_coefficient(ring, own, other, -k) * fmpq(1, k + 1 if k else 2) for k in range(modes)]
                for own, other in (sides, sides[::-1])
            ]
            for side, step in zip(sides, steps):
                side[modes + 1 :] = [c - change for c, change in zip(side[modes + 1 :], step)]
        known, complete = _determined(data, sides)
        if known < data.order:
            text = f"the matrix determines the shape through order {known} only: give it more modes, or a higher order"
            if order is not None:
                raise InputError(text)
            warnings.warn(text, Note, stacklevel=2)
        if complete < known:
            text = (
                f"at order {known} the shape has modes beyond {modes}, which are left out: "
                "give the matrix more modes to get them"
            )
            warnings.warn(text, Note, stacklevel=2)
        return {n: data.expression(c % ring.gens[data.x] ** (known + 1)) for n, c in enumerate(sides[0], -modes)}


class _Orders(NamedTuple):
    known: int  # through this order the modes that were solved for are the shape's own
    complete: int  # through this order the shape shows no other modes


def _determined(data: SeriesMatrix, sides: list[list[Element]]) -> _Orders:
    """How far the solution of the truncated system is the shape's own.

    It is whole as long as it has unit speed in every mode and its own matrix is the given one. A mode that is missing
    at the next order reaches the others one order later still. One that was missing unseen shows in the block of the
    positive modes, which has no term that is linear in the shape.
    """
    ring, x, modes = data.ring, data.x, data.modes

    def last_zero(values: Iterable[Expr]) -> int:
        terms = (term for value in values for term in sympy.Add.make_args(sympy.expand(value)) if term != 0)
        return min((int(term.as_coeff_exponent(x)[1]) - 1 for term in terms), default=data.order)

    whole = last_zero(
        ring.expression(speed_coefficient(ring, sides[0], sides[1], k)) for k in range(modes, 2 * modes + 1)
    )
    top = min(whole + 1, data.order)
    p = conformal_derivative({n: ring.expression(c) for n, c in enumerate(sides[0], -modes)}, x, top)
    difference = matrix_series(tuple(p), False, x, top, modes) - data.matrix
    whole = min(whole, last_zero(difference), top)
    reaches_further = whole < min(data.degree, data.order, last_zero(difference[modes:, modes:]))
    return _Orders(known=whole + 1 if reaches_further else whole, complete=whole)
