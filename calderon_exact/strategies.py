"""hypothesis strategies for valid domains and test functions. They shrink toward simple ones and reject nothing.

`difficulty` is "easy", "medium" or "hard": how near a domain may come to a cusp, or how thin or wavy it may be.
"""

from fractions import Fraction
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
import sympy
from sympy import Expr

from . import limits
from .arithmetic.types import Array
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


class _Waviness(NamedTuple):
    """Of `curves`."""

    amplitude: int  # in percent of the radius
    modes: int
    stretch: int  # the largest q of z + q·conj(z), in percent


class _Irregularity(NamedTuple):
    """Of `polygons`. The jitter is below half a step, so the vertices stay in order round the origin."""

    vertices: int
    dent: int  # how far a vertex may move inward, in percent of the radius
    jitter: int  # how far it may move round, in percent of the step between two


class _Crowding(NamedTuple):
    """Of `bodies`. The centres are 1/√2 apart, so semi-axes below 35% never overlap."""

    inclusions: int
    semi_axis: int  # the largest, in percent
    more_conductivities: tuple[int | str, ...]


class _Inclusion(NamedTuple):
    a: Fraction
    b: Fraction
    angle: int
    conductivity: int | str


# The settings for easy, medium and hard. Each function's docstring states them for users.
_NEARNESS_OF_CUSP = (0.5, 0.8, 0.97)  # 1/|z| at the nearest zero of the map's derivative
_ASPECTS = (2, 10, 100)
_WAVINESS = (_Waviness(10, 3, 10), _Waviness(25, 4, 25), _Waviness(40, 6, 40))
_IRREGULARITY = (_Irregularity(5, 0, 15), _Irregularity(7, 35, 20), _Irregularity(10, 50, 25))
_CROWDING = (_Crowding(1, 25, ()), _Crowding(2, 28, ("1/20", 20)), _Crowding(4, 31, (0, "inf", "1/100", 100)))
_DECAY_POWERS = (2, 1, 0)

_MILD_CONDUCTIVITIES = (2, "1/2", 5, "0.9")
_ASPECT_STEPS = 20  # in each unit of a/b


def _level(difficulty: str, settings: tuple[Setting, Setting, Setting]) -> Setting:
    return settings[_LEVELS.index(choose("difficulty", difficulty, _LEVELS))]


def _strategies() -> ModuleType:
    return require_extra("hypothesis.strategies", "hypothesis", "ce.strategies")


def _percent(number: int) -> Expr:
    """Numbers are drawn as whole percents, so that they shrink to short fractions."""
    return sympy.Rational(number, 100)


def _complex_lists(length: int) -> "SearchStrategy[list[Expr]]":
    """Up to `length` Gaussian rationals in the square |re|, |im| ≤ 1."""
    st = _strategies()
    part = st.integers(-100, 100).map(_percent)
    number = st.builds(lambda x, y: x + sympy.I * y, part, part)
    return st.integers(1, length).flatmap(lambda size: st.lists(number, min_size=size, max_size=size))


def polynomial_maps(*, difficulty: str = "medium", max_degree: int = 6) -> "SearchStrategy[PolynomialMap]":
    """One-to-one maps z + a_2 z² + ….

    Parameters
    ----------
    difficulty : {"easy", "medium", "hard"}
        The derivative has no zero in |z| < 2, 1.25 or 1.03.
    max_degree : int
        At least 2.

    Returns
    -------
    SearchStrategy of PolynomialMap

    Raises
    ------
    CalderonError
        If hypothesis is not installed, or an argument is out of range. The same holds for each strategy here.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(polynomial_maps(), lambda shape: True)
    PolynomialMap('z')
    """
    nearness = _level(difficulty, _NEARNESS_OF_CUSP)
    max_degree = limits.whole_number("max_degree", max_degree, 2, limits.DEGREE)

    def build(slopes: list[Expr]) -> PolynomialMap:
        """Φ(rz)/r for Φ′ = 1 + Σ slopes[k − 1]·z^k. A small r moves the zeros out, and makes the map one-to-one."""
        radius = min(nearness * abs(nearest_zero([sympy.S.One, *slopes])), 1)
        percent = int(100 * radius)
        while True:
            higher = [sympy.expand(c * _percent(percent) ** k / (k + 1)) for k, c in enumerate(slopes, 1)]
            try:
                return PolynomialMap([0, 1, *higher])
            except InputError:  # its boundary crosses itself
                percent = 9 * percent // 10

    return _complex_lists(max_degree - 1).map(build)


def ellipses(*, difficulty: str = "medium") -> "SearchStrategy[Ellipse]":
    """Ellipses with one semi-axis 1, and the longer one along x or y.

    Parameters
    ----------
    difficulty : {"easy", "medium", "hard"}
        The longer semi-axis is at most 2, 10 or 100.

    Returns
    -------
    SearchStrategy of Ellipse

    Examples
    --------
    >>> from hypothesis import find
    >>> find(ellipses(), lambda shape: True)
    Ellipse(1, 1)
    """
    st = _strategies()

    def build(steps: int, is_upright: bool) -> Ellipse:
        aspect = Fraction(steps, _ASPECT_STEPS)
        return Ellipse(1, aspect) if is_upright else Ellipse(aspect, 1)

    return st.builds(build, st.integers(_ASPECT_STEPS, _ASPECT_STEPS * _level(difficulty, _ASPECTS)), st.booleans())


def curves(*, difficulty: str = "medium") -> "SearchStrategy[Curve]":
    """Stretched star-shaped curves, with the radius 1 + Σ 2 Re(c_k e^{ikt}).

    Parameters
    ----------
    difficulty : {"easy", "medium", "hard"}
        The radius lies between 1 ± 0.1, 0.25 or 0.4.

    Returns
    -------
    SearchStrategy of Curve

    Examples
    --------
    >>> from hypothesis import find
    >>> print(find(curves(), lambda shape: True).perimeter())
    6.28318530717959
    """
    st = _strategies()
    waviness = _level(difficulty, _WAVINESS)

    def build(terms: list[Expr], stretch: int) -> Curve:
        total = sum(abs(sympy.re(c)) + abs(sympy.im(c)) for c in terms)
        scale = _percent(waviness.amplitude) / 2 / max(1, total)
        star = {1: sympy.S.One}
        for k, c in enumerate(terms, 1):
            star[1 + k] = scale * c
            star[1 - k] = scale * c.conjugate()
        q = _percent(stretch)  # z + q·conj(z) is a linear map, so the curve stays simple
        modes = range(-waviness.modes - 1, waviness.modes + 2)
        return Curve.from_coefficients([star.get(k, 0) + q * sympy.conjugate(star.get(-k, 0)) for k in modes])

    return st.builds(build, _complex_lists(waviness.modes), st.integers(-waviness.stretch, waviness.stretch))


def polygons(*, difficulty: str = "medium") -> "SearchStrategy[Polygon]":
    """Star-shaped polygons with rational vertices, all of whose angles exceed 20°.

    Parameters
    ----------
    difficulty : {"easy", "medium", "hard"}
        There are up to 5, 7 or 10 vertices. Easy ones are convex.

    Returns
    -------
    SearchStrategy of Polygon

    Examples
    --------
    >>> from hypothesis import find
    >>> find(polygons(), lambda shape: True)
    Polygon([1, '-1/2 + 87*I/100', '-1/2 - 87*I/100'])
    """
    st = _strategies()
    irregularity = _level(difficulty, _IRREGULARITY)

    def build(vertices: list[tuple[int, int]]) -> Polygon:
        count = len(vertices)
        dents, jitters = np.array(vertices).T / 100
        radii = 1 - dents if count > 3 else 1  # a dent would make a triangle's other angles too sharp
        turns = (np.arange(count) + jitters) / count
        return Polygon((radii * np.exp(2j * np.pi * turns)).round(2))

    vertex = st.tuples(st.integers(0, irregularity.dent), st.integers(-irregularity.jitter, irregularity.jitter))
    return st.lists(vertex, min_size=3, max_size=irregularity.vertices).map(build)


def bodies(*, difficulty: str = "medium", holes: bool = False) -> "SearchStrategy[Domain]":
    """Ellipses with elliptic inclusions, centred at 1/2, i/2, −1/2 and −i/2.

    Parameters
    ----------
    difficulty : {"easy", "medium", "hard"}
        There are up to 1, 2 or 4 inclusions. Hard ones may insulate or conduct perfectly, and lie closer.
    holes : bool
        Whether the first is a hole.

    Returns
    -------
    SearchStrategy of Domain

    Examples
    --------
    >>> from hypothesis import find
    >>> find(bodies(), lambda shape: True)
    Ellipse(1, 1).with_inclusion(Ellipse('1/10', '1/10').moved('1/2'), 2)
    """
    st = _strategies()
    crowding = _level(difficulty, _CROWDING)

    def build(width: int, inclusions: list[_Inclusion]) -> Domain:
        shape: Domain = Ellipse(Fraction(width, 100), 1)
        for index, inclusion in enumerate(inclusions):
            inner = Ellipse(inclusion.a, inclusion.b).moved(sympy.I**index / 2, inclusion.angle)
            if holes and index == 0:
                shape = shape.with_hole(inner)
            else:
                shape = shape.with_inclusion(inner, inclusion.conductivity)
        return shape

    width = st.integers(100, 150)  # in percent of the height
    semi_axis = st.integers(10, crowding.semi_axis).map(lambda n: Fraction(n, 100))
    angle = st.integers(0, 6)  # in radians
    conductivity = st.sampled_from(_MILD_CONDUCTIVITIES + crowding.more_conductivities)
    inclusion = st.tuples(semi_axis, semi_axis, angle, conductivity).map(_Inclusion._make)
    return st.builds(build, width, st.lists(inclusion, min_size=1, max_size=crowding.inclusions))


def mean_zero_functions(*, modes: int = 4, real: bool = False, difficulty: str = "medium") -> "SearchStrategy[Array]":
    """Functions on a boundary, as their Fourier coefficients f̂_n with f̂_0 = 0.

    Parameters
    ----------
    modes : int
        The coefficients are those for n = −modes…modes.
    real : bool
        Whether the function is real, so that f̂_−n is the conjugate of f̂_n.
    difficulty : {"easy", "medium", "hard"}
        They fall off like 1/n², 1/n or not at all.

    Returns
    -------
    SearchStrategy of arrays of complex doubles

    Examples
    --------
    >>> from hypothesis import find
    >>> find(mean_zero_functions(modes=1), lambda f: True)
    array([0.+0.j, 0.+0.j, 0.+0.j])
    """
    modes = limits.whole_number("modes", modes, 1, limits.MODES)
    decay = np.arange(1, modes + 1) ** _level(difficulty, _DECAY_POWERS)

    def decaying(drawn: list[Expr]) -> Array:
        return np.pad(np.array(drawn, dtype=complex), (0, modes - len(drawn))) / decay

    def build(first: list[Expr], second: list[Expr]) -> Array:
        positive = decaying(first)
        negative = positive.conj() if real else decaying(second)
        return np.concatenate([negative[::-1], [0], positive])

    return _strategies().builds(build, _complex_lists(modes), _complex_lists(modes))
