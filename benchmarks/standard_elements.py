"""The standard problems by P2 elements on meshes of even size, with curved cells where the boundary is curved.

Each function takes the number of cells in a unit of length, and gives the numbers that the problem asks for.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import skfem
from scipy.sparse.linalg import eigsh
from skfem.models import laplace, mass, unit_load

from calderon_exact.arithmetic.types import Array

Where = Callable[[Array, Array], Array]  # of x and y in the rectangle, before any map


class Elements:
    """On [0, width] × [0, height], less a `hole`, and then taken by `image` to the domain."""

    def __init__(self, n: int, width: float, height: float, hole: Where | None = None, image: Where | None = None):
        mesh = skfem.MeshTri.init_tensor(*(np.linspace(0, side, round(n * side) + 1) for side in (width, height)))
        if hole is not None:
            mesh = mesh.remove_elements(mesh.elements_satisfying(lambda x: hole(*x)))
        self._straight = mesh
        if image is not None:
            mesh = skfem.MeshTri2.from_mesh(mesh)
            z = image(*mesh.doflocs)
            mesh = replace(mesh, doflocs=np.stack([z.real, z.imag]))
        self.basis = skfem.Basis(mesh, skfem.ElementTriP2())
        self.stiffness = laplace.assemble(self.basis)

    def _facets(self, where: Where) -> Array:
        return self._straight.facets_satisfying(lambda x: where(*x), boundaries_only=True)

    def on(self, where: Where) -> Any:
        return self.basis.boundary(self._facets(where))

    def solve(self, grounded: Where, raised: Where | None = None, load: Any = 0, robin: Any = 0) -> Array:
        """With u = 0 and u = 1 on two parts."""
        u = self.basis.zeros()
        fixed = self.basis.get_dofs(self._facets(grounded)).all()
        if raised is not None:
            ones = self.basis.get_dofs(self._facets(raised)).all()
            u[ones] = 1
            fixed = np.union1d(fixed, ones)
        return skfem.solve(*skfem.condense(self.stiffness + robin, self.basis.zeros() + load, u, D=fixed))

    def at(self, u: Array, *points: complex) -> Array:
        return self.basis.probes(np.array([np.real(points), np.imag(points)])) @ u

    def energy(self, u: Array) -> Array:
        return np.array([u @ self.stiffness @ u])

    def eigenvalues(self, free: Where, count: int) -> Array:
        values = eigsh(self.stiffness, count, mass.assemble(self.on(free)), sigma=-0.5, return_eigenvectors=False)
        return np.sort(values)


def _everywhere(x: Array, y: Array) -> Array:
    return np.ones(len(x), bool)


def _nowhere(x: Array, y: Array) -> Array:
    return np.zeros(len(x), bool)


def siam(n: int) -> Array:
    mesh = Elements(n, 10, 1)
    return mesh.at(mesh.solve(lambda x, y: y * (1 - y) == 0, lambda x, y: x * (10 - x) == 0), 5 + 0.5j)


def motz(n: int) -> Array:
    mesh = Elements(n, 2, 1)
    return 500 * mesh.at(mesh.solve(lambda x, y: (y == 0) & (x < 1), lambda x, y: x == 2), 1.5 + 0.5j, 0.75 + 0.125j)


def nafems(n: int) -> Array:
    mesh = Elements(n, 0.6, 1)
    robin = 750 / 52 * mass.assemble(mesh.on(lambda x, y: (x > 0) & (y > 0)))
    return 100 * mesh.at(mesh.solve(_nowhere, lambda x, y: y == 0, robin=robin), 0.6 + 0.2j)


def poisson(n: int) -> Array:
    mesh = Elements(n, 1, 1)
    source = skfem.LinearForm(lambda v, w: 10 * np.exp(-((w.x[0] - 0.5) ** 2 + (w.x[1] - 0.5) ** 2) / 0.02) * v)
    flux = skfem.LinearForm(lambda v, w: np.sin(5 * w.x[0]) * v)
    load = source.assemble(mesh.basis) + flux.assemble(mesh.on(lambda x, y: y * (1 - y) == 0))
    return mesh.at(mesh.solve(lambda x, y: x * (1 - x) == 0, load=load), 0.5 + 0.5j, 0.25 + 0.75j)


def torsion(n: int) -> Array:
    mesh = Elements(n, 2, 2, hole=lambda x, y: (x > 1) & (y > 1))
    return mesh.energy(mesh.solve(_everywhere, load=unit_load.assemble(mesh.basis)))


def _condenser(n: int, inner: Callable[[Array], Array], angle: float) -> Array:
    """Between a curve and the unit circle, on one of the sectors of this angle that symmetry leaves."""
    mesh = Elements(n, 1, 1, image=lambda x, y: (1 - x) * inner(y) + x * np.exp(1j * angle * y))
    return 2 * np.pi / angle * mesh.energy(mesh.solve(lambda x, y: x == 1, lambda x, y: x == 0))


def quarter_annulus(n: int) -> Array:
    mesh = Elements(n, 1, 1, image=lambda x, y: (1 + x) * np.exp(0.5j * np.pi * y))
    return mesh.energy(mesh.solve(lambda x, y: y == 0, lambda x, y: y == 1))


def squares(n: int) -> Array:
    mesh = Elements(n, 2, 2, hole=lambda x, y: np.maximum(abs(x - 1), abs(y - 1)) < 0.5)
    return mesh.energy(mesh.solve(_everywhere, lambda x, y: np.maximum(abs(x - 1), abs(y - 1)) < 0.75))


def lens(n: int) -> Array:
    half_angle = 2 * np.arctan(3 / 8)
    radius = 0.8 / np.sin(half_angle)
    return _condenser(n, lambda y: 0.3j + 1j * radius * (np.exp(1j * half_angle * (y - 1)) - 1), np.pi / 2)


def cylinders(n: int) -> Array:
    """After z ↦ 1/z, which keeps the energy."""
    return _condenser(n, lambda y: 1 / 3 + np.exp(1j * np.pi * y) / 6, np.pi)


def _half_disk(n: int) -> Elements:
    def image(x: Array, y: Array) -> Array:
        return (x - 1) * np.sqrt(1 - y**2 / 2) + 1j * y * np.sqrt(1 - (x - 1) ** 2 / 2)

    return Elements(n, 2, 1, image=image)


ELEMENTS: dict[str, Callable[[int], Array]] = {
    "SIAM 10": siam,
    "Motz": motz,
    "NAFEMS T4": nafems,
    "Poisson demo": poisson,
    "torsion of the L": torsion,
    "quarter annulus": quarter_annulus,
    "square in a square": squares,
    "lens in a disk": lens,
    "two cylinders": cylinders,
    "sloshing in a half disk": lambda n: _half_disk(n).eigenvalues(lambda x, y: y == 0, 4),
    "Steklov in a half disk": lambda n: _half_disk(n).eigenvalues(_everywhere, 5),
    "sloshing in a tank": lambda n: Elements(n, 2, 1).eigenvalues(lambda x, y: y == 1, 6),
}
