"""The matrix of the unit disk with one disk inside it, as a series in the offset.

An inclusion of centre c, radius r and contrast μ answers z^n with Σ_m T_mn conj(z)^−m, where
T_mn = μ Σ_k C(m − 1, k − 1) C(n, k) r^2k conj(c)^{m−k} c^{n−k}. On the positive modes Λ = D(I − T)(I + T)⁻¹, and they
do not mix with the negative ones.
"""

from math import comb

import sympy
from sympy import Expr, Matrix

from ...domains.composite.body import Body
from ...errors import InputError, quoted
from ...expressions.polynomials import Element, Ring
from ...expressions.taylor import polynomial, taylor
from ...forward.layers.formulas import relative_interfaces
from .parameters import Small


def offset_series(shape: Body, small: Small, order: int, modes: int) -> Matrix:
    """λ_mn at perimeter 2π, in the variable of `small`."""
    circles = shape.circles()
    if not circles or len(circles) != 2 or len(shape.parts) > 1 or isinstance(shape.base, Body):
        raise InputError("a body has a series only if it is concentric layers, or a disk with one disk as an inclusion")
    (radius, contrast), x = relative_interfaces(circles)[0], small.x
    start = circles[0].radius * shape.placement.turn * shape.base.placement.turn
    offset = small.scaled((circles[1].centre - circles[0].centre) / start)
    series = [taylor(small.scaled(value), x, order) for value in (offset, sympy.conjugate(offset), radius, contrast)]
    if sympy.simplify(series[0][0]) != 0:
        raise InputError(f"the inclusion must be central where {quoted(x.name)} is 0, as disk(1/2).moved(eps) is")
    series[0][0] = series[1][0] = sympy.S.Zero
    size, mu = modes + order // 2, sympy.Dummy("mu")  # a higher mode is more than `order` steps there and back
    first, series[3][0] = series[3][0], mu
    inverses = sympy.symbols(f"g:{size}", cls=sympy.Dummy)  # of the diagonal of I + T at x = 0
    ring = Ring([x], [*inverses, *(polynomial(terms, x) for terms in series)], order)
    c, bar, r, strength = (ring.embed(polynomial(terms, x)) for terms in series)

    def powers(base: Element) -> list[Element]:
        found = [ring.one]
        for _ in range(size):
            found.append(ring.times(found[-1], base))
        return found

    cs, bars, areas = powers(c), powers(bar), powers(ring.times(r, r))

    def step(m: int, n: int) -> Element:
        """The entry of −(I + T₀)⁻¹(T − T₀)."""
        total = ring.zero
        for k in range(1, min(m, n) + 1):
            total += comb(m - 1, k - 1) * comb(n, k) * ring.times(ring.times(bars[m - k], cs[n - k]), areas[k])
        total = ring.times(total, strength)
        return (total % ring.gens[x] - total) * ring.gens[inverses[m - 1]]

    steps = [[step(m, n) for n in range(1, size + 1)] for m in range(1, size + 1)]
    values: dict[Expr, Expr] = {g: 1 / (1 + first * series[2][0] ** (2 * m)) for m, g in enumerate(inverses, 1)}
    matrix = sympy.zeros(2 * modes + 1)
    for n in range(1, modes + 1):
        term = column = [ring.gens[inverses[n - 1]] * int(m == n) for m in range(1, size + 1)]
        for _ in range(order):
            term = [sum((ring.times(a, b) for a, b in zip(row, term)), ring.zero) for row in steps]
            column = [a + b for a, b in zip(column, term)]
        for m in range(1, modes + 1):
            parts = ring.collect(m * (2 * column[m - 1] - int(m == n)), x)
            entry = sum(ring.expression(part).xreplace({**values, mu: first}) * x**j for j, part in parts.items())
            matrix[modes + m, modes + n] = matrix[modes - n, modes - m] = entry
    return matrix
