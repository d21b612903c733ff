"""Why the values, the flux or the gradient of one solution fail.

Every correction is applied to the difference from the truth, which was formed at the working precision. Rounding to
doubles then neither makes a cause nor hides one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array
from ..report import Report
from .findings import SMALL

SPEED = {"speed": "the speed |z'(t)| is left in: it is the flux per unit of the parameter, not of length"}
LOADS = {"loads": "they are nodal loads, the flux times each node's share of the boundary: solve with the mass matrix"}
_FEWEST_TO_FIT = 4  # with fewer points, a fitted number explains almost anything
_LEAST_SCALE, _LARGEST_SCALE = 1e-12, 1e90  # a smaller one is lost in the difference, and a larger one may overflow
_ROUNDING = 2.0**-50  # of a correction that is computed in doubles


class Factor(NamedTuple):
    """What the values may have been left multiplied by, with a sentence for each cause."""

    sentences: dict[str, str]
    values: Array | float


class Correction(NamedTuple):
    """The causes with their sentences, and what is left of the difference once they are undone."""

    sentences: dict[str, str]
    residual: Array


@dataclass(frozen=True)
class Mismatch:
    """In doubles: the truth, and the user's values less the truth. `part` is the curve of each point of a flux."""

    truth: Array
    difference: Array
    factors: list[Factor]
    part: Array | None
    may_shift: bool


def _largest(rows: Array) -> float:
    return float(np.linalg.norm(rows.reshape(len(rows), -1), axis=1).max())


def _signs_by_curve(mismatch: Mismatch) -> list[Factor]:
    """−1 on the curves where the values oppose the truth, if that is so on some and not on all."""
    if mismatch.part is None:
        return []
    agreement = ((mismatch.truth + mismatch.difference) * mismatch.truth.conj()).real
    curves = np.unique(mismatch.part).tolist()
    reversed_on = [k for k in curves if agreement[mismatch.part == k].sum() < 0]
    if len(reversed_on) in (0, len(curves)):
        return []
    names = " and ".join(f"the boundary of hole {k}" if k else "the outer boundary" for k in reversed_on)
    sentence = f"the sign is reversed on {names} only: the normal points out of the domain, and so into a hole"
    return [Factor({"sign": sentence}, np.where(np.isin(mismatch.part, reversed_on), -1.0, 1.0))]


def _distinct_values(truth: Array) -> int:
    """How many different values there are, to six digits."""
    return len(np.unique((truth / (np.abs(truth).max() or 1)).round(6)))


def _scale_sentences(excess: float) -> dict[str, str]:
    """For the scale 1 + excess."""
    size = f"{abs(1 + excess):.6g}"
    if size == "1" and excess > -1:
        size = f"1{excess:+.3g}"
    sentences = {"sign": "the sign is reversed, as with the inward normal"} if excess < -1 else {}
    return sentences if excess in (0, -2) else sentences | {"scale": f"it is {size} times the true one"}


def _affine_corrections(truth: Array, difference: Array, shifts: bool) -> Iterator[Correction]:
    """The values are (1 + excess)·truth + constant, with no excess, with a reversed sign, or with a fitted scale."""
    offset, middle = (difference.mean(), truth.mean()) if shifts else (0j, 0j)
    weight = np.vdot(truth - middle, truth - middle).real
    excesses = [0.0, -2.0]
    can_fit = len(truth) >= _FEWEST_TO_FIT and (not shifts or _distinct_values(truth) > 2)
    if weight and can_fit:
        excesses.append(float(np.vdot(truth - middle, difference - offset).real / weight))
    for excess in excesses:
        if not _LEAST_SCALE < abs(1 + excess) < _LARGEST_SCALE:
            continue
        constant = offset - excess * middle
        shown = constant if constant.imag else constant.real
        added = {"constant": f"the constant {shown:.6g} is added to it"} if shifts else {}
        yield Correction(_scale_sentences(excess) | added, (difference - excess * truth - constant) / (1 + excess))


def _corrections(mismatch: Mismatch) -> Iterator[Correction]:
    truth = mismatch.truth
    plain = Factor({}, 1.0)
    for signs in (plain, *_signs_by_curve(mismatch)):
        for factor in (plain, *mismatch.factors):
            product = signs.values * factor.values
            said = signs.sentences | factor.sentences
            difference = (mismatch.difference + truth * (1 - product)) / product
            found = list(_affine_corrections(truth, difference, shifts=False))
            if mismatch.may_shift and not said and len(truth) >= _FEWEST_TO_FIT:
                found += _affine_corrections(truth, difference, shifts=True)
            for sentences, residual in found:
                if not sentences.keys() & said.keys():
                    yield Correction(said | sentences, residual)


def explain(report: Report, mismatch: Mismatch) -> None:
    """Name the fewest causes that remove most of the error and leave little."""
    truth = mismatch.truth
    error = _largest(mismatch.difference)
    variation = np.linalg.norm(truth - truth.mean(axis=0)) if mismatch.may_shift else 0
    size = variation if variation > report.reference_error * len(truth) else np.linalg.norm(truth)
    found = [
        correction
        for correction in _corrections(mismatch)
        if correction.sentences
        and np.linalg.norm(correction.residual) <= SMALL * size
        and _largest(correction.residual) < SMALL * error
    ]
    if not found:
        return report.notes.append(
            "no convention explains it: check the domain and the data, and refine to see whether the error falls"
        )
    noise = float(report.reference_error) + _ROUNDING * error
    level = 3 * max(min(_largest(correction.residual) for correction in found), noise)
    good = [correction for correction in found if _largest(correction.residual) <= level]
    choice = min(good, key=lambda correction: len(correction.sentences))
    report.explanations = choice.sentences
    report.corrected_error = to_mpmath(_largest(choice.residual))
