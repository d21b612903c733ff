"""XDMF. FEniCS writes a time series for each function, even for one step, and meshio would read only the last."""

from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import meshio
import numpy as np

from .contents import REPEATED, Contents, Refusal

_SEVERAL_MESHES = "it holds several meshes: save the solution in a file of its own"


class _Step(NamedTuple):
    """One field at one time."""

    time: float
    attribute: Element
    mesh: Element  # the grid with its points
    has_other_cells: bool  # as the tags of facets have


def read(path: str) -> Contents:
    grids = ElementTree.parse(path).findall("Domain/Grid")
    if any(map(_is_collection, grids)):
        with meshio.xdmf.TimeSeriesReader(path) as reader:
            return _last_steps(reader, _steps_by_name(grids))
    if len(grids) > 1:
        raise Refusal(_SEVERAL_MESHES)
    contents = Contents(meshio.xdmf.read(path))
    for center in ("Node", "Cell"):
        attributes = grids[0].findall(f"Attribute[@Center='{center}']")
        contents.refuse_repeated(each.get("Name", "") for each in attributes)
    return contents


def _is_collection(grid: Element) -> bool:
    return grid.get("GridType") == "Collection"


def _has_points(grid: Element) -> bool:
    return grid.find("Geometry") is not None


def _steps_by_name(grids: list[Element]) -> dict[str, list[_Step]]:
    """A step without points of its own has those of the step before it, or of the file's one mesh."""
    if sum(map(_has_points, grids)) > 1:
        raise Refusal(_SEVERAL_MESHES)
    meshes = [each for grid in grids for each in grid.iter("Grid") if _has_points(each)]
    if not meshes:
        raise Refusal("it holds no points: save the mesh in the same file")
    steps: dict[str, list[_Step]] = {}
    for series in grids:
        members = series.findall("Grid") if _is_collection(series) else [series]
        if series.get("CollectionType") == "Spatial" or any(map(_is_collection, members)):
            raise Refusal("its mesh is in several parts: save it as one grid")
        mesh = next(filter(_has_points, grids), meshes[0])
        for grid in members:
            mesh = grid if _has_points(grid) else mesh
            stated = grid.find("Time")
            time = 0.0 if stated is None else float(stated.attrib["Value"])
            has_other_cells = grid is not mesh and grid.find("Topology") is not None
            for attribute in grid.findall("Attribute"):
                steps.setdefault(attribute.get("Name", ""), []).append(_Step(time, attribute, mesh, has_other_cells))
    return steps


def _last_steps(reader: Any, steps_by_name: dict[str, list[_Step]]) -> Contents:
    meshes = dict.fromkeys(steps[-1].mesh for steps in steps_by_name.values())
    if not meshes:
        raise Refusal("it holds a mesh and no field: save the solution with it")
    contents, *others = (_read_mesh(reader, mesh) for mesh in meshes)
    for other in others:
        if not all(np.array_equal(array, other.arrays.get(path, ())) for path, array in contents.arrays.items()):
            raise Refusal(_SEVERAL_MESHES)
    for name, steps in steps_by_name.items():
        last = steps[-1]
        if sum(step.time == last.time for step in steps) > 1:
            contents.add_fault(name, REPEATED)
        elif last.has_other_cells or last.attribute.get("Center") not in ("Node", "Cell"):
            contents.add_fault(name, "belongs neither to the points nor to the cells: save it at the points")
        else:
            _add_field(contents, reader, name, last.attribute)
            contents.note_last_step(name, len(steps), last.time)
    return contents


def _read_mesh(reader: Any, grid: Element) -> Contents:
    reader.mesh_grid = grid
    return Contents(meshio.Mesh(*reader.read_points_cells()))


def _add_field(contents: Contents, reader: Any, name: str, attribute: Element) -> None:
    """The reader is given a series of one step, with this field alone."""
    reader.collection = [[Element("Time", Value="0"), attribute]]
    _, point_data, cell_data = reader.read_data(0)
    for values in point_data.values():
        contents.add_point_data(name, values)
    for blocks in cell_data.values():
        contents.add_cell_data(name, enumerate(blocks))
