"""Gmsh's .msh. Each value carries the tag of its node or element, and meshio would drop that.

So meshio reads the mesh, while the tags and the sections of values are read here.
"""

import re
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeAlias
from unittest.mock import patch

import meshio
import numpy as np
from numpy.typing import NDArray

from .contents import REPEATED, Contents, Refusal

Tags: TypeAlias = NDArray[np.int64]

_FORMAT = re.compile(rb"\$MeshFormat\s+(?P<version>\S+)\s+(?P<binary>\d)\s+(?P<size>\d+)")
_ELEMENTS = re.compile(rb"^\$Elements\r?\n", re.MULTILINE)
_ELEMENT_NODE_DATA = re.compile(rb'^\$ElementNodeData\s+\d+\s+"?([^"\r\n]*)', re.MULTILINE)
_INT_BYTES = 4  # in a binary file


class _Section(NamedTuple):
    """One $NodeData or $ElementData. A partitioned mesh has several for each step."""

    kind: str
    step: int
    time: float
    tags: Tags
    values: NDArray[np.float64]


def read(path: str) -> Contents:
    node_tags: list[Tags] = []
    sections: dict[str, list[_Section]] = {}
    with ExitStack() as patches:
        # The reader of version 4.1 takes 1 from each tag.
        for module, shift in ((meshio.gmsh._gmsh22, 0), (meshio.gmsh._gmsh40, 0), (meshio.gmsh._gmsh41, 1)):
            read_nodes = partial(_keep_node_tags, module._read_nodes, node_tags, shift)
            patches.enter_context(patch.object(module, "_read_nodes", read_nodes))
            patches.enter_context(patch.object(module, "_read_data", partial(_read_section, sections)))
        mesh = meshio.gmsh.read(path)
    if len(node_tags) != 1:
        raise Refusal("it must hold one mesh: save the solution in a file of its own, with its mesh")

    contents = Contents(mesh)
    data = Path(path).read_bytes()
    for name, listed in sections.items():
        last = _last_step(contents, name, listed)
        if last.kind == "NodeData":
            _add_node_data(contents, name, last, node_tags[0])
        else:
            _add_element_data(contents, name, last, _element_tags(data, mesh.cells))
    for name in _ELEMENT_NODE_DATA.findall(data):
        fault = "is $ElementNodeData, which meshio does not read: save it as $NodeData, or as a table x, y, value"
        contents.add_fault(name.decode(errors="replace"), fault)
    return contents


def _keep_node_tags(read_nodes: Callable[..., Any], kept: list[Tags], shift: int, *arguments: Any) -> Any:
    nodes = read_nodes(*arguments)
    kept.append(np.asarray(nodes[1], np.int64) + shift)
    return nodes


def _read_section(
    sections: dict[str, list[_Section]], file: BinaryIO, kind: str, _fields: object, _size: int, is_ascii: bool
) -> None:
    """In place of meshio's `_read_data`."""

    def counted_lines() -> list[bytes]:
        return [file.readline() for _ in range(int(file.readline()))]

    name = counted_lines()[0].decode(errors="replace").strip().strip('"')
    times = [float(line) for line in counted_lines()]
    step, width, count, *_ = map(int, counted_lines())
    if is_ascii:
        rows = np.fromfile(file, count=count * (1 + width), sep=" ").reshape(count, 1 + width)
        tags, values = rows[:, 0], rows[:, 1:]
    else:
        records = np.fromfile(file, [("tag", np.int32), ("values", float, (width,))], count)
        tags, values = records["tag"], records["values"]
    ending = file.readline().strip() or file.readline().strip()
    if ending != f"$End{kind}".encode():
        raise Refusal(f"a ${kind} section does not end after its {count} entries: save it again")
    time = times[0] if times else 0.0
    sections.setdefault(name, []).append(_Section(kind, step, time, tags.astype(np.int64), values))


def _last_step(contents: Contents, name: str, sections: list[_Section]) -> _Section:
    """With its partitions joined."""
    last = sections[-1]
    parts = [each for each in sections if (each.kind, each.step, each.time) == (last.kind, last.step, last.time)]
    tags = np.concatenate([part.tags for part in parts])
    values = np.concatenate([part.values for part in parts])
    distinct, first, inverse = np.unique(tags, return_index=True, return_inverse=True)
    tags_agree = np.array_equal(values[first][inverse], values, equal_nan=True)  # partitions share some nodes
    if not tags_agree or any(each.kind != last.kind for each in sections):
        contents.add_fault(name, REPEATED)
    contents.note_last_step(name, len({(each.step, each.time) for each in sections}), last.time)
    return last._replace(tags=distinct, values=values[first])


def _values_at(section: _Section, tags: Tags) -> NDArray[np.float64]:
    """The section's own tags are sorted, and include these."""
    return section.values[np.searchsorted(section.tags, tags)]


def _add_node_data(contents: Contents, name: str, section: _Section, node_tags: Tags) -> None:
    if np.array_equal(section.tags, np.sort(node_tags)):
        contents.add_point_data(name, _values_at(section, node_tags))
    elif np.isin(section.tags, node_tags).all():
        fault = f"has values at {len(section.tags)} of the {len(node_tags)} nodes: save one for each"
        contents.add_fault(name, fault)
    else:
        contents.add_fault(name, "has values at nodes that the mesh lacks: save it with its own mesh")


def _add_element_data(contents: Contents, name: str, section: _Section, tags_by_block: list[Tags]) -> None:
    """It may leave out whole blocks, as the lines of the boundary."""
    covered = {k: tags for k, tags in enumerate(tags_by_block) if np.isin(tags, section.tags).all()}
    if covered and sum(map(len, covered.values())) == len(section.tags):
        contents.add_cell_data(name, ((k, _values_at(section, tags)) for k, tags in covered.items()))
    else:
        contents.add_fault(name, "has values on other elements than those of the mesh: save one for each")


def _element_tags(data: bytes, blocks: list[Any]) -> list[Tags]:
    """For each of meshio's blocks, which are in the order of the file."""
    stated = _FORMAT.search(data)
    opening = _ELEMENTS.search(data)
    if stated is None or opening is None or stated["version"] == b"4.0":
        raise Refusal("$ElementData is read with its mesh, in the versions 2.2 and 4.1: save it so")
    body = data[opening.end() : data.index(b"$EndElements", opening.end())]
    is_binary = stated["binary"] == b"1"
    if not stated["version"].startswith(b"2"):
        return _tags_of_version_4(body, blocks, int(stated["size"]) if is_binary else None)
    _, _, listed = body.partition(b"\n")  # the count
    if is_binary:
        tags = _binary_tags_of_version_2(listed, blocks)
    else:
        tags = [int(line.split()[0]) for line in listed.strip().splitlines()]
    ends = np.cumsum([len(block) for block in blocks])
    return np.split(np.array(tags, np.int64), ends[:-1])


def _binary_tags_of_version_2(listed: bytes, blocks: list[Any]) -> list[int]:
    """Runs of elements. Each starts with a type, a count and a number of labels; a row is a tag, labels and nodes."""
    numbers = np.frombuffer(listed, np.int32, len(listed) // _INT_BYTES)
    tags: list[int] = []
    start = 0
    for block in blocks:
        end_of_block = len(tags) + len(block)
        while len(tags) < end_of_block:
            _, count, label_count = numbers[start : start + 3].tolist()
            width = 1 + label_count + block.data.shape[1]
            start += 3
            tags += numbers[start : start + count * width : width].tolist()
            start += count * width
    return tags


def _tags_of_version_4(body: bytes, blocks: list[Any], number_bytes: int | None) -> list[Tags]:
    """Four numbers; then for each block three integers, a count, and rows of a tag and nodes. Text has no size."""
    words = body.split() if number_bytes is None else []
    number_size = number_bytes or 1  # in bytes, or in words of text
    integer_size = _INT_BYTES if number_bytes else 1
    start = 4 * number_size
    tags = []
    for block in blocks:
        start += 3 * integer_size + number_size
        width = 1 + block.data.shape[1]
        end = start + len(block) * width * number_size
        rows = np.frombuffer(body[start:end], f"u{number_bytes}") if number_bytes else np.array(words[start:end])
        tags.append(rows[::width].astype(np.int64))
        start = end
    return tags
