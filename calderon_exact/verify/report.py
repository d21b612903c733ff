"""The result of `check`."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath

from ..arithmetic.convert import log10
from ..arithmetic.decimals import show, show_error, supported_places
from ..arithmetic.pickling import Lossless
from ..arithmetic.types import Array, Error
from ..domains.base import Domain
from ..domains.polyline import place


def verdict_of(error: Error, uncertainty: Error, tol: Error) -> str:
    """ "undecided" if the reference's own error could tip the comparison."""
    return "pass" if error + uncertainty <= tol else "undecided" if error - uncertainty <= tol else "fail"


@dataclass(repr=False)
class Report(Lossless):
    """`verdict` is "pass", "fail" or "undecided"; the report is true only for a pass. Errors are at perimeter 2π.

    `mode_errors[k]` is the largest error among the entries whose higher mode is k, or that of the k-th eigenvalue.
    `causes` names what explains a failure; `options` declares it to `check`, and `corrected_error` is the error then.
    Without a domain, `identities` holds each identity's miss and verdict, and `shape` the curve that is implied. For
    one solution errors are at the domain's own size: `point_errors` at `points`, with the root mean square `rms_error`.
    """

    verdict: str
    error: Error
    tol: Error
    subject: str
    reference_error: Error = 0
    modes: int = 0
    mode_errors: Sequence[Error] = field(default_factory=list)
    worst: tuple[Any, Any, Any] | None = None  # where, the user's value and the true one
    explanations: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    corrected_error: Error | None = None
    form: str | None = None
    resolution: float | None = None
    identities: dict[str, tuple[Error, str]] = field(default_factory=dict)
    shape: Any = None
    notes: list[str] = field(default_factory=list)
    unit: str = "mode"
    order_limit: tuple[float, float] | None = None  # on a polygon: the widest angle, and the order that it allows
    rms_error: Error | None = None
    points: Array | None = None
    point_errors: Array | None = None
    domain: Domain | None = None
    resolution_meaning: str | None = None  # what `resolution` counts, for a convergence study to state

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    @property
    def causes(self) -> list[str]:
        return list(self.explanations)

    @property
    def digits(self) -> int:
        """The decimals that are right in every entry, as far as the reference can tell."""
        size = max(log10(self.error), log10(self.reference_error))
        return max(math.floor(-size), 0) if math.isfinite(size) else 0 if size > 0 else 16

    @property
    def holds_up_to(self) -> int | None:
        """The last mode up to which the tolerance holds; None if it fails at once."""
        limit = float(log10(self.tol))
        bad = (k for k, error in enumerate(self.mode_errors) if max(log10(error), log10(self.reference_error)) > limit)
        last = next(bad, len(self.mode_errors)) - 1
        return last if last > 0 else None

    def __str__(self) -> str:
        lines = [
            f"{self.verdict.upper()}: {self.subject}",
            f"  error {show_error(self.error)} against the tolerance {mpmath.nstr(self.tol, 3)}, "
            + ("at perimeter 2*pi" if self.rms_error is None else "at the domain's own size"),
        ]
        if self.rms_error is not None and self.worst:
            where, mine, truth = self.worst
            places = supported_places(self.reference_error, max(self.digits + 3, 4))
            lines += [
                f"  root mean square {show_error(self.rms_error)}; the reference's own error is "
                f"{show_error(self.reference_error)}",
                f"  worst at {place(where)}: yours {show(mine, places)}, true {show(truth, places)}, both rounded",
            ]
        elif self.worst:
            where, mine, truth = self.worst
            places = supported_places(self.reference_error, max(self.digits + 3, 4))
            reach = f"up to {self.unit} {self.holds_up_to}" if self.holds_up_to else f"for no {self.unit}"
            lines += [
                f"  {self.digits} correct decimals; the reference's own error is {show_error(self.reference_error)}",
                f"  worst at {where}: yours {show(mine, places)}, true {show(truth, places)}, both rounded",
                f"  the tolerance holds {reach}",
                f"  error by {self.unit}: "
                + "  ".join(f"{k}: {show_error(e)}" for k, e in enumerate(self.mode_errors[:9]))
                + "  ..." * (len(self.mode_errors) > 9),
            ]
        lines += [
            f"  {name}: {verdict}, off by {show_error(miss)}" for name, (miss, verdict) in self.identities.items()
        ]
        if self.shape is not None:
            lines.append(f"  implied shape: {self.shape.summary()}")
        lines += [f"  cause ({cause}): {text}" for cause, text in self.explanations.items()]
        if self.corrected_error is not None:
            lines.append(f"  with that corrected, the error is {show_error(self.corrected_error)}")
        if self.options:
            lines.append(f"  if it is meant, declare it: {_keywords(self.options)}  (or {_flags(self.options)})")
        return "\n".join([*lines, *(f"  note: {note}" for note in self.notes)])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON. An error below the range of doubles is given as text."""
        data = {
            name: getattr(self, name)
            for name in (
                "verdict",
                "subject",
                "digits",
                "modes",
                "holds_up_to",
                "causes",
                "explanations",
                "options",
                "form",
                "notes",
            )
        }
        for name in ("error", "tol", "reference_error", "corrected_error", "rms_error"):
            data[name] = _plain(getattr(self, name))
        data["mode_errors"] = [_plain(error) for error in self.mode_errors]
        data["worst"] = self.worst and {
            "at": [at.real, at.imag] if isinstance(at := self.worst[0], complex) else at,
            **{key: [float(x.real), float(x.imag)] for key, x in zip(("yours", "true"), self.worst[1:])},
        }
        data["identities"] = {name: {"miss": _plain(m), "verdict": v} for name, (m, v) in self.identities.items()}
        data["shape"] = None if self.shape is None else self.shape.summary()
        return data


def _plain(error: Error) -> float | str | None:
    if error is None:
        return None
    return float(error) if not error or abs(log10(error)) < 300 else show_error(error)


def _keywords(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def _flags(options: dict[str, Any]) -> str:
    flags = []
    for name, value in options.items():
        if isinstance(value, bool):
            flags.append(f"--{name}" if value else f"no --{name}")
        else:
            flags.append(f'--{name} "{value}"' if set(str(value)) & set("*(^") else f"--{name} {value}")
    return " ".join(flags)
