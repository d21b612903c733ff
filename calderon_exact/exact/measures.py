"""The area and the perimeter of a family, as formulas or as series."""

import warnings
from collections.abc import Callable

import sympy
from sympy import Expr, Symbol

from .. import limits
from ..arithmetic.precision import precision
from ..domains.base import DomainLike
from ..domains.gallery import domain
from ..domains.media.material import X, Y
from ..domains.media.medium import Medium
from ..errors import InputError, Note
from ..expressions.numbers import EPS, T, Z
from ..expressions.sealing import modulus, vetted
from ..expressions.taylor import expanded, polynomial, taylor
from ..keywords import shape_or_domain
from .algebra import SYMPY_BITS, modulus_squared
from .closed_forms import perimeter as closed_forms
from .families import Family, family_of
from .perturbation.matrix import speed_modes
from .perturbation.outlines import boundary_modes, fourier_coefficients, ring_near_one
from .perturbation.parameters import Parameters, SmallParameter, small_symbols
from .validity import require_valid

_PERIOD = (T, 0, 2 * sympy.pi)
_RADIUS = sympy.Dummy("rho", positive=True)  # on the unit disk; a family may have a rho of its own


@shape_or_domain
def area(shape: DomainLike, eps: Parameters = EPS, order: int | None = None) -> Expr:
    """The area at the domain's own size, without that of any holes. That of a surface is in its metric.

    Parameters
    ----------
    shape : Domain, str or sympy expression
        Any bounded domain or family. It may also be passed as `domain=`.
    eps : Symbol, str, or a list of them
        The small parameter, as for `series`.
    order : int, optional
        With it, the result is the series through this power.

    Returns
    -------
    sympy expression
        Without `order`, it holds an unevaluated `Integral` where there is no closed form. The digits that sympy gives
        for that are not certified.

    Raises
    ------
    InputError
        For an exterior; or if a series is asked of a curve or a surface that has none in finite form.

    Examples
    --------
    >>> area("ellipse(1 + eps, 1 - eps)"), area("polar(1 + eps cos(3t))")
    (pi*(1 - eps**2), pi*(eps**2/2 + 1))
    """
    return _measured(Measures.area, shape, eps, order)


@shape_or_domain
def perimeter(shape: DomainLike, eps: Parameters = EPS, order: int | None = None) -> Expr:
    """The length of the outer boundary at the domain's own size. That of a surface is in its metric.

    Parameters
    ----------
    shape : Domain, str or sympy expression
        Any domain or family. It may also be passed as `domain=`.
    eps, order
        As for `area`.

    Returns
    -------
    sympy expression
        As for `area`.

    Raises
    ------
    InputError
        If a series is asked of a curve or a surface that is no disk at 0.

    Examples
    --------
    >>> perimeter("ellipse(3, 2)"), perimeter("polar(1 + eps cos(3t))", order=2)
    (12*elliptic_e(5/9), 9*pi*eps**2/2 + 2*pi)
    """
    return _measured(Measures.perimeter, shape, eps, order)


def _measured(
    measure: Callable[["Measures", Family], Expr], shape: DomainLike, eps: Parameters, order: int | None
) -> Expr:
    with precision(SYMPY_BITS):
        given = domain(shape, symbols=small_symbols(eps))
        small = SmallParameter(eps, given.parameters)
        if order is None:
            require_valid(given)
            formula = small.as_shown(measure(Measures(), family_of(given)))
            _note_if_complex(formula, small.symbols)
            return formula
        order = limits.whole_number("order", order, 0, limits.SERIES_ORDER)
        require_valid(given, small)
        small.note_if_absent(given.symbols)
        series = SeriesMeasures(small, order)
        return small.restored(expanded(small.in_x(measure(series, Family(given))), small.x, order))


def _note_if_complex(formula: Expr, symbols: list[Symbol]) -> None:
    """A series takes an undeclared parameter to be real. A formula does not, and sympy cannot expand it then."""
    of_complex_numbers = formula.atoms(sympy.conjugate, sympy.re, sympy.im, sympy.Abs)
    for symbol in symbols:
        if symbol.is_real is None and any(each.has(symbol) for each in of_complex_numbers):
            message = f"the formula holds for complex {symbol.name}: for diff and coeff, declare it with real=True"
            warnings.warn(message, Note, stacklevel=5)


class Measures:
    """Formulas. Those whose names start with `given` ignore the family's normalising and moving."""

    def perimeter(self, family: Family) -> Expr:
        shape = family.shape
        return shape.placement.zoom * (2 * sympy.pi if shape.is_normalized else self._given_perimeter(family))

    def area(self, family: Family) -> Expr:
        if family.polygon is not None:
            return family.polygon.exact_area()
        scale = family.shape.placement.zoom
        if family.shape.is_normalized:
            scale *= 2 * sympy.pi / self._given_perimeter(family)
        return scale**2 * self._given_area(family)

    def _given_perimeter(self, family: Family) -> Expr:
        if family.algebraic is not None:
            return closed_forms.perimeter(family.algebraic)
        if family.polygon is not None:
            return family.polygon.exact_perimeter() / family.shape.placement.zoom
        if family.surface is not None:
            return self._surface_perimeter(family.surface)
        outline = family.obstacle or family.base
        return self._curve_perimeter(family) if outline is None else self.perimeter(outline)

    def _given_area(self, family: Family) -> Expr:
        if not family.shape.is_bounded:
            raise InputError("an exterior has no finite area: ask for that of its obstacle")
        if family.ellipse is not None:
            return sympy.pi * vetted(sympy.expand(sympy.Mul(*family.ellipse.axes)))
        if family.algebraic is not None:
            return _enclosed_area(family.algebraic.laurent())
        if family.surface is not None:
            return self._surface_area(family.surface)
        if family.base is None:
            return self._curve_area(family)
        return self.area(family.base) - sympy.Add(*map(self.area, family.holes))

    def _curve_perimeter(self, family: Family) -> Expr:
        return sympy.Integral(sympy.Abs(_curve(family).diff(T), evaluate=False), _PERIOD)

    def _curve_area(self, family: Family) -> Expr:
        """A curve with symbols may run either way round."""
        z = _curve(family)
        if (modes := fourier_coefficients(z)) is not None:
            return modulus(_enclosed_area(modes))
        twice = sympy.Integral(sympy.im(sympy.conjugate(z) * z.diff(T), evaluate=False), _PERIOD)
        return sympy.Abs(twice, evaluate=False) / 2

    def _surface_perimeter(self, surface: Medium) -> Expr:
        x, y = (coordinate.subs(_RADIUS, 1) for coordinate in _chart(surface))
        xx, xy, yy = (entry.xreplace({X: x, Y: y}) for entry in surface.material.tensor)
        dx, dy = x.diff(T), y.diff(T)
        return self._integral(xx * dx**2 + 2 * xy * dx * dy + yy * dy**2, weight=sympy.S.One)

    def _surface_area(self, surface: Medium) -> Expr:
        x, y = _chart(surface)
        jacobian = x.diff(_RADIUS) * y.diff(T) - x.diff(T) * y.diff(_RADIUS)
        determinant = surface.material.determinant.xreplace({X: x, Y: y})
        return self._integral(determinant, weight=_collected(jacobian), over_disk=True)

    def _integral(self, square: Expr, weight: Expr, over_disk: bool = False) -> Expr:
        """Of weight·√square over t, and over ρ too on the disk."""
        ranges = [(_RADIUS, 0, 1), _PERIOD] if over_disk else [_PERIOD]
        return sympy.Integral(weight * sympy.sqrt(square), *ranges)


class SeriesMeasures(Measures):
    """Expressions that are right through one order: the integrals are expanded in the variable of `small`."""

    def __init__(self, small: SmallParameter, order: int) -> None:
        self._small = small
        self._order = order

    def _curve_perimeter(self, family: Family) -> Expr:
        x = self._small.x
        velocity = {k - 1: k * c for k, c in boundary_modes(family, self._small, self._order).items() if k != 0}
        ring = ring_near_one(velocity, x, self._order)
        radius = modulus(velocity[0].subs(x, 0))
        return 2 * sympy.pi * radius * ring.expression(speed_modes(ring)[0])

    def _curve_area(self, family: Family) -> Expr:
        signed = _enclosed_area(boundary_modes(family, self._small, self._order))
        at_zero = signed.subs(self._small.x, 0)
        return signed * sympy.cancel(modulus(at_zero) / at_zero)

    def _integral(self, square: Expr, weight: Expr, over_disk: bool = False) -> Expr:
        x = self._small.x
        orders = [_collected(term) for term in taylor(self._small.in_x(square), x, self._order)]
        integrand = self._small.in_x(weight) * sympy.sqrt(polynomial(orders, x))
        integrals = []
        for term in taylor(integrand, x, self._order):
            modes = fourier_coefficients(term)
            if modes is None or not modes.get(0, sympy.S.Zero).is_polynomial(_RADIUS):
                raise InputError(
                    "this surface has no series in finite form: give a disk whose metric is constant at 0 and a "
                    "polynomial at each order, or leave out order= for the integral"
                )
            mean = modes.get(0, sympy.S.Zero)
            integrals.append(sympy.integrate(mean, (_RADIUS, 0, 1)) if over_disk else mean)
        return 2 * sympy.pi * polynomial(integrals, x)


def _enclosed_area(modes: dict[int, Expr]) -> Expr:
    """Of z(t) = Σ c_k e^{ikt}, by Green's formula. It is negative if z runs clockwise."""
    return sympy.pi * vetted(sympy.expand(sympy.Add(*(k * modulus_squared(c) for k, c in modes.items()))))


def _curve(family: Family) -> Expr:
    """z(t), as it was given."""
    if family.formula is None:
        raise InputError("a curve from samples or coefficients has no formula: use its own area() or perimeter()")
    return family.formula.xreplace({Z: sympy.exp(sympy.I * T)})


def _chart(surface: Medium) -> tuple[Expr, Expr]:
    """x and y on the base of a surface, from the polar coordinates of the unit disk."""
    if T in surface.symbols:
        raise InputError("t is the variable of the integrals over a surface: give your symbol another name")
    base = Family(surface.base).require_algebraic()
    factor, shift = base.placement.exact_similarity(base.exact_unit())
    modes = base.laurent().items()
    z = shift + factor * sympy.Add(*(c * _RADIUS ** abs(k) * sympy.exp(sympy.I * k * T) for k, c in modes))
    return sympy.expand(z).as_real_imag()


def _collected(function: Expr) -> Expr:
    """A trigonometric polynomial by its modes, so that one such as cos² t + sin² t shows itself to be constant."""
    modes = fourier_coefficients(function)
    if modes is None:
        return function
    return sympy.Add(*(c * (sympy.cos(k * T) + sympy.I * sympy.sin(k * T)) for k, c in modes.items())).expand()
