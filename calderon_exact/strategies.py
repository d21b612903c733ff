"""hypothesis strategies for valid domains and test functions. They shrink toward simple ones and reject nothing.

`difficulty` is "easy", "medium" or "hard": how near a domain may come to a cusp, or how thin or wavy it may be.
"""

from fractions import Fraction
from types import ModuleType
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import sympy
from sympy import Expr

from . import limits
from .arithmetic.types import Array, Given
from .domains.base import Domain
from .domains.curve import Curve
from .domains.ellipse import Ellipse
from .domains.polygon import Polygon
from .domains.polynomial import PolynomialMap
from .domains.validity.zeros import nearest_zero
from .errors import InputError, choose, require_extra

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["bodies", "curves", "ellipses", "mean_zero_functions", "polygons", "polynomial_maps"]

Setting = TypeVar("Setting")
_LEVELS = ("easy", "medium", "hard")


def _level(difficulty: str, *settings: Setting) -> Setting:
    return settings[_LEVELS.index(choose("difficulty", difficulty, _LEVELS))]


def _strategies() -> ModuleType:
    return require_extra("hypothesis.strategies", "hypothesis", "ce.strategies")


def _complex_lists(length: int) -> "SearchStrategy[list[Expr]]":
    """Up to `length` Gaussian rationals in the square |re|, |im| ≤ 1."""
    st = _strategies()
    part = st.integers(-100, 100).map(lambda n: sympy.Rational(n, 100))
    number = st.builds(lambda x, y: x + sympy.I * y, part, part)
    return st.integers(1, length).flatmap(lambda size: st.lists(number, min_size=size, max_size=size))


def polynomial_maps(*, difficulty: str = "medium", max_degree: int = 6) -> "SearchStrategy[PolynomialMap]":
    """One-to-one maps z + a_2 z² + … whose derivative has no zero in |z| < 2, 1.25 or 1.03.

    >>> from hypothesis import find
    >>> find(polynomial_maps(), lambda shape: True)
    PolynomialMap('z')
    """
    reach = _level(difficulty, 0.5, 0.8, 0.97)

    def build(terms: list[Expr]) -> PolynomialMap:
        percent = int(100 * min(reach * abs(nearest_zero([sympy.S.One, *terms])), 1))
        while True:  # Φ(rz)/r moves the zeros out, and is one-to-one once r is small enough
            r = sympy.Rational(percent, 100)
            try:
                return PolynomialMap([0, 1, *(sympy.expand(c * r**k / (k + 1)) for k, c in enumerate(terms, 1))])
            except InputError:
                percent = 9 * percent // 10

    return _complex_lists(limits.whole_number("max_degree", max_degree, 2, limits.DEGREE) - 1).map(build)


def ellipses(*, difficulty: str = "medium") -> "SearchStrategy[Ellipse]":
    """Ellipses with one semi-axis 1 and the other, along x or y, up to 2, 10 or 100.

    >>> from hypothesis import find
    >>> find(ellipses(), lambda shape: True)
    Ellipse(1, 1)
    """
    st = _strategies()
    ratios = st.integers(20, 20 * _level(difficulty, 2, 10, 100)).map(lambda n: Fraction(n, 20))
    return st.builds(lambda ratio, upright: Ellipse(1, ratio) if upright else Ellipse(ratio, 1), ratios, st.booleans())


def curves(*, difficulty: str = "medium") -> "SearchStrategy[Curve]":
    """Stretched star-shaped curves, with the radius 1 + Σ 2 Re(c_k e^{ikt}) between 1 ± 0.1, 0.25 or 0.4.

    >>> from hypothesis import find
    >>> print(find(curves(), lambda shape: True).perimeter())
    6.28318530717959
    """
    st = _strategies()
    waviness, length, stretch = _level(difficulty, (10, 3, 10), (25, 4, 25), (40, 6, 40))

    def build(terms: list[Expr], percent: int) -> Curve:
        scale = sympy.Rational(waviness, 200) / max(1, sum(abs(sympy.re(c)) + abs(sympy.im(c)) for c in terms))
        star = {1: sympy.S.One}
        for k, c in enumerate(terms, 1):
            star[1 + k], star[1 - k] = scale * c, scale * c.conjugate()
        q = sympy.Rational(percent, 100)  # z + q·conj(z) is a linear map, so the curve stays simple
        modes = range(-length - 1, length + 2)
        return Curve.from_coefficients([star.get(k, 0) + q * sympy.conjugate(star.get(-k, 0)) for k in modes])

    return st.builds(build, _complex_lists(length), st.integers(-stretch, stretch))


def polygons(*, difficulty: str = "medium") -> "SearchStrategy[Polygon]":
    """Star-shaped polygons with up to 5, 7 or 10 rational vertices. Easy ones are convex; all angles exceed 20°.

    >>> from hypothesis import find
    >>> find(polygons(), lambda shape: True)
    Polygon([1, '-1/2 + 87*I/100', '-1/2 - 87*I/100'])
    """
    st = _strategies()
    most, dent, jitter = _level(difficulty, (5, 0, 15), (7, 35, 20), (10, 50, 25))

    def build(vertices: list[tuple[int, int]]) -> Polygon:
        inward, turns = np.array(vertices).T / 100
        points = (1 - inward * (len(vertices) > 3)) * np.exp(
            2j * np.pi * (np.arange(len(vertices)) + turns) / len(vertices)
        )
        return Polygon(points.round(2))

    return st.lists(st.tuples(st.integers(0, dent), st.integers(-jitter, jitter)), min_size=3, max_size=most).map(build)


def bodies(*, difficulty: str = "medium", holes: bool = False) -> "SearchStrategy[Domain]":
    """Ellipses with up to 1, 2 or 4 elliptic inclusions. Hard ones may insulate or conduct perfectly, and lie closer.

    With `holes`, the first is a hole.

    >>> from hypothesis import find
    >>> find(bodies(), lambda shape: True)
    Ellipse(1, 1).with_inclusion(Ellipse('1/10', '1/10').moved('1/2'), 2)
    """
    st = _strategies()
    most, largest, extremes = _level(difficulty, (1, 25, []), (2, 28, ["1/20", 20]), (4, 31, [0, "inf", "1/100", 100]))
    radius = st.integers(10, largest).map(lambda n: Fraction(n, 100))
    member = st.tuples(radius, radius, st.integers(0, 6), st.sampled_from([2, "1/2", 5, "0.9", *extremes]))

    def build(percent: int, members: list[tuple[Fraction, Fraction, int, Given]]) -> Domain:
        shape: Domain = Ellipse(Fraction(percent, 100), 1)
        for k, (a, b, angle, conductivity) in enumerate(members):
            inner = Ellipse(a, b).moved(sympy.I**k / 2, angle)
            shape = shape.with_hole(inner) if holes and k == 0 else shape.with_inclusion(inner, conductivity)
        return shape

    return st.builds(build, st.integers(100, 150), st.lists(member, min_size=1, max_size=most))


def mean_zero_functions(*, modes: int = 4, real: bool = False, difficulty: str = "medium") -> "SearchStrategy[Array]":
    """Arrays of coefficients f̂_n, n = −modes…modes, with f̂_0 = 0, that fall off like 1/n², 1/n or not at all.

    >>> from hypothesis import find
    >>> find(mean_zero_functions(modes=1), lambda f: True)
    array([0.+0.j, 0.+0.j, 0.+0.j])
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    decay = np.arange(1, modes + 1) ** _level(difficulty, 2, 1, 0)

    def build(positive: list[Expr], negative: list[Expr]) -> Array:
        up, down = (
            np.pad(np.array(side, dtype=complex), (0, modes - len(side))) / decay for side in (positive, negative)
        )
        return np.concatenate([(up.conj() if real else down)[::-1], [0], up])

    return _strategies().builds(build, _complex_lists(modes), _complex_lists(modes))
