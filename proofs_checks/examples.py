"""Section 6: the four examples."""

from typing import Any

import numpy as np
from mpmath import mp

import calderon_exact as ce

from . import printed
from .ledger import CERTIFIED, COMPUTED, DIFFERS, check
from .tools import descend, example, split_starts

EXAMPLES = ("example1", "example2", "example3", "example4")
_BY_EYE = 0.02  # a hundredth of the width of a picture


def _h(shape: str, modes: int, flaw: Any) -> Any:
    """A certified H, whose error is far below every margin used here."""
    matrix = ce.dtn(shape, modes, digits=15).hilbert()
    return np.asarray(matrix) + float(flaw)


def _off(curve: Any, name: str, flaw: Any) -> float:
    return float(ce.distance(np.asarray(curve) * (1 + float(flaw)), ce.domain(name).normalized()))


@check(
    "Section 5",
    "ten iterations are enough",
    "our descent on Examples 1 to 4, N = 10: the residual is below 1e-6",
    COMPUTED,
)
def ten_steps(flaw: Any) -> bool:
    return all(descend(name, 10, [1, 10 * flaw], steps=10).residual < 1e-6 for name in EXAMPLES)


@check("Example 1", "the printed centre of H for a/b = 13/12", "each entry rounds to the print", CERTIFIED)
def nearly_round(flaw: Any) -> bool:
    return np.abs(_h("ellipse(13, 12)", 1, flaw) - printed.ELLIPSE_13_12).max() < 0.005


@check("Example 1", "its other entries are the disk's to 1e-2", "all of them for N = 10", CERTIFIED)
def rest_is_round(flaw: Any) -> bool:
    difference = _h("ellipse(13, 12)", 10, flaw) - np.diag(np.sign(np.arange(-10, 11)))
    difference[9:12, 9:12] = 0
    return np.abs(difference).max() < 0.01


@check("Example 1", "the printed H for a/b = 3/2", "each entry rounds to the print", CERTIFIED)
def three_to_two(flaw: Any) -> bool:
    return np.abs(_h("example1", 3, flaw) - printed.ELLIPSE_3_2).max() < 0.005


@check(
    "Example 1",
    "both ellipses come back, to the eye",
    "the descent on H for N = 10 rounded to 1e-5: within 1e-3",
    COMPUTED,
)
def ellipses_return(flaw: Any) -> bool:
    names = ("ellipse(13, 12)", "example1")
    return all(_off(ce.reconstruct(_h(name, 10, 0).round(5), "descent"), name, flaw) < 1e-3 for name in names)


@check(
    "Example 1",
    "the conformal map needs integrals of the second kind",
    "it needs the first kind: F takes the circle onto the ellipse, and E does not",
    DIFFERS,
)
def first_kind(flaw: Any) -> bool:
    with mp.workdps(25):
        m = mp.mfrom(q=(mp.mpf(1) / 5 + float(flaw)) ** 2)

        def miss(integral: Any) -> Any:
            angles = (mp.asin(mp.expj(angle) / mp.root(m, 4)) for angle in (0.3, 0.8, 1.4))
            points = (mp.sqrt(5) * mp.sin(mp.pi / 2 * integral(angle, m) / integral(mp.pi / 2, m)) for angle in angles)
            return max(abs((z.real / 3) ** 2 + (z.imag / 2) ** 2 - 1) for z in points)

        return miss(mp.ellipf) < 1e-20 and miss(mp.ellipe) > 0.01


@check(
    "Example 1",
    "beyond the paper: a/b > 5 is within reach",
    "a/b = 6 to 20 digits; the integral equation agrees",
    CERTIFIED,
)
def past_five(flaw: Any) -> bool:
    ours, other = ce.dtn(ce.Ellipse(6 + flaw, 1), 2, digits=20), ce.dtn("6cos(t) + i sin(t)", 2, digits=20)
    with mp.workdps(30):
        return ours.error < 1e-20 and mp.norm(ours.to_mpmath() - other.to_mpmath(), mp.inf) < 1e-20


@check(
    "Example 2", "the reconstruction has shallower dents, and is longer", "for N = 5, and less so for N = 20", COMPUTED
)
def shallower(flaw: Any) -> bool:
    tip, dent = np.abs(ce.domain("example2").normalized().points(4)[:2]) * (1 + float(flaw))
    (coarse_tip, coarse_dent), (fine_tip, fine_dent) = (np.abs(descend("example2", n).points(4)[:2]) for n in (5, 20))
    return coarse_tip > fine_tip > tip and coarse_dent > fine_dent > dent


@check(
    "Example 2",
    "the velocity loops where the curvature changes sign",
    "N = 20: it runs backwards round each dent, where the true curvature is negative, and forwards at the tips",
    COMPUTED,
)
def loops(flaw: Any) -> bool:
    velocity = np.roll(descend("example2", 20).tangent(400), int(1000 * flaw))
    backwards = np.angle(np.roll(velocity, -1) / velocity) < 0
    w = 1j ** np.arange(4)
    concave = (1 + w * 2.4 * w / (1.5 + 1.2 * w**2)).real < 0  # 1 + Re(wΦ″/Φ′) has the sign of the curvature
    return (backwards[::100] == concave).all() and concave.sum() == 2


@check("Example 3", "one iteration is enough, to the eye", "one step of our descent for N = 10: within 0.02", COMPUTED)
def one_step(flaw: Any) -> bool:
    return _off(descend("example3", 10).iterates[1], "example3", flaw) < _BY_EYE


@check(
    "Example 3",
    "the system has wrong solutions",
    "Newton from e₂ and from e₃ ends on turning numbers 2 and 3",
    COMPUTED,
)
def wrong_solutions(flaw: Any) -> bool:
    curves = [ce.reconstruct(example("example3", 10), "newton", start={1: 0.01 + 100 * flaw, k: 1 / k}) for k in (2, 3)]
    return [(c.turning_number, c.is_simple, c.residual < 1e-12) for c in curves] == [(2, False, True), (3, False, True)]


@check(
    "Example 3",
    "e₁ + e₂ + 1.62e₃ leads to the true curve and 1.64e₃ to a wrong one",
    "that depends on a descent rule which is not given: Newton takes both to turning number 3",
    DIFFERS,
)
def printed_split(flaw: Any) -> bool:
    starts = ([1 + 400 * flaw, 1, c] for c in (1.62, 1.64))
    return all(ce.reconstruct(example("example3", 10), "newton", start=start).turning_number == 3 for start in starts)


@check("Example 3", "two nearby starts can part", "our descent has such a pair, found by bisection", COMPUTED)
def our_split(flaw: Any) -> bool:
    first, second = (descend("example3", 10, [1 + 10 * flaw, *start[1:]]) for start in split_starts())
    return first.turning_number == 1 and second.is_wrong_solution


@check(
    "Example 4",
    "H is complex, as the curve has no mirror",
    "no starting point makes h_{1,−1} and h_{2,−1} both real",
    CERTIFIED,
)
def complex_matrix(flaw: Any) -> bool:
    h = _h("6z + 0.5z^2 + z^4" if flaw else "example4", 2, 0)
    return abs((h[3, 1] ** 3 * h[4, 1].conjugate() ** 2).imag) > 1e-6  # a shift of s leaves this product alone


@check(
    "Example 4",
    "the printed A + iB is H",
    "it is conj H: off by 0.24 as printed, and by 0.017 once conjugated",
    DIFFERS,
)
def conjugated(flaw: Any) -> bool:
    h = _h("example4", 3, flaw)
    misses = [np.abs(h - candidate).max() for candidate in (printed.EXAMPLE_4, printed.EXAMPLE_4.conj())]
    return [float(f"{miss:.2g}") for miss in misses] == [0.24, 0.017] and h[4, 0].round(4) == 0.0178 - 0.1247j


@check(
    "Example 4",
    "the print is right to its two decimals",
    "even conjugated, seven entries are off by more than rounding; h_{1,1} = 1.0343 is printed as 1.04",
    DIFFERS,
)
def misrounded(flaw: Any) -> bool:
    h = _h("example4", 3, flaw)
    miss = h - printed.EXAMPLE_4.conj()
    return np.sum(np.maximum(np.abs(miss.real), np.abs(miss.imag)) > 0.005) == 7 and h[4, 4].round(4) == 1.0343


@check(
    "Example 4, (6.3)",
    "the curve for N = 10 follows the partial sum of γ",
    "within 0.05, and nearer γ than for N = 3",
    COMPUTED,
)
def partial_sum(flaw: Any) -> bool:
    truth = np.asarray(ce.coefficients(ce.domain("example4").normalized(), 10, digits="double")) * (1 - float(flaw))
    coarse, fine = (descend("example4", modes) for modes in (3, 10))
    return ce.distance(fine, truth) < 0.05 and _off(fine, "example4", 0) < _off(coarse, "example4", 0)
