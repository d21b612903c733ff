"""Disks and ellipses."""

import math
from typing import Any

import sympy
from flint import acb, arb
from mpmath import mp, mpf
from sympy import Expr

from .. import limits
from ..arithmetic.convert import log10, to_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Given
from ..errors import InputError, LimitError
from ..expressions.elliptic import complete_elliptic_e
from ..expressions.enclosures import ball
from ..expressions.sealing import vetted
from .base import Description, positive_length
from .maps.ellipse_map import EllipseMap
from .maps.interface import ROUNDING, MappedDomain
from .placement import argument_text
from .speed import Speed


class Ellipse(MappedDomain):
    """The ellipse z(t) = a cos t + ib sin t. Either semi-axis may be the longer; arc length starts at (a, 0).

    Its conformal map takes 0 to 0 and 1 to a, and keeps its digits however crowded it is.

    >>> shape = Ellipse(1000, 1)
    >>> print(shape.from_disk(shape.to_disk("999.5", digits=40), digits=40))
    999.5
    >>> print(Ellipse(3, 2).perimeter(), 12 * mp.ellipe(mp.mpf(5) / 9))
    15.8654395892906 15.8654395892906
    """

    def __init__(self, a: Given, b: Given) -> None:
        self.axes = a, b = positive_length(a, "the semi-axis a"), positive_length(b, "the semi-axis b")
        self.q = vetted(vetted(a - b) / vetted(a + b))
        self.speed = Speed([(a + b) / 2, sympy.S.Zero, (b - a) / 2])
        if not (a / b).free_symbols:
            with precision(64):
                if abs(log10(ball(a / b))) > math.log10(limits.ASPECT) + 1e-12:
                    raise LimitError(f"the ratio of the axes is over the limit of {limits.ASPECT:.0e}: lower it")

    @property
    def a(self) -> Expr:
        """The semi-axis along x at the domain's own size, exactly."""
        return self.axes[0] * self.exact_scale()

    @property
    def b(self) -> Expr:
        """The semi-axis along y at the domain's own size, exactly."""
        return self.axes[1] * self.exact_scale()

    def given_parameters(self) -> tuple[Expr, ...]:
        return self.axes

    def laurent(self) -> dict[int, Expr]:
        a, b = self.axes
        return {1: (a + b) / 2, -1: (a - b) / 2}

    def exact_perimeter(self) -> Expr:
        a, b = self.axes
        return 4 * a * complete_elliptic_e(vetted(1 - (b / a) ** 2))

    def given_perimeter(self) -> arb:
        a, b = (ball(axis) for axis in self.axes)
        return 8 * acb.elliptic_rg(0, a**2, b**2).real

    def given_data(self) -> Description:
        return {"kind": "ellipse", "a": str(self.axes[0]), "b": str(self.axes[1])}

    def given_text(self) -> str:
        return f"Ellipse({', '.join(map(argument_text, self.axes))})"

    def disk_angle(self, t: Given, *, digits: int = 30) -> Given:
        """The boundary correspondence: the θ with Φ(e^{iθ}) = z(t), continuous in t and equal to t on the axes.

        Like `to_disk`, it carries the extra digits that its inverse, `boundary_parameter`, needs.
        """

        def angle(t: Any, *_: Any) -> Any:
            a, b = self._floats()
            return _lift(mp.arg(self._to_disk(mp.mpc(a * mp.cos(_real(t)), b * mp.sin(t)))), t)

        return self._pointwise(angle, t, digits)

    def boundary_parameter(self, theta: Given, *, digits: int = 30) -> Any:
        """The inverse of `disk_angle`: the t with z(t) = Φ(e^{iθ})."""

        def parameter(theta: Given, bits: int, *_: Any) -> Any:
            a, b = self._floats()
            z = self._from_disk(mp.expj(_real(theta)), bits)
            return _lift(mp.atan2(z.imag / b, z.real / a), theta)

        return self._pointwise(parameter, theta, digits)

    def _floats(self) -> tuple[mpf, ...]:
        return tuple(to_mpmath(ball(axis).real) for axis in self.axes)

    def check_aspect(self, work: str) -> None:
        """Refuse work whose cost grows in proportion to a/b."""
        if abs(log10(ball(self.axes[0] / self.axes[1]))) > math.log10(limits.GRID_ASPECT) + 1e-12:
            raise LimitError(
                f"{work} is limited to a ratio of the axes of {limits.GRID_ASPECT}: lower it, or use dtn, which goes on"
            )

    def _crowding_bits(self) -> int:
        self.check_aspect("the conformal map")
        a, b = sorted(self._floats())[::-1]
        return 0 if b / a > 0.9 else int(mp.pi**2 / (4 * mp.atanh(b / a) * mp.ln2)) + 30

    def _map(self) -> tuple[EllipseMap | None, Any]:
        """The map of the ellipse laid flat, or None for a disk, and the turn that stands it up again."""
        a, b = self._floats()
        difference = to_mpmath(ball(self.axes[0] - self.axes[1]).real)
        if abs(difference) <= a * mp.eps:
            return None, 1
        return (EllipseMap(a, b, difference), 1) if difference > 0 else (EllipseMap(b, a, -difference), mp.j)

    def _from_disk(self, w: Any, bits: int) -> Any:
        flat, turn = self._map()
        return turn * flat.from_disk(w / turn, bits)[0] if flat else self._floats()[0] * w

    def _derivative(self, w: Any, bits: int) -> Any:
        flat, turn = self._map()
        if not flat:
            return self._floats()[0]
        return flat.from_disk(w / turn, bits)[1]

    def _to_disk(self, z: Any) -> Any:
        a, b = self._floats()
        radius = mp.hypot(z.real / a, z.imag / b)
        if radius > 1 + ROUNDING:
            return None
        flat, turn = self._map()
        z = z / max(radius, 1)
        return turn * flat.to_disk(z / turn) if flat else z / a


class Disk(Ellipse):
    """The disk z(t) = radius·e^{it}, whose matrix is λ_mn = |n| δ_mn / radius.

    >>> print(Disk(2).area(), 4 * mp.pi)
    12.5663706143592 12.5663706143592
    """

    def __init__(self, radius: Given = 1) -> None:
        radius = positive_length(radius, "the radius")
        super().__init__(radius, radius)

    @property
    def radius(self) -> Expr:
        """The radius at the domain's own size, exactly."""
        return self.a

    def given_data(self) -> Description:
        return {"kind": "disk", "radius": str(self.axes[0])}

    def given_text(self) -> str:
        return f"Disk({argument_text(self.axes[0])})"


def _real(angle: Any) -> Any:
    if angle.imag or abs(angle) > 1e9:
        raise InputError("an angle must be a real number below 1e9 in size")
    return angle


def _lift(angle: Any, near: Any) -> Any:
    return angle + 2 * mp.pi * mp.nint((near - angle) / (2 * mp.pi))
