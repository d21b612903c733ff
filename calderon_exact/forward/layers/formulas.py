"""The eigenvalues of Λ where the variables separate. The formulas serve balls and sympy expressions alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

from flint import arb
from sympy import Expr

from ...domains.base import Circle
from ...domains.curves.contour import contrast

Real = TypeVar("Real", arb, Expr)


@dataclass(frozen=True)
class Interface(Generic[Real]):
    """A circle between two layers of the unit disk."""

    radius: Real
    contrast: Real  # (outside − inside)/(outside + inside), of the conductivities; 1 round a hole


def relative_interfaces(circles: Sequence[Circle]) -> list[Interface[Expr]]:
    """The interfaces of concentric circles, once the boundary is scaled to radius 1. Both lists run inwards."""
    boundary = circles[0]
    return [
        Interface(inner.radius / boundary.radius, contrast(inner.conductivity, outer.conductivity))
        for outer, inner in pairwise(circles)
    ]


def layer_eigenvalue(n: int | Real, interfaces: Sequence[Interface[Real]]) -> Real:
    """λ_nn for n > 0 on the unit disk, with the outermost interface first.

    In a layer u = r^n + m·r^−n. Call R = m·r^−2n the reflection at the radius r. It is 0 in the innermost disk, and
    crossing an interface outwards turns it into (contrast + R)/(1 + contrast·R).
    """
    innermost: Interface[Real] = interfaces[-1]
    radius = innermost.radius
    reflection = innermost.contrast
    for interface in reversed(interfaces[:-1]):
        just_inside = reflection * (radius / interface.radius) ** (2 * n)
        reflection = (interface.contrast + just_inside) / (1 + interface.contrast * just_inside)
        radius = interface.radius
    at_boundary = reflection * radius ** (2 * n)
    return n * (1 - at_boundary) / (1 + at_boundary)


def annulus_pair(k: int | Real, ratio: Real, sqrt: Callable[[Real], Real]) -> tuple[Real, Real]:
    """The two Steklov eigenvalues of mode k > 0 on ratio < |z| < 1, the lower first.

    With ρ = ratio and p = ρ^2k, σ/k solves ρ(1 − p)x² − (1 + ρ)(1 + p)x + (1 − p) = 0. The discriminant is written as a
    sum of positive terms, and the lower root as a quotient, so that it is analytic at ρ = 0 and at ρ = 1.
    """
    power = ratio ** (2 * k)
    discriminant = (1 - ratio) ** 2 * (1 + power) ** 2 + 16 * ratio * power
    total = (1 + ratio) * (1 + power) + sqrt(discriminant)
    lower = 2 * k * (1 - power) / total
    upper = k * total / (2 * ratio * (1 - power))
    return lower, upper


def annulus_radial(ratio: Real, log: Callable[[Real], Real]) -> Real:
    """The nonzero Steklov eigenvalue of mode 0 on ratio < |z| < 1. Its eigenfunction is a + b·log r."""
    return (1 + ratio) / (ratio * log(1 / ratio))
