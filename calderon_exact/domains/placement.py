"""Where a domain has been put: a turn, a scaling and a shift, on either side of its normalisation."""

from dataclasses import dataclass

import sympy
from flint import acb, arb
from sympy import Expr

from ..expressions.enclosures import ball
from ..expressions.sealing import vetted

ZERO = sympy.S.Zero
ONE = sympy.S.One


def _turn(angle: Expr) -> Expr:
    return vetted(sympy.exp(sympy.I * angle))


@dataclass(frozen=True)
class Placement:
    """z ↦ e^{i·angle}·zoom·unit·(z + before) + after, where `unit` normalises the perimeter, or is 1.

    `unit` has no finite form, so a shift that came before it cannot be joined with one that comes after.
    """

    before: Expr = ZERO
    angle: Expr = ZERO
    zoom: Expr = ONE
    after: Expr = ZERO

    @property
    def turn(self) -> Expr:
        """e^{i·angle}."""
        return _turn(self.angle)

    def then(self, shift: Expr, angle: Expr, zoom: Expr) -> "Placement":
        """This, and then a turn and a scaling about the origin, and a shift."""
        after = self.after * _turn(angle) * zoom + shift
        return Placement(self.before, vetted(self.angle + angle), vetted(self.zoom * zoom), vetted(after))

    def normalized(self, was_normalized: bool) -> "Placement":
        """The same position, once the perimeter is scaled to 2π about the origin."""
        if was_normalized:
            return Placement(self.before, self.angle, ONE, vetted(self.after / self.zoom))
        return Placement(before=vetted(self.after * _turn(-self.angle) / self.zoom), angle=self.angle)

    def similarity(self, unit: arb) -> tuple[acb, acb]:
        """The factor and the shift as balls."""
        factor = ball(self.turn) * ball(self.zoom) * unit
        return factor, factor * ball(self.before) + ball(self.after)

    def exact_similarity(self, unit: Expr) -> tuple[Expr, Expr]:
        """The same as sympy expressions."""
        factor = self.turn * self.zoom * unit
        return factor, factor * self.before + self.after

    def text(self, is_normalized: bool) -> str:
        """The calls that put a domain here."""
        calls = []
        if self.before != 0:
            calls.append(f".moved({argument_text(self.before)})")
        if is_normalized:
            calls.append(".normalized()")
        options = []
        if self.angle != 0:
            options.append(f"angle={argument_text(self.angle)}")
        if self.zoom != 1:
            options.append(f"scale={argument_text(self.zoom)}")
        if options or self.after != 0:
            calls.append(f".moved({', '.join([argument_text(self.after), *options])})")
        return "".join(calls)


def argument_text(number: Expr) -> str:
    """A number as it would be typed in a call."""
    if number == sympy.oo:
        return "'inf'"
    return str(number) if number.is_Integer else repr(str(number))
