"""The sum over all k of w_k conj(X_km) X_kn, for the C that a contour's rule gives.

Each function returns that Gram matrix for n = −N…−1, 1…N, the error of its entries, and the norm of what it left out of
C.
"""

import math

import numpy as np
from flint import acb, arb

from ....arithmetic.backends import BALLS, powers
from ....arithmetic.convert import log10, objects
from ....arithmetic.quadrature import gauss_error, gauss_rule, gauss_size
from ....arithmetic.types import Array
from ....progress import track
from .contour import Panel, decay_norm

_SECTOR = 0.7  # below sin 45°: a disk this much of its centre keeps |arg k| < 45°


def _modes(panels: list[Panel]) -> Array:
    top = panels[0].weights.shape[1] // 2
    return np.delete(np.arange(-top, top + 1), top)


def closed_form_sum(panels: list[Panel], fold: int) -> tuple[Array, arb, arb]:
    """For a map, Q = 0. Over k = r, r + p, … with y = x^p, Σ k x^k = x^r (r/(1 − y) + p·y/(1 − y)²)."""
    modes = _modes(panels)
    nodes, weights = np.concatenate([p.nodes for p in panels]), np.vstack([p.weights for p in panels])
    first = (-modes - 1) % fold + 1
    for r in set(first.tolist()):
        weights[:, first == r] *= BALLS.exp(nodes * acb(0, r))[:, None]
    turns, half = BALLS.exp(nodes * acb(0, fold)), BALLS.zeros((len(modes),) * 2)
    for start in track(range(0, len(nodes), 48), "pairs of nodes"):  # the kernel is Hermitian, so one triangle serves
        rows, stop = slice(start, start + 48), min(start + 48, len(nodes))
        inverse = np.power(1 - BALLS.conj(turns[rows])[:, None] * turns[:stop], -1)
        right = np.vstack([weights[:start], weights[rows] / 2])
        image = BALLS.matmul(inverse * inverse, right) * fold
        if fold > 1:
            image += BALLS.matmul(inverse, right) * (first - fold)
        half += BALLS.matmul(BALLS.conj(weights[rows]).T, image)
    return (half + BALLS.conj(half).T) * (2 * (first[:, None] == first)), arb(0), arb(0)


def block_sum(panels: list[Panel], q: arb, g: arb, share: arb, entry_share: arb) -> tuple[Array, arb, arb]:
    """(G3) and (G4), for an ellipse. k = κ + 1 or κ + 2 by the mode's parity, and the even κ come in doubling blocks.

    `share` is the norm that a dropped panel may have, and `entry_share` the error that a block may leave.
    """
    modes = _modes(panels)
    first = 2 - modes % 2
    shifted = [p.weights * BALLS.exp(p.nodes[:, None] * acb(0, 1) * np.array([1, 2]))[:, first - 1] for p in panels]
    sizes = [max(column.upper() for column in BALLS.real(BALLS.abs(w)).sum(axis=0)) for w in shifted]
    moments = _Moments(panels, shifted, sizes)
    gram, error, left_out = BALLS.real(BALLS.zeros((len(modes),) * 2)), arb(0), arb(0)
    active, start = len(panels), 0
    for _ in track(range(int(-log10(panels[0].floor) / math.log10(2)) + 24), "blocks of modes"):
        while active:
            low = min(t.imag.lower() for t in panels[active - 1].nodes)
            norm = sizes[active - 1] * (2 * low).exp() * decay_norm(low, g, start + 1)
            if not norm < share:
                break
            active, left_out = active - 1, left_out + norm
        if not active:
            return gram * (first[:, None] == first).astype(int), error, left_out
        count = max(start // 2, 16)
        in_sector = all(t.imag >= t.real >= 0 for panel in panels[:active] for t in panel.nodes)
        kappa, factors, miss = _block_rule(
            start, count, q, sum(sizes[:active], arb(0)) if in_sector else None, entry_share
        )
        error += miss
        near, c = moments.evaluate(kappa, start + 2 * count, active)
        if near < active:
            waves = BALLS.exp(kappa[:, None] * (np.concatenate([p.nodes for p in panels[near:active]]) * acb(0, 1)))
            c = c + BALLS.real(BALLS.matmul(waves, np.vstack(shifted[near:active])))
        k = kappa[:, None] + np.array([1, 2])
        ratios = q**k if q != 0 else k * 0
        columns = c - ratios[:, first - 1] * c[:, ::-1]
        weights = (2 * k / (1 - ratios * ratios)).T * factors
        gram += BALLS.matmul(columns.T * weights[first - 1], columns)
        start += 2 * count
    raise AssertionError("every panel decays")


def _block_rule(start: int, count: int, q: arb, size: arb | None, tolerance: arb) -> tuple[Array, Array, arb]:
    """(G4): nodes, weights and error for the sum over `count` even κ.

    `size` bounds C in the sector, where it has one.
    """
    if start and size is not None:
        centre = start + count - 1
        radius = arb(centre) * _SECTOR
        bound = count * 2 * (centre + radius + 2) / (1 - q ** (2 * (centre - radius))) * (2 * size) ** 2
        if 2 * (nodes := gauss_size(radius / count, tolerance / bound)) <= count:
            x, w = gauss_rule(nodes, count)
            return centre + x * count, w * (arb(count) / 2), bound * gauss_error(radius / count, nodes)
    return objects(arb(start + 2 * j) for j in range(count)), np.ones(count, dtype=int), arb(0)


class _Moments:
    """Where |κt| ≤ 1, the first panels act together through the Taylor series of e^{iκt}."""

    def __init__(self, panels: list[Panel], weights: list[Array], sizes: list[arb]) -> None:
        self.terms = next(n for n in range(2, 10**5) if math.lgamma(n + 1) > BALLS.bits * math.log(2) - 20)
        self.reaches, self.sizes, self.totals = [arb(0)], [arb(0)], [np.full((self.terms, weights[0].shape[1]), arb(0))]
        for panel, own, size in zip(panels, weights, sizes):
            reach = max(self.reaches[-1], *(abs(t).upper() for t in panel.nodes))
            if not reach < 1 / 32:
                break
            table = powers(panel.nodes * acb(0, 1) / reach, self.terms)
            earlier = self.totals[-1] * powers(objects([self.reaches[-1] / reach]), self.terms)
            self.totals.append(earlier + BALLS.real(BALLS.matmul(table, own)))
            self.reaches.append(reach)
            self.sizes.append(self.sizes[-1] + size)
        self.factorials = objects(arb.fac_ui(n) for n in range(self.terms))

    def evaluate(self, kappa: Array, top: int, active: int) -> tuple[int, Array]:
        """How many panels serve for κ up to `top`, and their share of C.

        In Im t ≥ 0 the rest is below the next term.
        """
        near = min(active, sum(reach * top <= 1 for reach in self.reaches) - 1)
        table = powers(kappa * self.reaches[near], self.terms).T / self.factorials
        return near, BALLS.matmul(table, self.totals[near]) + arb(0, self.sizes[near] / arb.fac_ui(self.terms))
