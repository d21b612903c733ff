"""The constraint system solved exactly: completely for the disk, and order by order near it."""

import itertools
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, Matrix

from .. import limits
from ..arithmetic.precision import precision
from ..errors import InputError, Note
from ..expressions.numbers import EPS
from ..expressions.polynomials import Ring
from .algebra import SYMPY_BITS
from .constraints import Constraints, constraints
from .perturbation.matrix import matrix_series
from .perturbation.outlines import conformal_derivative
from .perturbation.parameters import Parameters
from .perturbation.trigonometric import Modes
from .system.curve import RingCurve
from .system.given import normalized_dtn
from .system.series_matrix import SeriesMatrix

# This only bounds the time. The search has N(N + 1)/2 cases of 2N − 1 equations, and takes about a second at N = 12.
_MOST_DISK_MODES = 12


def disk_solutions(modes: int = 3) -> list[dict[int, Expr]]:
    """Every solution of the disk's truncated system (5.9)–(5.10), up to a rotation.

    The search splits on the lowest and the highest nonzero coefficient. If they differ, one equation shrinks to their
    product and rules the case out. So only the curves e^{ins}/n are left, and the ζ-family needs all the modes.

    Parameters
    ----------
    modes : int
        N, for the Fourier modes 1…N. It is at most 12.

    Returns
    -------
    list of dict
        For each solution, n → γ̂_n.

    Raises
    ------
    InputError
        If `modes` is not a whole number within that limit.

    Examples
    --------
    >>> disk_solutions(2)
    [{1: 1, 2: 0}, {1: 0, 2: 1/2}]
    """
    modes = limits.whole_number("modes", modes, 1, _MOST_DISK_MODES)
    hilbert = sympy.diag(*(sympy.sign(n) for n in range(-modes, modes + 1)))
    system = constraints(hilbert=hilbert)
    solutions = []
    for lowest, highest in itertools.combinations_with_replacement(range(1, modes + 1), 2):
        solutions += _solutions_between(system, lowest, highest)
    return solutions


def _solutions_between(system: Constraints, lowest: int, highest: int) -> list[dict[int, Expr]]:
    """The solutions whose lowest and highest nonzero modes are these. A rotation makes the lowest positive."""
    coefficients = {n: c for n, c in system.coefficients.items() if n > 0}
    amplitude = sympy.Dummy(positive=True)
    case = {}
    for n, coefficient in coefficients.items():
        conjugate = coefficient if n == 1 else sympy.Symbol(f"gbar{n}")
        for unknown in (coefficient, conjugate):
            if n == lowest:
                case[unknown] = amplitude
            elif n == highest:
                case[unknown] = sympy.Dummy(zero=False, finite=True)
            elif not lowest < n < highest:
                case[unknown] = sympy.S.Zero
    equations = [equation.xreplace(case) for equation in system]
    if any(equation.is_zero is False for equation in equations):
        return []
    roots = sympy.solve(equations, amplitude, dict=True)
    return [{n: c.xreplace(case).xreplace(root) for n, c in coefficients.items()} for root in roots]


def shape_series(matrix: Matrix, eps: Parameters = EPS, order: int | None = None) -> dict[int, Expr]:
    """The boundary γ(s) = Σ γ̂_n e^{ins} as a power series, from a series of its matrix.

    It solves (5.13)–(5.14), that is |γ′| = 1 and Hγ = γ, order by order from the circle e^{is}. The modes up to
    1 + order·deg Φ′ are always enough, where deg Φ′ counts as 2 for an ellipse.

    Parameters
    ----------
    matrix : sympy.Matrix
        Λ or H at perimeter 2π as a polynomial in `eps`, such as a result of `series`.
    eps : Symbol or str
        The small parameter.
    order : int, optional
        The highest power that is kept. By default, all the orders that the matrix determines are returned.

    Returns
    -------
    dict
        n → γ̂_n, for the modes of the matrix. γ̂_0 is 0 and γ̂_1 is real.

    Raises
    ------
    InputError
        If the matrix is no series about the unit disk, or does not determine the `order` that was asked for.

    Warns
    -----
    Note
        If the matrix determines fewer orders than it has, or shows that higher modes have terms of those orders.

    Examples
    --------
    >>> import calderon_exact as ce
    >>> gamma = shape_series(ce.exact.series("ellipse(1 + eps, 1 - eps)", "eps", order=1, modes=3))
    >>> gamma[-1], gamma[1], gamma[3]
    (3*eps/4, 1, eps/4)
    """
    with precision(SYMPY_BITS):
        given = SeriesMatrix(normalized_dtn(matrix), eps, order, unknowns=[])
        curve = _solve(given)
        orders = _trusted_orders(given, curve)
        if orders.known < given.order:
            text = (
                f"the matrix determines the shape through order {orders.known} only: "
                "give it more modes, or a higher order"
            )
            if order is not None:
                raise InputError(text)
            warnings.warn(text, Note, stacklevel=2)
        if orders.complete < orders.known:
            text = (
                f"at order {orders.known} the shape has modes beyond {given.modes}, which are left out: "
                "give the matrix more modes to get them"
            )
            warnings.warn(text, Note, stacklevel=2)
        first_unknown_power = given.ring.gens[given.x] ** (orders.known + 1)
        return {n: given.expression(c % first_unknown_power) for n, c in curve.coefficients.items()}


def _solve(given: SeriesMatrix) -> RingCurve:
    """The solution of the truncated system. Each pass gains one order."""
    ring = given.ring
    circle = dict.fromkeys(range(-given.modes, given.modes + 1), ring.zero)
    circle[1] = ring.one
    curve = RingCurve(coefficients=circle, conjugates=circle)
    for _ in range(given.order):
        curve = given.sweep_negative_modes(curve)
        curve = RingCurve(coefficients=_newton_step(ring, curve), conjugates=_newton_step(ring, curve.swapped()))
    return curve


def _newton_step(ring: Ring, curve: RingCurve) -> Modes:
    """The coefficients after one step on the positive modes, with the Jacobian of the disk, which is diagonal.

    There the coefficient of e^{i(n−1)s} in |γ′|² has the derivative n by γ̂_n for n > 1, and 2 by the real γ̂_1.
    """
    improved = dict(curve.coefficients)
    for n in range(1, max(improved) + 1):
        derivative = 2 if n == 1 else n
        improved[n] = improved[n] - curve.speed_residual(ring, 1 - n) * fmpq(1, derivative)
    return improved


class _Orders(NamedTuple):
    known: int  # through this order the modes that were solved for are the shape's own
    complete: int  # through this order the shape shows no other modes


def _trusted_orders(given: SeriesMatrix, curve: RingCurve) -> _Orders:
    """How far the solution of the truncated system is the shape's own.

    It is complete as long as it has unit speed in every mode and its own matrix is the given one. A mode that is
    missing at the next order affects the others one order later still, so they are known to one more order. The
    exception is a mode that was missing earlier without a trace. It shows in the block of the positive modes, which has
    no term that is linear in the shape.
    """
    ring = given.ring
    modes = given.modes
    unsolved_equations = [ring.expression(curve.speed_residual(ring, k)) for k in range(modes, 2 * modes + 1)]
    unit_speed_order = _vanishing_order(unsolved_equations, given)

    compared_order = min(unit_speed_order + 1, given.order)
    boundary = {n: ring.expression(c) for n, c in curve.coefficients.items()}
    derivative = conformal_derivative(boundary, given.x, compared_order)
    difference = matrix_series(derivative, given.x, compared_order, modes, is_ellipse=False) - given.matrix
    complete = min(unit_speed_order, _vanishing_order(difference, given), compared_order)

    positive_block_order = _vanishing_order(difference[modes:, modes:], given)
    knows_one_more = complete < min(given.degree, given.order, positive_block_order)
    return _Orders(known=complete + 1 if knows_one_more else complete, complete=complete)


def _vanishing_order(polynomials: Iterable[Expr], given: SeriesMatrix) -> int:
    """The order through which they all vanish; the order of `given` if they are all 0."""
    powers = [power for polynomial in polynomials for power in given.powers_in(sympy.expand(polynomial))]
    return min(powers) - 1 if powers else given.order
