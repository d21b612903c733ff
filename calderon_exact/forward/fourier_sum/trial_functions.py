"""Approximate Steklov eigenfunctions of an ellipse or a polynomial map in doubles, split by symmetry.

They solve A x = σ T x, where T multiplies by the speed in the unit |P(0)|. Vectors are rows of coefficients of cas kt.
Nothing here is part of a proof, so soundness depends on none of the constants.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic
from ...arithmetic.linear import eigh
from ...arithmetic.types import Array, Series
from ...domains.speed import Speed
from ...errors import ConvergenceError
from ..eigensolver.cas import multiplication_matrix, padded
from ..eigensolver.pencil import Operator, Pencil
from ..eigensolver.ritz import RitzPairs, block_size, improve
from ..eigensolver.sectors import COSINES, Sector, SectorPencil, sectors_of_even_speed
from .algebraic import AlgebraicBoundary
from .dirichlet_form import Multiplier, dirichlet_form
from .eigenvalue_bounds import has_at_most

_SPARE_MODES = 12  # K = count + 12 gives twice as many unknowns as are wanted, with the spare ones of `block_size`
_MOST_DENSE_MODES = 1000  # the count (S1) multiplies dense matrices of balls, here of order 2001
_LEVEL = 0.5  # of the way up the gap above the block. (S3) gains from a higher level, and (S1) from a lower one.
_TRIAL_LEVEL = 0.9  # the count is tried this far up in doubles, so that in balls it succeeds with room to spare
_ROUGH_DIGITS = 12  # of the residual: about what doubles can reach


class Isolated(NamedTuple):
    """Rough eigenvectors for all the eigenvalues below a level that lies in a gap."""

    vectors: Array
    level: float


class Block(NamedTuple):
    """The trial functions of one sector, in its coordinates. With no sector, all of them."""

    sector: Sector | None
    pencil: Pencil  # in doubles
    precondition: Operator
    pairs: RitzPairs


def more_modes(modes: int) -> int:
    """The next try: half as many again, so that the earlier tries together cost no more than twice the last."""
    return 3 * modes // 2


def isolate(shape: AlgebraicBoundary, series: Array, count: int) -> Isolated:
    """At least `count` eigenvectors from a dense solve, with enough modes for the count (S1) to succeed."""
    modes = count + _SPARE_MODES
    while modes <= _MOST_DENSE_MODES:
        stiffness = dirichlet_form(DOUBLES, shape.q, modes).apply(np.eye(2 * modes + 1))
        values, vectors = eigh(stiffness, multiplication_matrix(DOUBLES, series, modes))
        size = block_size(values, count)
        last = values[size - 1]
        gap = values[size] - last
        if has_at_most(DOUBLES, shape, series, arb(0), modes, last + _TRIAL_LEVEL * gap, size):
            return Isolated(vectors[:, :size].T, float(last + _LEVEL * gap))
        modes = more_modes(modes)
    raise ConvergenceError("the eigenvalues could not be counted: ask for fewer, or choose a rounder domain")


def sectors(speed: Speed) -> list[Sector | None]:
    """The symmetry classes. None stands for the whole space, where the speed is not even."""
    return [*sectors_of_even_speed(speed.fold)] if speed.is_even else [None]


def make_pencil(ar: Arithmetic, form: Multiplier, series: Series, sector: Sector | None) -> Pencil:
    """The pencil of a Dirichlet form and a speed, on one sector."""
    stiffness = _on_sector(form, sector)
    if sector is None:
        return Pencil(ar, stiffness, ar.array(series))
    return SectorPencil(ar, stiffness, ar.array(series[:: sector.stride]), sector)


def _on_sector(multiplier: Multiplier, sector: Sector | None) -> Operator:
    if sector is None:
        return multiplier.apply
    all_factors = multiplier.cosines if sector.sign == COSINES else multiplier.sines
    factors = all_factors[fourier.degree(all_factors) + sector.first :: sector.stride]
    return lambda rows: rows * factors


def truncated_speed(series: Series, modes: int) -> Series:
    """The part of the speed's series that couples the modes up to `modes` with each other."""
    middle = fourier.degree(series)
    return series[max(middle - 2 * modes, 0) : middle + 2 * modes + 1]


def refine_in_doubles(shape: AlgebraicBoundary, series: Series, start: Isolated, modes: int) -> list[Block]:
    """The span of `start`, split by symmetry and refined with this many modes."""
    form = dirichlet_form(DOUBLES, shape.q, modes)
    inverse = form.shifted_inverse(start.level)  # any positive shift would make A invertible
    series = truncated_speed(series, modes)
    orthonormal, _ = np.linalg.qr(start.vectors.T)
    basis = padded(DOUBLES, orthonormal.T, modes)

    blocks = []
    for sector in sectors(shape.speed):
        rows = _span_within(basis, sector)
        if len(rows) > 0:
            pencil = make_pencil(DOUBLES, form, series, sector)
            precondition = _on_sector(inverse, sector)
            pairs = improve(pencil, pencil, precondition, rows, _ROUGH_DIGITS)
            blocks.append(Block(sector, pencil, precondition, pairs))
    return blocks


def _span_within(basis: Array, sector: Sector | None) -> Array:
    """Rows that span the part of the block that lies in a sector.

    The block ends at a gap, so it is the sum of those parts. The projection's Gram matrix thus has only the eigenvalues
    0 and 1, which 1/2 tells apart.
    """
    projected = basis if sector is None else sector.reduced(basis)
    shares, directions = np.linalg.eigh(projected @ projected.T)
    return directions[:, shares > 0.5].T @ projected


def joined(blocks: list[Block], modes: int) -> RitzPairs:
    """The pairs of all the sectors in one ascending list, with vectors over k = −modes…modes."""

    def over_all_modes(block: Block) -> Array:
        if block.sector is None:
            return block.pairs.vectors
        return block.sector.expanded(block.pairs.vectors, modes)

    values = np.concatenate([block.pairs.values for block in blocks])
    vectors = np.vstack([over_all_modes(block) for block in blocks])
    order = np.argsort(values)
    return RitzPairs(values[order], vectors[order])
