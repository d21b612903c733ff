"""Domains with a solution in closed form, described a second time in mpmath so that the truth owes nothing to us."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from mpmath import mp
from numpy.random import Generator

from calderon_exact.arithmetic.types import Error, Mp

from .trials import pick, size

DIGITS = 100  # of the truth; enough for a point 1e-30 from a curve that lies 1e30 from the origin
_QUADRATURE_DIGITS = 30
_PANELS = 8  # on each arc; the singularities below stay about a panel's length away


class Arc(NamedTuple):
    """A smooth piece of boundary for 0 ≤ t ≤ 1, with the domain on its left."""

    point: Callable[[Any], Mp]
    velocity: Callable[[Any], Mp]

    def normal(self, t: Any) -> Mp:
        """The outward one."""
        return -1j * mp.sign(self.velocity(t))


class Potential(NamedTuple):
    """A holomorphic f and f′, as text in which {z} stands for the point, and as functions. The solution is Re f."""

    text: str
    slope_text: str
    value: Callable[[Mp], Mp]
    slope: Callable[[Mp], Mp]

    def dirichlet(self, z: str = "z") -> str:
        return f"re({self.text.format(z=z)})"

    def neumann(self, z: str = "z") -> str:
        return f"re(({self.slope_text.format(z=z)})*(nx + i ny))"

    def gradient(self, z: Mp) -> list[Mp]:
        slope = self.slope(z)
        return [slope.real, -slope.imag]


@dataclass(frozen=True)
class Specimen:
    """A domain, its boundary, and a solution that holds up to 0.1 inside that boundary at least."""

    text: str
    arcs: Sequence[Arc]
    potential: Potential
    is_polygon: bool = False

    def near_boundary(self, rng: Generator, count: int) -> list[Mp]:
        """Points from 1e-10 to 0.05 inside."""
        places = self.on_boundary(rng, count)
        return [arc.point(t) - arc.normal(t) * 10 ** rng.uniform(-10, -1.3) for arc, t in places]

    def on_boundary(self, rng: Generator, count: int) -> list[tuple[Arc, Mp]]:
        """Arcs with a parameter on each, clear of any corner."""
        return [(pick(rng, *self.arcs), mp.mpf(rng.uniform(0.15, 0.85))) for _ in range(count)]

    def flux(self, arc: Arc, t: Any) -> Mp:
        return (self.potential.slope(arc.point(t)) * arc.normal(t)).real

    def mean(self) -> tuple[Mp, Error]:
        """The solution's mean over the boundary, and the error of that."""
        total, total_error = self._integral(lambda arc, t: self.potential.value(arc.point(t)).real)
        length, length_error = self._integral(lambda arc, t: 1)
        return total / length, (total_error + abs(total / length) * length_error) / abs(length)

    def energy(self) -> tuple[Mp, Error]:
        """∫ u ∂u/∂ν ds, and its error."""
        return self._integral(lambda arc, t: self.potential.value(arc.point(t)).real * self.flux(arc, t))

    def _integral(self, function: Callable[[Arc, Mp], Any]) -> tuple[Mp, Error]:
        total = error = mp.mpf(0)
        with mp.workdps(_QUADRATURE_DIGITS):
            for arc in self.arcs:
                part, part_error = mp.quad(
                    lambda t, arc=arc: function(arc, t) * abs(arc.velocity(t)),
                    mp.linspace(0, 1, _PANELS + 1),
                    method="gauss-legendre",
                    error=True,
                )
                total += part
                error += part_error + 100 * mp.eps * (1 + abs(part))
        return total, error


def written(z: Mp) -> str:
    """A point as text, which is taken exactly. It is rounded far below every error that a trial can see."""
    return f"({mp.nstr(z.real, DIGITS - 20)} + {mp.nstr(z.imag, DIGITS - 20)}*i)"


def ellipse_arc(a: Any, b: Any, centre: Any = 0) -> Arc:
    """Clockwise if b is negative."""
    return Arc(
        lambda t: centre + mp.mpc(a * mp.cospi(2 * t), b * mp.sinpi(2 * t)),
        lambda t: 2 * mp.pi * mp.mpc(-a * mp.sinpi(2 * t), b * mp.cospi(2 * t)),
    )


def _side(start: complex, end: complex) -> Arc:
    return Arc(lambda t: start + t * mp.mpc(end - start), lambda t: mp.mpc(end - start))


def _polygon(vertices: Sequence[complex]) -> str:
    return "polygon({})".format(", ".join(f"{z.real} + {z.imag}i" for z in vertices))


def _sides(vertices: Sequence[complex]) -> list[Arc]:
    return [_side(start, end) for start, end in pairwise([*vertices, vertices[0]])]


def _pole(place: Mp) -> Potential:
    """1/(z − place), which also vanishes at infinity."""
    gap = f"({{z}} - {written(place)})"
    return Potential(f"1/{gap}", f"-1/{gap}^2", lambda z: 1 / (z - place), lambda z: -1 / (z - place) ** 2)


def _decimal(rng: Generator, low: float, high: float) -> Mp:
    return mp.mpf(f"{rng.uniform(low, high):.2f}")


def _outline(rng: Generator) -> tuple[str, Arc]:
    """A smooth curve between the circles of radius 0.9 and 1.5."""
    lobed = Arc(
        lambda t: mp.expjpi(2 * t) + mp.expjpi(6 * t) / 16,
        lambda t: 2j * mp.pi * (mp.expjpi(2 * t) + 3 * mp.expjpi(6 * t) / 16),
    )
    return pick(
        rng,
        ("disk", ellipse_arc(1, 1)),
        ("ellipse(1.5, 1)", ellipse_arc(1.5, 1)),
        ("curve(z + z^3/16)", lobed),
    )


# Each holds the disk of radius 0.4 and lies within that of radius 1.5. Their vertices are exact in binary.
_POLYGONS = (
    (-1 - 0.5j, 1 - 0.5j, 1 + 0.5j, -1 + 0.5j),
    (-1 - 0.75j, 1.25 - 0.5j, 0.25 + 1.25j),
    (-1 - 1j, 1 - 1j, 1 + 0.5j, 0.5 + 0.5j, 0.5 + 1j, -1 + 1j),
)


def _outer_pole(rng: Generator) -> Potential:
    return _pole(mp.mpc(_decimal(rng, 1.8, 2.5), _decimal(rng, -1, 1)))


def smooth(rng: Generator) -> Specimen:
    text, arc = _outline(rng)
    return Specimen(text, [arc], _outer_pole(rng))


def polygon(rng: Generator) -> Specimen:
    vertices = pick(rng, *_POLYGONS)
    return Specimen(_polygon(vertices), _sides(vertices), _outer_pole(rng), is_polygon=True)


def exterior(rng: Generator) -> Specimen:
    """Of a smooth curve or of a polygon."""
    inside = pick(rng, smooth, smooth, polygon)(rng)
    arcs = [_reversed(arc) for arc in inside.arcs]
    potential = _pole(mp.mpc(_decimal(rng, -0.1, 0.1), _decimal(rng, -0.1, 0.1)))
    return Specimen(f"{inside.text}.exterior()", arcs, potential, inside.is_polygon)


def _reversed(arc: Arc) -> Arc:
    return Arc(lambda t: arc.point(1 - t), lambda t: -arc.velocity(1 - t))


def holed(rng: Generator) -> Specimen:
    text, arc = _outline(rng)
    centre = pick(rng, mp.mpf(0), _decimal(rng, 0, 0.3))
    radius = _decimal(rng, 0.1, 0.4)
    hole = f"disk({mp.nstr(radius, 3)}).moved({mp.nstr(centre, 3)})"
    potential = _pole(mp.mpc(centre, radius / 4))
    return Specimen(f"{text}.with_hole({hole})", [arc, ellipse_arc(radius, -radius, centre)], potential)


@dataclass(frozen=True)
class Inclusion:
    """An ellipse of semi-axes a ≥ b round a real centre, in a uniform field along x.

    With w = z − centre = ζ + (a² − b²)/4ζ, the solution is Re(w + dipole/ζ) outside, and strength·Re w inside. The
    continuity of u and of its flux on |ζ| = (a + b)/2 gives the two constants.
    """

    a: Mp
    b: Mp
    centre: Mp
    conductivity: str

    @property
    def text(self) -> str:
        a, b, centre = (mp.nstr(x, 3) for x in (self.a, self.b, self.centre))
        shape = f"disk({a})" if a == b else f"ellipse({a}, {b})"
        return f"{shape}.moved({centre}), {self.conductivity}"

    @property
    def interface(self) -> Arc:
        return ellipse_arc(self.a, self.b, self.centre)

    @property
    def strength(self) -> Mp:
        return (self.a + self.b) / (self.a + mp.mpf(self.conductivity) * self.b)

    @property
    def outside(self) -> Potential:
        focus_squared = self.a**2 - self.b**2
        dipole = (self.strength - 1) * self.a * (self.a + self.b) / 2

        def root(w: Mp) -> Mp:
            return w * mp.sqrt(1 - focus_squared / w**2)

        def value(z: Mp) -> Mp:
            w = z - self.centre
            return w + 2 * dipole / (w + root(w))

        def slope(z: Mp) -> Mp:
            w = z - self.centre
            return 1 - 2 * dipole / ((w + root(w)) * root(w))

        w_text = f"({{z}} - {mp.nstr(self.centre, 3)})"
        root_text = f"({w_text}*sqrt(1 - {mp.nstr(focus_squared, 6)}/{w_text}^2))"
        term = f"2*({mp.nstr(dipole, 60)})/({w_text} + {root_text})"
        return Potential(f"{w_text} + {term}", f"1 - {term}/{root_text}", value, slope)


def inclusion(rng: Generator) -> Inclusion:
    """Often a disk in the middle, for which there are formulas of our own."""
    a = _decimal(rng, 0.2, 0.5)
    b = pick(rng, a, a, _decimal(rng, 0.1, 0.19))
    return Inclusion(a, b, pick(rng, mp.mpf(0), _decimal(rng, 0, 0.15)), size(rng, -2, 2))


def around(rng: Generator, inner: Inclusion) -> Specimen:
    text, arc = _outline(rng)
    return Specimen(f"{text}.with_inclusion({inner.text})", [arc], inner.outside)


def body(rng: Generator) -> Specimen:
    return around(rng, inclusion(rng))


def any_specimen(rng: Generator) -> Specimen:
    return pick(rng, smooth, polygon, exterior, holed, body)(rng)
