"""A solver's output of up to a million points: the time and the memory to read and judge it."""

import tempfile
from pathlib import Path

import numpy as np

from .measure import row, seconds_and_memory

_SIDES = (316, 1000)  # points along each side of the square
_CHECK = "assert ce.check_solution({!r}, 'square', dirichlet='exp(x)cos(y)')"
_LINEAR = 13  # the most that ten times the points may cost


def _write(path: Path, side: int) -> None:
    import meshio
    import skfem

    mesh = skfem.MeshTri.init_tensor(*[np.linspace(0, 1, side)] * 2)
    x, y = mesh.p
    u = np.exp(x) * np.cos(y)
    if path.suffix == ".csv":
        header = '"u","Points:0","Points:1","Points:2"'
        np.savetxt(path, np.column_stack([u, x, y, 0 * x]), "%.12g", ",", header=header, comments="")
    else:
        meshio.write(path, meshio.Mesh(np.column_stack([x, y, 0 * x]), [("triangle", mesh.t.T)], {"u": u}))


def output() -> None:
    """The memory is that of our own process. meshio's has ended before the solution is computed."""
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".csv", ".vtu"):
            path = Path(folder, f"u{suffix}")
            found = []
            for side in _SIDES:
                _write(path, side)
                found.append(seconds_and_memory("import calderon_exact as ce", _CHECK.format(str(path))))
            (few_seconds, few_memory), (seconds, memory) = found
            outcome = f"{seconds:.1f} s, {memory:.0f} MB; {seconds / few_seconds:.1f}x, {memory / few_memory:.1f}x"
            is_linear = max(seconds / few_seconds, memory / few_memory) < _LINEAR
            row(f"a million points from {suffix}, and the growth from 100,000", outcome, "linear", is_linear)
