"""Why the values, the flux or the gradient of one solution fail."""

from collections.abc import Iterator

import numpy as np

from ...arithmetic.convert import to_mpmath
from ...arithmetic.types import Array
from ..report import Report
from .findings import SMALL

_FACTORS = {
    "speed": "the speed |z'(t)| is left in: it is the flux per unit of the parameter, not of length",
    "loads": "they are nodal loads, the flux times each node's share of the boundary: solve with the mass matrix",
}


def _corrections(
    mine: Array, truth: Array, factors: list[tuple[str, Array]], may_shift: bool
) -> Iterator[tuple[dict[str, str], Array]]:
    """Sentences by their causes, each with the values once those are undone."""
    for name, factor in (("", mine), *factors):
        values, said = (mine / factor, {name: _FACTORS[name]}) if name else (mine, {})
        for shifts in (False, True)[: 1 + (may_shift and not name and len(mine) > 3)]:
            centre, middle = (values.mean(axis=0), truth.mean(axis=0)) if shifts else (0, 0)
            weight = np.vdot(truth - middle, truth - middle).real
            ratio = float(np.vdot(truth - middle, values - centre).real / weight) if weight else 0
            for scale in (1, -1, ratio)[: 2 + (len(mine) > 3 and 1e-90 < abs(ratio) < 1e90)]:
                constant = np.real_if_close(centre - scale * middle)
                more = {"sign": "the sign is reversed, as with the inward normal"} if scale < 0 else {}
                more |= {"scale": f"it is {abs(scale):.6g} times the true one"} if abs(scale) != 1 else {}
                more |= {"constant": f"the constant {constant.item():.6g} is added to it"} if shifts else {}
                yield said | more, (values - constant) / scale


def explain(report: Report, mine: Array, truth: Array, factors: list[tuple[str, Array]], may_shift: bool) -> None:
    """Name the fewest causes that remove most of the error and leave little. `factors` may have been left in."""

    def largest(values: Array) -> float:
        return float(np.linalg.norm((values - truth).reshape(len(truth), -1), axis=1).max())

    size = np.linalg.norm(truth - truth.mean(axis=0) * may_shift) or np.linalg.norm(truth)
    found = [
        (said, largest(values))
        for said, values in _corrections(mine, truth, factors, may_shift)
        if said and np.linalg.norm(values - truth) <= SMALL * size and largest(values) < SMALL * report.error
    ]
    if not found:
        return report.notes.append(
            "no convention explains it: check the domain and the data, and refine to see whether the error falls"
        )
    level = max(3 * min(error for _, error in found), 1e-12 * float(np.abs(truth).max()))
    report.explanations, error = min((each for each in found if each[1] <= level), key=lambda each: len(each[0]))
    report.corrected_error = to_mpmath(error)
