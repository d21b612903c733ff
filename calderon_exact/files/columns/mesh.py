"""Mesh files, through meshio: their points and fields as columns, and the size of their cells."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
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
from .choice import Column
from .through_meshio.contents import REFUSED, TOO_LARGE

# meshio's types of cells, such as triangle6; and how many of their points, which come first, are corners.
_CELLS = re.compile(r"(?P<line>line|.*curve)|(?P<triangle>.*triangle)|(?P<quad>.*quad)|polygon", re.IGNORECASE)
_CORNERS = {"line": 2, "triangle": 3, "quad": 4}
_COLLECTION = re.compile(rb"""<VTKFile\b[^>]*\btype\s*=\s*["'](?:Collection|PUnstructuredGrid)""")  # .pvd, .pvtu
_LISTED_FILE = re.compile(rb"""\b(?:file|Source)\s*=\s*["']([^"']+)""")


class _Block(NamedTuple):
    """Cells of one type."""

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


class Field(NamedTuple):
    """One array of a mesh file."""

    name: str
    columns: list[Column]  # one for each component
    blocks: tuple[str, ...] | None  # the numbers of the blocks of cells that it is judged on; None for point data
    notes: tuple[str, ...]
    is_faulty: bool = False


class Mesh:
    """From the arrays of `through_meshio.contents`."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        self._arrays = arrays
        self._points = np.asarray(arrays["points"])
        if self._points.ndim != 2 or self._points.shape[1] < 2 or not len(self._points):
            raise InputError("it holds no points in the plane")
        plane = self._points[:, 0].astype(float) + 1j * self._points[:, 1]
        self._blocks: dict[str, _Block] = {}
        for path, nodes in self._of_kind("cells").items():
            number, kind = path.split("/", 1)
            if (match := _CELLS.match(kind)) and len(nodes):
                if nodes.min() < 0 or nodes.max() >= len(plane):
                    raise InputError("a cell names a point that the mesh lacks; save it again")
                count = _CORNERS.get(match.lastgroup or "", nodes.shape[1])
                self._blocks[number] = _Block(plane[nodes[:, :count].astype(int)], nodes.shape[1] == count)

    def _of_kind(self, kind: str) -> dict[str, Array]:
        """By the rest of their names."""
        paths = (path for path in self._arrays if path.startswith(f"{kind}/"))
        return {path.removeprefix(f"{kind}/"): np.asarray(self._arrays[path]) for path in paths}

    def _outermost(self, numbers: Iterable[str], on_boundary: bool) -> tuple[str, ...]:
        """Of these blocks, those of the highest dimension; or, for a flux, any lines."""
        dimensions = {k: self._blocks[k].dimension for k in numbers if k in self._blocks}
        wanted = (min if on_boundary else max)(dimensions.values(), default=0)
        return tuple(k for k, dimension in dimensions.items() if dimension == wanted)

    def cell_size(self) -> float | None:
        """The largest diameter of a cell."""
        numbers = self._outermost(self._blocks, on_boundary=False)
        return max((self._blocks[k].diameter() for k in numbers), default=None)

    def points(self) -> list[Column]:
        return _columns("Points", self._points)

    def fields(self, on_boundary: bool) -> list[Field]:
        """All of them. One that cannot be judged is refused when it is read."""
        at_points = self._of_kind("point_data")
        at_cells: dict[str, dict[str, Array]] = {}
        for path, values in self._of_kind("cell_data").items():
            number, name = path.split("/", 1)
            at_cells.setdefault(name, {})[number] = values
        faults = self._of_kind("fault")
        shared = at_points.keys() & at_cells.keys()

        fields = []
        for name, values in at_points.items():
            label = f"points/{name}" if name in shared else name
            fields.append(Field(name, _columns(label, values), None, self._notes_on(name)))
        for name, by_block in at_cells.items():
            label = f"cells/{name}" if name in shared else name
            fields.append(self._cell_field(name, label, by_block, on_boundary))
        sound = [field for field in fields if field.name not in faults]
        return sound + [_faulty(name, str(fault)) for name, fault in faults.items()]

    def _notes_on(self, name: str) -> tuple[str, ...]:
        note = self._arrays.get(f"note/{name}")
        return () if note is None else (str(note),)

    def _cell_field(self, name: str, label: str, by_block: dict[str, Array], on_boundary: bool) -> Field:
        numbers = self._outermost(by_block, on_boundary)
        if not numbers:
            return _faulty(label, "is on cells that are no lines or polygons: save it at the points")
        if any(len(by_block[k]) != len(self._blocks[k].corners) for k in numbers):
            return _faulty(label, "does not have one value for each cell: save it again")
        values = np.concatenate([by_block[k] for k in numbers])
        kind = "lines" if self._blocks[numbers[0]].dimension == 1 else "plane cells"
        notes = self._notes_on(name)
        if left_out := sum(map(len, by_block.values())) - len(values):
            notes += (f"{quoted(label)} was judged on {len(values)} {kind}, and not on its {left_out} other cells",)
        elif kind == "lines" and not on_boundary:
            notes += (f"{quoted(label)} is given on lines alone, and was judged at their midpoints",)
        return Field(name, _columns(label, values), numbers, notes)

    def centroids(self, numbers: tuple[str, ...]) -> Table:
        """Rows x, y for the cells of these blocks."""
        blocks = [self._blocks[k] for k in numbers]
        if not all(block.is_linear for block in blocks):
            raise InputError("its cells are of higher order, so cell data has no one place: save the field at points")
        centroids = np.concatenate([block.centroids() for block in blocks])
        return Table(np.stack([centroids.real, centroids.imag], axis=1))


def _columns(name: str, values: Array) -> list[Column]:
    """One for each component, named as ParaView names them."""
    components = values.reshape(len(values), -1).T
    labels = [name] if len(components) == 1 else [f"{name}:{k}" for k in range(len(components))]
    return [Column(label, None, partial(as_table, component)) for label, component in zip(labels, components)]


def _faulty(name: str, fault: str) -> Field:
    def refuse() -> Table:
        raise InputError(f"{quoted(name)} {fault}")

    return Field(name, [Column(name, None, refuse)], None, (), is_faulty=True)


def read_mesh(path: Path, data: bytes, kind: MeshFormat) -> Mesh:
    """`data` are the bytes of the file."""
    _require_no_list_of_files(data)
    require_extra("meshio", "mesh", f"reading a {kind.suffix} file")
    if kind.reader == "xdmf":
        _check_companions(path, data)
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "mesh.npz")
        arguments = kind.reader, str(path.resolve()), str(target), str(limits.MEMORY_BYTES)
        # It finds its libraries where this process does. One thread keeps their own memory small.
        paths = os.pathsep.join(os.path.abspath(each) for each in [*sys.path, os.path.dirname(__file__)] if each)
        environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", "-m", "through_meshio", *arguments]
        ended = subprocess.run(command, cwd=path.resolve().parent, env=environment, capture_output=True, check=False)
        if ended.returncode == TOO_LARGE:
            raise LimitError("it unpacks to more than the limit of memory: save a smaller mesh")
        if ended.returncode:
            cause = (ended.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"])[-1]
            if ended.returncode == REFUSED:
                raise InputError(cause)
            raise InputError(
                f"meshio cannot read it as {kind.suffix} ({quoted(cause, SHOWN_CAUSE)}): save it again, as an "
                "unstructured grid"
            )
        check_size(target.stat().st_size)
        with np.load(target, allow_pickle=False) as archive:
            return Mesh(dict(archive))


def _require_no_list_of_files(data: bytes) -> None:
    if _COLLECTION.search(data):
        listed = [name.decode(errors="replace") for name in _LISTED_FILE.findall(data)]
        example = f", such as the last, {quoted(listed[-1])}" if listed else ""
        raise InputError(f"it only lists other files, as a .pvd or .pvtu does: give one of those{example}")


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
