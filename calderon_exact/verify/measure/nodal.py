"""An operator on values at points, or on the coefficients of a basis: a matrix, a weak form or a function.

It is applied to e^{ins} and the result is projected on the same modes. That is compared with the true matrix, and with
the true images under the same projection, and the nearer counts. In the second, the quadrature's error only scales the
user's error, so neither uneven points nor the singular flux at a corner can fail a right matrix.
"""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from ...arithmetic import fourier
from ...arithmetic.backends import BALLS, DOUBLES, Arithmetic, doubles, reals
from ...arithmetic.convert import as_mpmath, to_mpmath
from ...arithmetic.linear import refine
from ...arithmetic.types import Array, Error
from ...domains.base import Domain
from ...domains.locate import Places, spacings
from ...domains.validity.position import on_boundary, suggestion
from ...errors import InputError
from ...files.table import times
from ..conventions import FORMS, Convention, factor
from ..given.inputs import NodalOperator, applied
from ..report import Report
from .comparison import Comparand, Pair
from .mesh_size import UNKNOWNS
from .reference import Reference, complex_waves, near_corners

_AT_CORNER = 1e-9


class NodalComparand(Comparand):
    is_rough = False  # on a polygon the true images take seconds, and a search does without them

    def __init__(self, ar: Arithmetic, given: NodalOperator, reference: Reference, judged: int) -> None:
        self.ar, self.given, self.reference, self.judged = ar, given, reference, judged
        self.size = len(given.points) if given.basis is None else given.basis.shape[1]
        self.parts = parts = len(reference.shape.parts)
        self.places, self.gaps = on_boundary(ar, reference.shape, ar.array(given.points), 0.15)
        s, _, share, self._arclength_error = reference.arclength_at(self.places)
        spacing, widest = spacings(self.places.part, doubles(s).real)
        if widest > np.pi / 2 or len(set(self.places.part.tolist())) < parts:
            raise InputError("the points leave over a quarter of a boundary curve bare: give points all round each")
        self.weights = reals(ar, spacing * doubles(share).real / (2 * np.pi))
        waves = fourier.real_modes(ar, reals(ar, s), reference.modes)
        self._waves = np.vstack([waves * (self.places.part == k).astype(int) for k in range(parts)])
        self.modes, self._corners = (
            np.tile(fourier.wavenumbers(reference.modes), parts),
            near_corners(reference.shape, self.places.t),
        )
        self._images: dict[tuple[bool, bool, bool], Array] = {}
        self._truths: dict[str, tuple[Array, Error]] = {}

    def on(self, shape: Domain) -> Self:
        """Against another domain."""
        return type(self)(
            self.ar, self.given, Reference(shape, self.reference.modes, self.reference.digits), self.judged
        )

    def rough(self, shape: Domain | None = None) -> Self:
        reference = self.reference
        if shape is not None or self.ar is not DOUBLES:
            reference = Reference(shape or reference.shape, reference.modes, "double")
        twin = (
            copy.copy(self) if reference is self.reference else type(self)(DOUBLES, self.given, reference, self.judged)
        )
        twin.is_rough = True
        return twin

    @cached_property
    def _fitting(self) -> Array:
        assert self.given.basis is not None
        basis = self.given.basis / (sizes := np.abs(self.given.basis).max(axis=0).clip(1e-300))
        if not np.linalg.cond(basis) < 1e10:
            raise InputError(
                "the basis functions are not independent on these points: give more points, all round the boundary"
            )
        return np.linalg.pinv(basis).T / sizes

    def _unknowns(self, rows: Array) -> Array:
        """The user's unknowns, from values at the points."""
        return rows if self.given.basis is None else rows @ self._fitting

    def _weighted(self, rows: Array) -> Array:
        """The integrals of functions against the user's basis, at perimeter 2π and over 2π."""
        ar, mass, basis = self.ar, self.given.mass, self.given.basis
        if mass is not None:
            return times(ar, ar.array(self._unknowns(rows)), mass) / (2 * ar.pi * self.reference.size(ar))
        return rows * self.weights if basis is None else (rows * self.weights) @ basis

    def _trials(self, convention: Convention) -> Array:
        """The real waves. Constants do not count for a Neumann-to-Dirichlet map, so for that they lose their mean."""
        if convention.operator != "ntd":
            return self._waves
        one = self._waves[:: len(self._waves) // self.parts].sum(axis=0, keepdims=True)
        totals = self.ar.matmul(
            self.ar.array(self._weighted(np.vstack([one, self._waves]))), self.ar.array(self._unknowns(one)).T
        )
        return self._waves - self.ar.real(totals[1:] / totals[0])

    def _applied(self, convention: Convention) -> Array:
        """The user's operator on each e^{ins}, in the user's unknowns."""
        ar, operator, key = (
            self.ar,
            self.given.operator,
            (convention.operator == "ntd", convention.form == "currents", convention.transpose),
        )
        if key not in self._images:
            trials = self._trials(convention)
            rows = ar.real(ar.array(self._weighted(trials) * 2 * ar.pi if key[1] else self._unknowns(trials)))
            if not callable(operator):
                images = times(ar, rows, operator if convention.transpose else operator.T)
            elif convention.transpose:  # not to be had from a function; zeros explain nothing
                images = rows * 0
            else:
                is_precise = ar is BALLS and self.reference.digits != "double" and self.reference.digits > 18
                images = applied(operator, as_mpmath(rows) if is_precise else doubles(rows).real).values
            self._images[key] = complex_waves(ar, ar.array(images), self.parts)
        return self._images[key]

    def _true_images(self, operator: str) -> tuple[Array, Error]:
        """At the points, with 0 at a corner.

        Each band of distance from the corners errs by its own share of the weight.
        """
        if operator not in self._truths:
            ar, error = self.ar, to_mpmath(0)
            images, bands = (
                ar.zeros((len(self.modes), len(self.places))),
                np.floor(np.log10(self._corners.clip(1e-99, 0.1))),
            )
            for band in np.unique(bands[self._corners > _AT_CORNER]):
                here = (bands == band) & (self._corners > _AT_CORNER)
                images[:, here], own, _ = self.reference.images_at(
                    ar, operator, Places(self.places.part[here], self.places.t[here])
                )
                error += own * min(float(doubles(self.weights[here]).real.sum()) * 2, 2)
            self._truths[operator] = images, error
        return self._truths[operator]

    def _routes(self, convention: Convention) -> list[Pair]:
        ar, is_weak, has_mass = self.ar, convention.form == "weak", self.given.mass is not None
        waves = ar.conj(complex_waves(ar, self._trials(convention), self.parts))
        tests = ar.array(self._weighted(waves))
        images = self._applied(convention) * factor(ar, convention, self.reference.size(ar))
        mine = ar.matmul(ar.array(self._unknowns(waves)) / (2 * ar.pi) if is_weak else tests, images.T)
        is_smooth, at_corner, pairs = self._corners.min() == np.inf, self._corners <= _AT_CORNER, []
        if not (has_mass and is_smooth):
            truth, error, _ = self.reference.fourier(ar, convention)
            pairs.append(Pair(ar, mine, ar.array(truth), error, self.modes))
        if (not is_weak or has_mass and is_smooth) and (is_smooth or not self.is_rough):
            true_images, error = self._true_images(convention.operator)
            if not is_smooth:
                values = images if self.given.basis is None else images @ self.given.basis.T
                tests = waves * self.weights * (~at_corner).astype(int)
                both = [ar.matmul(tests, each.T) for each in (values, true_images)]
            else:
                both = [mine, ar.matmul(tests, ar.array(self._unknowns(true_images)).T)]
            projected, true = map(self._in_mass, both) if has_mass and is_smooth else both
            pairs.append(Pair(ar, projected, true, error, self.modes))
        return pairs

    @cached_property
    def _gram(self) -> tuple[Array, Array]:
        ar, waves = self.ar, complex_waves(self.ar, self._waves, self.parts)
        gram = ar.matmul(ar.array(self._weighted(ar.conj(waves))), ar.array(self._unknowns(waves)).T)
        if not np.linalg.cond(doubles(gram)) < 1e6:
            raise InputError("the mass matrix is singular on the low modes: give the boundary's mass matrix")
        return gram, np.linalg.inv(doubles(gram))

    def _in_mass(self, products: Array) -> Array:
        """The coefficients of the projection in the mass matrix's own inner product."""
        ar, (gram, inverse) = self.ar, self._gram
        return (
            refine(ar, lambda x: ar.matmul(gram, x), lambda r: inverse @ r, products)
            if ar.largest(products)
            else products
        )

    def pair(self, convention: Convention) -> Pair:
        best = min(self._routes(convention), key=lambda pair: pair.miss(self.judged) + pair.error)
        reach = np.abs(doubles(best.within(self.judged).truth)).sum(axis=1).max()
        return replace(best, error=best.error + 2 * self._arclength_error * to_mpmath(reach))

    def likeliest_form(self, convention: Convention) -> str:
        """The forms differ in size by the spacing of the points, so their sizes tell."""
        rough = self.rough()

        def mismatch(form: str) -> float:
            pair = rough.pair(replace(convention, form=form)).within(3)
            mine, truth = (np.linalg.norm(doubles(matrix)) for matrix in (pair.mine, pair.truth))
            return abs(float(np.log(mine / truth))) if mine else 0

        return min(list(FORMS)[: 2 + (convention.operator == "ntd")], key=mismatch)

    def annotate(self, report: Report, convention: Convention, form_is_guessed: bool) -> None:
        """Add what only a nodal matrix has to say."""
        report.form, report.resolution = convention.form, self.size
        report.resolution_meaning = UNKNOWNS
        if report and convention.operator != "ntd" and (stray := self._stray_row(convention, report.tol)) is not None:
            report.verdict = "undecided"
            report.notes.append(
                f"the modes agree, but row {stray} alone does not take constants to 0: look at its entries"
            )
        if form_is_guessed:
            report.notes.append(f"it was taken as {FORMS[str(convention.form)]}: declare form= (--form) if it is not")
        if self.given.mass is not None and convention.form == "weak" and not report.causes:
            bare = (
                type(self)(self.ar, replace(self.given, mass=None), self.reference, self.judged)
                .pair(convention)
                .miss(self.judged)
            )
            if max(bare, report.error) > 3 * min(bare, report.error) + 10 * report.reference_error:
                report.notes.append(
                    f"without the mass matrix the error is {float(bare):.1e}. With it, what is judged is the flux "
                    "M^-1 S u, "
                    "which has M's own error and the mesh's length in it; without it, only the energy u* S u"
                )
        if (worst := np.abs(self.gaps).max()) > 1e-10:
            hint = (
                suggestion(self.reference.shape, doubles(self.given.points), worst)
                if not report and worst > 1e-4
                else ""
            )
            report.notes.append(
                f"the points lie up to {worst:.1e} off the boundary, at perimeter 2*pi" + f"; {hint}" * bool(hint)
            )

    def _stray_row(self, convention: Convention, tol: Error) -> int | None:
        """One wrong entry hardly moves the modes, but its row sum stands out from the noise of the others."""
        ones = self._applied(convention)[self.modes == 0].sum(axis=0)
        sums = np.abs(doubles(ones * factor(self.ar, convention, self.reference.size(self.ar))))
        return int(sums.argmax()) if sums.max() > 4 * tol + 8 * np.median(sums) + len(sums) ** 2 * 2.0**-52 else None
