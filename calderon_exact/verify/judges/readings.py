"""One verdict on a solution whose arrays have several readings.

It fails only if every reading does. But it does not pass merely because some reading does, since a transposed
solution, or a gradient with its components mixed up, would then pass too.
"""

import contextlib
from typing import NamedTuple

from ...errors import InputError
from ..causes.choice import SMALL
from ..given.point_values import PointValues, follows_a_curve
from ..given.questions import SolutionQuestion
from ..measure.mesh_size import ON_BOUNDARY
from ..report import Report
from .solution import judge_solution

_ADVICE = "give the points as complex numbers and the values in their shape, a gradient as u_x + i*u_y"


class _Judged(NamedTuple):
    reading: PointValues
    report: Report

    @property
    def fails(self) -> bool:
        return self.report.verdict == "fail"


def judge_readings(readings: list[PointValues], question: SolutionQuestion) -> Report:
    """The likeliest reading comes first. The others are judged only if it fails or is refused."""
    likeliest, *others = readings
    try:
        assumed = _Judged(likeliest, judge_solution(likeliest, question))
    except InputError:
        # Points outside the domain rule a reading out. The refusal stands unless the next possible one passes.
        possible = _judge_possible(others, question)
        if possible and possible[0].report.verdict == "pass":
            return possible[0].report
        raise
    if not assumed.fails:
        return assumed.report

    judged = [assumed, *_judge_possible(others, question)]
    assumed = next((each for each in judged if _is_shown_by_panels(each, likeliest)), assumed)
    if assumed.fails:
        best = min(judged, key=lambda each: (each.fails, each.report.error))
        if not best.fails or best.report.error < SMALL * assumed.report.error:
            _blame_the_reading(assumed, best)
    return assumed.report


def _judge_possible(readings: list[PointValues], question: SolutionQuestion) -> list[_Judged]:
    """Those that are not refused."""
    judged = []
    for reading in readings:
        with contextlib.suppress(InputError):
            judged.append(_Judged(reading, judge_solution(reading, question)))
    return judged


def _is_shown_by_panels(judged: _Judged, likeliest: PointValues) -> bool:
    """Along the boundary, the points themselves show the layout."""
    return judged.report.resolution_meaning == ON_BOUNDARY and follows_a_curve(judged.reading, likeliest)


def _blame_the_reading(assumed: _Judged, better: _Judged) -> None:
    report = assumed.report
    differences = " and ".join(better.reading.assumptions_beyond(assumed.reading))
    report.explanations = {"order": f"the values fit in a second reading, where {differences}: {_ADVICE}"}
    report.corrected_error = better.report.error
    report.notes = list(assumed.reading.notes)
    report.verdict = "fail" if better.fails else "undecided"
