"""What counts as an explanation: the fewest causes that remove most of the error and leave a small relative error.

The constants are tuned. Looser ones would name a cause for a discretisation error or a random matrix, and stricter ones
would miss a true cause under the error of a coarse mesh.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ..report import Cause

SMALL = 0.15  # the largest relative error that a correction may leave
ABOUT_EQUAL = 3  # errors within this factor of the least are about as good, so the number of causes decides
ALLOWED_SHARE = 0.05  # of the error, that a correction may leave
_ALLOWED_SHARE_OF_A_PASS = 0.3  # if what it leaves is within the tolerance
DOUBLE_NOISE = 1e-12  # at perimeter 2π: smaller errors of a search in doubles cannot be told apart

SIGN = "the sign is reversed, as with the inward normal"  # the one sentence that all kinds of result share


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Some causes, and the error that is left, in doubles, once they are corrected."""

    causes: tuple[Cause, ...]
    error: float
    relative_error: float = 0
    may_fit_by_chance: bool = False  # as a fitted number does, which takes a good part off any discretisation error


class Baseline(NamedTuple):
    """What the findings for one result are measured against."""

    error: float  # as the result was given
    tol: float  # all findings within it are equally good
    noise: float = DOUBLE_NOISE
    allowed_share: float = ALLOWED_SHARE


Found = TypeVar("Found", bound=Finding)


def simplest(findings: Sequence[Found], baseline: Baseline) -> Found | None:
    """The first finding with the fewest causes among those that are about as good as the best, if it is good enough."""
    candidates = [finding for finding in findings if _is_candidate(finding, baseline)]
    if not candidates:
        return None
    least = min(finding.error for finding in candidates)
    good_enough = baseline.tol if least <= baseline.tol else ABOUT_EQUAL * least
    good = [finding for finding in candidates if finding.error <= max(good_enough, baseline.noise)]

    fewest = min(len(finding.causes) for finding in good)
    shortest = [finding for finding in good if len(finding.causes) == fewest]
    near_the_least = [finding for finding in shortest if finding.error <= ABOUT_EQUAL * least + baseline.noise]
    choice = (near_the_least or shortest)[0]
    return choice if _explains(choice, baseline) else None


def _is_candidate(finding: Finding, baseline: Baseline) -> bool:
    """A finding without causes always competes, so that no cause is named which does little better."""
    if not finding.causes:
        return True
    removes_most = finding.error < baseline.allowed_share * baseline.error
    return finding.relative_error <= SMALL and (removes_most or not finding.may_fit_by_chance)


def _explains(finding: Finding, baseline: Baseline) -> bool:
    share = _ALLOWED_SHARE_OF_A_PASS if finding.error <= baseline.tol else baseline.allowed_share
    return finding.error < share * baseline.error and finding.relative_error <= SMALL
