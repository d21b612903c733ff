"""Twelve problems that solvers are validated on, each as one call with its known answer and that answer's own error.

The sources: SIAM's 100-digit challenge, problem 10; Motz's problem; NAFEMS benchmark T4; the Poisson demo of FEniCS;
Nasser's github.com/mmsnasser/cci and /polycircular for the two condensers. Answers without a closed form or a published
value come from separate programs, settled by refining.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import calderon_exact as ce


class Problem(NamedTuple):
    compute: Callable[[], ce.Values]
    answer: list[float]
    answer_error: float
    size: float  # of the solution, or of the energy or the eigenvalues


def solve(*arguments: Any, **keywords: Any) -> ce.Solution:
    return ce.solve(*arguments, **keywords, digits="double")


def motz() -> ce.Solution:
    return solve("polygon(-1, 1, 1+i, -1+i)", {"y = 0 and x < 0": 0, "x = 1": 500}, 0)


BUMP = "10exp(-((x - 1/2)^2 + (y - 1/2)^2)/0.02)"
LENS = "polygon(-0.8, arc(4atan(3/8)), 0.8, arc(4atan(3/8)))"

PROBLEMS = {
    "SIAM 10": Problem(
        lambda: solve("rectangle(10, 1)", {(1, 3): 1, None: 0}).values([5 + 0.5j]), [3.8375879792512261034e-7], 0, 1
    ),
    "Motz": Problem(
        lambda: motz().values([0.5 + 0.5j, -0.25 + 0.125j]), [330.755283946322, 41.1777988984669], 1e-12, 330
    ),
    "NAFEMS T4": Problem(
        lambda: solve("rectangle(0.6, 1)", {0: 100}, {3: 0}, robin=("750/52", 0)).values([0.6 + 0.2j]),
        [18.2537565371342197],
        4e-15,
        18,
    ),
    "Poisson demo": Problem(
        lambda: solve("square", {"x = 0 or x = 1": 0}, "sin(5x)", source=BUMP).values([0.5 + 0.5j, 0.25 + 0.75j]),
        [0.2529936240638, 0.1548322632413],
        1e-13,
        0.25,
    ),
    "torsion of the L": Problem(lambda: solve("lshape", 0, source=1).energy(), [0.2140758026865], 1e-13, 0.21),
    "quarter annulus": Problem(
        lambda: solve("sector(pi/2, 2, 1)", {0: 0, 2: 1}, 0).energy(), [2 * np.log(2) / np.pi], 1e-16, 0.44
    ),
    "square in a square": Problem(
        lambda: solve("rectangle(2, 2).with_hole(square.moved(0.5 + 0.5i))", [0, 1]).energy(),
        [10.234092569368052],
        4e-15,
        10,
    ),
    "lens in a disk": Problem(
        lambda: solve(f"disk.with_hole({LENS})", [0, 1]).energy(), [10.15585205509004], 1e-13, 10
    ),
    "two cylinders": Problem(
        lambda: solve("disk.exterior().with_hole(disk(2).moved(4))", [0, 1]).energy(),
        [2 * np.pi / np.arccosh(11 / 4)],
        1e-15,
        3.7,
    ),
    "sloshing in a half disk": Problem(
        lambda: ce.steklov("sector(pi)", 4, neumann="y > 0", digits="double"),
        [0, 1.35572694709568, 3.03310468202126, 4.65105451066091],
        1e-14,
        1,
    ),
    "Steklov in a half disk": Problem(
        lambda: ce.steklov("sector(pi)", 5, digits="double"),
        [0, 0.64985307468659, 1.55142976273107, 2.53959966487707, 2.55343437772286],
        1e-14,
        1,
    ),
    "sloshing in a tank": Problem(
        lambda: ce.steklov("rectangle(2, 1)", 6, neumann="y < 1", digits="double"),
        [k * np.pi / 2 * np.tanh(k * np.pi / 2) for k in range(6)],
        2e-15,
        1,
    ),
}
