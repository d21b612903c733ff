"""Single solutions against closed forms: Neumann data, interfaces, corners, and data that is zero, tiny or huge."""

from collections.abc import Iterator

import numpy as np
from mpmath import mp
from numpy.random import Generator

import calderon_exact as ce
from calderon_exact.limits import Digits

from . import specimens
from .specimens import DIGITS, Specimen, written
from .trials import Claim, claim, pick, trial

TRUTH_ERROR = 1e-45  # of a closed form, whose constants and points reach us as decimals


def digits_for(rng: Generator, specimen: Specimen) -> Digits:
    """One solution on a polygon has fewer digits than on a smooth curve."""
    return pick(rng, "double", "double", 6 if specimen.is_polygon else 18)


@trial
def neumann(rng: Generator) -> Iterator[Claim]:
    """Neumann data on every kind of domain. The values test the constant too: the mean over the boundary is 0."""
    with mp.workdps(DIGITS):
        specimen = specimens.any_specimen(rng)
        potential = specimen.potential
        digits = digits_for(rng, specimen)
        points = specimen.near_boundary(rng, 6)
        texts = [written(z) for z in points]
        mean, mean_error = specimen.mean()
        values = [potential.value(z).real - mean for z in points]
        gradients = [potential.gradient(z) for z in points]
        energy, energy_error = specimen.energy()
    case = f"solve({specimen.text!r}, neumann={potential.neumann()!r}, digits={digits!r})"
    u = ce.solve(specimen.text, neumann=potential.neumann(), digits=digits)
    yield claim(f"{case}.values", u.values(texts), values, mean_error)
    yield claim(f"{case}.energy", u.energy(), [energy], energy_error)
    yield claim(f"{case}.gradient", u.gradient(texts), gradients, TRUTH_ERROR)


@trial
def interfaces(rng: Generator) -> Iterator[Claim]:
    """Points on an interface and on both sides of it. Nearer than the digits resolve, either gradient is right."""
    digits = pick(rng, "double", 12, 24, 24)
    resolution = 1e-15 if digits == "double" else 10.0**-digits
    with mp.workdps(DIGITS):
        inner = specimens.inclusion(rng)
        specimen = specimens.around(rng, inner)
    data = specimen.potential.dirichlet()
    u = ce.solve(specimen.text, data, digits=digits)
    for distance in (10 ** rng.uniform(-14, -6), 10 ** rng.uniform(-20, -15), 1e-20, 0.0):
        offset = distance * pick(rng, 1, -1)
        with mp.workdps(DIGITS):
            t = mp.mpf(pick(rng, 0, 0.25, rng.random(), rng.random()))
            z = inner.interface.point(t) + offset * inner.interface.normal(t)
            text = written(z)
            outer_gradient = specimen.potential.gradient(z)
            inner_gradient = [inner.strength, 0]
            value = (specimen.potential.value(z) if offset > 0 else inner.strength * (z - inner.centre)).real
        case = f"solve({specimen.text!r}, {data!r}, digits={digits!r}) at {offset:.1e} outside the interface"
        yield claim(f"{case}: the value", u.values([text]), [value], TRUTH_ERROR)
        right = [outer_gradient if offset > 0 else inner_gradient]
        if distance < resolution:
            right = [outer_gradient, inner_gradient]
        found = u.gradient([text])
        claims = [claim(f"{case}: the gradient", found, [each], TRUTH_ERROR) for each in right]
        yield min(claims, key=lambda each: each.ratio)


@trial
def corners(rng: Generator) -> Iterator[Claim]:
    """Re z^(π/α), which vanishes on both sides of a corner of angle α, down to 1e-14 from the corner."""
    h = pick(rng, "1", f"{rng.uniform(0.4, 1.8):.2f}")
    corner = pick(rng, "0", "0", "0.3", "7.1")
    if is_reentrant := rng.random() < 0.7:
        vertices = ["-2i", "2", "2i", f"-1 + {h}i", "0", f"-1 - {h}i"]
        power_text = "2/3" if h == "1" else f"pi/(2(pi - atan({h})))"
    else:
        vertices = ["0", f"1 - {h}i", f"1 + {h}i"]
        power_text = f"pi/(2atan({h}))"
    vertices = np.roll(vertices, rng.integers(len(vertices))).tolist()
    text = "polygon({})".format(", ".join(f"{corner} + {vertex}" for vertex in vertices))
    data = f"re((z - {corner})^({power_text}))"
    digits = pick(rng, "double", "double", None)
    u = ce.solve(text, data, digits=digits)
    for exponent in (rng.uniform(-6, -2), rng.uniform(-11, -6), rng.uniform(-14, -11), -14):
        with mp.workdps(DIGITS):
            half_angle = mp.pi - mp.atan(h) if is_reentrant else mp.atan(h)
            power = mp.pi / (2 * half_angle)
            w = mp.mpf(10) ** exponent * mp.expj(half_angle * rng.uniform(-0.99, 0.99))
            point = written(mp.mpf(corner) + w)
            value = (w**power).real
            slope = power * w ** (power - 1)
            gradient = [slope.real, -slope.imag]
        case = f"solve({text!r}, {data!r}, digits={digits!r}) at {10**exponent:.1e} from the corner"
        yield claim(f"{case}: the value", u.values([point]), [value], TRUTH_ERROR)
        yield claim(f"{case}: the gradient", u.gradient([point]), [gradient], TRUTH_ERROR)


@trial
def vanishing(rng: Generator) -> Iterator[Claim]:
    """A logarithm that vanishes on the outer circle or on the hole. Such data is smooth, so a refusal is a fault."""
    centre = pick(rng, "0", f"{rng.uniform(0, 0.4):.2f}")
    radius = pick(rng, "0.4", "0.1", "1e-4")
    text = f"disk.with_hole(disk({radius}).moved({centre}))"
    digits = pick(rng, "double", "double", 18)
    with mp.workdps(DIGITS):
        c = mp.mpf(centre)
        r = mp.mpf(radius)
        zero_outside = f"log(abs((z - {centre})/(1 - {centre} z)))"
        zero_on_hole = f"log(abs(z - {centre})/{radius})"
        data, solution = pick(
            rng,
            (zero_outside, lambda z: mp.log(abs((z - c) / (1 - c * z)))),
            (["0", zero_outside], lambda z: mp.log(abs((z - c) / (1 - c * z)))),
            (zero_on_hole, lambda z: mp.log(abs(z - c) / r)),
            ([zero_on_hole, "0"], lambda z: mp.log(abs(z - c) / r)),
        )
        points = [c + 1.01 * r * mp.expj(rng.uniform(0, 6)), 0.99 * mp.expj(rng.uniform(0, 6))]
        texts = [written(z) for z in points]
        values = [solution(z) for z in points]
    case = f"solve({text!r}, {data!r}, digits={digits!r}).values"
    try:
        found = ce.solve(text, data, digits=digits).values(texts)
    except ce.CalderonError as error:
        yield Claim(f"{case} is refused: {error}", "verdict", np.inf)
    else:
        yield claim(case, found, values, TRUTH_ERROR)


@trial
def magnitudes(rng: Generator) -> Iterator[Claim]:
    """Data so large or small that it, or its square, nears or leaves the range of doubles."""
    exponent = pick(rng, 1, -1) * pick(rng, int(rng.integers(10, 150)), int(rng.integers(150, 165)), 300)
    kind = pick(rng, "dirichlet", "dirichlet", "neumann")
    with mp.workdps(DIGITS):
        specimen = specimens.any_specimen(rng)
        factor = mp.mpf(10) ** exponent
        potential = specimen.potential
        digits = digits_for(rng, specimen)
        points = specimen.near_boundary(rng, 4)
        texts = [written(z) for z in points]
        mean, mean_error = specimen.mean() if kind == "neumann" else (0, TRUTH_ERROR)
        values = [factor * (potential.value(z).real - mean) for z in points]
        gradients = factor * np.array([potential.gradient(z) for z in points])
        energy, energy_error = (factor**2 * each for each in specimen.energy())
    data = f"1e{exponent}*{potential.neumann() if kind == 'neumann' else potential.dirichlet()}"
    case = f"solve({specimen.text!r}, {kind}={data!r}, digits={digits!r})"
    u = ce.solve(specimen.text, **{kind: data}, digits=digits)
    yield claim(f"{case}.values", u.values(texts), values, factor * mean_error)
    yield claim(f"{case}.gradient", u.gradient(texts), gradients, factor * TRUTH_ERROR)
    yield claim(f"{case}.energy", u.energy(), [energy], energy_error)


@trial
def needles(rng: Generator) -> Iterator[Claim]:
    """Re exp(cz) in an ellipse of any thinness, anywhere in the plane, at points up to its boundary and its tips."""
    ratio = int(10 ** rng.uniform(0.4, 15))
    angle, shift = pick(rng, "0", "0", "0.7", "pi/2"), pick(rng, 0, 0, 3, 1000)
    text = f"ellipse({ratio}, 1).moved({shift}, angle={angle})"
    along, across = (f"{part:.2f}" for part in rng.uniform(-3, 3, 2))
    data = f"re(exp(({along} + {across}*i)*z/{ratio + shift}))"
    with mp.workdps(DIGITS):
        turn = mp.expj(mp.pi / 2 if angle == "pi/2" else mp.mpf(angle))
        rate = mp.mpc(along, across) / (ratio + shift)
        depths = 10 ** rng.uniform(-12, 0, 5)
        angles = [0, *rng.uniform(0, 2 * np.pi, 4)]
        points = [shift + turn * (1 - mp.mpf(d)) * mp.mpc(ratio * mp.cos(t), mp.sin(t)) for d, t in zip(depths, angles)]
        texts = [written(z) for z in points]
        values = [mp.exp(rate * z).real for z in points]
        slopes = [rate * mp.exp(rate * z) for z in points]
        gradients = [[slope.real, -slope.imag] for slope in slopes]

        t = pick(rng, 0, mp.pi) + pick(rng, 1, -1) * mp.mpf(10 ** rng.uniform(-16, 0.2))  # often next to a tip
        z = shift + turn * mp.mpc(ratio * mp.cos(t), mp.sin(t))
        normal = turn * mp.mpc(mp.cos(t), ratio * mp.sin(t))
        flux = (rate * mp.exp(rate * z) * normal / abs(normal)).real
        on_boundary = f"{mp.nstr(z.real, DIGITS)} + {mp.nstr(z.imag, DIGITS)}*i"
    digits = pick(rng, "double", "double", 8, 25)
    case = f"solve({text!r}, {data!r}, digits={digits!r})"
    u = ce.solve(text, data, digits=digits)
    yield claim(f"{case}.values", u.values(texts), values, TRUTH_ERROR)
    yield claim(f"{case}.gradient", u.gradient(texts), gradients, TRUTH_ERROR)
    yield claim(f"{case}.flux([{on_boundary!r}])", u.flux([on_boundary]), [flux], TRUTH_ERROR)
