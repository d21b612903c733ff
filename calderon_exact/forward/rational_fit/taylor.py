"""(P1): functions on the boundary as a power series on each panel, with a bound of what is left out.

On a panel z = z₀ + τx. Between the vertices −1 ≤ x ≤ 1. At a vertex 0 ≤ x ≤ 1, and its powers bring exponents that are
not whole. Every integral is then a sum of ∫x^p x^q dx, so there is no quadrature, and all of it is done in balls.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_mat, ctx

from ...arithmetic.backends import BALLS
from ...arithmetic.convert import elementwise, objects
from ...arithmetic.types import Array
from ...domains.validity.simplicity import BallSigns, meet
from ...errors import ConvergenceError
from ...progress import track
from .basis import Basis
from .fitting import Expansion
from .panels import Panels
from .sides import Sides

_RATIOS = 2.0 ** (-np.arange(400, 1, -1) / 4)  # a ratio is rounded up to one of these, so that tails can be shared


@dataclass
class Piecewise:
    """Real functions: a matrix of coefficients for each panel, and for each function the norm of what those leave out.

    `kernels` has, for each panel, its share in the mean over the boundary of the product of two terms.
    """

    blocks: list[arb_mat]
    tails: Array
    kernels: list[arb_mat]

    def __sub__(self, other: "Piecewise") -> "Piecewise":
        return Piecewise([a - b for a, b in zip(self.blocks, other.blocks)], self.tails + other.tails, self.kernels)

    @cached_property
    def _weighted(self) -> list[arb_mat]:
        return [block * kernel for block, kernel in zip(self.blocks, self.kernels)]

    @cached_property
    def norms(self) -> Array:
        """An upper bound of each function's root mean square, whether or not its tail is counted in."""
        products = (
            (objects(a.entries()) * objects(b.entries())).reshape(len(self.tails), -1)
            for a, b in zip(self._weighted, self.blocks)
        )
        squares = sum(product.sum(axis=1) for product in products)
        return elementwise(lambda x: x.abs_upper().sqrt(), squares) + self.tails

    def inner(self, other: "Piecewise") -> Array:
        """The mean of the product of each function with each of the other's."""
        shape = len(self.tails), len(other.tails)
        total = sum((a * b.transpose() for a, b in zip(self._weighted, other.blocks)), arb_mat(*shape))
        slack = np.outer(self.tails, other.norms) + np.outer(self.norms, other.tails)
        return objects(total.entries()).reshape(shape) + elementwise(lambda x: arb(0, x.upper()), slack)


class Series(NamedTuple):
    """u and v of a fit, with dv/ds the flux; any waves that it was fitted to; and d/ds of each."""

    u: Piecewise
    du: Piecewise
    v: Piecewise
    dv: Piecewise
    waves: Piecewise
    dwaves: Piecewise
    one: Piecewise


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
        sign = BallSigns([*sides.balls, end])
        others = (k for k in range(count) if vertex not in (k, (k + 1) % count))
        if any(meet(sign, vertex, count, k, (k + 1) % count) for k in others):
            raise ConvergenceError("a cut of the fit could not be shown to lie outside the polygon: widen its gaps")


@lru_cache(maxsize=2**14)
def truncation(ratio: float, order: int, digits: int) -> tuple[int, arb, arb]:
    """For a series that (1 − ratio·x)^−order dominates: the terms to keep, and the rest and its slope on |x| ≤ 1."""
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

    def __init__(self, sides: Sides, basis: Basis, digits: float) -> None:
        self.sides, self.basis, self.digits = sides, basis, digits
        self.offsets, self.cuts, self.sizes = map(BALLS.array, (basis.pole_offset, basis.power_cut, basis.pole_size))
        self.beta = BALLS.real(BALLS.array(basis.power_exponent))
        self.orders = np.ceil(2 * basis.power_exponent).astype(int)

    def poles(self, vertices: Array, step: acb, digits: int) -> tuple[list[Array], Array, Array]:
        """From the panel's centre less each vertex: the columns of coefficients, the terms kept and the tails."""
        inverse = 1 / (vertices[self.basis.pole_vertex] - self.offsets)
        ratio, columns = inverse * -step, [self.sizes * inverse]
        terms, tails = _truncations(ratio, np.ones(len(ratio), int), digits)
        for j in range(1, terms.max()):
            active = terms > j
            columns.append(BALLS.zeros(len(terms)))
            columns[j][active] = columns[j - 1][active] * ratio[active]
        return columns, terms, tails * elementwise(acb.abs_upper, columns[0])[:, None]

    def powers(self, vertices: Array, step: acb, own: Array, digits: int) -> tuple[list[Array], Array, Array]:
        """The same. (1 + ax)^β (1 + bx)^−β has a three-term recurrence, and the panel's own powers are x^β times it."""
        near = vertices[self.basis.power_vertex]
        far, near = near - self.cuts, np.where(own, objects([step]), near)
        a, b, beta = np.where(own, BALLS.zeros(1), step / near), step / far, self.beta
        sizes = objects(x.abs_upper().max(y.abs_upper()) for x, y in zip(a, b))
        terms, tails = _truncations(sizes, self.orders, digits)
        columns, first, both, product = [(near / far) ** beta], beta * (a - b), a + b, a * b
        for j in range(terms.max(initial=1) - 1):
            columns.append(
                ((first - both * j) * columns[j] - (product * columns[j - 1] * (j - 1) if j else 0)) / (j + 1)
            )
        tails[:, 1] += tails[:, 0] * beta * own
        return (
            [np.where(terms > j, column, BALLS.zeros(1)) for j, column in enumerate(columns)],
            terms,
            tails * elementwise(acb.abs_upper, columns[0])[:, None],
        )


def _wave_series(start: arb, step: arb, modes: int, digits: int) -> tuple[list[Array], Array]:
    """Columns of the coefficients of e^{in(start + step·x)}, n = 1…modes, and the two tails."""
    n = objects(range(1, modes + 1))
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
def _plain_kernel(terms: int, bits: int) -> tuple[Array, Array]:
    return _kernel([arb(j) for j in range(terms)], False)


def _kernel(exponents: list[arb], at_vertex: bool) -> tuple[Array, Array]:
    """∫x^p x^q dx, and the matrix of d/dx. The exponent before each one with a coefficient is that less 1."""
    size = len(exponents)
    integrals = [
        (1 if at_vertex else 2 * ((i + j + 1) % 2)) / (p + q + 1)
        for i, p in enumerate(exponents)
        for j, q in enumerate(exponents)
    ]
    slope = np.full((size, size), arb(0))
    for j in range(1, size):
        slope[j, j - 1] = exponents[j]
    return objects(integrals).reshape(size, size), slope


class _Piece(NamedTuple):
    """On one panel: the basis's and the waves' coefficients, the kernel and the matrix of d/ds."""

    table: Array
    waves: Array
    kernel: Array
    slope: Array


def _panel(expander: _Expander, panels: Panels, k: int, modes: int) -> tuple[_Piece, Array, Array, Array]:
    """The piece; bounds of the tails and their slopes, for the basis and the waves; and their squares' weights."""
    sides, basis = expander.sides, expander.basis
    side, way = int(panels.side[k]), -1 if panels.from_end[k] else 1
    anchor, at_vertex = (side + (way < 0)) % sides.count, panels.low[k] == 0
    low, high = (arb(float(share[k])) * sides.lengths[side] * way for share in (panels.low, panels.high))
    centre, half = (arb(0), high) if at_vertex else ((low + high) / 2, (high - low) / 2)
    digits = math.ceil(expander.digits - min(math.log10(abs(float(half))), 0) / 2)  # a slope on a short panel is steep
    vertices = sides.balls[anchor] - sides.balls
    vertices[anchor] = acb(0)
    vertices, step = vertices + centre * sides.tangents[side], half * sides.tangents[side]
    own = (basis.power_vertex == anchor) & at_vertex
    poles, _, pole_tails = expander.poles(vertices, step, digits)
    powers, terms, power_tails = expander.powers(vertices, step, own, digits)
    waves, wave_tails = _wave_series(sides.starts[anchor] + centre, half, modes, digits)
    exponents = [arb(j) for j in range(max(len(poles), len(powers), len(waves)))]
    table = BALLS.zeros((len(basis), len(exponents) + int((terms[own] + 1).sum())))
    table[: len(pole_tails), : len(poles)], table[-1, 0] = np.transpose(poles), acb(1)
    for j, row in enumerate(np.transpose(powers)):
        start = len(exponents) + 1 if own[j] else 0
        table[len(pole_tails) + j, start : start + terms[j]] = row[: terms[j]]
        exponents += [expander.beta[j] + i for i in range(-1, terms[j] if own[j] else -1)]
    data = BALLS.zeros((modes, len(exponents)))
    data[:, : len(waves)] = np.transpose(waves)
    kernel, slope = _kernel(exponents, True) if at_vertex else _plain_kernel(len(exponents), ctx.prec)
    share = abs(half) / (2 * arb.pi())
    weights = np.array([arb(1), 1 / abs(half) ** 2]) * share * (1 if at_vertex else 2)
    return _Piece(table, data, kernel * share, slope / half), np.vstack([pole_tails, power_tails]), wave_tails, weights


def _diagonal(blocks: Sequence[Array]) -> arb_mat:
    ends = np.cumsum([0, *map(len, blocks)])
    whole = np.full((ends[-1], ends[-1]), arb(0))
    for start, block in zip(ends, blocks):
        whole[start : start + len(block), start : start + len(block)] = block
    return BALLS.matrix(whole)


def expand(fit: Expansion, panels: Panels, modes: int, digits: int) -> Series:
    """The fit's functions, and the waves cos ns and then sin ns for n = 1…modes, with tails of about 10^−digits."""
    sides, balls = fit.sides, BALLS.array(fit.coefficients.T)
    require_holomorphic(sides, fit.basis)
    coefficients, moduli = BALLS.matrix(balls), BALLS.matrix(elementwise(acb.abs_upper, balls[:, :-1]))
    expander = _Expander(sides, fit.basis, digits + max(math.log10(np.abs(fit.coefficients).sum(axis=0).max()), 0))
    blocks: list[list[arb_mat]] = [[] for _ in range(7)]
    tails, wave_tails = np.full((len(balls), 2), arb(0)), np.full((modes, 2), arb(0))
    ones: list[arb_mat] = []
    together = 6 if len(balls) > 60 else 1  # Arb multiplies four times as fast once all three sizes are large
    for first in track(range(0, len(panels.side), together), "proving the fit"):
        pieces = []
        for k in range(first, min(first + together, len(panels.side))):
            piece, rest, wave_rest, weights = _panel(expander, panels, k, modes)
            bounds = objects((moduli * BALLS.matrix(rest)).entries()).reshape(-1, 2)
            tails, wave_tails = tails + bounds * bounds * weights, wave_tails + wave_rest * wave_rest * weights
            pieces.append(piece)
        tables, waves, kernels, slopes = zip(*pieces)
        f, data, slope = coefficients * BALLS.matrix(np.hstack(tables)), np.hstack(waves), _diagonal(slopes)
        ones.append(BALLS.matrix(BALLS.real(np.hstack(tables)[-1:])))
        u, v = f.real, f.imag * sides.sign
        w = arb_mat(2 * modes, data.shape[1], [*BALLS.real(data).flat, *BALLS.imag(data).flat])
        for found, block in zip(blocks, (u, u * slope, v, v * slope, w, w * slope, _diagonal(kernels))):
            found.append(block)
    norms, wave_norms = (
        elementwise(lambda x: x.abs_upper().sqrt(), squares).T for squares in (tails, np.vstack([wave_tails] * 2))
    )
    functions = [Piecewise(found, norm, blocks[6]) for found, norm in zip(blocks, (*norms, *norms, *wave_norms))]
    return Series._make([*functions, Piecewise(ones, np.array([arb(0)]), blocks[6])])
