"""(P1) on the whole boundary: a fit as a power series on each panel, and balls around its integrals.

The series are integrated term by term. Their tails enter each product by the Cauchy–Schwarz inequality.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from ....arithmetic.backends import BALLS
from ....arithmetic.convert import elementwise, objects
from ....arithmetic.types import Array
from ....progress import track
from ..fitting import Expansion
from ..geometry.panels import Panels
from .holomorphy import require_holomorphic
from .tails import Tails
from .taylor import Expander, PanelSeries

# Arb multiplies matrices four times as fast once all three sizes are large. So with more than so many functions, the
# series of several panels are set side by side in one batch. Soundness depends on neither number.
_MANY_FUNCTIONS = 60
_PANELS_IN_BATCH = 6


@dataclass
class Piecewise:
    """Real functions on the boundary. Each is a truncated series on each panel, plus a tail."""

    coefficients: list[arb_mat]  # for each batch of panels: a row for each function, and a column for each monomial
    tail_norms: Array  # for each function, an upper bound
    grams: list[arb_mat]  # for each batch: its share in the mean over the boundary of the product of two monomials

    def __len__(self) -> int:
        return len(self.tail_norms)

    def __sub__(self, other: "Piecewise") -> "Piecewise":
        differences = [own - others for own, others in zip(self.coefficients, other.coefficients)]
        return Piecewise(differences, self.tail_norms + other.tail_norms, self.grams)

    @cached_property
    def _moments(self) -> list[arb_mat]:
        """The inner products of each truncated series with the monomials."""
        return [coefficients * gram for coefficients, gram in zip(self.coefficients, self.grams)]

    @cached_property
    def norms(self) -> Array:
        """An upper bound of each function's norm, which holds both with its tail and without it."""
        squares = np.full(len(self), arb(0))
        for moments, coefficients in zip(self._moments, self.coefficients):
            squares = squares + (_entries(moments) * _entries(coefficients)).sum(axis=1)
        return _upper_roots(squares) + self.tail_norms

    def inner(self, other: "Piecewise") -> Array:
        """Balls around the inner product of each function with each of the other's."""
        of_series = arb_mat(len(self), len(other))
        for moments, coefficients in zip(self._moments, other.coefficients):
            of_series = of_series + moments * coefficients.transpose()
        # (P1) With series p, q and tails t, w: ⟨p + t, q + w⟩ − ⟨p, q⟩ = ⟨t, q + w⟩ + ⟨p, w⟩.
        of_tails = np.outer(self.tail_norms, other.norms) + np.outer(self.norms, other.tail_norms)
        return _entries(of_series) + elementwise(lambda bound: arb(0, bound.upper()), of_tails)


class BoundarySeries(NamedTuple):
    """All that the proofs integrate. The fit is ũ + iṽ, and slopes are derivatives in arc length."""

    potential: Piecewise  # ũ
    potential_slope: Piecewise
    conjugate: Piecewise  # ṽ
    flux: Piecewise  # the slope of ṽ, which is Λũ
    modes: Piecewise  # cos ns and then sin ns
    mode_slopes: Piecewise
    one: Piecewise


class _Batch(NamedTuple):
    """The coefficients on a few panels, side by side, with the block-diagonal matrices that act on them."""

    potential: arb_mat
    conjugate: arb_mat
    modes: arb_mat
    one: arb_mat
    gram: arb_mat
    derivative: arb_mat


class _TailNorms:
    """Adds up the mean squares of some functions' tails, one panel at a time."""

    def __init__(self, count: int) -> None:
        self._value_squares = np.full(count, arb(0))
        self._slope_squares = np.full(count, arb(0))

    def add(self, tails: Tails, panel: PanelSeries) -> None:
        self._value_squares += tails.value * tails.value * panel.value_weight
        self._slope_squares += tails.slope * tails.slope * panel.slope_weight

    def total(self) -> Tails:
        return Tails(_upper_roots(self._value_squares), _upper_roots(self._slope_squares))


def expand(fit: Expansion, panels: Panels, modes: int, digits: int) -> BoundarySeries:
    """A fit's functions, and the real Fourier modes n = 1…modes, with tails of about 10^−digits.

    Soundness does not depend on `digits`.
    """
    require_holomorphic(fit.sides, fit.basis)
    balls = BALLS.array(fit.coefficients.T)
    coefficients = BALLS.matrix(balls)
    moduli = BALLS.matrix(elementwise(acb.abs_upper, balls[:, :-1]))  # the last is that of the constant
    digits_lost = max(math.log10(np.abs(fit.coefficients).sum(axis=0).max()), 0)  # the coefficients multiply the tails
    expander = Expander(fit.sides, fit.basis, digits + digits_lost)

    batches = []
    fit_tails = _TailNorms(len(balls))
    mode_tails = _TailNorms(modes)
    batch_size = _PANELS_IN_BATCH if len(balls) > _MANY_FUNCTIONS else 1
    for first in track(range(0, len(panels), batch_size), "proving the fit"):
        indices = range(first, min(first + batch_size, len(panels)))
        group = [expander.on_panel(panels, index, modes) for index in indices]
        for panel in group:
            fit_tails.add(_combined(moduli, panel.basis_tails), panel)
            mode_tails.add(panel.mode_tails, panel)
        batches.append(_batch(group, coefficients, fit.sides.sign))
    return _assembled(batches, fit_tails.total(), mode_tails.total())


def _combined(moduli: arb_mat, tails: Tails) -> Tails:
    """The tails of linear combinations, by the triangle inequality."""
    columns = BALLS.matrix(np.stack([tails.value, tails.slope], axis=1))
    value, slope = _entries(moduli * columns).T
    return Tails(value, slope)


def _batch(group: list[PanelSeries], coefficients: acb_mat, sign: int) -> _Batch:
    basis = np.hstack([panel.basis for panel in group])
    fit = coefficients * BALLS.matrix(basis)
    exponentials = np.hstack([panel.modes for panel in group])
    real_modes = np.vstack([BALLS.real(exponentials), BALLS.imag(exponentials)])
    return _Batch(
        potential=fit.real,
        conjugate=fit.imag * sign,
        modes=arb_mat(len(real_modes), real_modes.shape[1], real_modes.ravel().tolist()),
        one=BALLS.matrix(BALLS.real(basis[-1:])),
        gram=_block_diagonal([panel.gram for panel in group]),
        derivative=_block_diagonal([panel.derivative for panel in group]),
    )


def _assembled(batches: list[_Batch], fit_tails: Tails, exponential_tails: Tails) -> BoundarySeries:
    """The tail of a complex function bounds those of its real and imaginary parts."""
    grams = [batch.gram for batch in batches]
    potential = [batch.potential for batch in batches]
    conjugate = [batch.conjugate for batch in batches]
    modes = [batch.modes for batch in batches]

    def slopes(functions: list[arb_mat]) -> list[arb_mat]:
        return [coefficients * batch.derivative for coefficients, batch in zip(functions, batches)]

    one = [batch.one for batch in batches]
    mode_tails = Tails(np.tile(exponential_tails.value, 2), np.tile(exponential_tails.slope, 2))
    return BoundarySeries(
        potential=Piecewise(potential, fit_tails.value, grams),
        potential_slope=Piecewise(slopes(potential), fit_tails.slope, grams),
        conjugate=Piecewise(conjugate, fit_tails.value, grams),
        flux=Piecewise(slopes(conjugate), fit_tails.slope, grams),
        modes=Piecewise(modes, mode_tails.value, grams),
        mode_slopes=Piecewise(slopes(modes), mode_tails.slope, grams),
        one=Piecewise(one, objects([arb(0)]), grams),
    )


def _block_diagonal(blocks: Sequence[Array]) -> arb_mat:
    size = sum(len(block) for block in blocks)
    whole = np.full((size, size), arb(0))
    start = 0
    for block in blocks:
        end = start + len(block)
        whole[start:end, start:end] = block
        start = end
    return BALLS.matrix(whole)


def _entries(matrix: arb_mat) -> Array:
    return objects(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


def _upper_roots(squares: Array) -> Array:
    """Balls that hold an upper bound of each square root."""
    return elementwise(lambda square: square.abs_upper().sqrt(), squares)
