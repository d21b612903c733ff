"""The eigenvalues of Λ where the variables separate. The formulas serve balls and sympy expressions alike."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from flint import arb
from sympy import Expr

from ...domains.base import Circle
from ...domains.curves.contour import contrast

Real = TypeVar("Real", arb, Expr)


def layer_eigenvalue(n: int | Real, interfaces: Sequence[tuple[Real, Real]]) -> Real:
    """λ_nn for n > 0 on the unit disk, from each interface's radius and contrast, the outermost first.

    In a layer u = r^n + m·r^−n. Crossing an interface outwards turns m·r^−2n into (contrast + that)/(1 +
    contrast·that).
    """
    radius, reflection = interfaces[-1]
    for outer, step in reversed(interfaces[:-1]):
        reflection = reflection * (radius / outer) ** (2 * n)
        radius, reflection = outer, (step + reflection) / (1 + step * reflection)
    reflection = reflection * radius ** (2 * n)
    return n * (1 - reflection) / (1 + reflection)


def annulus_pair(k: int | Real, ratio: Real, sqrt: Callable[[Real], Real]) -> tuple[Real, Real]:
    """The two Steklov eigenvalues of mode k > 0 on ratio < |z| < 1, the lower first.

    With ρ = ratio and p = ρ^2k, σ/k solves ρ(1 − p)x² − (1 + ρ)(1 + p)x + (1 − p) = 0. The discriminant is written as a
    sum of positive terms, and the lower root as a quotient, so that it is analytic at ρ = 0 and at ρ = 1.
    """
    power = ratio ** (2 * k)
    discriminant = (1 - ratio) ** 2 * (1 + power) ** 2 + 16 * ratio * power
    total = (1 + ratio) * (1 + power) + sqrt(discriminant)
    return 2 * k * (1 - power) / total, k * total / (2 * ratio * (1 - power))


def annulus_radial(ratio: Real, log: Callable[[Real], Real]) -> Real:
    """The nonzero eigenvalue of mode 0."""
    return (1 + ratio) / (ratio * log(1 / ratio))


def relative_interfaces(circles: Sequence[Circle]) -> list[tuple[Expr, Expr]]:
    """What `layer_eigenvalue` takes, from concentric circles, the outermost first."""
    pairs = zip(circles, circles[1:])
    return [
        (inner.radius / circles[0].radius, contrast(inner.conductivity, outer.conductivity)) for outer, inner in pairs
    ]
