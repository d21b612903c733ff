"""Mixed conditions, jumps, arcs, holes and sources, against manufactured solutions and separated variables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.random import Generator
from sympy import Expr, I, Rational

import calderon_exact as ce

from .trials import Claim, claim, pick, size, trial

X, Y = sympy.symbols("x y", real=True)
Z = X + I * Y
_DIGITS = 40  # of the truth
_KINDS = ("dirichlet", "neumann", "robin")


def _fraction(rng: Generator, low: float, high: float) -> Expr:
    return Rational(round(rng.uniform(low, high) * 1000), 1000)


@dataclass(frozen=True)
class Manufactured:
    """u = Re F + P, where F is holomorphic. Its derivative in x is F′."""

    holomorphic: Expr
    particular: Expr = sympy.S.Zero

    @property
    def value(self) -> Expr:
        return sympy.re(self.holomorphic, evaluate=False) + self.particular

    @property
    def gradient(self) -> list[Expr]:
        slope = sympy.diff(self.holomorphic, X)
        parts = sympy.re(slope, evaluate=False), -sympy.im(slope, evaluate=False)
        return [part + sympy.diff(self.particular, variable) for part, variable in zip(parts, (X, Y))]

    @property
    def source(self) -> Expr:
        return -sympy.diff(self.particular, X, 2) - sympy.diff(self.particular, Y, 2)

    def data(self, kind: str, coefficient: Expr) -> Any:
        """As text, which sympy does not rewrite on its way."""
        along_x, along_y = self.gradient
        flux = f"({along_x})*nx + ({along_y})*ny"
        robin = str(coefficient), f"{flux} + ({coefficient})*({self.value})"
        return {"dirichlet": str(self.value), "neumann": flux, "robin": robin}[kind]

    def claims(self, case: str, u: ce.Solution, points: list[Expr]) -> Iterator[Claim]:
        def at(expression: Expr, point: Expr) -> Any:
            return expression.evalf(_DIGITS, subs={X: sympy.re(point), Y: sympy.im(point)})

        yield claim(f"{case}.values({points})", u.values(points), [at(self.value, z) for z in points], 1e-30)
        gradients = [[at(part, z) for part in self.gradient] for z in points]
        yield claim(f"{case}.gradient({points})", u.gradient(points), gradients, 1e-30)


def _smooth_part(rng: Generator) -> Expr:
    return _fraction(rng, -1, 1) * sympy.exp((_fraction(rng, -2, 2) + I * _fraction(rng, -2, 2)) * Z)


def _particular_part(rng: Generator) -> Expr:
    """With no source, one in closed form, or one that needs the grid."""
    k = _fraction(rng, 0.001, 6)
    bump = sympy.exp(-((X - _fraction(rng, -1, 1)) ** 2 + Y**2) * Rational(size(rng, 0, 2)))
    wave = X * sympy.sin(k * X) * sympy.exp(Y)
    return pick(rng, sympy.S.Zero, sympy.S.Zero, wave, X**4 * Y, bump, 1 / (4 + X + Y**2))


def _coefficient(rng: Generator) -> Expr:
    return Rational(size(rng, -2, 3)) * pick(rng, 1, 1, 1 + X**2)


def _arguments(solutions: dict[Any, Manufactured], kinds: list[str], rng: Generator) -> dict[str, Any]:
    """For `solve`, with a solution's data on each place."""
    arguments: dict[str, Any] = {}
    for (place, solution), kind in zip(solutions.items(), kinds):
        arguments.setdefault(kind, {})[place] = solution.data(kind, _coefficient(rng))
    return arguments


@trial
def junctions(rng: Generator) -> Iterator[Claim]:
    """A sector whose straight sides carry a singular solution of their own: a power at a junction, or a jump."""
    angle = pick(rng, sympy.pi / 2, sympy.pi, 3 * sympy.pi / 2, _fraction(rng, 0.4, 5.8), _fraction(rng, 0.4, 5.8))
    turn = sympy.exp(I * angle / 2)
    has_jump = rng.random() < 0.3
    power = sympy.pi / (2 * angle)
    # The branch cut lies opposite the sector's middle. Both functions are constant or insulated on the straight sides.
    logarithm = sympy.log(Z / turn) + I * angle / 2
    singular = -I * (logarithm if has_jump else (Z / turn) ** power * sympy.exp(I * sympy.pi / 4))

    smooth = Manufactured(_smooth_part(rng), _particular_part(rng))
    whole = Manufactured(smooth.holomorphic + singular, smooth.particular)
    last = Manufactured(smooth.holomorphic + angle, smooth.particular) if has_jump else smooth
    kinds = ["dirichlet", pick(rng, *_KINDS), "dirichlet" if has_jump else "neumann"]
    arguments = _arguments({0: smooth, 1: whole, 2: last}, kinds, rng)
    shape = f"sector({angle})"
    digits = pick(rng, "double", "double", "double", None)
    u = ce.solve(shape, **arguments, source=smooth.source, digits=digits)
    case = f"solve({shape!r}, **{arguments}, source={str(smooth.source)!r}, digits={digits!r})"

    directions = [complex(sympy.exp(I * angle * rng.uniform(0.01, 0.99))) for _ in range(3)]
    for radii in ((0.5, 0.9, 1 - 1e-9), 10 ** rng.uniform(-9, -1, 3)):
        points = [Rational(str(z.real)) + I * Rational(str(z.imag)) for z in np.multiply(radii, directions).tolist()]
        yield from whole.claims(case, u, points)
    if smooth.particular == 0:
        first, second = (whole.holomorphic.subs({X: sympy.cos(t), Y: sympy.sin(t)}) for t in (0, angle))
        yield claim(f"{case}.total_flux(1)", u.total_flux(1), [sympy.im((second - first).evalf(_DIGITS))], 1e-30)


@trial
def mixed_places(rng: Generator) -> Iterator[Claim]:
    """Places that end anywhere, on smooth and circular outlines with a hole of any kind."""
    outline = pick(rng, "disk(1.3)", "ellipse(2, 1.2)", "polar(1.3 + 0.1cos(3t))", "regular(5).moved(scale=1.6)")
    outline = pick(rng, outline, "polygon(-1.2-1.2i, 1.2-1.2i, arc(2), 1.2+1.2i, -1.2+1.2i, arc(-0.3))")
    centre = _fraction(rng, -0.3, 0.3) + I * _fraction(rng, -0.3, 0.3)
    hole = pick(rng, None, "disk", "ellipse(1, 0.4)", "regular(3)", "polygon(-1, arc(1), 1, arc(2))")
    shape = outline
    holomorphic = _smooth_part(rng)
    if hole is not None:
        scale = Rational(size(rng, -2, -0.25))
        shape += f".with_hole({hole}.moved({centre}, {_fraction(rng, 0, 3)}, {scale}))"
        holomorphic += sympy.log(Z - centre) + scale / (4 * (Z - centre))

    solution = Manufactured(holomorphic, _particular_part(rng))
    line = f"{_fraction(rng, -1, 1)}x + y"
    low, high = sorted(_fraction(rng, -1, 1) for _ in range(2))
    places = [f"{line} < {low}", f"{low} < {line} < {high + Rational(1, 100)}", None]
    kinds = [pick(rng, "dirichlet", "robin"), pick(rng, *_KINDS), pick(rng, *_KINDS)]
    arguments = _arguments(dict.fromkeys(places, solution), kinds, rng)
    u = ce.solve(shape, **arguments, source=solution.source, digits="double")
    case = f"solve({shape!r}, **{arguments}, source={str(solution.source)!r}, digits='double')"
    points = [Rational(21, 20) * sympy.exp(I * _fraction(rng, 0, 6.28)).evalf(5) for _ in range(4)]
    yield from solution.claims(case, u, [sympy.nsimplify(z, rational=True) for z in points])


@trial
def faint_detail(rng: Generator) -> Iterator[Claim]:
    """A bump, a step or a ripple on the side y = 0 that is too low for the fit to follow, and yet steep."""
    shape = pick(rng, "square", "lshape", "polygon(0, 1, 1 + i/3)", "sector(pi/2)")
    height = Rational(size(rng, -19, -7))
    is_ripple = rng.random() < 0.25
    width = Rational(size(rng, -3.3, -1) if is_ripple else size(rng, -11, -2))
    centre = pick(rng, 0, _fraction(rng, 0.1, 0.9), _fraction(rng, 0.1, 0.9))
    w = 1 - I * (Z - centre) / width  # its real part is at least 1 in the domain
    detail = sympy.exp(1 - w) if is_ripple else pick(rng, 1 / w, w**-4, sympy.log(w), w ** Rational(-1, 3))
    solution = Manufactured(pick(rng, Z, _smooth_part(rng)) + height * pick(rng, 1, I) * detail)

    kinds = pick(rng, ["dirichlet"] * 2, [pick(rng, *_KINDS), pick(rng, "dirichlet", "robin")])
    arguments = _arguments({0: solution, None: solution}, kinds, rng)
    digits = pick(rng, "double", "double", None, 3)
    u = ce.solve(shape, **arguments, digits=digits)
    case = f"solve({shape!r}, **{arguments}, digits={digits!r})"
    for offset in (Rational(1, 1000), _fraction(rng, 0.1, 0.9) * (1 + I / 4), _fraction(rng, 1, 30) * (1 + I / 4)):
        if width * sympy.re(offset) < Rational(1, 10):
            yield from solution.claims(case, u, [centre + width * offset])


@trial
def mixed_eigenvalues(rng: Generator) -> Iterator[Claim]:
    """Tanks, sectors and annuli, whose variables separate."""
    count = pick(rng, 3, 8, 20)
    k = [sympy.Integer(index) for index in range(count)]
    a = Rational(size(rng, -1, 1))
    angle = _fraction(rng, 0.3, 5.9)
    r = Rational(size(rng, -2, -0.1))
    paired = [(index + 1) // 2 for index in k]
    half = Rational(1, 2)
    shape, places, truth = pick(
        rng,
        (f"rectangle(1, {a})", {"neumann": [0, 1, 3]}, [sympy.pi * n * sympy.tanh(sympy.pi * n * a) for n in k]),
        (
            f"rectangle(1, {a})",
            {"neumann": 3, "dirichlet": [0, 1]},
            [sympy.pi * (n + half) * sympy.coth(sympy.pi * (n + half) * a) for n in k],
        ),
        (f"sector({angle}, {a})", {"neumann": [0, 2]}, [sympy.pi * n / (angle * a) for n in k]),
        (f"sector({angle})", {"neumann": 2, "dirichlet": 0}, [sympy.pi * (n + half) / angle for n in k]),
        (f"annulus({r})", {"neumann": 1}, [n * (1 - r ** (2 * n)) / (1 + r ** (2 * n)) for n in paired]),
        (f"polygon({a}, arc({angle}), {a}exp({angle}i), arc(2pi - {angle}))", {}, [n / a for n in paired]),
    )
    digits = pick(rng, "double", None, 7)
    found = ce.steklov(shape, count, digits=digits, **places)
    case = f"steklov({shape!r}, {count}, digits={digits!r}, **{places})"
    yield claim(case, found, [value.evalf(_DIGITS) for value in truth], 1e-30)
