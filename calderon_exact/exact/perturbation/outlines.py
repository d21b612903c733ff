"""From a family of boundaries that is a circle at x = 0 to the series of its conformal map."""

from collections.abc import Iterator, Mapping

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


def boundary_modes(family: Family, small: SmallParameter, order: int) -> dict[int, Expr]:
    """The Fourier coefficients of the counter-clockwise boundary z(t) at the size given, in the variable of `small`."""
    if family.algebraic is not None:
        return {k: small.in_x(c) for k, c in family.algebraic.laurent().items()}
    if family.formula is None:
        raise InputError("a series needs a family of ellipses, maps or curves, or a disk with one disk inside it")
    x = small.x
    modes: dict[int, Expr] = {}
    for power, function in enumerate(taylor(small.in_x(family.formula), x, order)):
        for k, coefficient in _fourier_terms(function, name=f"{x.name}^{power}"):
            modes[k] = modes.get(k, sympy.S.Zero) + coefficient * x**power
    is_clockwise = modes.get(1, sympy.S.Zero).subs(x, 0) == 0
    if is_clockwise:
        return {-k: c for k, c in modes.items()}
    return modes


def _fourier_terms(function: Expr, name: str) -> Iterator[tuple[int, Expr]]:
    """(k, c) for each term c·e^{ikt} of a trigonometric polynomial in t or in z = e^{it}. `name` is for the error."""

    def is_sine_or_cosine(part: Expr) -> bool:
        return part.func in (sympy.sin, sympy.cos) and part.has(T)

    exponentials = function.replace(is_sine_or_cosine, lambda part: part.rewrite(sympy.exp))
    in_t = exponentials.xreplace({Z: sympy.exp(sympy.I * T)})
    w = sympy.Dummy("w")
    for term in sympy.Add.make_args(sympy.expand(in_t)):
        in_w = term.subs(T, -sympy.I * sympy.log(w))
        coefficient, k = in_w.as_coeff_exponent(w)
        if coefficient.has(w) or not k.is_Integer:
            raise InputError(
                f"the curve's term in {name} is no trigonometric polynomial in t, so its series has no "
                "finite form: write the family with sines and cosines, as in polar(1 + eps*cos(3t))"
            )
        yield int(k), coefficient


def conformal_derivative(boundary: Mapping[int, Expr], x: Symbol, order: int) -> tuple[Expr, ...]:
    """The coefficients of Φ′ through x^order, for a map Φ onto the inside of z(t) = Σ boundary[k]·e^{ikt}.

    We seek the boundary correspondence t = θ − iσ(θ), with t(0) = 0, for which z(t(θ)) has no negative modes in θ. By
    Taylor's formula z(t(θ)) = Σ_j σ^j/j!·D^j z(θ), with D = −i d/dθ. Each sweep corrects σ by what is left in the
    negative modes, which gains one order.
    """
    # The ring holds functions that are near 1, so z is divided by e^{it}: the mode k of z is the mode k − 1 here.
    ring = ring_near_one({k - 1: c for k, c in boundary.items() if k != 0}, x, order)
    derivatives = [ring.pack({k: c * (k + 1) ** j for k, c in ring.given.items()}) for j in range(order + 1)]
    sigma = ring.zero
    composed = ring.given
    for _ in range(order):
        sigma += _correction(ring, composed)
        total = ring.zero
        for j in reversed(range(order + 1)):  # Horner's rule
            total = derivatives[j] + ring.times(total, sigma) / (j + 1)
        composed = ring.unpack(total)
    radius = taylor(boundary[1], x, 0)[0]
    relative_derivative = [composed.get(k, ring.zero) * (k + 1) for k in range(max(composed) + 1)]
    return tuple(sympy.expand(radius * ring.expression(c)) for c in relative_derivative)


def _correction(ring: TrigonometricRing, composed: Modes) -> Element:
    """The change of σ that cancels the negative modes of z to first order. It is imaginary, so that t stays real."""
    negative_modes = {k: -c for k, c in composed.items() if k + 1 < 0}
    positive_modes = {k: -c for k, c in ring.conjugate_modes(negative_modes).items()}
    return ring.pack_vanishing_at_zero(negative_modes | positive_modes)
