"""Corners, inclusions, holes, thin shapes, single solutions and fitted shapes."""

from collections.abc import Iterator

import numpy as np
from mpmath import mp
from numpy.random import Generator

import calderon_exact as ce
from calderon_exact.arithmetic.precision import precision
from calderon_exact.domains.base import Domain
from calderon_exact.domains.composite.body import Body
from calderon_exact.forward.fourier_sum import entries
from calderon_exact.forward.fourier_sum.algebraic import AlgebraicBoundary
from calderon_exact.forward.fourier_sum.graded.matrix import Graded
from calderon_exact.forward.fourier_sum.planning import choose_plan

from .smooth import turn
from .trials import Claim, claim, pick, size, trial


def hostile_polygon(rng: Generator) -> str:
    """Sharp, nearly straight, nearly symmetric, with a short side, or dented."""
    tiny, count = size(rng, -8, -1), rng.integers(3, 8)
    angles = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
    star = ", ".join(f"{z.real:.2f} + {z.imag:.2f}i" for z in rng.uniform(0.4, 1, count) * np.exp(1j * angles))
    return "polygon({})".format(
        pick(
            rng,
            star,
            star,
            f"0, 1, {rng.uniform(-0.3, 1.3):.2f} + {rng.uniform(0.15, 1):.2f}i",
            f"0, 0.4 + {pick(rng, 1, -1)}*{tiny}i, 1, 1 + i, i",
            f"0, 1 + {tiny}, 1 + i, i",
            f"0, 1, 1 + (1 - {size(rng, -3, -1)})i, 0.95 + i, i",
        )
    )


@trial
def polygons(rng: Generator) -> Iterator[Claim]:
    """Doubles and few digits against more; and the same polygon from another vertex, which has the same eigenvalues."""
    shape, modes = ce.domain(hostile_polygon(rng) + pick(rng, "", "", ".exterior()")), int(rng.integers(1, 5))
    if rng.random() < 0.6:
        truth = ce.dtn(shape, modes, digits=13)
        for digits in ("double", pick(rng, 2, 6)):
            yield claim(f"dtn({shape!r}, {modes}, {digits})", ce.dtn(shape, modes, digits=digits), truth)
    elif isinstance(shape, ce.Polygon):
        other = ce.Polygon([*shape.given[1:], shape.given[0]])
        turned = ce.steklov(other, modes + 1, digits="double")
        yield claim(f"steklov({shape!r}, {modes + 1}, 5)", ce.steklov(shape, modes + 1, digits=5), turned)


@trial
def rectangles(rng: Generator) -> Iterator[Claim]:
    """Against separation of variables, also where eigenvalues nearly coincide."""
    text = f"rectangle({pick(rng, f'1 + {size(rng, -12, -1)}', 2, 3, size(rng, -0.8, 0.8))}, 1)"
    count, digits = int(rng.integers(2, 11)), pick(rng, "double", "double", 4, 10)
    truth = [mp.mpmathify(x.evalf(40)) for x in ce.exact.steklov(text, count)]
    yield claim(f"steklov({text!r}, {count}, {digits})", ce.steklov(text, count, digits=digits), truth, 1e-35)


@trial
def inclusions(rng: Generator) -> Iterator[Claim]:
    """One disk off the centre, against the concentric one that a Möbius map makes of it."""
    a, r, digits = mp.mpf(f"{rng.uniform(0, 0.8):.2f}"), mp.mpf(size(rng, -3, -0.1)), pick(rng, "double", "double", 15)
    kappa, modes = pick(rng, "0", "inf", size(rng, -6, 6), f"(1 + {size(rng, -12, -2)})"), int(rng.integers(1, 5))
    with mp.workdps(50):
        centre, radius = a * (1 - r * r) / (1 - (a * r) ** 2), r * (1 - a * a) / (1 - (a * r) ** 2)
        value = mp.inf if kappa == "inf" else sum(map(mp.mpf, kappa.strip("()").split(" + ")))
        mu = -1 if value == mp.inf else (1 - value) / (1 + value)
        step = np.array([a, *((1 - a * a) * (-a) ** k for k in range(399))])  # (w + a)/(1 + aw)
        rows = [step]
        while len(rows) < modes:
            rows.append(np.convolve(rows[-1], step)[:400])
        weights = np.array([k * (1 - mu * r ** (2 * k)) / (1 + mu * r ** (2 * k)) if k else 0 for k in range(400)])
        block = np.array(rows) * weights @ np.array(rows).T
        truth = np.zeros((2 * modes + 1,) * 2, dtype=object)
        truth[modes + 1 :, modes + 1 :], truth[:modes, :modes] = block, block[::-1, ::-1]
        shape = ce.Disk().with_inclusion(ce.Disk(radius).moved(centre), kappa)
    yield claim(f"dtn({shape!r}, {modes}, {digits})", ce.dtn(shape, modes, digits=digits), truth, 1e-28)


def hostile_body(rng: Generator) -> Domain:
    shape = ce.domain(pick(rng, "disk", "ellipse(1.5, 1)", "polar(1.1 + 0.1cos(5t))"))
    for k in range(rng.integers(1, 4)):
        inner = ce.domain(pick(rng, "disk", "ellipse(1, 0.3)", f"polar(0.9 + {size(rng, -8, -1.5)}cos(17t))"))
        placed = inner.moved(f"0.55exp({2.1 * k:.1f}i)", f"{rng.uniform(0, 3):.2f}", f"{rng.uniform(0.02, 0.42):.2f}")
        shape = shape.with_inclusion(placed, pick(rng, 0, "inf", size(rng, -3, 3)))
    return shape


@trial
def bodies(rng: Generator) -> Iterator[Claim]:
    """Doubles against more digits, and Keller's duality."""
    shape = hostile_body(rng)
    found = ce.dtn(shape, 3, digits="double")
    yield claim(f"dtn({shape!r}, 3, 'double')", found, ce.dtn(shape, 3, digits=17))
    assert isinstance(shape, Body)
    dual = shape.base
    for inner, conductivity in shape.members:
        dual = dual.with_inclusion(inner, 1 / conductivity if conductivity else "inf")
    own, other = (np.asarray(ce.dtn(each, 90, digits="double").hilbert()) for each in (shape, dual))
    terms = np.abs(own[91] * other[:, 91])
    allowed = 1e-10 + 10 * (terms[:45].sum() + terms[-45:].sum())
    yield Claim(f"Keller's duality on {shape!r}", "identity", abs(own[91] @ other[:, 91] - 1) / allowed)


@trial
def solutions(rng: Generator) -> Iterator[Claim]:
    """Values and gradients near the boundary and its corners, against a harmonic function with a pole outside."""
    text = pick(
        rng, hostile_polygon(rng), "kite", "ellipse(4, 1)", f"ellipse(2, 1).with_hole(disk({size(rng, -2, -0.2)}))"
    )
    shape, digits = ce.domain(text), pick(rng, "double", "double", 8)
    edge = shape.points(1000)
    pole = np.round(edge[np.argmax(edge.real)] + 10 ** rng.uniform(-1.3, 0.5), 3)
    data = f"log(abs(z - ({pole.real} + {pole.imag}i)))"
    u = ce.solve(shape, dirichlet=data, digits=digits)
    inward = 1j * (np.roll(edge, -1) - np.roll(edge, 1))
    z = (edge + inward * 10.0 ** rng.uniform(-10, -1, 1000))[rng.integers(1, 1000, 12)].round(14)
    yield claim(f"solve({text!r}, {data!r}, {digits}).values", u.values(z), np.log(np.abs(z - pole)), 1e-14)
    slopes = 1 / (z - pole)
    yield claim(f"solve({text!r}, {data!r}, {digits}).gradient", u.gradient(z), np.c_[slopes.real, -slopes.imag], 1e-13)


@trial
def contours(rng: Generator) -> Iterator[Claim]:
    """The graded contour against even grids, at few digits, where its bounds are nearest to its errors."""
    p, gap = rng.integers(1, 6), size(rng, -2.3, -0.5)
    near = f"z + {turn(rng)}*(1 - {gap})/{p + 1} z^{p + 1}"
    text = pick(
        rng, f"ellipse({size(rng, -2.5, 2.5)}, 1)", near, f"{near} + {turn(rng)}*{gap}/20 z^{rng.integers(2, 5)}"
    )
    shape, modes, digits = ce.domain(text, multisheet=True), int(rng.integers(1, 9)), pick(rng, 1, 4, 12)
    curve = AlgebraicBoundary.of(shape)
    with precision(64):
        plan = choose_plan(curve, modes, 26)
    graded, even = (entries.enclose(curve, modes, digits, route) for route in (Graded(curve, modes, digits), plan))
    yield claim(f"the graded contour on {text!r}, {modes}, {digits}", graded, even)


def random_shape(rng: Generator) -> str:
    """A map or a curve; half are no trigonometric polynomials."""

    def number(most: float) -> str:
        return f"({rng.uniform(-most, most):.3f} + {rng.uniform(-most, most):.3f}i)"

    terms = " + ".join(f"{number(0.3 / k)} z^{k}" for k in range(2, rng.integers(3, 7)))
    return pick(
        rng,
        f"z + {terms}",
        f"z + {number(0.25)}/z + {number(0.1)}/z^2 + {number(0.1)} z^2 + {number(0.04)} z^3",
        f"z/(1 - {number(0.35)} z) + {number(0.08)} z^3",
        f"polar(exp({rng.uniform(0, 0.3):.2f}cos(2t) + {rng.uniform(0, 0.15):.2f}sin({rng.integers(3, 6)}t + 1)))",
    )


@trial
def fits(rng: Generator) -> Iterator[Claim]:
    text, modes, noise = random_shape(rng), pick(rng, 6, 10, 10), pick(rng, 0, 0, 1e-8, 1e-4)
    shape = ce.domain(text).normalized()
    matrix = ce.dtn(shape, modes, digits="double")
    noisy = np.asarray(matrix) + noise * np.exp(2j * np.pi * rng.random((2 * modes + 1,) * 2))
    curve = ce.reconstruct(noisy, "fit", noise=noise, perimeter="2pi") if noise else ce.reconstruct(matrix, "fit")
    yield Claim(
        f"the fit of {text!r}, {modes}, {noise}", "estimated", float(ce.distance(curve, shape) / curve.error)
    )
