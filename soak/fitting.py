"""The error that the fit claims, where the matrix hides part of the shape."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

import calderon_exact as ce
from calderon_exact.domains.base import Domain
from calderon_exact.inverse.curve import Reconstruction

from .trials import Claim, pick, size, trial


def _judged(case: str, curve: Reconstruction, shape: Domain) -> Claim:
    return Claim(case, "estimated", float(ce.distance(curve, shape) / curve.error))


@trial
def fit_ripples(rng: Generator) -> Iterator[Claim]:
    """A ripple beyond the modes given. It is higher than the root of the data's error, or it would leave no trace."""
    modes = int(rng.integers(3, 7))
    digits = pick(rng, "double", "double", "double", 20)
    order = int(rng.integers(2 * modes + 1, 5 * modes))
    height = size(rng, -6.3, -2.7) if digits == "double" else size(rng, -9, -6)
    base = pick(rng, "exp(i t)", "1.5cos(t) + i sin(t)", "exp(i t) + 0.2exp(2i t)")
    text = f"{base} + {height} exp(i t) cos({order}t)"
    shape = ce.domain(text)
    curve = ce.reconstruct(ce.dtn(shape, modes, digits=digits), "fit")
    yield _judged(f"the fit of {text!r} from {modes} modes, digits={digits!r}", curve, shape)


@trial
def fit_rounded(rng: Generator) -> Iterator[Claim]:
    """A rounded matrix with `noise=`, of an ellipse with a ripple that the matrix sees in first order."""
    modes = int(rng.integers(3, 7))
    decimals = pick(rng, 2, 2, 3, 5)
    aspect = pick(rng, 1, 2, 4, 8)
    order = int(rng.integers(2, 2 * modes))
    text = f"{aspect}cos(t) + i sin(t) + {size(rng, -2.5, -0.9)}i cos({order}t)"
    shape = ce.domain(text).normalized()
    matrix = np.asarray(ce.dtn(shape, modes, digits="double")).round(decimals)
    noise = 0.71 * 10.0**-decimals  # half a unit in both the real and the imaginary part
    perimeter = pick(rng, "2pi", "2pi", None)
    curve = ce.reconstruct(matrix, "fit", noise=noise, perimeter=perimeter)
    yield _judged(f"the fit of {text!r} from {modes} modes to {decimals} decimals, {perimeter=}", curve, shape)
