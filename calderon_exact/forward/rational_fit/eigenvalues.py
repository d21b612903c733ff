"""Steklov eigenpairs of a polygon at perimeter 2π: subspace iteration in doubles, then the count and the enclosures."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb
from scipy.linalg import eigh

from ... import limits
from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES
from ...arithmetic.precision import precision
from ...arithmetic.types import Array
from ...domains.base import Domain
from ...progress import announce
from ..eigensolver.enclosure import is_positive_but_for, ritz_enclosures
from ..eigensolver.ritz import block_size, diagonalise
from .basis import Basis, choose_basis
from .collar import collars
from .entries import FINEST, first_good_enough, fit_waves, second_order
from .fitting import Expansion, Fitter
from .panels import Panels
from .sides import Sides
from .taylor import expand


class Block(NamedTuple):
    """Trial functions that end at a gap, their Ritz values and estimated error, and a level in that gap."""

    fit: Expansion
    panels: Panels
    theta: Array
    error: float
    rounding: float
    level: float


@dataclass(frozen=True)
class PolygonFunctions:
    """The eigenfunctions, in a form that pickles."""

    basis: Basis
    coefficients: Array
    shape: Domain

    def __call__(self, count: int, part: int) -> Array:
        sides = Sides(self.shape)
        return (
            Expansion(sides, self.basis, self.coefficients).on(sides.sites(2 * np.pi * np.arange(count) / count)).real
        )


def _iterate(sides: Sides, count: int, digits: float) -> Block:
    """Apply (Λ + 1)⁻¹, by least squares, to a block about three times as large as is wanted, until it stands still."""
    announce("fitting")
    modes = count // 2 + 6
    fitter = Fitter(sides, choose_basis(sides, modes, digits, for_flux=True), modes, 1.0)
    size = min(2 * count + 20, len(fitter.basis) // 2)
    rows, weights = fourier.real_modes(DOUBLES, sides.arclength(fitter.sites).astype(float), size), fitter.weights
    previous, last = np.inf, count + 8 + count // 8
    for step in range(60):
        real = fitter.solve(rows)
        images = (fitter.values @ real).T
        form, mass = (images * weights) @ (rows - images).T, (images * weights) @ images.T
        scales, axes = np.linalg.eigh(mass)
        axes = (axes / np.sqrt(scales.clip(1e-300)))[:, scales > 1e-12 * scales[-1]]
        theta, vectors = np.linalg.eigh(axes.T @ (form + form.T) @ axes / 2)
        vectors = axes @ vectors
        change = np.sqrt(
            ((vectors.T[:last] @ rows - (1 + theta[:last, None]) * (vectors.T[:last] @ images)) ** 2 @ weights).max()
        )
        rows = vectors.T @ images
        if step > 3 and (change < 10 ** -(digits + 1) or change > 0.9 * previous):
            break
        previous = change
    size = block_size(theta, count, 0.3)  # a low level is cheaper to count at
    fit = fitter.expansion(real @ vectors[:, :size])
    sites, weights = fitter.test_rule
    u, flux = fit.on(sites).real, fit.on(sites, True).imag
    form = (u * weights) @ flux.T
    values, vectors = eigh((form + form.T) / 2, (u * weights) @ u.T)
    vectors *= np.sign((vectors.T @ u)[:, np.argmin(sides.arclength(sites))] + 1e-9)
    residual = float(((vectors.T @ flux - values[:, None] * (vectors.T @ u)) ** 2 @ weights).sum())
    level = (values[-1] + theta[size]) / 2
    rounding = float(fit.rounding().max() + 2.0**-49) * (values[-1] + 4) * 4
    fit = Expansion(sides, fit.basis, fit.coefficients @ vectors)
    return Block(fit, fitter.panels, values, residual / max(level - values[-1], 1e-300), rounding, float(level))


def best_block(sides: Sides, count: int, target: float, most_work: float = np.inf) -> Block:
    digits = min(max(2.5 - np.log10(target) / 2, 4), FINEST)
    return first_good_enough(partial(_iterate, sides, count), digits, target, most_work)


def enclosures(block: Block, digits: int) -> list[arb] | None:
    """(S3) for the block, once it has been diagonalised in balls.

    They hold if no more eigenvalues lie below its level.
    """
    series = expand(block.fit, block.panels, 0, digits + 4)
    grams = series.u.inner(series.dv), series.u.inner(series.u), series.dv.inner(series.dv)
    theta, rows = diagonalise(BALLS, BALLS.mid(grams[0]), BALLS.mid(grams[1]))
    theta, (form, mass, flux) = BALLS.mid(theta), (BALLS.matmul(BALLS.matmul(rows, gram), rows.T) for gram in grams)
    residual = (np.diagonal(flux) - 2 * theta * np.diagonal(form) + theta * theta * np.diagonal(mass)).sum()
    return ritz_enclosures(theta, form, mass, residual.abs_upper(), arb(block.level))


def why_uncounted(sides: Sides, level: float, count: int) -> str:
    """(P4): "" if it is proved that at most `count` eigenvalues lie at or below `level`, and otherwise the obstacle."""
    choice, reason = collars(sides), "the count of the eigenvalues could not be proved"
    for share, digits in ((0.8, 5.5), (0.55, 7.5)):
        enough = (
            n
            for n in range(count + 2, limits.COUNTED_MODES + 1)
            if any(c.inverse_beyond(n) * level < share for c in choice)
        )
        if (modes := next(enough, None)) is None:
            return f"{reason} within {limits.COUNTED_MODES} modes: fewer of them, or blunter corners, would need less"
        found = fit_waves(sides, choice, modes, digits)
        if has_at_most(found.fit, found.panels, level, count):
            return ""
    return reason


def has_at_most(fit: Expansion, panels: Panels, level: float, count: int) -> bool:
    """From the fit to the waves up to some mode. True is a proof."""
    modes, choice = fit.coefficients.shape[1] // 2, collars(fit.sides)
    announce("counting eigenvalues")
    margin = 1 / arb(level) - min(collar.inverse_beyond(modes).upper() for collar in choice)
    if not margin > 0:
        return False
    with precision(64):
        series = expand(fit, panels, modes, 5)
        means = series.v.inner(series.one)
        gram, mixed = series.v.inner(series.v) - means * means.T, series.waves.inner(series.v)
        energies = second_order(series, fit.sides)
        # Λ⁻¹ takes cos ns to −v/n for the v of sin ns, and sin ns to v/n for that of cos ns. Each has the norm 1/√2.
        n = np.tile(np.arange(1, modes + 1), 2)
        swap, weights = np.roll(np.arange(2 * modes), modes), np.repeat([arb(-1), arb(1)], modes) / n
        low, gram = 2 * mixed[:, swap] * weights, 2 * gram[np.ix_(swap, swap)] * np.outer(weights, weights)
        error = (2 * (energies / n**2).sum() * min(collar.inverse_beyond(0).upper() for collar in choice)).sqrt()
        leak, identity = gram - BALLS.matmul(low.T, low), np.eye(2 * modes, dtype=int)
        form = (
            identity * (1 / arb(level) - error - 17 * error**2 / margin)
            - (low + low.T) / 2
            - leak * (arb(17) / 16 / margin)
        )
        return is_positive_but_for(BALLS, form, count - 1)  # σ_0 is none of Λ⁻¹'s
