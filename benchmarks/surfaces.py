"""The saddle: its time and memory, P2 elements given the same time, and the steps against the degree."""

import numpy as np
from scipy.special import ellipeinc

import calderon_exact as ce
from calderon_exact.arithmetic import fourier
from calderon_exact.arithmetic.accuracy import DOUBLE
from calderon_exact.arithmetic.backends import DOUBLES
from calderon_exact.arithmetic.types import Array
from calderon_exact.forward.zernike.setting import Setting
from calderon_exact.forward.zernike.solver import Solver

from .measure import in_fresh_process, row, timed

SADDLE = "disk.with_height((x^2 - y^2)/2)"
MODES = 10


def elements(level: int) -> Array:
    """The saddle's matrix at perimeter 2π, by isoparametric P2 elements."""
    import skfem
    from scipy.sparse.linalg import splu

    @skfem.BilinearForm
    def form(u, v, w):  # type: ignore[no-untyped-def]
        x, y = w.x
        along_x = (1 + y**2) * u.grad[0] + x * y * u.grad[1]
        along_y = x * y * u.grad[0] + (1 + x**2) * u.grad[1]
        return (along_x * v.grad[0] + along_y * v.grad[1]) / np.sqrt(1 + x**2 + y**2)

    basis = skfem.Basis(skfem.MeshTri2.init_circle(level), skfem.ElementTriP2())
    stiffness = form.assemble(basis).tocsr()
    edge = basis.get_dofs().all()
    inside = np.setdiff1d(np.arange(basis.N), edge)
    t = np.arctan2(*basis.doflocs[::-1, edge])
    s = 2 * np.pi * ellipeinc(2 * t, -1) / ellipeinc(4 * np.pi, -1)  # the speed is √(1 + sin² 2t)

    u = np.zeros((basis.N, MODES + 1), dtype=complex)
    u[edge] = np.exp(1j * np.outer(s, np.arange(MODES + 1)))
    solve = splu(stiffness[inside][:, inside].tocsc()).solve
    load = -stiffness[inside] @ u
    u[inside] = solve(load.real) + 1j * solve(load.imag)
    u = np.hstack([u[:, :0:-1].conj(), u])
    return u.conj().T @ (stiffness @ u) / (2 * np.pi)


def surfaces() -> None:
    """The time includes building the domain, and so the scan of its formula."""
    normalized = f"{SADDLE}.normalized()"
    seconds, ours = timed(lambda: ce.dtn(normalized, MODES, digits="double"))
    _, memory = in_fresh_process("dtn", SADDLE, MODES, "double")
    is_met = seconds < 0.5 and memory < 300
    row("saddle, 10 modes, doubles", f"{seconds:.2f} s, {memory:.0f} MB", "0.5 s, 300 MB", is_met)
    precise_seconds, precise = timed(lambda: ce.dtn(normalized, MODES, digits=20), 1)
    row("the same to 20 digits", f"{precise_seconds:.1f} s")

    truth = np.asarray(precise)
    our_error = np.abs(np.asarray(ours) - truth).max()
    for level in range(3, 9):
        their_seconds, theirs = timed(lambda level=level: elements(level), 1)  # type: ignore[misc]
        if their_seconds >= seconds:
            break
    their_error = np.abs(theirs - truth).max()
    outcome = f"{their_error:.0e} in {their_seconds:.2f} s, against {our_error:.0e}"
    row("P2 elements given the same time", outcome, "100x", their_error > 100 * our_error)

    with DOUBLE.working():
        setting = Setting(ce.domain(SADDLE), DOUBLE, DOUBLES)
        data = fourier.analyze(DOUBLES, setting.fourier_modes(2))
        conductivity = setting.conductivity(0)
        steps = [Solver(DOUBLES, conductivity, degree).solve(data, goal=1e-12).steps for degree in (32, 64, 128)]
    row("steps at the degrees 32, 64 and 128", ", ".join(map(str, steps)), "no growth", steps[-1] <= steps[0] + 1)
