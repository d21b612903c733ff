"""(P1): functions on the boundary as a power series on each panel, with a bound of what is left out.

On a panel z = z₀ + τx. Between the vertices −1 ≤ x ≤ 1. At a vertex 0 ≤ x ≤ 1, and its powers bring exponents that are
not whole. Every integral is then a sum of ∫x^p x^q dx, so there is no quadrature, and all of it is done in balls.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from ...arithmetic.backends import BALLS
from ...arithmetic.convert import elementwise, objects
from ...arithmetic.types import Array
from ...domains.validity.simplicity import ball_signs, meet
from ...errors import ConvergenceError
from ...progress import track
from .basis import Basis
from .fitting import Expansion
from .panels import Panels
from .sides import Sides

_RATIOS = 2.0 ** (-np.arange(400, 1, -1) / 4)  # a ratio is rounded up to one of these, so that tails can be shared


@dataclass
class Piecewise:
    """Real functions: a matrix of coefficients for each panel, and for each function the norm of what those leave out."""

    blocks: list[arb_mat]
    tails: Array

    def __sub__(self, other: "Piecewise") -> "Piecewise":
        return Piecewise([a - b for a, b in zip(self.blocks, other.blocks)], self.tails + other.tails)


class Series(NamedTuple):
    """u and v of a fit, with dv/ds the flux; any waves that it was fitted to; and the derivatives of all in arc length."""

    u: Piecewise
    du: Piecewise
    v: Piecewise
    dv: Piecewise
    waves: Piecewise
    dwaves: Piecewise
    kernels: list[arb_mat]  # the mean over the boundary of the product of two terms, for each panel

    def inner(self, left: Piecewise, right: Piecewise) -> Array:
        """The mean of each product of two functions."""
        total = sum(
            (a * kernel * b.transpose() for a, kernel, b in zip(left.blocks, self.kernels, right.blocks)),
            arb_mat(len(left.tails), len(right.tails)),
        )
        left_norms, right_norms = (np.sqrt(self.squares(side)) for side in (left, right))
        slack = np.outer(left.tails, right_norms) + np.outer(left_norms, right.tails)
        return objects(total.entries()).reshape(slack.shape) + elementwise(lambda x: arb(0, x.upper()), slack)

    def squares(self, functions: Piecewise) -> Array:
        """An upper bound of each function's mean square, whether or not its tail is counted in."""
        count = len(functions.tails)
        total = sum(
            (a * kernel * a.transpose() for a, kernel in zip(functions.blocks, self.kernels)), arb_mat(count, count)
        )
        return objects(((total[k, k].abs_upper().sqrt() + tail) ** 2).upper() for k, tail in enumerate(functions.tails))


def require_holomorphic(sides: Sides, basis: Basis) -> None:
    """Prove that no pole, and no cut but at its own vertex, lies in the closed domain."""
    ends = sides.balls[basis.power_vertex] + BALLS.array(basis.power_cut)
    for point in (*(sides.balls[basis.pole_vertex] + BALLS.array(basis.pole_offset)), *ends):
        away = sides.balls - point
        turns = sum((step.arg() for step in np.roll(away, -1) / away), arb(0)) / (2 * arb.pi())
        if not abs(turns - (sides.sign < 0)) < 0.25:
            raise ConvergenceError("a pole of the fit could not be shown to lie outside the polygon: widen its gaps")
    count = sides.count
    for vertex, end in zip(basis.power_vertex.tolist(), ends):
        sign = ball_signs([*sides.balls, end])
        others = (k for k in range(count) if vertex not in (k, (k + 1) % count))
        if any(meet(sign, vertex, count, k, (k + 1) % count) for k in others):
            raise ConvergenceError("a cut of the fit could not be shown to lie outside the polygon: widen its gaps")


@lru_cache(maxsize=2**14)
def truncation(ratio: float, order: int, digits: int) -> tuple[int, arb, arb]:
    """For a series that (1 − ratio·x)^−order dominates: how many terms to keep, and the rest and its slope for |x| ≤ 1."""
    x, terms = arb(ratio), 1
    while math.comb(terms + order - 1, terms) * terms * ratio**terms > 10.0**-digits:
        terms += 1
    rest = x**terms / (1 - x) ** order
    return (
        terms,
        (math.comb(terms + order - 1, terms) * rest).upper(),
        (order * math.comb(terms + order - 1, terms - 1) * rest / (1 - x)).upper(),
    )


def _truncations(ratios: Array, orders: Array, digits: int) -> tuple[Array, Array]:
    """The terms for each ratio, and a row with the two tails."""
    sizes = np.array([math.nextafter(float(ratio.abs_upper()), 2) for ratio in ratios])
    if not (sizes < _RATIOS[-1]).all():
        raise ConvergenceError("a singularity of the fit lies too near the boundary to be bounded: widen the polygon")
    found = [
        truncation(x, m, digits) for x, m in zip(_RATIOS[np.searchsorted(_RATIOS, sizes)].tolist(), orders.tolist())
    ]
    return np.array([terms for terms, *_ in found], dtype=int), np.array(
        [tails for _, *tails in found], dtype=object
    ).reshape(-1, 2)


class _Expander:
    """The series of a basis on one panel after another."""

    def __init__(self, sides: Sides, basis: Basis, digits: int) -> None:
        self.sides, self.basis, self.digits = sides, basis, digits
        self.offsets, self.cuts, self.sizes = map(BALLS.array, (basis.pole_offset, basis.power_cut, basis.pole_size))
        self.beta = BALLS.real(BALLS.array(basis.power_exponent))
        self.orders = np.ceil(2 * basis.power_exponent).astype(int)

    def poles(self, vertices: Array, step: acb) -> tuple[list[Array], Array, Array]:
        """From the panel's centre less each vertex: the columns of coefficients, the terms kept and the tails."""
        inverse = 1 / (vertices[self.basis.pole_vertex] - self.offsets)
        ratio, columns = inverse * -step, [self.sizes * inverse]
        terms, tails = _truncations(ratio, np.ones(len(ratio), int), self.digits)
        for j in range(1, terms.max()):
            active = terms > j
            columns.append(BALLS.zeros(len(terms)))
            columns[j][active] = columns[j - 1][active] * ratio[active]
        return columns, terms, tails * elementwise(acb.abs_upper, columns[0])[:, None]

    def powers(self, vertices: Array, step: acb, own: Array) -> tuple[list[Array], Array, Array]:
        """The same. (1 + ax)^β (1 + bx)^−β has a three-term recurrence, and the panel's own powers are x^β times it."""
        near = vertices[self.basis.power_vertex]
        far, near = near - self.cuts, np.where(own, step, near)
        a, b, beta = np.where(own, acb(0), step / near), step / far, self.beta
        sizes = objects(x.abs_upper().max(y.abs_upper()) for x, y in zip(a, b))
        terms, tails = _truncations(sizes, self.orders, self.digits)
        columns, first, both, product = [(near / far) ** beta], beta * (a - b), a + b, a * b
        for j in range(terms.max(initial=1) - 1):
            columns.append(
                ((first - both * j) * columns[j] - (product * columns[j - 1] * (j - 1) if j else 0)) / (j + 1)
            )
        tails[:, 1] += tails[:, 0] * beta * own
        return (
            [np.where(terms > j, column, acb(0)) for j, column in enumerate(columns)],
            terms,
            tails * elementwise(acb.abs_upper, columns[0])[:, None],
        )


def _wave_series(start: arb, step: arb, modes: int, digits: int) -> tuple[list[Array], Array]:
    """Columns of the coefficients of e^{in(start + step·x)}, n = 1…modes, and the two tails."""
    n = np.arange(1, modes + 1)
    columns, rate = [BALLS.exp(n * acb(0, start))], n * acb(0, step)
    reach = modes * float(abs(step))
    while (
        len(columns) < 3 or reach ** len(columns) / math.factorial(len(columns) - 1) * math.exp(reach) > 10.0**-digits
    ):
        columns.append(columns[-1] * rate / len(columns))
    terms, spans = len(columns), n * abs(step)
    rest = spans**terms * np.exp(spans) / arb.fac_ui(terms)
    return columns, np.stack([rest, rest * terms], axis=1)


@lru_cache(maxsize=256)
def _plain_kernel(terms: int, bits: int) -> tuple[arb_mat, arb_mat]:
    return _kernel([arb(j) for j in range(terms)], False)


def _kernel(exponents: list[arb], at_vertex: bool) -> tuple[arb_mat, arb_mat]:
    """∫x^p x^q dx, and the matrix of d/dx. The exponent before each one with a coefficient is that less 1."""
    size = len(exponents)
    integrals = [
        (1 if at_vertex else 2 * ((i + j + 1) % 2)) / (p + q + 1)
        for i, p in enumerate(exponents)
        for j, q in enumerate(exponents)
    ]
    slope = arb_mat(size, size)
    for j in range(1, size):
        slope[j, j - 1] = exponents[j]
    return arb_mat(size, size, integrals), slope


def expand(fit: Expansion, panels: Panels, modes: int, digits: int) -> Series:
    """The fit's functions, and the waves cos ns and then sin ns for n = 1…modes, with tails of about 10^−digits."""
    sides, basis = fit.sides, fit.basis
    require_holomorphic(sides, basis)
    balls = BALLS.array(fit.coefficients.T)
    coefficients, moduli = BALLS.matrix(balls), BALLS.matrix(elementwise(acb.abs_upper, balls[:, :-1]))
    expander = _Expander(sides, basis, digits + max(int(math.log10(np.abs(fit.coefficients).max())), 0))
    blocks: list[list[arb_mat]] = [[] for _ in range(7)]
    tails, wave_tails = BALLS.real(BALLS.zeros((len(balls), 2))), np.full((modes, 2), arb(0))
    for k in track(range(len(panels.side)), "proving the fit"):
        side, way = int(panels.side[k]), -1 if panels.from_end[k] else 1
        anchor, at_vertex = (side + (way < 0)) % sides.count, panels.low[k] == 0
        low, high = (arb(float(share[k])) * sides.lengths[side] * way for share in (panels.low, panels.high))
        centre, half = (arb(0), high) if at_vertex else ((low + high) / 2, (high - low) / 2)
        vertices = sides.balls[anchor] - sides.balls
        vertices[anchor] = acb(0)
        vertices, step = vertices + centre * sides.tangents[side], half * sides.tangents[side]
        own = (basis.power_vertex == anchor) & at_vertex
        (poles, _, pole_tails), (powers, terms, power_tails) = (
            expander.poles(vertices, step),
            expander.powers(vertices, step, own),
        )
        waves, rest = _wave_series(sides.starts[anchor] + centre, half, modes, digits) if modes else ([], wave_tails)
        exponents = [arb(j) for j in range(max(len(poles), len(powers), len(waves)))]
        table = BALLS.zeros((len(basis), len(exponents) + int((terms[own] + 1).sum())))
        table[: len(pole_tails), : len(poles)], table[-1, 0] = np.transpose(poles), acb(1)
        for j, row in enumerate(np.transpose(powers)):
            start = len(exponents) + 1 if own[j] else 0
            table[len(pole_tails) + j, start : start + terms[j]] = row[: terms[j]]
            exponents += [expander.beta[j] + i for i in range(-1, terms[j] if own[j] else -1)]
        kernel, slope = _kernel(exponents, True) if at_vertex else _plain_kernel(len(exponents), ctx.prec)
        slope, share = slope / half, abs(half) / (2 * arb.pi())
        f, data = coefficients * acb_mat(*table.shape, table.ravel().tolist()), BALLS.zeros((modes, len(exponents)))
        if modes:
            data[:, : len(waves)] = np.transpose(waves)
        u, v, w = (
            f.real,
            f.imag * sides.sign,
            arb_mat(2 * modes, len(exponents), [*BALLS.real(data).flat, *BALLS.imag(data).flat]),
        )
        for found, block in zip(blocks, (u, u * slope, v, v * slope, w, w * slope, kernel * share)):
            found.append(block)
        weights = np.array([arb(1), 1 / abs(half) ** 2]) * share * (1 if at_vertex else 2)
        bounds = objects((moduli * BALLS.matrix(np.vstack([pole_tails, power_tails]))).entries()).reshape(-1, 2)
        tails, wave_tails = tails + bounds * bounds * weights, wave_tails + rest * rest * weights
    norms, wave_norms = (
        elementwise(lambda x: x.abs_upper().sqrt(), squares).T for squares in (tails, np.vstack([wave_tails] * 2))
    )
    return Series(*(Piecewise(found, norm) for found, norm in zip(blocks, (*norms, *norms, *wave_norms))), blocks[6])
