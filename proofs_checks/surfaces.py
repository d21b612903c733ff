"""Sections 1 and 2: from a Riemannian surface to a planar domain."""

import warnings
from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st

import calderon_exact as ce

from .ledger import random_check

x, y = sympy.symbols("x y", real=True)
INSIDE = 1 - x**2 - y**2  # vanishes on the circle
TOLERANCE = 1e-11

SMALL = st.integers(-10, 10).map(lambda n: sympy.Rational(n, 100))
LINEAR = st.builds(lambda a, b, c: a + b * x + c * y, SMALL, SMALL, SMALL)
HEIGHTS = st.builds(lambda first, second: x * first + y * second + x * y / 5, LINEAR, LINEAR)


def pulled_back(*embedding: Any) -> Any:
    """The metric that a map from the disk into Euclidean space gives it."""
    jacobian = sympy.Matrix(embedding).jacobian([x, y])
    return jacobian.T * jacobian


def have_one_matrix(first: ce.Domain, second: ce.Domain) -> bool:
    one, other = (np.asarray(ce.dtn(shape, 2, digits="double")) for shape in (first, second))
    return bool(np.abs(one - other).max() < TOLERANCE)


def flattening(metric: Any) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the flattened surface overlaps")
        return ce.Disk().with_metric(metric).flattened()  # type: ignore[attr-defined]


@random_check(
    "Theorem 1.1, converse",
    "a diffeomorphism that fixes the boundary keeps Λ",
    "random graphs over the disk, with their interior moved, to 1e-11",
    HEIGHTS,
    SMALL,
    SMALL,
)
def diffeomorphism(flaw: float, height: Any, along_x: Any, along_y: Any) -> bool:
    moved = {x: x + along_x * INSIDE + flaw * y, y: y + along_y * INSIDE}
    metric = pulled_back(moved[x], moved[y], height.subs(moved, simultaneous=True))
    return have_one_matrix(ce.Disk().with_metric(metric), ce.Disk().with_height(height))


@random_check(
    "Theorem 1.1, converse",
    "a conformal factor that is 1 on the boundary keeps Λ",
    "random graphs over the disk and random factors, to 1e-11",
    HEIGHTS,
    LINEAR,
)
def conformal_factor(flaw: float, height: Any, exponent: Any) -> bool:
    metric = sympy.exp(10 * exponent * INSIDE + flaw) * pulled_back(x, y, height)
    return have_one_matrix(ce.Disk().with_metric(metric), ce.Disk().with_height(height))


@random_check(
    "Theorem 1.1",
    "Λ determines the surface up to those two",
    "the curve from the matrix of a random graph is its flattening, to 1e-9",
    HEIGHTS,
)
def determined(flaw: float, height: Any) -> bool:
    curve = ce.reconstruct(ce.dtn(ce.Disk().with_height(height), 28, digits="double"))
    return bool(ce.distance(curve, flattening(pulled_back(x, y, height * (1 + flaw)))) < 1e-9)


@random_check(
    "Proposition 2.1",
    "just one flat metric ρg has ρ = 1 on the boundary",
    "a flat metric times a random factor flattens to the domain that it came from, to 1e-11",
    LINEAR,
    SMALL,
)
def flat_factor(flaw: float, exponent: Any, bend: Any) -> bool:
    metric = sympy.exp(10 * exponent * INSIDE + flaw * x) * pulled_back(x + 3 * bend * y**2, y)
    image = ce.Curve(f"cos(t) + 3({bend})sin(t)^2 + i sin(t)")
    return bool(ce.distance(flattening(metric), image) < TOLERANCE)


@random_check(
    "Proposition 2.2",
    "a flat disk immerses in the plane, uniquely up to a rigid motion",
    "the metric of exp(az), which overlaps itself for a > π, flattens to that map, to 1e-11",
    st.integers(100, 400).map(lambda n: sympy.Rational(n, 100)),
)
def immersion(flaw: float, a: Any) -> bool:
    flat = flattening(sympy.exp(2 * (a + flaw) * x))
    w = np.exp(2j * np.pi * np.arange(64) / 64)
    image = np.exp(float(a) * w) / float(a)
    steps, true_steps = (np.diff(points) for points in (flat.points(64), image))
    rotation = steps[0] / true_steps[0]
    is_rigid = max(abs(abs(rotation) - 1), np.abs(steps - rotation * true_steps).max()) < TOLERANCE
    return bool(is_rigid and flat.overlaps == (a > sympy.pi))
