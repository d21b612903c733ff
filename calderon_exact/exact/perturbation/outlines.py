"""From any family of boundaries that is a circle at 0 to the series of its conformal map."""

from collections.abc import Mapping, Sequence

import sympy
from sympy import Expr, Symbol

from ...domains.base import Domain
from ...domains.curve import Curve
from ...domains.smooth import AlgebraicDomain
from ...errors import InputError, quoted
from ...expressions.numbers import T, Z
from ...expressions.sealing import may_vanish, vetted
from ...expressions.taylor import polynomial, taylor
from ..families import quotient
from .parameters import Small
from .waves import Waves


def relative(modes: Mapping[int, Expr], x: Symbol, order: int) -> dict[int, Expr]:
    """The coefficients as polynomials in x, divided by that of mode 0 at x = 0, where all others must vanish."""
    series = {k: [vetted(sympy.expand(term)) for term in taylor(c, x, order)] for k, c in modes.items()}
    first = series.get(0, [sympy.S.Zero])[0]
    if may_vanish(first) or any(terms[0] != 0 for k, terms in series.items() if k):
        raise InputError(
            f"the domain must be a disk where {quoted(x.name)} is 0, run at an even speed, as z + eps*z^2 is"
        )
    return {k: polynomial([sympy.expand(quotient(c, first)) for c in terms], x) for k, terms in series.items()}


def boundary_modes(shape: Domain, small: Small, order: int) -> dict[int, Expr]:
    """The Fourier coefficients of z(t) at the size given, in the variable of `small`."""
    if isinstance(shape, AlgebraicDomain):
        return {k: small.scaled(c) for k, c in shape.laurent().items()}
    if not isinstance(shape, Curve) or shape.form != "expression":
        raise InputError("a series needs a family of ellipses, maps or curves, or a disk with one disk inside it")
    w = sympy.Dummy("w")
    found: dict[int, Expr] = {}
    for j, c in enumerate(taylor(small.scaled(shape.data[0]), small.x, order)):
        waves = c.replace(lambda f: f.func in (sympy.sin, sympy.cos) and f.has(T), lambda f: f.rewrite(sympy.exp))
        for term in sympy.Add.make_args(sympy.expand(sympy.expand(waves.xreplace({Z: sympy.exp(sympy.I * T)})))):
            factor, k = term.subs(T, -sympy.I * sympy.log(w)).as_coeff_exponent(w)
            if factor.has(w) or not k.is_Integer:
                raise InputError(
                    f"the curve's term in {small.x.name}^{j} is no trigonometric polynomial in t, so its series has no "
                    "finite form: write the family with sines and cosines, as in polar(1 + eps*cos(3t))"
                )
            found[int(k)] = found.get(int(k), sympy.S.Zero) + factor * small.x**j
    is_clockwise = found.get(1, sympy.S.Zero).subs(small.x, 0) == 0
    return {-k if is_clockwise else k: c for k, c in found.items()}


def conformal_derivative(modes: Mapping[int, Expr], x: Symbol, order: int) -> Sequence[Expr]:
    """The coefficients of Φ′ through x^order, for a map onto the inside of Σ modes[k]·e^{ikt} that keeps t = 0.

    With t = θ − iσ(θ), z is Σ_j σ^j/j!·D^j z. Each sweep changes σ by what is left in the negative modes of z, which
    gains one order.
    """
    ring = Waves(x, relative({k - 1: c for k, c in modes.items() if k}, x, order), order)
    slopes = [ring.pack({k: c * (k + 1) ** j for k, c in ring.given.items()}) for j in range(order + 1)]
    sigma, image = ring.zero, ring.given
    for _ in range(order):
        change = {k: -c for k, c in image.items() if k < -1}
        change |= {-k: -ring.conjugate(c) for k, c in change.items()}
        sigma += ring.pack({**change, 0: -sum(change.values(), ring.zero)})
        total = ring.zero
        for j in range(order, -1, -1):
            total = slopes[j] + ring.times(total, sigma) / (j + 1)
        image = ring.unpack(total)
    size = taylor(modes[1], x, 0)[0]
    return [sympy.expand(size * ring.expression(image.get(k, ring.zero) * (k + 1))) for k in range(max(image) + 1)]
