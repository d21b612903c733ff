"""The matrix of a polygon at perimeter 2π. With ũ + iṽ the fit to a wave u, and r = u − ũ,

    a(u_m, u_n) = −⟨ṽ_m, u_n′⟩ + ⟨r_m, ṽ_n′⟩ + a(r_m, r_n).                                        (P3)

The last term is of second order, so a fit in doubles gives more digits than doubles hold.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from flint import arb

from ...arithmetic import fourier
from ...arithmetic.backends import DOUBLES, Arithmetic, doubles
from ...arithmetic.convert import elementwise, objects
from ...arithmetic.types import Array
from ...progress import announce
from .basis import choose_basis
from .collar import Collar, collars
from .fitting import Expansion, Fitter
from .panels import Panels
from .sides import Sides
from .taylor import Series, expand

FINEST = 15.0  # asking a basis for more digits than this gains nothing in doubles


class _Fitted(Protocol):
    @property
    def fit(self) -> Expansion: ...

    @property
    def error(self) -> float: ...


Attempt = TypeVar("Attempt", bound=_Fitted)


class WaveFit(NamedTuple):
    """The fit to cos ns and then sin ns; its form in doubles; and each a(r, r) and rounding, by the test rule."""

    fit: Expansion
    panels: Panels
    form: Array
    energies: Array
    rounding: float

    @property
    def error(self) -> float:
        """What the second-order term leaves in an entry."""
        return 2 * float(self.energies.max())


def _waves(s: Array, modes: int) -> Array:
    return fourier.real_modes(DOUBLES, s.astype(float), modes)[1:]


def residual_energies(choice: list[Collar], squares: Array, slope_squares: Array) -> Array:
    """Upper bounds of each a(r, r), by the best collar for it."""
    return objects(
        min(collar.energy(arb(a), arb(b)).upper() for collar in choice) for a, b in zip(squares, slope_squares)
    )


def fit_waves(sides: Sides, choice: list[Collar], modes: int, digits: float) -> WaveFit:
    """With a basis for `digits` digits in the values."""
    announce("fitting")
    fitter = Fitter(sides, choose_basis(sides, max(modes, 4), digits), modes)
    fit = fitter.fit(_waves(sides.arclength(fitter.sites), modes))
    sites, weights = fitter.test_rule
    waves, n = _waves(sides.arclength(sites), modes), np.arange(1, modes + 1)[:, None]
    slopes, f, df = np.vstack([-n * waves[modes:], n * waves[:modes]]), fit.on(sites), fit.on(sites, True)
    residual = waves - f.real
    form = (residual * weights) @ df.imag.T - (f.imag * weights) @ slopes.T
    energies = residual_energies(choice, residual**2 @ weights, (slopes - df.real) ** 2 @ weights)
    rounding = float(fit.rounding().max() * np.sqrt((df.imag**2 @ weights).max())) + 2.0**-47 * modes
    return WaveFit(fit, fitter.panels, form, doubles(energies).real, rounding)


def first_good_enough(attempt: Callable[[float], Attempt], digits: float, target: float, most_work: float) -> Attempt:
    """With bases for more and more digits: the first result whose error is below the target, or the best of them."""
    best: Attempt | None = None
    while True:
        found = attempt(digits)
        is_stuck = best is not None and found.error > best.error / 3
        best = found if best is None or found.error < best.error else best
        if best.error < target or is_stuck or digits >= FINEST + 4 or len(found.fit.basis) > most_work:
            return best
        digits = min(digits + max(np.log10(found.error / target) / 2 + 0.5, 1), FINEST + 4, 2 * digits)


def best_fit(sides: Sides, modes: int, target: float, most_work: float = np.inf) -> WaveFit:
    digits = min(max(1.2 - np.log10(target) / 2, 3) + np.log10(modes) / 2, FINEST)
    return first_good_enough(partial(fit_waves, sides, collars(sides), modes), digits, target, most_work)


def enclosed_form(found: WaveFit, digits: int) -> Array:
    """Balls around a(u_m, u_n) for the real waves."""
    series = expand(found.fit, found.panels, len(found.form) // 2, digits + 2)
    residual, bounds = series.waves - series.u, second_order(series, found.fit.sides)
    second = elementwise(lambda x: arb(0, x.abs_upper().sqrt()), np.outer(bounds, bounds))
    return residual.inner(series.dv) - series.v.inner(series.dwaves) + second


def second_order(series: Series, sides: Sides) -> Array:
    """Upper bounds of each a(r, r)."""
    squares = (series.waves - series.u).norms ** 2, (series.dwaves - series.du).norms ** 2
    return residual_energies(collars(sides), *squares)


def complex_rows(ar: Arithmetic, form: Array) -> Array:
    """The rows m = 1…N of λ_mn, from the form on the real waves."""
    whole = ar.zeros((len(form) + 1,) * 2)
    whole[1:, 1:] = ar.array(form)
    return fourier.from_real_modes(ar, fourier.from_real_modes(ar, whole.T).T)[len(form) // 2 - 1 :: -1]
