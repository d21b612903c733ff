"""Where a domain has been put: a turn, a scaling and a shift, on either side of its normalisation."""

from dataclasses import astuple, dataclass

import sympy
from flint import acb, arb
from sympy import Expr

from ..expressions.enclosures import ball
from ..expressions.sealing import vetted

ZERO, ONE = sympy.S.Zero, sympy.S.One


@dataclass(frozen=True)
class Placement:
    """z ↦ e^{i·angle}·zoom·unit·(z + before) + after, where `unit` normalises the perimeter, or is 1."""

    before: Expr = ZERO
    angle: Expr = ZERO
    zoom: Expr = ONE
    after: Expr = ZERO

    @property
    def turn(self) -> Expr:
        return vetted(sympy.exp(sympy.I * self.angle))

    @property
    def parameters(self) -> tuple[Expr, ...]:
        return tuple(value for value in astuple(self) if value.free_symbols)

    def then(self, shift: Expr, angle: Expr, zoom: Expr) -> "Placement":
        """This, and then a turn and a scaling about the origin, and a shift."""
        after = self.after * Placement(angle=angle).turn * zoom + shift
        return Placement(self.before, *map(vetted, (self.angle + angle, self.zoom * zoom, after)))

    def normalized(self, was_normalized: bool) -> "Placement":
        """The same position, once the perimeter is scaled to 2π about the origin."""
        if was_normalized:
            return Placement(self.before, self.angle, ONE, vetted(self.after / self.zoom))
        return Placement(vetted(self.after * Placement(angle=-self.angle).turn / self.zoom), self.angle)

    def similarity(self, unit: arb) -> tuple[acb, acb]:
        """The factor and the shift as balls."""
        factor = ball(self.turn) * ball(self.zoom) * unit
        return factor, factor * ball(self.before) + ball(self.after)

    def exact_similarity(self, unit: Expr) -> tuple[Expr, Expr]:
        factor = self.turn * self.zoom * unit
        return factor, factor * self.before + self.after

    def text(self, is_normalized: bool) -> str:
        """The calls that put a domain here."""
        options = [
            f"{name}={argument_text(x)}"
            for name, x, plain in (("angle", self.angle, 0), ("scale", self.zoom, 1))
            if x != plain
        ]
        last = f".moved({', '.join([argument_text(self.after), *options])})" if options or self.after != 0 else ""
        return f".moved({argument_text(self.before)})" * (self.before != 0) + ".normalized()" * is_normalized + last


def argument_text(number: Expr) -> str:
    """A number as it would be typed in a call."""
    return "'inf'" if number == sympy.oo else str(number) if number.is_Integer else repr(str(number))
