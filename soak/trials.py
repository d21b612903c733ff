"""What a trial is, and running one from its seed."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
from numpy.random import Generator

import calderon_exact as ce
from calderon_exact.arithmetic.types import Error


@dataclass(frozen=True)
class Claim:
    """A result's true error over the error that it claims. Above 1, the claim is false."""

    case: str
    grade: str
    ratio: float


Trial = Callable[[Generator], Iterator[Claim]]
TRIALS: dict[str, Trial] = {}


def trial(function: Trial) -> Trial:
    """Add a kind of case to the search."""
    TRIALS[function.__name__] = function
    return function


def pick(rng: Generator, *options: Any) -> Any:
    return options[rng.integers(len(options))]


def size(rng: Generator, low: float, high: float) -> str:
    """A positive number of three digits between two powers of ten."""
    return f"{10 ** rng.uniform(low, high):.2e}"


def claim(case: str, result: Any, truth: Any, truth_error: Error | None = None) -> Claim:
    """`result` against `truth`. The truth's own error is not held against it."""
    with mpmath.workdps(120):
        gaps = [abs(x) for x in np.ravel(np.asarray(result, dtype=object) - np.asarray(truth, dtype=object))]
        if not all(map(mpmath.isfinite, gaps)):  # `max` would pass over a NaN
            return Claim(case, result.grade, np.inf)
        gap = max(max(gaps) - (getattr(truth, "error", 1e-100) if truth_error is None else truth_error), 0)
        return Claim(case, result.grade, float(gap / result.error) if result.error else np.inf if gap else 0.0)


def run(name: str, seed: int) -> tuple[list[Claim], bool]:
    """The claims of one trial, and whether it ended in a refusal."""
    claims: list[Claim] = []
    with warnings.catch_warnings(action="ignore"):
        try:
            claims.extend(TRIALS[name](np.random.default_rng([seed, *name.encode()])))
        except ce.CalderonError:
            return claims, True
    return claims, False
