"""Domains far from the origin, where a position in doubles has lost the digits that the result needs."""

from collections.abc import Iterator

from mpmath import mp
from numpy.random import Generator

import calderon_exact as ce
from calderon_exact.arithmetic.types import Mp

from . import specimens
from .fields import TRUTH_ERROR, digits_for
from .specimens import DIGITS, written
from .trials import Claim, claim, pick, trial


def _far_shift(rng: Generator) -> Mp:
    """Up to 1e30, and no double."""
    exponent = pick(rng, int(rng.integers(3, 10)), 10, int(rng.integers(11, 31)))
    return mp.mpf(10) ** exponent * pick(rng, 1, -1j, mp.mpc(-1, 2)) + mp.mpf("0.1")


@trial
def far_solutions(rng: Generator) -> Iterator[Claim]:
    """`solve` and `apply` against the closed form, which moves with the domain."""
    with mp.workdps(DIGITS):
        specimen = specimens.any_specimen(rng)
        shift = _far_shift(rng)
        potential = specimen.potential
        digits = digits_for(rng, specimen)
        shift_text = written(shift)
        points = specimen.near_boundary(rng, 4)
        places = specimen.on_boundary(rng, 4)
        inner_texts = [written(shift + z) for z in points]
        boundary_texts = [written(shift + arc.point(t)) for arc, t in places]
        values = [potential.value(z).real for z in points]
        gradients = [potential.gradient(z) for z in points]
        fluxes = [specimen.flux(arc, t) for arc, t in places]
    shape = ce.domain(specimen.text).moved(shift_text)
    data = potential.dirichlet(f"(z - {shift_text})")
    arguments = f"({shape!r}, {data!r}, digits={digits!r})"
    if rng.random() < 0.35:
        yield claim(
            f"apply{arguments}", ce.apply(shape, data, points=boundary_texts, digits=digits), fluxes, TRUTH_ERROR
        )
        return
    u = ce.solve(shape, data, digits=digits)
    yield claim(f"solve{arguments}.values", u.values(inner_texts), values, TRUTH_ERROR)
    yield claim(f"solve{arguments}.gradient", u.gradient(inner_texts), gradients, TRUTH_ERROR)


@trial
def far_disks(rng: Generator) -> Iterator[Claim]:
    """Data in the parameter, which no position enters, at a point that is a double both in binary and as written."""
    whole = 10 ** int(rng.integers(2, 13))
    n = int(rng.integers(1, 5))
    shape = ce.Disk().moved(f"{whole}.1")
    digits = pick(rng, "double", "double", 18)
    x, y = (int(k) / 8 for k in rng.integers(-4, 5, 2))
    with mp.workdps(DIGITS):
        value = ((mp.mpc(x, y) - mp.mpf("0.1")) ** n).real
    point = complex(whole + x, y)
    found = ce.solve(shape, f"cos({n}t)", digits=digits).values([point])
    yield claim(f"solve({shape!r}, 'cos({n}t)', digits={digits!r}) at {point}", found, [value], TRUTH_ERROR)


@trial
def far_operators(rng: Generator) -> Iterator[Claim]:
    """`dtn` and `steklov` of a shape that is moved and turned, against the same at the origin."""
    with mp.workdps(DIGITS):
        kind = pick(rng, specimens.smooth, specimens.body, specimens.body, specimens.holed, specimens.exterior)
        specimen = kind(rng)
        shift = written(_far_shift(rng))
    home = ce.domain(specimen.text)
    digits = digits_for(rng, specimen)
    shape = home.moved(shift, pick(rng, 0, "0.7"))
    operator = ce.steklov if kind is specimens.holed else pick(rng, ce.dtn, ce.steklov)
    truth = operator(home, 3, digits="double" if specimen.is_polygon else 20)
    yield claim(f"{operator.__name__}({shape!r}, 3, digits={digits!r})", operator(shape, 3, digits=digits), truth)


@trial
def far_polygons(rng: Generator) -> Iterator[Claim]:
    """The same for a polygon whose vertices are written far away, in either sense of rotation."""
    vertices = pick(rng, ["0", "1", "i"], ["0", "2", "2 + i", "i"], ["0", "1.3", "1 + 0.9i", "0.1 + 0.7i"])
    if rng.random() < 0.5:
        vertices = [vertices[0], *reversed(vertices[1:])]
    shift = f"10^{pick(rng, rng.integers(3, 17), rng.integers(17, 95))}*{pick(rng, '1', 'i', '(1 - i)')}"
    home = ce.Polygon(vertices)
    shape = pick(rng, ce.Polygon([f"{shift} + {vertex}" for vertex in vertices]), home.moved(shift))
    operator = pick(rng, ce.dtn, ce.steklov)
    digits = pick(rng, "double", "double", 5)
    truth = operator(home, 2, digits="double")
    yield claim(f"{operator.__name__}({shape!r}, 2, digits={digits!r})", operator(shape, 2, digits=digits), truth)
