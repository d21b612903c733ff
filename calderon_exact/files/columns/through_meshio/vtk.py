"""VTK's unstructured grids, as XML (.vtu) and in the legacy format (.vtk)."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn
from unittest.mock import patch
from xml.etree import ElementTree

import meshio

from .contents import Contents, Refusal

_XML_SECTION = re.compile(rb"<(PointData|CellData)\b[^>]*(?<!/)>(.*?)</\1>", re.DOTALL)
_XML_NAME = re.compile(rb"""<DataArray\b[^>]*?\sName\s*=\s*(["'])(.*?)\1""")
_LEGACY_SECTION = re.compile(rb"^(?:POINT|CELL)_DATA ", re.MULTILINE | re.IGNORECASE)
_LEGACY_NAME = re.compile(  # "SCALARS u double", or "u 1 9 double" in a FIELD
    rb"^(?:(?:SCALARS|VECTORS|TENSORS) +(\S+)|(\S+) +\d+ +\d+ +[a-z]\w+\s*$)", re.MULTILINE | re.IGNORECASE
)
_LZ4 = re.compile(rb"<VTKFile\b[^>]*vtkLZ4DataCompressor")
_SKIPPED_ARRAY = re.compile(r"data array '(.*)' is")  # in meshio's warning


def read_legacy(path: str) -> Contents:
    with patch("meshio._vtk_common.warn", _refuse_cells):
        contents = Contents(meshio.vtk.read(path))
    for section in _LEGACY_SECTION.split(Path(path).read_bytes())[1:]:
        names = (keyed or listed for keyed, listed in _LEGACY_NAME.findall(section))
        contents.refuse_repeated(name.decode(errors="replace") for name in names)
    return contents


def read_xml(path: str) -> Contents:
    names_by_section = _read_markup(path)
    module = meshio.vtu._vtu
    warnings: list[str] = []
    with (
        patch("meshio._vtk_common.warn", _refuse_cells),
        patch.object(module, "warn", warnings.append),
        patch.object(module, "_organize_cells", partial(_cells_of_all_pieces, module._organize_cells)),
        patch.object(ElementTree, "fromstring", _parse_with_safe_offsets),
    ):
        contents = Contents(meshio.vtu.read(path))
    for names in names_by_section:
        contents.refuse_repeated(names)
    for name in _SKIPPED_ARRAY.findall("\n".join(warnings)):
        contents.add_fault(name, "has a size that does not fit its number of components: save it again")
    return contents


def _read_markup(path: str) -> list[list[str]]:
    """The names of the arrays in each section, which meshio would merge. A compression that it lacks is refused."""
    markup, _, _ = Path(path).read_bytes().partition(b"<AppendedData")
    if _LZ4.search(markup):
        raise Refusal("meshio cannot unpack its LZ4 compression: save it with ZLib, or with none")

    def names_in(section: bytes) -> list[str]:
        return [name.decode(errors="replace") for _, name in _XML_NAME.findall(section)]

    return [names_in(section) for _, section in _XML_SECTION.findall(markup)]


def _refuse_cells(warning: str) -> NoReturn:
    raise Refusal(f"meshio would leave out cells ({warning}): save it with triangles or quadrilaterals")


def _cells_of_all_pieces(organize: Callable[..., Any], *by_piece: Any) -> tuple[list[Any], dict[str, list[Any]]]:
    """Given several pieces at once, meshio keeps the cells and the cell data of the last alone."""
    cells: list[Any] = []
    cell_data: dict[str, list[Any]] = {}
    for offset, listed_cells, listed_data in zip(*by_piece):
        blocks, fields = organize([offset], [listed_cells], [listed_data])
        cells += blocks
        for name, values in fields.items():
            cell_data.setdefault(name, []).extend(values)
    return cells, cell_data


class _Element(ElementTree.Element):
    """meshio finds each raw array by its offset, as text, and then gives it a new offset.

    Where a new offset equals a later old one, it would mix up the two arrays. A leading 0 keeps the texts apart.
    """

    def set(self, key: str, value: str) -> None:
        super().set(key, f"0{value}" if key == "offset" else value)


def _parse_with_safe_offsets(text: str) -> ElementTree.Element:
    builder = ElementTree.TreeBuilder(element_factory=_Element)
    return ElementTree.XML(text, ElementTree.XMLParser(target=builder))
