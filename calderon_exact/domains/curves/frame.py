"""The similarity that takes a curve from the coordinates in which it was given to its own size and place."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from flint import acb, arb

from ...arithmetic.backends import BALLS
from ...expressions.enclosures import ball
from ..placement import Placement


@dataclass(frozen=True, eq=False)
class Frame:
    """A placement, and then those of the bodies that the curve lies in. All numbers are balls at the working precision.

    The factor that normalises a perimeter has no finite form, so `perimeter_to_normalise` computes that perimeter.
    """

    placement: Placement = field(default_factory=Placement)
    perimeter_to_normalise: Callable[[], arb] | None = None
    outer: "Frame | None" = None

    @property
    def is_identity(self) -> bool:
        return self.placement == Placement() and self.perimeter_to_normalise is None and self.outer is None

    @property
    def has_unit_size(self) -> bool:
        """Whether the perimeter of the frame's own domain is exactly 2π."""
        return self.perimeter_to_normalise is not None and self.placement.zoom == 1 and self.outer is None

    def within(self, outer: "Frame") -> "Frame":
        """This frame, and then `outer`."""
        return replace(self, outer=outer if self.outer is None else self.outer.within(outer))

    def similarity(self) -> tuple[acb, acb]:
        """The factor and the shift of z ↦ factor·z + shift."""
        if BALLS.bits not in self._similarities:  # every side of a polygon asks
            self._similarities[BALLS.bits] = self._similarity()
        return self._similarities[BALLS.bits]

    @cached_property
    def _similarities(self) -> dict[int, tuple[acb, acb]]:
        return {}

    def _similarity(self) -> tuple[acb, acb]:
        factor, shift = self.placement.similarity(self._normalisation())
        if self.outer is None:
            return factor, shift
        outer_factor, outer_shift = self.outer.similarity()
        return outer_factor * factor, outer_factor * shift + outer_shift

    def scale(self) -> arb:
        """The modulus of the factor."""
        return self._zoom() * self._normalisation()

    def turn(self) -> acb:
        """The factor over its modulus."""
        turn = ball(self.placement.turn)
        return turn if self.outer is None else turn * self.outer.turn()

    def own_size(self, given_size: arb) -> arb:
        """Perimeter/2π of the frame's own domain, from `given_size`, which is perimeter/2π at the size given.

        Normalising makes that exactly 1, so the error of `given_size` then does not enter.
        """
        return self._zoom() * (given_size if self.perimeter_to_normalise is None else 1)

    def own_length(self, given_length: Callable[[], arb]) -> arb:
        """The same for the perimeter, which is not computed if the domain is normalised."""
        return self._zoom() * (given_length() if self.perimeter_to_normalise is None else 2 * arb.pi())

    def _normalisation(self) -> arb:
        return arb(1) if self.perimeter_to_normalise is None else 2 * arb.pi() / self.perimeter_to_normalise()

    def _zoom(self) -> arb:
        """All of the scale but this frame's own normalisation."""
        zoom = ball(self.placement.zoom).real
        return zoom if self.outer is None else zoom * self.outer.scale()
