"""Rigorous integrals and sums."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from flint import acb, arb, arb_poly, ctx

from .convert import log10, objects
from .precision import precision
from .types import Array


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
        total = acb.integral(guarded, 0, end, rel_tol=tolerance, abs_tol=tolerance, eval_limit=10**7)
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
    Both the measure and the rule are positive, and agree on that polynomial.
    """
    rho = ratio + (ratio**2 - 1).sqrt()
    return 4 * rho ** (1 - 2 * count) / (rho - 1)


def gauss_size(ratio: arb, tolerance: arb) -> int:
    """The fewest nodes, in steps of two, for which `gauss_error` is below the tolerance."""
    rate = log10(gauss_error(ratio, 0) / gauss_error(ratio, 2))
    return 2 * max(math.ceil(log10(gauss_error(ratio, 0) / tolerance) / rate), 1)


def gauss_rule(count: int, points: int | None = None) -> tuple[Array, Array]:
    """Balls around the nodes and weights of Gauss's rule of even order and mass 2 on [−1, 1].

    It is the rule for the integral, or for the sum over the midpoints of `points` equal parts.
    """
    return _gauss_rule(count, points, int(ctx.prec))


@lru_cache(maxsize=64)
def _gauss_rule(count: int, points: int | None, bits: int) -> tuple[Array, Array]:
    if points is None:
        pairs = [arb.legendre_p_root(count, k, weight=True) for k in range(count // 2)]
    else:
        with precision(bits + 4 * count):
            pairs = _gram_pairs(count, points, bits)
    return objects([x * sign for x, _ in pairs for sign in (1, -1)]), objects([w for _, w in pairs for _ in range(2)])


def _gram_pairs(count: int, points: int, bits: int) -> list[tuple[arb, arb]]:
    """The positive zeros of Gram's polynomial, each proved by a change of sign, with Christoffel's weights."""
    from scipy.linalg import eigvalsh_tridiagonal

    steps = [arb(n * n) * (1 - arb(n * n) / points**2) / (4 * n * n - 1) for n in range(1, count)]
    before, last = arb_poly([1]), arb_poly([0, 1])
    for step in steps:
        before, last = last, last * arb_poly([0, 1]) - before * step
    slope, mass, pairs, below = last.derivative(), 2 * math.prod(steps, start=arb(1)), [], arb(0)
    for seed in eigvalsh_tridiagonal(np.zeros(count), np.sqrt([float(step) for step in steps]))[count // 2 :]:
        x = arb(seed)
        for _ in range((int(ctx.prec) // 32).bit_length() + 1):
            x = (x - last(x) / slope(x)).mid()
        x = arb(x, arb(2) ** -(bits + 2 * count))
        if not (below < x and last(x.lower()) * last(x.upper()) < 0):
            raise ArithmeticError("a node of a Gauss rule was not isolated")
        pairs.append((below := x, mass / (before(x) * slope(x))))
    return pairs
