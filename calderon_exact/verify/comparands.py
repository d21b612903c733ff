"""A user's Fourier or nodal matrix set beside the truth, under any convention."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arithmetic import fourier
from ..arithmetic.backends import DOUBLES, Arithmetic, doubles, reals
from ..arithmetic.convert import to_mpmath
from ..arithmetic.linear import refine
from ..arithmetic.types import Array
from ..domains.locate import locate
from ..errors import InputError
from ..files.table import Table, times
from .conventions import Convention, block, factor, highest_mode, in_our_order, undo
from .reference import Reference, all_waves


@dataclass(frozen=True)
class Pair:
    """The user's matrix and the true one, in our convention at perimeter 2π, and the error of the comparison."""

    mine: Array
    truth: Array
    error: Any


class FourierProblem:
    """A matrix in a basis of modes."""

    def __init__(self, ar: Arithmetic, table: Table, reference: Reference, modes: int) -> None:
        self.ar, self.table, self.size, self.reference, self.modes = ar, table, table.shape[0], reference, modes

    def pair(self, convention: Convention) -> Pair:
        ar, reference = self.ar, self.reference
        ordered = in_our_order(ar, self.table, convention, self.modes)
        modes, held = fourier.degree(ordered), highest_mode(self.size, convention.order, self.table.labels)
        if convention.inverted and reference.modes != held:
            reference = Reference(reference.shape, held, "double")
        truth, error = reference.fourier(ar, convention)
        mine = undo(ar, block(ordered, modes), convention, self.reference.size(ar))
        truth = ar.array(block(truth, modes))
        if self.size % 2 == 0 and convention.order != "fft":  # no mode 0 was given, so none is judged
            truth[modes, :] = truth[:, modes] = ar.number(0)
        return Pair(mine, truth, error)

    def rough(self) -> "FourierProblem":
        """The same in doubles, on few enough modes to try many conventions."""
        modes = min(self.modes, 24)
        return FourierProblem(DOUBLES, self.table, Reference(self.reference.shape, modes, "double"), modes)


class NodalProblem:
    """An operator on values at points. `act(rows, transposed)` applies it to real rows.

    It is applied to e^{ins} and the result is projected on the same modes. That is compared with the true matrix
    and with the true images under the same projection, and the nearer counts. In the second, the quadrature's error
    only scales the user's error, so uneven points cannot fail a right matrix.
    """

    def __init__(
        self,
        ar: Arithmetic,
        act: Callable[[Array, bool], Array],
        points: Array,
        mass: Array | None,
        reference: Reference,
        judged: int,
    ) -> None:
        self.judged = judged
        self.ar, self.reference, self.modes = ar, reference, reference.modes
        self._inputs = act, points, mass
        self.t, self.distances = locate(ar, reference.shape, ar.array(points))
        if self.distances.max() > 0.15:
            raise InputError(
                f"point {self.distances.argmax()} lies {self.distances.max() / (2 * np.pi):.1%} of the perimeter "
                "off the boundary: give the domain at the size and position of the points, and boundary points only"
            )
        (lag, speed), self._arclength_error = reference.arclength_at(self.t)
        self.waves = all_waves(ar, self.t + reals(ar, lag), self.modes)
        angles = doubles(self.t).real % (2 * np.pi)
        order = np.argsort(angles)
        gaps = np.diff(angles[order], append=angles[order[0]] + 2 * np.pi)
        if (gaps * doubles(speed).real[order]).max() > np.pi / 2:
            raise InputError("the points leave over a quarter of the boundary bare: give points all round it")
        weights = np.empty(len(angles))
        weights[order] = (gaps + np.roll(gaps, 1)) / (4 * np.pi) * doubles(speed).real[order]
        self._gram = None
        if mass is None:
            self._tests = ar.conj(self.waves) * reals(ar, weights)
        else:
            self._tests = times(ar, ar.conj(self.waves), mass)
            self._gram = ar.matmul(self._tests, self.waves.T)
            if not np.linalg.cond(doubles(self._gram)) < 1e6:
                raise InputError("the mass matrix is singular on the low modes: give the boundary's mass matrix")
        self._known: dict[Any, Any] = {}

    def _project(self, tests: Array, images: Array) -> Array:
        ar, gram = self.ar, self._gram
        products = ar.matmul(tests, images.T)
        if gram is None:
            return products
        inverse = np.linalg.inv(doubles(gram))
        return (
            refine(ar, lambda x: ar.matmul(gram, x), lambda r: inverse @ r, products)
            if ar.largest(products)
            else products
        )

    def _images(self, transposed: bool) -> Array:
        """The user's operator applied to each row of `waves`."""
        ar, top = self.ar, self.modes
        if transposed not in self._known:
            rows = np.vstack([ar.real(self.waves[top:]), ar.imag(self.waves[top + 1 :])])
            images = ar.array(self._inputs[0](rows, transposed))
            cosines, sines = images[1 : top + 1], images[top + 1 :] * ar.number(1j)
            self._known[transposed] = np.vstack([(cosines - sines)[::-1], images[:1], cosines + sines])
        return self._known[transposed]

    def _measured(self, weak: bool, transposed: bool) -> Array:
        ar = self.ar
        if (weak, transposed) not in self._known:
            tests = ar.conj(self.waves) / (2 * ar.pi if self._gram is None else 1) if weak else self._tests
            self._known[weak, transposed] = self._project(tests, self._images(transposed))
        return self._known[weak, transposed]

    def row_sums(self) -> Array:
        """The image of the constant 1."""
        return self._images(False)[self.modes]

    def _truth(self, operator: str) -> tuple[Array, Any]:
        if operator not in self._known:
            ar = self.ar
            images, error = self.reference.images_at(operator, self.t)
            images = ar.array(images)
            mirrored = ar.conj(images)[::-1] * (-1 if operator == "hilbert" else 1)
            rows = np.vstack([mirrored, ar.zeros((1, images.shape[1])), images])
            self._known[operator] = self._project(self._tests, rows), 2 * error
        return self._known[operator]

    def pair(self, convention: Convention) -> Pair:
        ar, weak = self.ar, convention.form == "weak"
        scaling = convention if self._gram is None else replace(convention, form="values")  # the mass has the length
        mine = self._measured(weak, convention.transpose) * factor(ar, scaling, self.reference.size(ar))
        truths = [self.reference.fourier(ar, convention)] if self._gram is None else []
        if not (weak and truths):
            truths.append(self._truth(convention.operator))
        truth, error = min(
            truths, key=lambda known: ar.largest(block(mine - ar.array(known[0]), self.judged)) + known[1]
        )
        error += 2 * self._arclength_error * to_mpmath(np.abs(doubles(block(truth, self.judged))).sum(axis=1).max())
        return Pair(mine, ar.array(truth), error)

    def likelier_form(self, convention: Convention) -> str:
        """A weak form is smaller than a map between values by the spacing of the points, so their sizes tell."""
        if self._gram is not None:
            return "weak"

        def mismatch(form: str) -> float:
            pair = self.pair(replace(convention, form=form))
            mine, truth = (np.linalg.norm(doubles(block(m, min(self.modes, 3)))) for m in (pair.mine, pair.truth))
            return abs(float(np.log(mine / truth))) if mine else 0

        return min(("values", "weak"), key=mismatch)

    def rough(self) -> "NodalProblem":
        """The same in doubles."""
        if self.ar is DOUBLES:
            return self
        act, points, mass = self._inputs
        reference = Reference(self.reference.shape, self.modes, "double")
        return NodalProblem(
            DOUBLES, lambda rows, flip: act(reals(self.ar, rows), flip), points, mass, reference, self.judged
        )


Problem = FourierProblem | NodalProblem
