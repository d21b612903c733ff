"""From a family of boundaries that is a circle at x = 0 to the series of its conformal map, inside or outside."""

from collections.abc import Callable, Mapping

import sympy
from sympy import Expr, Symbol

from ...errors import InputError, quoted
from ...expressions.numbers import T, Z
from ...expressions.polynomials import Element
from ...expressions.sealing import may_vanish, vetted
from ...expressions.taylor import polynomial, taylor
from ..algebra import quotient
from ..families import Family
from .parameters import SmallParameter
from .trigonometric import Modes, TrigonometricRing


def ring_near_one(modes: Mapping[int, Expr], x: Symbol, order: int) -> TrigonometricRing:
    """The ring of Σ modes[k]·e^{ikt} divided by its value at x = 0, which must be a nonzero constant."""
    series = {k: [vetted(sympy.expand(term)) for term in taylor(c, x, order)] for k, c in modes.items()}
    at_zero = {k: terms[0] for k, terms in series.items()}
    constant = at_zero.pop(0, sympy.S.Zero)
    if may_vanish(constant) or any(value != 0 for value in at_zero.values()):
        raise InputError(
            f"the domain must be a disk where {quoted(x.name)} is 0, run at an even speed, as z + eps*z^2 is"
        )
    relative = {}
    for k, terms in series.items():
        quotients = [sympy.expand(quotient(term, constant)) for term in terms]
        relative[k] = polynomial(quotients, x)
    return TrigonometricRing(x, relative, order)


def conformal_speed(family: Family, small: SmallParameter, order: int) -> tuple[Expr, ...]:
    """The coefficients of a polynomial P whose modulus |P(e^{iθ})| is the speed in a conformal parameter θ."""
    if family.obstacle is None:
        return conformal_derivative(boundary_modes(family, small, order), small.x, order)
    return _exterior_speed(boundary_modes(family.obstacle, small, order), small.x, order)


def boundary_modes(family: Family, small: SmallParameter, order: int) -> dict[int, Expr]:
    """The Fourier coefficients of the boundary z(t) at the size given, in the variable of `small`.

    If it is a circle at x = 0, it runs counter-clockwise.
    """
    if family.algebraic is not None:
        return {k: small.in_x(c) for k, c in family.algebraic.laurent().items()}
    if family.formula is None:
        raise InputError(
            "a series needs a family of ellipses, maps or curves, the exterior of one, or a disk with one disk inside "
            "it: use ce.dtn or ce.steklov with numbers"
        )
    x = small.x
    modes: dict[int, Expr] = {}
    for power, function in enumerate(taylor(small.in_x(family.formula), x, order)):
        terms = fourier_coefficients(function)
        if terms is None:
            raise InputError(
                f"the curve's term in {x.name}^{power} is no trigonometric polynomial in t, so its series has no "
                "finite form: write the family with sines and cosines, as in polar(1 + eps*cos(3t))"
            )
        for k, coefficient in terms.items():
            modes[k] = modes.get(k, sympy.S.Zero) + coefficient * x**power
    is_clockwise = modes.get(1, sympy.S.Zero).subs(x, 0) == 0
    if is_clockwise:
        return {-k: c for k, c in modes.items()}
    return modes


def fourier_coefficients(function: Expr) -> dict[int, Expr] | None:
    """Those of a trigonometric polynomial in t or in z = e^{it}; None for any other function."""

    def is_sine_or_cosine(part: Expr) -> bool:
        return part.func in (sympy.sin, sympy.cos) and part.has(T)

    exponentials = function.replace(is_sine_or_cosine, lambda part: part.rewrite(sympy.exp))
    in_t = exponentials.xreplace({Z: sympy.exp(sympy.I * T)})
    w = sympy.Dummy("w")
    modes: dict[int, Expr] = {}
    for term in sympy.Add.make_args(sympy.expand(in_t)):
        in_w = term.subs(T, -sympy.I * sympy.log(w))
        coefficient, k = in_w.as_coeff_exponent(w)
        if coefficient.has(w) or not k.is_Integer:
            return None
        modes[int(k)] = modes.get(int(k), sympy.S.Zero) + coefficient
    return modes


def conformal_derivative(boundary: Mapping[int, Expr], x: Symbol, order: int) -> tuple[Expr, ...]:
    """The coefficients of Φ′ through x^order, for a map Φ onto the inside of z(t) = Σ boundary[k]·e^{ikt}."""
    derivative = _map_derivative(boundary, x, order, is_forbidden=lambda mode: mode < 0)
    return tuple(derivative.get(k, sympy.S.Zero) for k in range(max(derivative) + 1))


def _exterior_speed(boundary: Mapping[int, Expr], x: Symbol, order: int) -> tuple[Expr, ...]:
    """The map Ψ between the outsides has Ψ′ = Σ_{k ≥ 0} d_k w^−k. On the circle its conjugate is a polynomial."""
    derivative = _map_derivative(boundary, x, order, is_forbidden=lambda mode: mode > 1)
    return tuple(sympy.conjugate(derivative.get(-k, sympy.S.Zero)) for k in range(1 - min(derivative)))


def _map_derivative(
    boundary: Mapping[int, Expr], x: Symbol, order: int, is_forbidden: Callable[[int], bool]
) -> dict[int, Expr]:
    """The Laurent coefficients of the derivative of a map that takes the unit circle to z(t), and lacks some modes.

    We seek the boundary correspondence t = θ − iσ(θ), with t(0) = 0, for which z(t(θ)) lacks them. By Taylor's formula
    z(t(θ)) = Σ_j σ^j/j!·D^j z(θ), with D = −i d/dθ. Each sweep corrects σ by what is left in the forbidden modes, which
    gains one order.
    """
    # The ring holds functions that are near 1, so z is divided by e^{it}: the mode k of z is the mode k − 1 here.
    ring = ring_near_one({k - 1: c for k, c in boundary.items() if k != 0}, x, order)
    derivatives = [ring.pack({k: c * (k + 1) ** j for k, c in ring.given.items()}) for j in range(order + 1)]
    sigma = ring.zero
    composed = ring.given
    for _ in range(order):
        sigma += _correction(ring, {k: c for k, c in composed.items() if is_forbidden(k + 1)})
        total = ring.zero
        for j in reversed(range(order + 1)):  # Horner's rule
            total = derivatives[j] + ring.times(total, sigma) / (j + 1)
        composed = ring.unpack(total)
    radius = taylor(boundary[1], x, 0)[0]
    return {k: sympy.expand(radius * ring.expression(c * (k + 1))) for k, c in composed.items()}


def _correction(ring: TrigonometricRing, forbidden: Modes) -> Element:
    """The change of σ that cancels these modes to first order. It is imaginary, so that t stays real."""
    cancelling = {k: -c for k, c in forbidden.items()}
    return ring.pack_vanishing_at_zero(cancelling | ring.conjugate_modes(forbidden))
