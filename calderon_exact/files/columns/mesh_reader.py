"""A program that has meshio read one file, and writes its arrays as .npz. It imports nothing of this package.

It runs in a process of its own, as meshio prints, may call `sys.exit`, and unpacks compressed data of any size.
The arguments are the format, the path, the path of the .npz file, and the most bytes of memory.
"""

import contextlib
import sys
from typing import Any

import numpy as np

TOO_LARGE = 3  # an exit status


def flattened(mesh: Any) -> dict[str, Any]:
    """A meshio.Mesh as arrays. Their names are the kind, the number of any block of cells, and a name, with slashes."""
    arrays = {"points": mesh.points}
    arrays |= {f"point_data/{name}": values for name, values in mesh.point_data.items()}
    for k, block in enumerate(mesh.cells):
        arrays[f"cells/{k}/{block.type}"] = block.data
        arrays |= {f"cell_data/{k}/{name}": blocks[k] for name, blocks in mesh.cell_data.items()}
    return {name: values for name, values in arrays.items() if np.asarray(values).dtype.kind in "iufc"}


def _read(kind: str, path: str) -> dict[str, Any]:
    import meshio  # the parent imports this file at start-up, and may lack meshio

    try:
        return flattened(getattr(meshio, kind).read(path))
    except meshio.ReadError:
        if kind != "xdmf":
            raise
    with meshio.xdmf.TimeSeriesReader(path) as series:  # FEniCS writes one, even for a single function
        points, cells = series.read_points_cells()
        _, point_data, cell_data = series.read_data(series.num_steps - 1)
        return flattened(meshio.Mesh(points, cells, point_data, cell_data)) | {"steps": np.array(series.num_steps)}


def main(kind: str, path: str, target: str, most_bytes: str) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (int(most_bytes), int(most_bytes)))
    try:
        np.savez(target, **_read(kind, path))
    except MemoryError:
        sys.exit(TOO_LARGE)
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}".removesuffix(": "))


if __name__ == "__main__":
    main(*sys.argv[1:])
