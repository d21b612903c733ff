"""Trigonometric polynomials whose coefficients are cut power series."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import sympy
from flint import fmpq
from sympy import Expr, Symbol

from ...expressions.polynomials import Element, Ring, generators

Modes = dict[int, Element]  # k, and the coefficient of e^{ikt}


class Waves(Ring):
    """A ring that holds Σ c_k w^k with w = e^{it}, for the polynomials c_k in x of `modes`, and their conjugates.

    A term x^j w^k has |k| ≤ reach·j, and is stored as x^j w^{k + reach·j}: no power of w is then negative.
    """

    def __init__(self, x: Symbol, modes: Mapping[int, Expr], order: int) -> None:
        parts = {part for c in modes.values() for part in generators(c)}
        super().__init__([x, sympy.Dummy("w")], [*parts, *map(sympy.conjugate, parts)], order)
        self.given = {k: self.embed(c) for k, c in modes.items()}
        terms = ((k, int(powers[0])) for k, element in self.given.items() for powers in element.monoms())
        self.reach = max((-(-abs(k) // j) for k, j in terms if j), default=0)

    def pack(self, series: Modes) -> Element:
        return self.context.from_dict(
            {(j, k + self.reach * j, *rest): c for k, element in series.items() for (j, _, *rest), c in element.terms()}
        )

    def unpack(self, element: Element, shift: int = 0) -> Modes:
        groups: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for (j, k, *rest), c in element.terms():
            groups[int(k - self.reach * j) + shift][j, 0, *rest] = c
        return {k: self.context.from_dict(terms) for k, terms in groups.items()}

    @cached_property
    def _mirrors(self) -> list[Element]:
        """A mirror's own mirror may be spelt anew, and is then the first again."""
        known = {sympy.conjugate(part): part for part in self.symbols[2:]}
        images = [
            known[part] if generators(sympy.conjugate(part)) - {*self.gens} else sympy.conjugate(part)
            for part in self.symbols[2:]
        ]
        return [*self.context.gens()[:2], *map(self.embed, images)]

    def conjugate(self, element: Element) -> Element:
        """Of a coefficient, which holds no w."""
        return self.times(self.one, element.compose(*self._mirrors))
