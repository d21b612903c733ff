"""(P1): where to truncate a power series in x, and bounds for |x| ≤ 1 of its tail, the part that is left out.

Soundness depends on the bounds, which are in balls. It does not depend on the number of terms, which doubles choose.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb

from ....arithmetic.convert import objects
from ....arithmetic.types import Array
from ....errors import ConvergenceError

# A ratio is rounded up to one of these, so that many series share one bound. Soundness needs only that the last is
# below 1. They run from 2^−100 to 2^−1/2, four to an octave; panels are chosen for ratios of about 1/3.
_RATIOS = 2.0 ** (-np.arange(400, 1, -1) / 4)
_CACHED_TRUNCATIONS = 2**14  # of ratios, orders and digits; it bears only on the speed
_FEWEST_MODE_TERMS = 3  # any number from 1 is sound


class Truncation(NamedTuple):
    """The terms to keep of one series, and upper bounds of its tail and of the tail's derivative in x."""

    terms: int
    tail: arb
    slope_tail: arb


class Tails(NamedTuple):
    """For each of some functions, an upper bound of its tail, and one of the tail's derivative."""

    value: Array
    slope: Array

    def times(self, factors: Array) -> "Tails":
        return Tails(self.value * factors, self.slope * factors)


@lru_cache(maxsize=_CACHED_TRUNCATIONS)
def truncation(ratio: float, order: int, digits: int) -> Truncation:
    """For a series that is dominated, term by term, by that of (1 − ϱx)^−m, with ϱ the ratio and m the order.

    After L terms the tail is at most C(L + m − 1, L)·ϱ^L/(1 − ϱ)^m. The derivative is dominated by mϱ(1 − ϱx)^−(m + 1)
    and keeps L − 1 terms, so the same formula bounds its tail.
    """
    terms = 1
    while math.comb(terms + order - 1, terms) * terms * ratio**terms > 10.0**-digits:
        terms += 1
    rho = arb(ratio)
    geometric = rho**terms / (1 - rho) ** order
    tail = math.comb(terms + order - 1, terms) * geometric
    slope_tail = order * math.comb(terms + order - 1, terms - 1) * geometric / (1 - rho)
    return Truncation(terms, tail.upper(), slope_tail.upper())


def dominated_tails(ratios: Array, orders: Array, digits: Array) -> tuple[Array, Tails]:
    """`truncation` for many series, whose ratios are balls: the terms to keep of each, and their tails."""
    # `float` may round down, so the next double is taken. Soundness depends on that.
    moduli = np.array([math.nextafter(float(ratio.abs_upper()), math.inf) for ratio in ratios])
    if not (moduli < _RATIOS[-1]).all():
        raise ConvergenceError("a singularity of the fit lies too near the boundary to be bounded: widen the polygon")
    rounded_up = _RATIOS[np.searchsorted(_RATIOS, moduli)]
    found = list(map(truncation, rounded_up.tolist(), orders.tolist(), digits.tolist()))
    terms = np.array([each.terms for each in found], dtype=int)
    return terms, Tails(objects(each.tail for each in found), objects(each.slope_tail for each in found))


def exponential_tails(step: arb, modes: int, digits: int) -> tuple[int, Tails]:
    """For exp(i·n·step·x) with n = 1…modes: the terms to keep of all, and their tails.

    With y = n·|step|, the tail after L terms is at most e^y·y^L/L!, and that of the derivative is L times as large.
    """
    fastest = modes * float(abs(step))
    terms = _FEWEST_MODE_TERMS
    while fastest**terms / math.factorial(terms - 1) * math.exp(fastest) > 10.0**-digits:
        terms += 1
    rates = objects(range(1, modes + 1)) * abs(step)
    tail = rates**terms * np.exp(rates) / arb.fac_ui(terms)
    return terms, Tails(tail, tail * terms)
