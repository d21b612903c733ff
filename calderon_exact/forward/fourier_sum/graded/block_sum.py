"""(G3) and (G4) of docs/bounds.md: the sum over all k for an ellipse, in blocks that double in length.

The sum is Σ_k 2k/(1 − Q²)·X_km X_kn, with X_kn = C_{−k,n} − Q C_{−k,−n} and Q = q^k. All of it is real, and C_{−k,n} is
the real part of the rule over half a period. Only k of the parity of n occur, so k = κ + 1 or κ + 2 for even κ ≥ 0.

The path rises from the ellipse's tip, so later panels decay sooner in k. In each block the panels fall into three runs:
the first act through one Taylor series, the next through their nodes, and the last are dropped.
"""

import math
from itertools import count as count_from
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ....arithmetic.backends import BALLS, powers
from ....arithmetic.convert import log10, objects
from ....arithmetic.quadrature import gauss_error, gauss_rule, gauss_size
from ....arithmetic.types import Array
from ....progress import track
from .panels import GramSum, Panel, column_modes, decay_norm

_FIRST_K = np.array([1, 2])  # k − κ, for odd modes and for even modes

# The radius of the disk in (G4), over its centre. Soundness needs it below sin 45° = 0.707, so that |arg κ| < 45°.
_SECTOR = 0.7

# Soundness depends on none of these.
_FIRST_BLOCK = 16  # values of κ. A Gauss rule could save nothing on a shorter block.
_SPARE_BLOCKS = 24  # beyond κ = 1/floor of the lowest panel. By then e^{−κ·floor} is far below any tolerance.
_GAUSS_SAVING = 2  # a Gauss rule for a sum has to be built and proved, so it must save at least this factor in nodes
_TAYLOR_SPARE_NATS = 20  # the Taylor series stops e^20 short of the working precision, which has 80 guard bits


class _ShiftedPanel(NamedTuple):
    """A panel whose weights hold e^{i(k − κ)t}, so that its share of C is Re Σ_j weights[j, n]·e^{iκ·nodes[j]}."""

    nodes: Array
    weights: Array
    size: arb  # a bound of Σ_j |weights[j, n]| for every n


class _BlockRule(NamedTuple):
    """The sum over one block is Σ weights·summand(kappa), to within `error`."""

    kappa: Array
    weights: Array
    error: arb


def block_sum(panels: list[Panel], q: arb, g: arb, drop_below: arb, block_tolerance: arb) -> GramSum:
    """A panel is dropped once its norm is below `drop_below`. Each block's error is below `block_tolerance`."""
    parity = 1 - column_modes(panels) % 2  # an index into _FIRST_K
    active = [_shifted(panel, parity) for panel in panels]
    near_panels = NearPanels(active)
    gram = BALLS.real(BALLS.zeros((len(parity), len(parity))))
    entry_error = arb(0)
    dropped_norm = arb(0)

    start = 0  # the block's first κ
    most_blocks = int(-log10(panels[0].floor) / math.log10(2)) + _SPARE_BLOCKS
    for _ in track(range(most_blocks), "blocks of modes"):
        while active and (norm := _norm_from(start, active[-1], g)) < drop_below:
            active.pop()
            dropped_norm = dropped_norm + norm
        if not active:
            same_parity = np.where(parity[:, None] == parity, 1, 0)
            return GramSum(gram * same_parity, entry_error, dropped_norm)

        count = max(start // 2, _FIRST_BLOCK)
        rule = _block_rule(start, count, q, active, block_tolerance)
        entry_error += rule.error
        end = start + 2 * count
        coefficients = _coefficients(rule.kappa, end, active, near_panels)
        gram += _gram_of_block(rule, coefficients, q, parity)
        start = end
    raise AssertionError("every panel decays")


def _shifted(panel: Panel, parity: Array) -> _ShiftedPanel:
    shifts = BALLS.exp(panel.nodes[:, None] * acb(0, 1) * _FIRST_K)
    weights = panel.weights * shifts[:, parity]
    column_sums = BALLS.real(BALLS.abs(weights)).sum(axis=0)
    return _ShiftedPanel(panel.nodes, weights, max(total.upper() for total in column_sums))


def _norm_from(start: int, panel: _ShiftedPanel, g: arb) -> arb:
    """(G3): the norm of a panel's share of C over all κ ≥ start. It is at most size·e^{−κy}, and κ ≥ k − 2."""
    y = min(t.imag.lower() for t in panel.nodes)
    return panel.size * (2 * y).exp() * decay_norm(y, g, start + 1)


def _block_rule(start: int, count: int, q: arb, active: list[_ShiftedPanel], tolerance: arb) -> _BlockRule:
    """For the sum over `count` even κ from `start`: by (G4) if that applies and pays, and otherwise term by term."""
    # With 45° ≤ arg t ≤ 90°, both |e^{iκt}| and |e^{−iκ·conj t}| are at most 1 in |arg κ| < 45°.
    is_in_sector = all(t.imag >= t.real >= 0 for panel in active for t in panel.nodes)
    if start > 0 and is_in_sector:
        centre = start + count - 1
        radius = arb(centre) * _SECTOR
        ratio = radius / count  # the block is centre + count·[−1, 1]

        # On the disk |k| ≤ centre + radius + 2, |Q| ≤ q^(centre − radius), and |X| is at most twice the bound of |C|.
        largest_x = 2 * sum((panel.size for panel in active), arb(0))
        least_denominator = 1 - q ** (2 * (centre - radius))
        bound = count * 2 * (centre + radius + 2) / least_denominator * largest_x**2
        nodes = gauss_size(ratio, tolerance / bound)
        if _GAUSS_SAVING * nodes <= count:
            points, weights = gauss_rule(nodes, count)
            return _BlockRule(centre + points * count, weights * (arb(count) / 2), bound * gauss_error(ratio, nodes))
    every_kappa = objects(arb(start + 2 * j) for j in range(count))
    return _BlockRule(every_kappa, np.ones(count, dtype=int), arb(0))


def _coefficients(kappa: Array, end: int, active: list[_ShiftedPanel], near_panels: "NearPanels") -> Array:
    """C_{−k,n} from the active panels, with a row for each κ. These lie between 0 and `end`."""
    near = min(len(active), near_panels.count_for(end))
    coefficients = near_panels.evaluate(kappa, near)
    if others := active[near:]:
        i_t = np.concatenate([panel.nodes for panel in others]) * acb(0, 1)
        weights = np.vstack([panel.weights for panel in others])
        coefficients = coefficients + BALLS.real(BALLS.matmul(BALLS.exp(kappa[:, None] * i_t), weights))
    return coefficients


def _gram_of_block(rule: _BlockRule, coefficients: Array, q: arb, parity: Array) -> Array:
    """The block's share of the sum. Entries whose modes differ in parity have no meaning."""
    k = rule.kappa[:, None] + _FIRST_K
    q_powers = q**k if q != 0 else k * 0
    columns = coefficients - q_powers[:, parity] * coefficients[:, ::-1]  # X_kn
    weights = (2 * k / (1 - q_powers * q_powers)).T * rule.weights
    return BALLS.matmul(columns.T * weights[parity], columns)


class _Moments(NamedTuple):
    """Of the first few panels together."""

    reach: arb  # a bound of |t| on their nodes
    size: arb  # the sum of their sizes
    table: Array  # row l is Re Σ_j weights[j]·(i·t_j/reach)^l


class NearPanels:
    """(G3): where |κt| ≤ 1, the first panels act together through L terms of the Taylor series of e^{iκt}."""

    def __init__(self, panels: list[_ShiftedPanel]) -> None:
        self.terms = self.taylor_terms()
        self._factorials = objects(arb.fac_ui(n) for n in range(self.terms))
        zeros = np.full((self.terms, panels[0].weights.shape[1]), arb(0))
        self._moments = [_Moments(arb(0), arb(0), zeros)]  # entry j is for the first j panels
        for panel in panels:
            before = self._moments[-1]
            reach = max(before.reach, *(abs(t).upper() for t in panel.nodes))
            if not reach < 1 / (2 * _FIRST_BLOCK):  # it is too far out even for the first block
                break
            rescaled = before.table * powers(objects([before.reach / reach]), self.terms)
            own = BALLS.real(BALLS.matmul(powers(panel.nodes * acb(0, 1) / reach, self.terms), panel.weights))
            self._moments.append(_Moments(reach, before.size + panel.size, rescaled + own))

    @staticmethod
    def taylor_terms() -> int:
        """L, such that 1/L! is near the working precision."""
        log_factorial = BALLS.bits * math.log(2) - _TAYLOR_SPARE_NATS
        return next(terms for terms in count_from(2) if math.lgamma(terms + 1) > log_factorial)

    def count_for(self, largest_kappa: int) -> int:
        """How many panels have |κt| ≤ 1. Soundness depends on that 1. Their reach only grows."""
        return len([moments for moments in self._moments[1:] if moments.reach * largest_kappa <= 1])

    def evaluate(self, kappa: Array, count: int) -> Array:
        """The share of C of the first `count` panels. As Im t ≥ 0, the remainder is below the next term, size/L!."""
        moments = self._moments[count]
        taylor = powers(kappa * moments.reach, self.terms).T / self._factorials
        remainder = arb(0, moments.size / arb.fac_ui(self.terms))
        return BALLS.matmul(taylor, moments.table) + remainder
