"""Rigorous integrals and sums. docs/bounds.md uses the Gauss rules in (G2) and (G4)."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_poly, ctx

from .convert import log10, objects
from .precision import precision
from .types import Array

_MOST_EVALUATIONS = 10**7  # a minute or two. Arb's result is then wide, and the caller refuses it.

# The nodes of a rule for sums are proved, so these only decide whether that succeeds.
_LOST_BITS_PER_NODE = 2  # the coefficients of a monic orthogonal polynomial exceed its values by up to 2^1.3 a degree
_BITS_OF_SEED = 32  # that a node from doubles has at least. Each of Newton's steps doubles them.


def integral(integrand: Callable[[acb, bool], acb], end: arb, tolerance: arb) -> acb:
    """Arb's enclosure of the integral from 0 to `end`. An exception in the integrand, such as Ctrl-C, ends it at once.

    python-flint would carry on with the exception pending, and report a SystemError.
    """
    raised: list[BaseException] = []

    def guarded(x: acb, analytic: bool) -> acb:
        try:
            return acb(0) if raised else integrand(x, analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    try:
        total = acb.integral(guarded, 0, end, rel_tol=tolerance, abs_tol=tolerance, eval_limit=_MOST_EVALUATIONS)
    except SystemError as error:  # a signal can also arrive just before the `try` above
        raised.append(error)
    if raised:
        cause = raised[0]
        while isinstance(cause, SystemError) and cause.__cause__ is not None:
            cause = cause.__cause__
        raise cause
    return total


def gauss_error(ratio: arb, count: int) -> arb:
    """The error of a Gauss rule on [−1, 1] per unit of mass, for a function that is at most 1 in |x| ≤ ratio.

    The disk holds the Bernstein ellipse ρ, where the Chebyshev series of degree 2n − 1 is off by 2ρ^{1−2n}/(ρ − 1).
    Both the measure and the rule are positive, and agree on that polynomial, so each adds that much.
    """
    rho = ratio + (ratio**2 - 1).sqrt()
    return 4 * rho ** (1 - 2 * count) / (rho - 1)


def gauss_size(ratio: arb, tolerance: arb) -> int:
    """The fewest nodes, in steps of two, for which `gauss_error` is below the tolerance."""
    digits_per_pair = log10(gauss_error(ratio, 0) / gauss_error(ratio, 2))
    digits = log10(gauss_error(ratio, 0) / tolerance)
    return 2 * max(math.ceil(digits / digits_per_pair), 1)


def gauss_rule(count: int, points: int | None = None) -> tuple[Array, Array]:
    """Balls around the nodes and weights of Gauss's rule of even order and mass 2 on [−1, 1].

    It is the rule for the integral, or for the sum over the midpoints of `points` equal parts.
    """
    return _gauss_rule(count, points, int(ctx.prec))


class _Node(NamedTuple):
    x: arb
    weight: arb


@lru_cache(maxsize=64)
def _gauss_rule(count: int, points: int | None, bits: int) -> tuple[Array, Array]:
    if points is None:
        positive = [_Node(*arb.legendre_p_root(count, k, weight=True)) for k in range(count // 2)]
    else:
        lost = _LOST_BITS_PER_NODE * count
        with precision(bits + 2 * lost):  # once in finding a node, and once in evaluating on its ball
            positive = _gram_nodes(count, points, radius=arb(2) ** -(bits + lost))
    nodes = objects(node.x * sign for node in positive for sign in (1, -1))
    return nodes, np.repeat(objects(node.weight for node in positive), 2)


def _gram_nodes(count: int, points: int, radius: arb) -> list[_Node]:
    """The positive zeros of Gram's polynomial, each proved by a change of sign, with Christoffel's weights."""
    from scipy.linalg import eigvalsh_tridiagonal  # only for start-up time

    # The monic polynomials satisfy p_{n+1} = x·p_n − β_n·p_{n−1}.
    betas = [arb(n * n) * (1 - arb(n * n) / points**2) / (4 * n * n - 1) for n in range(1, count)]
    variable = arb_poly([0, 1])
    before = arb_poly([1])
    last = variable
    for beta in betas:
        following = last * variable - before * beta
        before, last = last, following
    slope = last.derivative()
    square_norm = 2 * math.prod(betas, start=arb(1))  # of `before`

    nodes: list[_Node] = []
    seeds = eigvalsh_tridiagonal(np.zeros(count), np.sqrt([float(beta) for beta in betas]))
    for seed in seeds[count // 2 :]:
        x = arb(seed)
        for _ in range((int(ctx.prec) // _BITS_OF_SEED).bit_length() + 1):
            x = (x - last(x) / slope(x)).mid()
        x = arb(x, radius)
        is_new = x > (nodes[-1].x if nodes else 0)
        if not (is_new and last(x.lower()) * last(x.upper()) < 0):
            raise ArithmeticError("a node of a Gauss rule was not isolated")
        nodes.append(_Node(x, square_norm / (before(x) * slope(x))))
    return nodes
