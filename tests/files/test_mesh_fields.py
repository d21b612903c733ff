"""No field of a mesh file is lost or misplaced. The solution is x + 2y on the unit square."""

import struct
from pathlib import Path

import meshio
import numpy as np
import pytest

import calderon_exact as ce
from calderon_exact.errors import InputError

POINTS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]])
TRIANGLES = [[0, 1, 2], [0, 2, 3]]
U = np.array([0, 1, 3, 2.0])
AT_CENTROIDS = np.array([4 / 3, 5 / 3])


def judged(source, **keywords):
    return ce.check_solution(source, "square", dirichlet="x + 2y", **keywords)


def saved(name, text):
    Path(name).write_text(text)
    return name


def mesh(cells=(("triangle", TRIANGLES),), points=POINTS, **fields):
    return meshio.Mesh(points, list(cells), **fields)


# Gmsh. The nodes have the tags 7, 2, 9, 4; a line has the tag 5, and the triangles 8 and 3.

GMSH = {
    "2.2": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n7 0 0 0\n2 1 0 0\n9 1 1 0\n4 0 1 0\n$EndNodes\n"
    "$Elements\n3\n5 1 2 0 1 7 2\n8 2 2 0 1 7 2 9\n3 2 2 0 1 7 9 4\n$EndElements\n",
    "4.1": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 4 2 9\n2 1 0 4\n7\n2\n9\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n"
    "$EndNodes\n$Elements\n2 3 3 8\n1 1 1 1\n5 7 2\n2 1 2 2\n8 7 2 9\n3 7 9 4\n$EndElements\n",
}
RIGHT = {2: 1, 4: 2, 7: 0, 9: 3}
WRONG = {2: 0, 4: 1, 7: 3, 9: 2}  # right if the tags are ignored


def section(values, kind="NodeData", step=0):
    rows = "".join(f"{tag} {value}\n" for tag, value in values.items())
    return f'${kind}\n1\n"u"\n1\n{step / 2}\n3\n{step}\n1\n{len(values)}\n{rows}$End{kind}\n'


@pytest.mark.parametrize("version", GMSH)
@pytest.mark.parametrize(
    ("sections", "verdict"),
    [
        (section(RIGHT), "pass"),
        (section(WRONG), "fail"),
        (section({2: 1, 4: 2, 7: 0}) + section({7: 0, 9: 3}), "pass"),
        (section({3: 5 / 3, 8: 4 / 3}, "ElementData"), "pass"),
        (section({3: 4 / 3, 8: 5 / 3}, "ElementData"), "fail"),
    ],
    ids=["nodes", "wrong nodes", "partitions", "elements", "wrong elements"],
)
def test_gmsh_values_are_paired_by_tag(version, sections, verdict):
    assert judged(saved("m.msh", GMSH[version] + sections)).verdict == verdict


@pytest.mark.parametrize("version", ["gmsh22", "gmsh"])
def test_binary_element_data(version):
    meshio.write("m.msh", mesh(cell_data={"u": [AT_CENTROIDS]}), version, binary=True)
    assert judged("m.msh").verdict == "pass"


def test_the_last_gmsh_step_is_taken_with_a_note():
    report = judged(saved("m.msh", GMSH["2.2"] + section(WRONG) + section(RIGHT, step=1)))
    assert (report.verdict, report.notes) == ("pass", ["the last of its 2 time steps was taken, at t = 0.5"])


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (section(WRONG) + section(RIGHT), "'u' is the name of several fields"),
        (section({2: 1, 4: 2}), "at 2 of the 4 nodes"),
        (section({1: 0, 2: 1, 3: 3, 4: 2}), "nodes that the mesh lacks"),
        (section({3: 1}, "ElementData"), "other elements"),
        (section({8: "3 0 1 3"}, "ElementNodeData"), r"save it as \$NodeData"),
    ],
    ids=["twice", "some nodes", "other nodes", "some elements", "element nodes"],
)
def test_a_gmsh_field_that_cannot_be_judged_names_its_fault(sections, message):
    with pytest.raises(InputError, match=message):
        judged(saved("m.msh", GMSH["2.2"] + sections))


# XDMF, as FEniCS writes it.


def item(values):
    shape = " ".join(map(str, np.shape(values)))
    kind = "Int" if np.asarray(values).dtype.kind == "i" else "Float"
    text = " ".join(map(str, np.ravel(values)))
    return f'<DataItem Dimensions="{shape}" DataType="{kind}" Precision="8" Format="XML">{text}</DataItem>'


def geometry(points=POINTS):
    topology = f'<Topology TopologyType="Triangle">{item(TRIANGLES)}</Topology>'
    return f'{topology}<Geometry GeometryType="XYZ">{item(points)}</Geometry>'


def step(name, values, time=0, own_mesh=""):
    attribute = f'<Attribute Name="{name}" Center="Node">{item(values)}</Attribute>'
    return f'<Grid GridType="Uniform">{own_mesh}<Time Value="{time}"/>{attribute}</Grid>'


def xdmf(*series):
    grids = "".join(f'<Grid GridType="Collection" CollectionType="Temporal">{each}</Grid>' for each in series)
    first = f'<Grid GridType="Uniform">{geometry()}</Grid>'
    return saved("m.xdmf", f'<Xdmf Version="3.0"><Domain>{first}{grids}</Domain></Xdmf>')


@pytest.mark.parametrize("joined", [tuple, lambda steps: ["".join(steps)]], ids=["two series", "one series"])
def test_every_xdmf_field_is_a_candidate(joined):
    path = xdmf(*joined([step("uh", -U), step("exact", U)]))
    with pytest.raises(InputError, match="any of 'uh', 'exact'"):
        judged(path)
    assert judged(path, var="uh").verdict == "fail"


def test_two_xdmf_steps_at_one_time_are_refused():
    with pytest.raises(InputError, match="several fields"):
        judged(xdmf(step("u", -U) + step("u", U)))


def test_an_xdmf_step_is_judged_on_its_own_mesh():
    assert judged(xdmf(step("u", U) + step("u", U / 2, 1, geometry(POINTS / 2)))).verdict == "pass"


# VTK.


@pytest.mark.parametrize("name", ["m.vtu", "m.vtk", "m.xdmf"])
def test_a_repeated_name_is_refused(name):
    options = {"data_format": "XML"} if name == "m.xdmf" else {"binary": False}
    meshio.write(name, mesh(point_data={"first": -U, "second": U}), **options)
    with pytest.raises(InputError, match="'first' is the name of several fields"):
        judged(saved(name, Path(name).read_text().replace("second", "first")))


@pytest.mark.parametrize("quantity", ["value", "gradient"])
def test_a_damaged_array_does_not_give_way_to_another(quantity):
    exact = U if quantity == "value" else np.tile([1.0, 2.0], (4, 1))
    meshio.write("m.vtu", mesh(point_data={"uh": U, "exact": exact}), binary=False)
    saved("m.vtu", Path("m.vtu").read_text().replace('Name="uh"', 'Name="uh" NumberOfComponents="3"'))
    with pytest.raises(InputError, match="'uh'.* choose with var="):
        judged("m.vtu", quantity=quantity)
    with pytest.raises(InputError, match="'uh' has a size that does not fit"):
        judged("m.vtu", quantity=quantity, var="uh")


def test_the_cell_data_of_every_piece_is_judged():
    texts = []
    for values in (-AT_CENTROIDS, AT_CENTROIDS):
        meshio.write("m.vtu", mesh(cell_data={"u": [values]}), binary=False)
        texts.append(Path("m.vtu").read_text())
    both = texts[0].partition("</UnstructuredGrid>")[0] + texts[1].partition("<UnstructuredGrid>")[2]
    assert judged(saved("m.vtu", both)).verdict == "fail"


def test_raw_arrays_whose_offsets_meshio_would_confuse():
    """The first 48 bytes take 64 in base64, and 64 is also the raw offset of the third array."""
    arrays = [
        ("FieldData", 'Name="padding" type="Int32"', np.zeros(11, "<i4")),
        ("Cells", 'Name="connectivity" type="Int32"', np.array([0, 1, 2], "<i4")),
        ("Cells", 'Name="offsets" type="Int32"', np.array([3], "<i4")),
        ("Cells", 'Name="types" type="UInt8"', np.array([5], "u1")),
        ("Points", 'type="Float32" NumberOfComponents="3"', POINTS.astype("<f4")),
        ("PointData", 'Name="u" type="Float32"', U.astype("<f4")),
    ]
    raw = b""
    tags = {}
    for parent, attributes, values in arrays:
        tags[parent] = tags.get(parent, "") + f'<DataArray {attributes} format="appended" offset="{len(raw)}"/>'
        raw += struct.pack("<I", values.nbytes) + values.tobytes()
    padding, *parts = (f"<{parent}>{inner}</{parent}>" for parent, inner in tags.items())
    piece = f'<Piece NumberOfPoints="4" NumberOfCells="1">{"".join(parts)}</Piece>'
    head = f'<VTKFile type="UnstructuredGrid"><UnstructuredGrid>{padding}{piece}</UnstructuredGrid>'
    Path("m.vtu").write_bytes(f'{head}<AppendedData encoding="raw">_'.encode() + raw + b"\n</AppendedData></VTKFile>")
    assert judged("m.vtu").verdict == "pass"


def test_a_pvd_names_a_file_to_give():
    text = '<VTKFile type ="Collection"><Collection><DataSet file="a.vtu"/><DataSet file="b.vtu"/></Collection>'
    with pytest.raises(InputError, match="give one of those, such as the last, 'b.vtu'"):
        judged(saved("m.pvd", text + "</VTKFile>"))


# Any format.


def test_the_tags_of_scikit_fem_are_no_candidates():
    assert judged(mesh(point_data={"u": U}, cell_data={"skfem:b:left": [[1, 0]]})).verdict == "pass"


def test_one_name_at_points_and_on_cells_can_be_chosen():
    both = mesh(point_data={"u": U}, cell_data={"u": [-AT_CENTROIDS]})
    with pytest.raises(InputError, match="any of 'points/u', 'cells/u'"):
        judged(both)
    assert [judged(both, var=var).verdict for var in ("points/u", "cells/u")] == ["pass", "fail"]


def test_a_warped_mesh_gets_advice_that_applies():
    with pytest.raises(InputError, match="save the mesh flat"):
        judged(mesh(points=np.column_stack([POINTS[:, :2], U]), point_data={"u": U}))


def test_values_on_lines_that_are_left_out_draw_a_note():
    mixed = mesh([("triangle", TRIANGLES), ("line", [[0, 1]])], cell_data={"u": [AT_CENTROIDS, [9.0]]})
    assert judged(mixed).notes == ["'u' was judged on 2 plane cells, and not on its 1 other cells"]


def test_a_mesh_takes_no_other_points():
    with pytest.raises(InputError, match="a mesh has its own points"):
        judged(mesh(point_data={"u": U}), points=POINTS[::-1, :2])


def test_lz4_is_named_as_the_cause():
    mesh(point_data={"u": U}).write("a.vtu", compression="zlib")
    saved("a.vtu", Path("a.vtu").read_text().replace("vtkZLib", "vtkLZ4"))
    with pytest.raises(InputError, match="LZ4 compression: save it with ZLib"):
        judged("a.vtu")
