"""The disk with a conductivity or a metric that is the identity at ε = 0, and a polynomial at each order.

Functions are polynomials in w and v = conj(w), and σ acts on a gradient p as αp + β·conj(p). So div(σ∇u) = 0 reads

    2·u_wv + ∂_w Q + ∂_v R = 0,    Q = (α − 1)·u_v + β·u_w,    R = (α − 1)·u_w + conj(β)·u_v.

Poisson's equation with a polynomial right side has a polynomial solution, so each sweep gives u exactly to one more
order. The flux through the circle, per unit of its angle, is v·(u_v + Q) + w·(u_w + R).
"""

from collections import defaultdict

import sympy
from flint import fmpq
from sympy import Expr, Matrix

from ... import limits
from ...domains.media.material import Tensor, X, Y
from ...domains.media.medium import Medium
from ...errors import InputError, LimitError, quoted
from ...expressions.polynomials import Element
from ...expressions.sealing import vetted
from ...expressions.taylor import polynomial, taylor
from ...progress import track
from ..families import Family
from ..symmetry import symmetric_matrix
from .matrix import fourier_modes
from .parameters import SmallParameter
from .trigonometric import Modes, TrigonometricRing

_W = sympy.Dummy("w")
_V = sympy.Dummy("v", real=True)  # it stands for conj(w), and the ring must not conjugate it
_INDEX_OF_W = 1  # among the generators of a `TrigonometricRing`


class MediumSeries:
    """`speed` is that of the boundary at perimeter 2π. All is in `ring`, in the variable of `small`."""

    def __init__(self, medium: Medium, small: SmallParameter, order: int, modes: int) -> None:
        self.modes = modes
        mean, deviator, conjugate_deviator = parts = _on_unit_disk(medium, small, order)
        squared_speed = {0: sympy.S.One}
        if medium.material.is_surface:  # g on the tangent iw
            squared_speed = _on_circle(mean - (deviator * _V**2 + conjugate_deviator * _W**2) / 2)
        constants = [part.subs({_W: 1}) for term in parts for part in sympy.Add.make_args(term)]
        self.ring = ring = TrigonometricRing(small.x, squared_speed, order, others=[_V, *constants])
        self._index_of_v = ring.symbols.index(_V)
        self._w = ring.context.gens()[_INDEX_OF_W]
        self._v = ring.gens[_V]
        _check_work(parts, medium.material.is_surface, small.x, order, modes)

        speed = ring.unpack(ring.square_root(ring.pack(ring.given)))
        self.speed: Modes = {k: ring.times(c, ring.reciprocal(speed[0])) for k, c in speed.items()}

        alpha, beta, conjugate_beta = (ring.embed(part.subs({_W: ring.symbols[_INDEX_OF_W]})) for part in parts)
        if medium.material.is_surface:  # σ = √det g · g⁻¹
            determinant = ring.times(alpha, alpha) - ring.times(beta, conjugate_beta)
            factor = ring.power(determinant - 1, fmpq(-1, 2))
            alpha, beta, conjugate_beta = (ring.times(factor, part) for part in (alpha, -beta, -conjugate_beta))
        self._excess_alpha = alpha - 1
        self._beta = beta
        self._conjugate_beta = conjugate_beta

    def matrix(self) -> Matrix:
        """λ_mn is the mean over the angle of e^{−ims} times the flux of e^{ins}."""
        ring = self.ring
        exponentials = fourier_modes(ring, self.speed, self.modes)
        fluxes = {n: self._flux(exponentials[n]) for n in track(range(1, self.modes + 1), "expanding")}
        fluxes |= {-n: ring.conjugate_modes(flux) for n, flux in fluxes.items()}

        def entry(m: int, n: int) -> Expr:
            terms = (ring.times(c, fluxes[n].get(-k, ring.zero)) for k, c in exponentials[-m].items())
            return ring.expression(sum(terms, ring.zero))

        return symmetric_matrix(self.modes, entry, sympy.conjugate)

    def excess_flux(self, data: Modes) -> Modes:
        """The flux, less that of the plain disk."""
        flux = self._flux(data)
        return {k: flux.get(k, self.ring.zero) - abs(k) * data.get(k, self.ring.zero) for k in {*flux, *data}}

    def _flux(self, data: Modes) -> Modes:
        harmonic = u = self._harmonic(data)
        for _ in range(self.ring.order):
            q, r = self._excess(u)
            particular = self._antiderivative(q.derivative(_INDEX_OF_W) + r.derivative(self._index_of_v)) / -2
            u = harmonic + particular - self._harmonic(self._boundary_values(particular))
        q, r = self._excess(u)
        radial = self._v * (u.derivative(self._index_of_v) + q) + self._w * (u.derivative(_INDEX_OF_W) + r)
        return self._boundary_values(radial)

    def _excess(self, u: Element) -> tuple[Element, Element]:
        """Q and R."""
        times = self.ring.times
        u_w = u.derivative(_INDEX_OF_W)
        u_v = u.derivative(self._index_of_v)
        q = times(self._excess_alpha, u_v) + times(self._beta, u_w)
        r = times(self._excess_alpha, u_w) + times(self._conjugate_beta, u_v)
        return q, r

    def _antiderivative(self, element: Element) -> Element:
        """In both w and v."""
        return element.integral(_INDEX_OF_W).integral(self._index_of_v)

    def _harmonic(self, data: Modes) -> Element:
        return sum((c * (self._w**k if k >= 0 else self._v**-k) for k, c in data.items()), self.ring.zero)

    def _boundary_values(self, element: Element) -> Modes:
        """On the circle v = 1/w."""
        terms: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(lambda: defaultdict(fmpq))
        for powers, number in element.terms():
            others = list(powers)
            others[_INDEX_OF_W] = others[self._index_of_v] = 0
            terms[int(powers[_INDEX_OF_W] - powers[self._index_of_v])][tuple(others)] += number
        return {k: self.ring.context.from_dict(dict(terms_of_mode)) for k, terms_of_mode in terms.items()}


def _on_unit_disk(medium: Medium, small: SmallParameter, order: int) -> tuple[Expr, Expr, Expr]:
    """α, β and conj(β) of the tensor as given, as polynomials in the small variable, w and v."""
    disk = Family(medium.base).ellipse
    if disk is None or disk.q != 0 or any(small.in_x(number).has(small.x) for number in disk.exact_numbers()):
        raise InputError(f"a series needs the {medium.kind} on a fixed disk, and not on {quoted(medium.base)}")
    radius = disk.axes[0]
    factor, centre = disk.placement.exact_similarity(1 / radius if disk.is_normalized else sympy.S.One)
    z = centre + factor * radius * _W
    conjugate_z = sympy.conjugate(centre) + sympy.conjugate(factor) * radius * _V
    position = {X: (z + conjugate_z) / 2, Y: (z - conjugate_z) / (2 * sympy.I)}

    identity = Tensor(sympy.S.One, sympy.S.Zero, sympy.S.One)
    pairs = zip(medium.material.tensor, identity)
    xx, xy, yy = (_polynomial_series(entry, at_zero, medium, small, order).subs(position) for entry, at_zero in pairs)
    turn = disk.placement.turn**2  # of a deviator, from the disk's own axes to those of the plane
    deviator = ((xx - yy) / 2 + sympy.I * xy) * sympy.conjugate(turn)
    conjugate_deviator = ((xx - yy) / 2 - sympy.I * xy) * turn
    return sympy.expand((xx + yy) / 2), sympy.expand(deviator), sympy.expand(conjugate_deviator)


def _polynomial_series(entry: Expr, at_zero: Expr, medium: Medium, small: SmallParameter, order: int) -> Expr:
    terms = [vetted(sympy.expand(term)) for term in taylor(small.in_x(entry), small.x, order)]
    name = "conductivity" if medium.kind == "conductivity" else "metric"
    if terms[0] != at_zero:
        raise InputError(f"the {name} must be the identity where {quoted(small.x.name)} is 0, as 1 + eps*x^2 is")
    for power, term in enumerate(terms):
        if not term.is_polynomial(X, Y):
            raise InputError(
                f"the {name} must be a polynomial in x and y at each order, but order {power} has {quoted(term)}: "
                "use ce.dtn with numbers"
            )
        if sympy.expand(term - sympy.conjugate(term)) != 0:
            raise InputError(f"the {name} must be real, but order {power} has {quoted(term)}: declare its symbols real")
    return polynomial(terms, small.x)


def _on_circle(expression: Expr) -> dict[int, Expr]:
    """The Fourier coefficients of a polynomial in w and v."""
    modes: dict[int, Expr] = defaultdict(lambda: sympy.S.Zero)
    for term in sympy.Add.make_args(sympy.expand(expression.subs(_V, 1 / _W))):
        coefficient, power = term.as_coeff_exponent(_W)
        modes[int(power)] += coefficient
    return modes


def _check_work(parts: tuple[Expr, ...], is_surface: bool, x: Expr, order: int, modes: int) -> None:
    """Each of `order` sweeps for each mode multiplies u by σ. A metric's root makes σ about as long as u."""
    terms = [term.as_powers_dict() for part in parts for term in sympy.Add.make_args(part)]
    degree = max((powers[_W] + powers[_V] + 2) / max(powers[x], 1) for powers in terms)  # 2 is Poisson's equation's
    terms_of_u = order * (order * degree) ** 2 / 6  # the sum over the orders j of (j·degree)²/2
    terms_of_tensor = terms_of_u if is_surface else len(terms)
    if modes * order * terms_of_u * terms_of_tensor > limits.MEDIUM_SERIES_WORK:
        raise LimitError("the work of this series is over the limit: lower the order, the modes or the degree")
