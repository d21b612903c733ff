"""Exact and certified Dirichlet-to-Neumann matrices of planar domains, and the way back to the shape.

Names load on first use, so importing the package loads none of its heavy dependencies.
"""

import importlib
from typing import TYPE_CHECKING

from .errors import CalderonError, ConvergenceError
from .version import __version__

if TYPE_CHECKING:
    from . import exact, plots, strategies, testing
    from .domains.base import Domain
    from .domains.curve import Curve
    from .domains.ellipse import Disk, Ellipse
    from .domains.gallery import domain, gallery
    from .domains.polygon import Polygon
    from .domains.polynomial import PolynomialMap
    from .files.read import read_matrix
    from .forward.apply import apply
    from .forward.coefficients import Coefficients, coefficients
    from .forward.dtn import dtn
    from .forward.matrix import DtNMatrix, load
    from .forward.number_list import Values
    from .forward.solve import Solution, solve
    from .forward.steklov import Spectrum, steklov
    from .inverse.curve import Reconstruction
    from .inverse.distance import distance
    from .inverse.reconstruct import reconstruct
    from .inverse.subspace import Subspace, subspace
    from .verify.check import check
    from .verify.check_solution import check_solution
    from .verify.convergence import Convergence, convergence
    from .verify.report import Report

_SUBMODULES = ("exact", "plots", "strategies", "testing")
_HOMES = {
    "Coefficients": "forward.coefficients",
    "Convergence": "verify.convergence",
    "Curve": "domains.curve",
    "Disk": "domains.ellipse",
    "Domain": "domains.base",
    "DtNMatrix": "forward.matrix",
    "Ellipse": "domains.ellipse",
    "Polygon": "domains.polygon",
    "PolynomialMap": "domains.polynomial",
    "Reconstruction": "inverse.curve",
    "Report": "verify.report",
    "Solution": "forward.solve",
    "Spectrum": "forward.steklov",
    "Subspace": "inverse.subspace",
    "Values": "forward.number_list",
    "apply": "forward.apply",
    "check": "verify.check",
    "check_solution": "verify.check_solution",
    "coefficients": "forward.coefficients",
    "convergence": "verify.convergence",
    "distance": "inverse.distance",
    "domain": "domains.gallery",
    "dtn": "forward.dtn",
    "gallery": "domains.gallery",
    "load": "forward.matrix",
    "read_matrix": "files.read",
    "reconstruct": "inverse.reconstruct",
    "solve": "forward.solve",
    "steklov": "forward.steklov",
    "subspace": "inverse.subspace",
}

__all__ = [
    "CalderonError",
    "Coefficients",
    "Convergence",
    "ConvergenceError",
    "Curve",
    "Disk",
    "Domain",
    "DtNMatrix",
    "Ellipse",
    "Polygon",
    "PolynomialMap",
    "Reconstruction",
    "Report",
    "Solution",
    "Spectrum",
    "Subspace",
    "Values",
    "__version__",
    "apply",
    "check",
    "check_solution",
    "coefficients",
    "convergence",
    "distance",
    "domain",
    "dtn",
    "exact",
    "gallery",
    "load",
    "plots",
    "read_matrix",
    "reconstruct",
    "solve",
    "steklov",
    "strategies",
    "subspace",
    "testing",
]


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
