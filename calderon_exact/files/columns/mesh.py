"""Mesh files, through meshio: their points and fields as columns, and the size of their cells."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ... import limits
from ...arithmetic.types import Array
from ...errors import SHOWN_CAUSE, InputError, LimitError, quoted, require_extra
from ..hdf5 import require_self_contained
from ..source import MeshFormat, check_size, read_bytes
from ..table import Table, as_table
from . import mesh_reader
from .choice import Column

# meshio's types of cells, such as triangle6; and how many of their points, which come first, are corners.
_CELLS = re.compile(r"(?P<line>line|.*curve)|(?P<triangle>.*triangle)|(?P<quad>.*quad)|polygon", re.IGNORECASE)
_CORNERS = {"line": 2, "triangle": 3, "quad": 4}


class _Block(NamedTuple):
    """Cells of one type."""

    number: str
    corners: Array  # a row of complex points for each cell
    is_linear: bool

    @property
    def dimension(self) -> int:
        return min(self.corners.shape[1] - 1, 2)

    def centroids(self) -> Array:
        mean = self.corners.mean(axis=1)
        if self.corners.shape[1] <= _CORNERS["triangle"]:
            return mean
        here = self.corners - mean[:, None]
        following = np.roll(here, -1, axis=1)
        areas = (here.conj() * following).imag  # of the triangles at the mean, twice
        with np.errstate(invalid="ignore"):
            return mean + np.nan_to_num((areas * (here + following)).sum(axis=1) / (3 * areas.sum(axis=1)))

    def diameter(self) -> float:
        """Of the largest cell."""
        shifts = range(1, self.corners.shape[1] // 2 + 1)
        return max(float(np.abs(self.corners - np.roll(self.corners, k, axis=1)).max()) for k in shifts)


class Mesh:
    """From the arrays of `mesh_reader.flattened`."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        self._arrays = arrays
        self._points = np.asarray(arrays["points"])
        if self._points.ndim != 2 or self._points.shape[1] < 2 or not len(self._points):
            raise InputError("it holds no points in the plane")
        steps = int(arrays.get("steps", 1))
        self.notes = (f"the last of its {steps} time steps was taken",) if steps > 1 else ()
        plane = self._points[:, 0].astype(float) + 1j * self._points[:, 1]
        self._blocks = []
        for (number, kind), nodes in self._named("cells").items():
            if (match := _CELLS.match(kind)) and len(nodes):
                if nodes.min() < 0 or nodes.max() >= len(plane):
                    raise InputError("a cell names a point that the mesh lacks; save it again")
                count = _CORNERS.get(match.lastgroup or "", nodes.shape[1])
                self._blocks.append(_Block(number, plane[nodes[:, :count].astype(int)], nodes.shape[1] == count))

    def _named(self, kind: str) -> dict[tuple[str, str], Array]:
        """By the number of their block of cells, if they have one, and their name."""
        paths = (name.removeprefix(f"{kind}/") for name in self._arrays if name.startswith(f"{kind}/"))
        split = (("", path) if kind == "point_data" else tuple(path.split("/", 1)) for path in paths)
        return {(k, name): np.asarray(self._arrays["/".join(filter(None, (kind, k, name)))]) for k, name in split}

    def _cells(self, on_boundary: bool) -> list[_Block]:
        """Those of the highest dimension; or, for a flux, any lines."""
        dimensions = [block.dimension for block in self._blocks]
        wanted = min(dimensions, default=0) if on_boundary else max(dimensions, default=0)
        return [block for block in self._blocks if block.dimension == wanted]

    def cell_size(self) -> float | None:
        """The largest diameter of a cell."""
        return max((block.diameter() for block in self._cells(on_boundary=False)), default=None)

    def points(self) -> list[Column]:
        return _columns("Points", self._points)

    def point_data(self) -> list[Column]:
        return [column for (_, name), values in self._named("point_data").items() for column in _columns(name, values)]

    def cell_data(self, on_boundary: bool) -> list[Column]:
        numbers = [block.number for block in self._cells(on_boundary)]
        data = self._named("cell_data")
        fields = dict.fromkeys(name for _, name in data if numbers and all((k, name) in data for k in numbers))
        return [each for name in fields for each in _columns(name, np.concatenate([data[k, name] for k in numbers]))]

    def centroids(self, on_boundary: bool) -> Table:
        """Rows x, y for the cells of `cell_data`."""
        blocks = self._cells(on_boundary)
        if not all(block.is_linear for block in blocks):
            raise InputError("its cells are of higher order, so cell data has no one place: save the field at points")
        centroids = np.concatenate([block.centroids() for block in blocks])
        return Table(np.stack([centroids.real, centroids.imag], axis=1))


def _columns(name: str, values: Array) -> list[Column]:
    """One for each component, named as ParaView names them."""
    components = values.reshape(len(values), -1).T
    labels = [name] if len(components) == 1 else [f"{name}:{k}" for k in range(len(components))]
    return [Column(label, None, partial(as_table, component)) for label, component in zip(labels, components)]


def read_mesh(path: Path, data: bytes, kind: MeshFormat) -> Mesh:
    """`data` are the bytes of the file."""
    require_extra("meshio", "mesh", f"reading a {kind.suffix} file")
    if kind.reader == "xdmf":
        _check_companions(path, data)
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "mesh.npz")
        arguments = kind.reader, str(path.resolve()), str(target), str(limits.MEMORY_BYTES)
        # It finds its libraries where this process does. One thread keeps their own memory small.
        paths = os.pathsep.join(os.path.abspath(each) for each in sys.path if each)
        environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", mesh_reader.__file__, *arguments]
        ended = subprocess.run(command, cwd=path.resolve().parent, env=environment, capture_output=True, check=False)
        if ended.returncode == mesh_reader.TOO_LARGE:
            raise LimitError("it unpacks to more than the limit of memory: save a smaller mesh")
        if ended.returncode:
            cause = (ended.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"])[-1]
            raise InputError(
                f"meshio cannot read it as {kind.suffix} ({quoted(cause, SHOWN_CAUSE)}): save it again, as an "
                "unstructured grid"
            )
        check_size(target.stat().st_size)
        with np.load(target, allow_pickle=False) as archive:
            return Mesh(dict(archive))


def _check_companions(path: Path, data: bytes) -> None:
    """An .xdmf file names the files that hold its numbers. They must lie in its own folder, and within the limits."""
    if b"<!ENTITY" in data:
        raise InputError("it defines XML entities, which are never expanded: save it again")
    folder = path.resolve().parent
    items = [item for item in ElementTree.fromstring(data).iter("DataItem") if item.get("Format") in ("HDF", "Binary")]
    named = {(item.get("Format"), (item.text or "").strip().split(":")[0]) for item in items}
    for kind, name in sorted(named):
        companion = (folder / name).resolve()
        if not companion.is_relative_to(folder):
            raise InputError(f"it names {quoted(name)}, outside its own folder, which is never opened: move it there")
        contents = read_bytes(companion)
        if kind == "HDF":
            require_self_contained(contents)
