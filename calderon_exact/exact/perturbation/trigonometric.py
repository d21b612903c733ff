"""Trigonometric polynomials whose coefficients are truncated power series in x."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeAlias

import sympy
from flint import fmpq
from sympy import Expr, Symbol

from ...expressions.polynomials import Element, Ring, generators

Modes: TypeAlias = dict[int, Element]  # k → the coefficient of e^{ikt}; a mode that is absent is 0


class TrigonometricRing(Ring):
    """A ring that holds Σ c_k w^k with w = e^{it}, where the c_k are polynomials in x through x^order.

    Such a sum has two forms: `Modes`, and packed into one element, which FLINT multiplies quickly. A term x^j w^k has
    |k| ≤ reach·j, and is packed as x^j w^{k + reach·j}. No power of w is then negative, and products stay packed.

    Attributes
    ----------
    given : Modes
        The coefficients that the ring was built for. It can hold their conjugates too.
    reach : int
        The most that one order in x adds to the mode.
    """

    order: int

    def __init__(self, x: Symbol, modes: Mapping[int, Expr], order: int, others: Iterable[Expr] = ()) -> None:
        """It can also hold the expressions `others`."""
        parts = {part for c in (*modes.values(), *others) for part in generators(c)}
        self._variables = [x, sympy.Dummy("w")]
        super().__init__(self._variables, [*parts, *map(sympy.conjugate, parts)], order)
        self.given = {k: self.embed(c) for k, c in modes.items()}
        self.reach = 0
        for k, coefficient in self.given.items():
            for x_power, *_ in coefficient.monoms():
                if x_power > 0:
                    self.reach = max(self.reach, math.ceil(abs(k) / int(x_power)))

    def pack(self, series: Modes) -> Element:
        terms = {}
        for k, coefficient in series.items():
            for (x_power, _, *other_powers), number in coefficient.terms():
                terms[x_power, k + self.reach * x_power, *other_powers] = number
        return self.context.from_dict(terms)

    def pack_vanishing_at_zero(self, series: Modes) -> Element:
        """`pack` for a series without the mode 0, which gets the constant that makes it vanish at t = 0."""
        at_zero = sum(series.values(), self.zero)
        return self.pack({**series, 0: -at_zero})

    def unpack(self, element: Element, shift: int = 0) -> Modes:
        """The modes of a packed element times w^shift."""
        terms: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for (x_power, w_power, *other_powers), number in element.terms():
            k = int(w_power - self.reach * x_power) + shift
            terms[k][x_power, 0, *other_powers] = number
        return {k: self.context.from_dict(terms_of_mode) for k, terms_of_mode in terms.items()}

    def reciprocal(self, element: Element) -> Element:
        """1/element, for an element that is 1 at x = 0."""
        return self.power(element - 1, fmpq(-1))

    def square_root(self, element: Element) -> Element:
        """√element, for an element that is 1 at x = 0."""
        return self.power(element - 1, fmpq(1, 2))

    def conjugate(self, coefficient: Element) -> Element:
        """The conjugate of a coefficient, which holds no w."""
        unreduced = coefficient.compose(*self._conjugate_generators)
        return self.times(self.one, unreduced)

    def conjugate_modes(self, series: Modes) -> Modes:
        """The modes of the conjugate function."""
        return {-k: self.conjugate(c) for k, c in series.items()}

    @cached_property
    def _conjugate_generators(self) -> list[Element]:
        """What `conjugate` puts in place of each generator. It leaves x and w as they are."""
        constants = self.symbols[len(self._variables) :]
        conjugate_of = {sympy.conjugate(part): part for part in constants}
        images = [self.gens[variable] for variable in self._variables]
        for part in constants:
            conjugate = sympy.conjugate(part)
            if not generators(conjugate) <= self.gens.keys():  # conjugated twice, sympy has written it in a new way
                conjugate = conjugate_of[part]
            images.append(self.embed(conjugate))
        return images
