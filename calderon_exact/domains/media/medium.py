"""A disk, an ellipse or a polynomial map with a smooth conductivity or a metric."""

import contextlib
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
import sympy
from flint import arb
from sympy import Expr

from ...arithmetic import fourier
from ...arithmetic.accuracy import DOUBLE
from ...errors import ConvergenceError, InputError, quoted
from ...expressions.enclosures import FUNCTIONS
from ...expressions.numbers import EPS, exact
from ...expressions.sealing import vetted
from ...expressions.substitution import Substitution
from ..base import Description, Domain, FieldLike
from ..curve import Curve
from ..curves.contour import Contour
from ..curves.curve import BoundaryCurve
from ..placement import argument_text
from .chart import Chart
from .material import Kind, Material, X, Y
from .measured import MeasuredLoop
from .scan import Squares, scan

Entry = TypeVar("Entry")

_PROBES = np.exp(1j * np.array(fourier.OFF_GRID)) / 2  # points of the disk, for a place where a tensor is not symmetric


class Medium(Domain):
    """A domain with a smooth conductivity or a metric, as `with_conductivity`, `with_metric` and `with_height` make it.

    Attributes
    ----------
    base : Domain
        The shape that it was put on, in whose coordinates the formulas are.
    kind : {"conductivity", "metric", "height"}
    formulas : tuple
        One sympy expression in x and y, or the entries xx, xy and yy of a tensor.
    """

    _shown = ("base", "kind", "formulas", "flattened")
    _cached_for_shape = ("material", "squares")

    def __init__(self, base: Domain, kind: Kind, field: FieldLike) -> None:
        _check_base(base, kind)
        self.base = base
        self.kind = kind
        rows = _rows(field, kind)
        self.formulas = (rows[0][0],) if len(rows) == 1 else (rows[0][0], rows[0][1], rows[1][1])
        if len(rows) == 2:
            self._require_symmetric(rows[0][1] - rows[1][0])
        if not self.has_symbols:
            self.squares = scan(self.material)

    def _require_symmetric(self, difference: Expr) -> None:
        if sympy.expand(difference) == 0:
            return
        where = ""
        if not self.has_symbols and difference.free_symbols <= {X, Y}:
            with DOUBLE.working() as ar, contextlib.suppress(ConvergenceError):  # it is 0, but not as it is written
                (sizes,) = np.abs(self.material.values(ar, [difference], _PROBES))
                where = f" at {self.material.chart.place(_PROBES[sizes.argmax()])}" if sizes.any() else ""
        raise InputError(
            f"the {self.kind} is not symmetric{where or ' as written'}: write the same formula for both entries off "
            "the diagonal"
        )

    def flattened(self) -> Curve:
        """The planar domain that has the same DtN map as this surface.

        The metric e^{2φ}g is flat if Δ_g φ = K, the Gaussian curvature, and φ = 0 on the boundary. That flat surface is
        laid out in the plane. These are Propositions 2.1 and 2.2 of Sharafutdinov and Storozhuk.

        Returns
        -------
        Curve
            With the surface's own perimeter and parameter t, and placed as a reconstruction is. Its `error` estimates
            the largest distance from the true curve, and is below 1e-11 at perimeter 2π. Its `overlaps` says whether
            it covers part of the plane twice; there is then a warning too.

        Raises
        ------
        ConvergenceError
            If the surface is too steep or too fine in its detail for that error.
        CalderonError
            For a conductivity, which changes the DtN map in a way that no shape does.

        Examples
        --------
        >>> import calderon_exact as ce
        >>> flat = ce.Disk(2).with_height("x^2 + y^2").flattened()    # by its symmetry, a disk again
        >>> ce.distance(flat, "disk(2)") < flat.error < 1e-11
        True
        """
        # The one import that runs upward, as flattening solves an equation. It is here for start-up time.
        from ...forward.zernike.flattening import flatten

        if not self.material.is_surface:
            raise InputError("only a surface can be flattened, and not a conductivity: use with_metric or with_height")
        return flatten(self)

    # For the package.

    @cached_property
    def material(self) -> Material:  # type: ignore[override]
        return Material(self.kind, self.formulas, Chart(self.base.contours[0].curve.loop))

    @cached_property
    def squares(self) -> Squares:  # type: ignore[override]
        return scan(self.material)

    def other_side(self) -> None:
        return None

    def _make_contours(self) -> tuple[Contour, ...]:
        loop = self.material.chart.loop.within(self.frame)
        if self.material.is_surface:
            loop = MeasuredLoop(loop.parametrisation, loop.frame, material=self.material, placed=self.frame)
        return (Contour(BoundaryCurve((loop,))),)

    def given_numbers(self) -> tuple[Expr, ...]:
        """Those of the base, and the symbols. No result on it is certified, so its constants need no scrutiny."""
        symbols = set().union(*(formula.free_symbols for formula in self.formulas)) - {X, Y}
        return (*self.base.exact_numbers(), *sorted(symbols, key=str))

    def given_with(self, substitute: Substitution) -> Domain:
        field = _nested(list(map(substitute, self.formulas)))
        return Medium(self.base.substituted(substitute), self.kind, field)

    def given_perimeter(self) -> arb:
        return self.material.length() if self.material.is_surface else self.base.length()

    def given_area(self) -> arb:
        if self.material.is_surface:
            raise InputError("the area of a surface is not computed: its .base has the area in the coordinates")
        return self.base.own_area()

    def given_data(self) -> Description:
        return {"kind": "medium", "base": self.base.description(), self.kind: _nested(list(map(str, self.formulas)))}

    def given_text(self) -> str:
        entries = _nested([argument_text(formula) for formula in self.formulas])
        text = entries if isinstance(entries, str) else f"[[{', '.join(entries[0])}], [{', '.join(entries[1])}]]"
        return f"{self.base!r}.with_{self.kind}({text})"


def _nested(entries: list[Entry]) -> Entry | list[list[Entry]]:
    if len(entries) == 1:
        return entries[0]
    xx, xy, yy = entries
    return [[xx, xy], [xy, yy]]


def _check_base(base: Domain, kind: Kind) -> None:
    first, *others = base.contours
    is_plain = not others and base.is_bounded and base.material is None and not first.curve.has_several_sheets
    if not is_plain or first.curve.algebraic is None:
        raise InputError(
            f"a {kind} can be put on a disk, an ellipse or a polynomial map of one sheet, with no inclusion, hole or "
            f"other field, and not on {quoted(base)}: choose one of those"
        )


def _rows(field: FieldLike, kind: Kind) -> list[list[Expr]]:
    """One row of one formula, or two rows of two."""
    given = field.tolist() if isinstance(field, sympy.MatrixBase | np.ndarray) else field
    if isinstance(given, str) or not isinstance(given, Sequence):
        return [[_formula(given, kind)]]
    is_square = len(given) == 2 and all(isinstance(row, list | tuple) and len(row) == 2 for row in given)
    if kind == "height" or not is_square:
        forms = "one formula in x and y" if kind == "height" else "one formula in x and y, or a 2 by 2 list of them"
        raise InputError(f"the {kind} must be {forms}, not {quoted(field)}")
    return [[_formula(entry, kind) for entry in row] for row in given]


def _formula(given: object, kind: Kind) -> Expr:
    if callable(given) and not isinstance(given, Expr):
        raise InputError(
            f"the {kind} must be text or a sympy expression: a Python function could hide a narrow bump between samples"
        )
    formula = exact(given, f"the {kind}", (X, Y, EPS))
    for call in formula.atoms(sympy.Function):
        if call.free_symbols and (call.func not in FUNCTIONS or len(call.args) > 1):
            names = ", ".join(function.__name__ for function in FUNCTIONS)
            raise InputError(f"the {kind} cannot hold {quoted(call)}: use powers and {names}")
    ours = {"x": X, "y": Y}  # a user's own symbols of these names may have other assumptions
    return vetted(formula, {symbol: ours[symbol.name] for symbol in formula.free_symbols if symbol.name in ours})
