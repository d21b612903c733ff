"""A condition such as "y = 0 and x < 0", from text or from sympy. Nothing is evaluated as Python.

    either     = both {"or" both}
    both       = negation {"and" negation}
    negation   = "not" negation | "(" either ")" | comparison
    comparison = expression ("<" | "<=" | "=" | "!=" | ">=" | ">") expression ...        as in 0 < x < 1
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import sympy
from sympy import Expr

from .. import limits
from ..errors import InputError, LimitError, quoted
from .numbers import exact

# The signs of left − right for which each holds.
_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
_TYPOGRAPHY = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!="})

_OR = r"\bor\b|\|\|?"
_AND = r"\band\b|&&?"
_RELATION = r"[<>=!]=|[<>=]"
_NOT = re.compile(r"\s*(?:not\b|~)(.*)", re.DOTALL)
_BRACKETED = re.compile(r"\s*\((.*)\)\s*", re.DOTALL)
_EXAMPLE = '"y = 0 and x < 1"'


class Comparison(NamedTuple):
    """It holds where `difference` has one of the `signs`."""

    difference: Expr
    signs: frozenset[int]

    @property
    def is_inequality(self) -> bool:
        """Whether it tells above from below, as = and != do not."""
        return (1 in self.signs) != (-1 in self.signs)


@dataclass(frozen=True)
class Combination:
    """It holds where all, any or none of its operands do."""

    kind: Literal["all", "any", "none"]
    operands: tuple["Predicate", ...]


Predicate = Comparison | Combination


def comparisons(predicate: Predicate) -> Iterator[Comparison]:
    if isinstance(predicate, Comparison):
        yield predicate
    else:
        for operand in predicate.operands:
            yield from comparisons(operand)


def differences(predicate: Predicate) -> Iterator[Expr]:
    """The functions at whose zeros its truth may change."""
    return (comparison.difference for comparison in comparisons(predicate))


def holds(predicate: Predicate, sign_of: Callable[[Expr], int]) -> bool:
    """Its truth at a point where the `differences` have these signs."""
    if isinstance(predicate, Comparison):
        return sign_of(predicate.difference) in predicate.signs
    truths = [holds(operand, sign_of) for operand in predicate.operands]
    return {"all": all(truths), "any": any(truths), "none": not any(truths)}[predicate.kind]


def as_predicate(condition: object, symbols: Sequence[Expr]) -> Predicate:
    """From text in these symbols, or from sympy's relations and their And, Or and Not."""
    if not isinstance(condition, str):
        return _from_sympy(condition)
    if len(condition) > limits.TEXT_LENGTH:
        raise LimitError(f"the condition is over the limit of {limits.TEXT_LENGTH} characters: shorten it")
    return _from_text(condition.translate(_TYPOGRAPHY), symbols, depth=0)


def _from_sympy(condition: object) -> Predicate:
    if isinstance(condition, sympy.Rel):
        return Comparison(exact(condition.lhs - condition.rhs, "a place"), frozenset(_SIGNS[condition.rel_op]))
    if isinstance(condition, sympy.And):
        return Combination("all", tuple(map(_from_sympy, condition.args)))
    if isinstance(condition, sympy.Or):
        return Combination("any", tuple(map(_from_sympy, condition.args)))
    if isinstance(condition, sympy.Not):
        return Combination("none", tuple(map(_from_sympy, condition.args)))
    raise InputError(f"a place must be a side's number or a condition such as {_EXAMPLE}, not {quoted(condition)}")


def _from_text(text: str, symbols: Sequence[Expr], depth: int) -> Predicate:
    if depth > limits.NESTING:
        raise LimitError(f"the condition nests deeper than the limit of {limits.NESTING}: flatten it")

    def operands(texts: list[str]) -> tuple[Predicate, ...]:
        return tuple(_from_text(each, symbols, depth + 1) for each in texts)

    if len(alternatives := _split(text, _OR).pieces) > 1:
        return Combination("any", operands(alternatives))
    if len(requirements := _split(text, _AND).pieces) > 1:
        return Combination("all", operands(requirements))
    if negated := _NOT.fullmatch(text):
        return Combination("none", operands([negated[1]]))
    members, relations = _split(text, _RELATION)
    if relations:
        pairs = pairwise(exact(member.strip(), "a place", symbols) for member in members)
        chain = (Comparison(a - b, frozenset(_SIGNS[relation])) for (a, b), relation in zip(pairs, relations))
        return Combination("all", tuple(chain))
    if bracketed := _BRACKETED.fullmatch(text):
        return _from_text(bracketed[1], symbols, depth + 1)
    raise InputError(f"the place {quoted(text.strip())} compares nothing: give a side's number, or write {_EXAMPLE}")


class _Split(NamedTuple):
    pieces: list[str]
    separators: list[str]


def _split(text: str, separator: str) -> _Split:
    """At each match of a regular expression that stands outside all brackets."""
    found = _Split([], [])
    start = 0
    depth = 0
    for mark in re.finditer(rf"[()]|{separator}", text):
        if mark[0] in "()":
            depth += 1 if mark[0] == "(" else -1
        elif depth == 0:
            found.pieces.append(text[start : mark.start()])
            found.separators.append(mark[0])
            start = mark.end()
    found.pieces.append(text[start:])
    return found
