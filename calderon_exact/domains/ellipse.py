"""Disks and ellipses."""

from typing import ClassVar, NamedTuple

import sympy
from flint import acb, arb
from mpmath import mp, mpf
from sympy import Expr

from .. import limits
from ..arithmetic.convert import to_mpmath
from ..arithmetic.precision import precision
from ..arithmetic.types import Array, Mp, Number, Numbers
from ..errors import InputError, LimitError
from ..expressions.elliptic import complete_elliptic_e
from ..expressions.enclosures import ball
from ..expressions.sealing import vetted
from ..expressions.substitution import Substitution
from .base import Circle, Description
from .curves.parametrisation import check_aspect, exceeds
from .maps.ellipse_map import EllipseMap
from .maps.interface import ROUNDING, MappedDomain, Work
from .numbers import SIGN_BITS, positive_length
from .placement import ONE, argument_text
from .speed import Speed

_UNCROWDED = 0.9  # for b/a above this, the map loses fewer bits than its guard bits cover
_CROWDING_MARGIN = 30  # bits, for the factors before the exponential, which grow like a power of a/b
_LARGEST_ANGLE = 1e9  # its whole turns cost 30 of the 64 guard bits


class _Flat(NamedTuple):
    """The map of the ellipse laid with its long axis along x, and the turn that stands it up again."""

    map: EllipseMap
    turn: Mp | int


class Ellipse(MappedDomain):
    """The inside of z(t) = a cos t + ib sin t. Arc length starts at (a, 0).

    Its conformal map takes 0 to 0 and 1 to a, and keeps its digits however crowded it is.

    Parameters
    ----------
    a, b : positive number, text or sympy expression
        The semi-axes along x and y. Either may be the longer. They may hold symbols, for `ce.exact`.

    Raises
    ------
    CalderonError
        If one is not positive, or their ratio is over the limit.

    Examples
    --------
    >>> print(Ellipse(3, 2).perimeter(), 12 * mp.ellipe(mp.mpf(5) / 9))
    15.8654395892906 15.8654395892906
    >>> shape = Ellipse(1000, 1)
    >>> print(shape.from_disk(shape.to_disk("999.5", digits=40), digits=40))
    999.5
    """

    _shown: ClassVar[tuple[str, ...]] = ("a", "b", "disk_angle", "boundary_parameter")
    is_ellipse = True

    def __init__(self, a: Number, b: Number) -> None:
        width = positive_length(a, "the semi-axis a")
        height = positive_length(b, "the semi-axis b")
        self.axes = width, height
        self.q = vetted(vetted(width - height) / vetted(width + height))
        # |z′(t)| = |P(e^{it})| for P(w) = (a + b)/2 + w²·(b − a)/2.
        self.speed = Speed([(width + height) / 2, sympy.S.Zero, (height - width) / 2])
        with precision(SIGN_BITS):
            if not (width / height).free_symbols and exceeds(width / height, limits.ASPECT):
                raise LimitError(f"the ratio of the axes is over the limit of {limits.ASPECT:.0e}: lower it")

    @property
    def a(self) -> Expr:
        """The semi-axis along x at the domain's own size, as a sympy expression."""
        return self.axes[0] * self.exact_scale()

    @property
    def b(self) -> Expr:
        """The semi-axis along y at the domain's own size, as a sympy expression."""
        return self.axes[1] * self.exact_scale()

    def exact_perimeter(self) -> Expr:
        """The perimeter at the size given, 4a·E(1 − b²/a²), before any normalising or moving.

        Returns
        -------
        sympy expression

        Examples
        --------
        >>> Ellipse(3, 2).exact_perimeter()
        12*elliptic_e(5/9)
        """
        a, b = self.axes
        return 4 * a * complete_elliptic_e(vetted(1 - (b / a) ** 2))

    def disk_angle(self, t: Numbers, *, digits: int = 30) -> Mp | Array:
        """The boundary correspondence: the θ with Φ(e^{iθ}) = z(t). It is continuous, and equals t on the axes.

        Parameters
        ----------
        t : real number or array
        digits : int
            Like `to_disk`, the result carries the extra digits that `boundary_parameter` needs to find t again.

        Returns
        -------
        mpmath number or array of them

        Raises
        ------
        CalderonError
            If t is not real, or the ratio of the axes is over the limit for the map.

        Examples
        --------
        >>> print(Ellipse(2, 1).disk_angle("pi/2"))
        1.5707963267949
        """

        def angle(parameter: Mp, _: Work) -> mpf:
            a, b = self._rounded_axes()
            point = mp.mpc(a * mp.cos(_real_angle(parameter)), b * mp.sin(parameter))
            return _lifted(mp.arg(self._to_disk(point)), near=parameter)

        return self._pointwise(angle, t, digits)

    def boundary_parameter(self, theta: Numbers, *, digits: int = 30) -> Mp | Array:
        """The inverse of `disk_angle`: the t with z(t) = Φ(e^{iθ}).

        Parameters
        ----------
        theta : real number or array
        digits : int

        Returns
        -------
        mpmath number or array of them

        Raises
        ------
        CalderonError
            As for `disk_angle`.

        Examples
        --------
        >>> shape = Ellipse(2, 1)
        >>> print(shape.boundary_parameter(shape.disk_angle(1)))
        1.0
        """

        def parameter(angle: Mp, work: Work) -> mpf:
            a, b = self._rounded_axes()
            z = self._from_disk(mp.expj(_real_angle(angle)), work.bits)
            return _lifted(mp.atan2(z.imag / b, z.real / a), near=angle)

        return self._pointwise(parameter, theta, digits)

    def laurent(self) -> dict[int, Expr]:
        a, b = self.axes
        return {1: (a + b) / 2, -1: (a - b) / 2}

    def circles_in_order(self) -> list[Circle | None]:
        if self.q != 0:  # q = (a − b)/(a + b)
            return [None]
        _, centre = self.placement.exact_similarity(self.exact_unit())
        return [Circle(centre, self.a, ONE)]

    def given_perimeter(self) -> arb:
        """By Carlson's R_G, which is symmetric in the axes."""
        a, b = (ball(axis) for axis in self.axes)
        return 8 * acb.elliptic_rg(0, a**2, b**2).real

    def given_numbers(self) -> tuple[Expr, ...]:
        return self.axes

    def given_with(self, substitute: Substitution) -> "Ellipse":
        return Ellipse(*map(substitute, self.axes))

    def given_data(self) -> Description:
        return {"kind": "ellipse", "a": str(self.axes[0]), "b": str(self.axes[1])}

    def given_text(self) -> str:
        return f"Ellipse({', '.join(map(argument_text, self.axes))})"

    # The conformal map, at the precision in force.

    def check_aspect(self, work: str) -> None:
        """Refuse work whose cost grows in proportion to a/b."""
        check_aspect(self.axes[0] / self.axes[1], work)

    def _rounded_axes(self) -> tuple[mpf, ...]:
        return tuple(to_mpmath(ball(axis).real) for axis in self.axes)

    def _crowding_bits(self) -> int:
        """A tip of the ellipse comes from an arc of the circle of about the length exp(−π²/(4 artanh(b/a)))."""
        self.check_aspect("the conformal map")
        short, long = sorted(self._rounded_axes())
        if short / long > _UNCROWDED:
            return 0
        return int(mp.pi**2 / (4 * mp.atanh(short / long) * mp.ln2)) + _CROWDING_MARGIN

    def _flat(self) -> _Flat | None:
        """None for a disk."""
        a, b = self._rounded_axes()
        difference = to_mpmath(ball(self.axes[0] - self.axes[1]).real)
        if abs(difference) <= a * mp.eps:
            return None
        if difference > 0:
            return _Flat(EllipseMap(a, b, difference), turn=1)
        return _Flat(EllipseMap(b, a, -difference), turn=mp.j)

    def _from_disk(self, w: Mp, bits: int) -> Mp:
        flat = self._flat()
        if flat is None:
            return self._rounded_axes()[0] * w
        return flat.turn * flat.map.from_disk(w / flat.turn, bits).value

    def _derivative(self, w: Mp, bits: int) -> Mp:
        flat = self._flat()
        if flat is None:
            return self._rounded_axes()[0]
        return flat.map.from_disk(w / flat.turn, bits).derivative

    def _to_disk(self, z: Mp) -> Mp | None:
        a, b = self._rounded_axes()
        radius = mp.hypot(z.real / a, z.imag / b)
        if radius > 1 + ROUNDING:
            return None
        z = z / max(radius, 1)
        flat = self._flat()
        return z / a if flat is None else flat.turn * flat.map.to_disk(z / flat.turn)


class Disk(Ellipse):
    """The inside of z(t) = radius·e^{it}, whose matrix is λ_mn = |n| δ_mn / radius.

    Parameters
    ----------
    radius : positive number, text or sympy expression

    Raises
    ------
    CalderonError
        If it is not positive.

    Examples
    --------
    >>> print(Disk(2).area(), 4 * mp.pi)
    12.5663706143592 12.5663706143592
    """

    _shown = ("radius",)

    def __init__(self, radius: Number = 1) -> None:
        length = positive_length(radius, "the radius")
        super().__init__(length, length)

    @property
    def radius(self) -> Expr:
        """At the domain's own size, as a sympy expression."""
        return self.a

    def given_with(self, substitute: Substitution) -> "Disk":
        return Disk(substitute(self.axes[0]))

    def given_data(self) -> Description:
        return {"kind": "disk", "radius": str(self.axes[0])}

    def given_text(self) -> str:
        return f"Disk({argument_text(self.axes[0])})"


def _real_angle(angle: Mp) -> Mp:
    if angle.imag or abs(angle) > _LARGEST_ANGLE:
        raise InputError("an angle must be a real number below 1e9 in size")
    return angle


def _lifted(angle: mpf, near: Mp) -> mpf:
    """With the whole turns that bring it nearest to another."""
    return angle + 2 * mp.pi * mp.nint((near - angle) / (2 * mp.pi))
