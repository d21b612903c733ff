"""A solver's output as programs write it. In every table the solution is x² − y² on the unit disk."""

import sys
from pathlib import Path

import h5py
import meshio
import numpy as np
import pandas
import pytest
import scipy.io
import skfem
from skfem.models import laplace

import calderon_exact as ce
from calderon_exact import limits
from calderon_exact.cli import run
from calderon_exact.errors import InputError, LimitError, MissingExtraError, Note

X = np.array([0.1, 0.2, 0.3, 0.4, -0.5, 0.15])
Y = np.array([0.5, 0.1, 0.2, 0.3, 0.25, -0.7])
U = X**2 - Y**2
CELLS = {"x": X, "y": Y, "u": U, "a": 2 * X, "b": -2 * Y, "0": 0 * X, "c": 0 * X + 0.25, "n": [3, 4, 8, 9, 12, 20]}
CELLS |= {"w": ["inlet"] * 6, "?": ["NaN"] * 6, "e": U / 1000}


def table(header, order, separator=","):
    rows = [separator.join(str(CELLS[key][k]) for key in order) for k in range(len(X))]
    Path("t").write_text("\n".join([header, *rows]), encoding="utf-8")
    return "t"


def judged(source, **keywords):
    return ce.check_solution(source, "disk", dirichlet="x^2 - y^2", **keywords)


@pytest.mark.parametrize(
    ("header", "order", "separator"),
    [
        ("y (m),x (m),u (V)", "yxu", ","),
        ('"u","Points:0","Points:1","Points:2"', "uxy0", ","),
        ("Node Number\tX Location (mm)\tY Location (mm)\tZ Location (mm)\tTemperature (°C)", "nxycu", "\t"),
        ("nodenumber, y-coordinate, x-coordinate, temperature", "nyxu", ","),
        (",Y,X,phi", "nyxu", ","),
        ('"y","x","u"', "nyxu", ","),  # R leaves out the corner
        ("% Y   X   u (V)", "yxu", " "),
        ("# y [m] x [m] u", "yxu", " "),
        ("u coords_2 coords_1", "uyx", " "),
        ("y_mm;x_mm;T", "yxu", ";"),
        ("y/m,x/m,T/K", "yxu", ","),
        ("y,x,z", "yxu", ","),
        ("y,x,u,du/dx,du/dy", "yxuab", ","),
        ("y,x,part,u,vtkValidPointMask", "yxwuc", ","),
        ("y,x,error,value", "yxeu", ","),
        ("first,second,third", "xyu", ","),
        ("", "nxyu", " "),
        ("", "xy0u", " "),
        ("# x y z type", "xyu", " "),
    ],
)
def test_the_values_are_found(header, order, separator):
    path = table(header, order, separator)
    if header.endswith("type"):
        Path(path).write_text(Path(path).read_text().replace("\n", " i\n").replace("type i", "type") + " i\n")
    assert judged(path).error < 1e-12


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("x,y,uy,ux", "xyba"),
        ("x,y,u,dudy,dudx", "xyuba"),
        ("Gradient:0,Gradient:1,Gradient:2,Points:0,Points:1,Points:2,u", "ab0xy0u"),
        ("x,y,nx,ny,gy,gx", "xyccba"),
        ("x,y,p,q", "xyab"),
        ("", "xy0ab0"),
    ],
)
def test_the_gradient_is_found(header, order):
    assert judged(table(header, order), quantity="gradient").error < 1e-11


def test_the_report_says_what_it_took():
    report = judged(table("id,T,y,x,z", "nuyx0"))
    assert "\n  took the columns 'x', 'y' as x, y and the column 'T' as the value; not 'id', 'z'" in str(report)


@pytest.mark.parametrize("columns", [["b", "a", "T"], [3, 2, 0], "3, 2,t", np.array([3, 2, 0])])
def test_columns_are_chosen_by_name_or_number(columns):
    assert judged(table("T (K),bad,a,b", "u?yx"), columns=columns).error < 1e-12


@pytest.mark.parametrize("keywords", [{"columns": "T"}, {"var": "T"}])
def test_the_values_alone_may_be_chosen(keywords):
    assert judged(table("y,x,t,T", "yxcu"), **keywords).error < 1e-12


@pytest.mark.parametrize(
    ("header", "order", "keywords", "message"),
    [
        ("x,y,u,error", "xyue", {}, "any of 'u', 'error' could be the values: choose with columns="),
        ("x,y,u0,u1,T", "xyuee", {}, "any of 'u0', 'u1', 'T'"),
        ("x,y,u,error", "xy?e", {}, "any of 'u', 'error'"),
        ("x,y,u", "xy?", {}, "line 2, cell 3: 'NaN' is NaN"),
        ("x,y,z,u", "xyeu", {}, "the coordinate 'z' varies"),
        ("x (mm),y (m),u", "xyu", {}, "different units"),
        ("u,x,other", "uxy", {}, "x and y are not plain"),
        ("x,y", "xy", {}, "no column or array for the value"),
        ("", "xycu", {}, "expected the columns x, y and the value, and found 0, 1, 2, 3"),
        ("x,y,u", "xyu", {"columns": ["x", "y", "v"]}, "no one column or array 'v': choose from 'x', 'y', 'u'"),
        ("x,y,u", "xyu", {"columns": [0, 1]}, "must name x, y and the value"),
        ("x,y,u", "xyu", {"columns": [0, "x", 2]}, "names one column twice"),
        ("x,y,u", "xyu", {"quantity": "gradient"}, "u_x and u_y is not plain"),
    ],
)
def test_a_doubt_is_refused_with_its_cause(header, order, keywords, message):
    with pytest.raises(InputError, match=message):
        judged(table(header, order), **keywords)


def test_what_pandas_writes_without_names():
    pandas.DataFrame(np.transpose([X, Y, U])).to_csv("indexed.csv")
    pandas.DataFrame(np.transpose([X, Y, U])).to_csv("plain.csv", index=False)
    assert len(judged("indexed.csv").points) == 6
    with pytest.warns(Note, match="line 1"):
        assert len(judged("plain.csv").points) == 6


@pytest.mark.parametrize("kind", [pandas.DataFrame, dict, lambda data: pandas.DataFrame(data).to_records()])
def test_tables_in_memory(kind):
    assert judged(kind({"U": U, "label": ["a"] * 6, "Y": Y, "X": X})).error < 1e-12


def test_values_and_points_from_two_tables():
    Path(table("id,y,x,z", "nyx0")).rename("points")
    report = judged(table("id,u,error", "nue"), points="points", columns="u")
    assert report.error < 1e-12
    assert report.taken.startswith("for the values, the column 'u' as the value; not 'id', 'error'; for the points,")


GRID = np.meshgrid([0.1, 0.2, 0.3], [-0.2, 0, 0.1, 0.5])


@pytest.mark.parametrize(
    "arrays",
    [
        {"points": np.transpose([X, Y, 0 * X]), "u": U},
        {"p": [X, Y], "t": np.ones((3, 4)), "u": U[:, None]},
        {"V": np.transpose([X, Y]), "F": np.ones((4, 3)), "sol": U},
        {"y": Y, "x": X, "T": U, "h": 0.1},
        {"X": GRID[0], "Y": GRID[1], "Z": GRID[0] ** 2 - GRID[1] ** 2},
        {"table": np.transpose([X, Y, U]), "h": 0.1},
    ],
)
def test_files_of_arrays(arrays):
    np.savez("a.npz", **arrays)
    scipy.io.savemat("a.mat", arrays)
    assert judged("a.npz").error < 1e-12
    assert judged("a.mat").error < 1e-12


def test_two_arrays_of_values_are_asked_about():
    np.savez("a.npz", points=np.transpose([X, Y]), u=U, f=X)
    with pytest.raises(InputError, match="any of 'u', 'f' could be the values: choose with var="):
        judged("a.npz")
    assert judged("a.npz", var="u").taken == "the array 'points' as the points and the array 'u' as the value; not 'f'"


@pytest.mark.parametrize("text", ["0 0 0\n2 0 0\n2 1 0\n0 1 0", "1 0 0\n2 2 0\n3 2 1\n4 0 1"])
def test_vertices_with_a_z_or_an_index_draw_a_note(text):
    Path("v").write_text(text)
    with pytest.warns(Note, match="for the vertices, took the columns"):
        assert ce.Polygon("v") == ce.domain("rectangle(2, 1)")


def test_vertices_by_name_and_by_choice():
    Path("v").write_text("north,east,Y,X\n0,0,0,0\n0,3,0,2\n1,3,1,2\n1,0,1,0")
    with pytest.warns(Note, match="not 'north', 'east'"):
        assert ce.Polygon("v") == ce.domain("rectangle(2, 1)")
    assert ce.Polygon("v", columns=["east", 0]) == ce.domain("rectangle(3, 1)")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("0.0e0 0.0\n1.0e0 1.0\n2.0e0 1.0\n3.0e0 2.0", None),
        ("sigma,k\n0.0,0\n1.0,1\n1.0,2\n2.0,3", None),
        ("k,sigma,error\n0,0.0,0.1\n1,1.0,0.1\n2,1.0,0.1\n3,2.0,0.1", "sigma"),
    ],
)
def test_eigenvalues_in_a_table(text, columns):
    Path("e").write_text(text)
    report = ce.check("e", "disk", columns=columns)
    assert (report.verdict, report.modes) == ("pass", 3)
    assert "as the eigenvalues" in report.taken


@pytest.mark.parametrize(
    "text",
    [
        "k,eigenvalue,residual\n1,0.0,1e-12\n2,1.0,2e-12\n3,1.0,1e-11",
        "k,lambda\n1,0.0\n2,1.0",
        "k,eigenvalue,residual,time\n0,0.0,1e-12,0.3\n1,1.0,2e-12,0.4",
    ],
)
@pytest.mark.parametrize("opened", [str, pandas.read_csv])
def test_a_square_or_wide_table_of_eigenvalues_is_no_matrix(text, opened):
    Path("e").write_text(text)
    assert ce.check(opened("e"), "disk").verdict == "pass"


def test_eigenvalues_beside_two_indices_are_no_triplets():
    Path("e").write_text("k,mode,sigma\n1,1,1.0\n2,2,2.0\n3,3,3.0\n4,4,4.0")
    assert ce.check("e", "sector(pi)", dirichlet="y = 0").verdict == "pass"


def test_triplets_under_the_names_of_indices_stay_a_matrix():
    Path("e").write_text("i,j,sigma\n1,1,1.0\n2,2,0.0\n3,3,1.0")
    assert ce.read_matrix("e").tolist() == [[1, 0, 0], [0, 0, 0], [0, 0, 1]]


# Meshes.


def elements(level):
    """P1 elements on the unit square for eˣ·cos y, with the gradient in each cell."""
    mesh = skfem.MeshTri().refined(level)
    basis = skfem.Basis(mesh, skfem.ElementTriP1())
    data = np.exp(mesh.p[0]) * np.cos(mesh.p[1])
    u = skfem.solve(*skfem.condense(laplace.assemble(basis), x=data, D=basis.get_dofs()))
    gradient = basis.interpolate(u).grad[:, :, 0].T
    points = np.column_stack([mesh.p.T, 0 * u])
    return meshio.Mesh(points, [("triangle", mesh.t.T)], {"u": u}, {"grad": [np.pad(gradient, ((0, 0), (0, 1)))]})


def on_square(source, **keywords):
    return ce.check_solution(source, "square", dirichlet="exp(x)cos(y)", **keywords)


@pytest.mark.parametrize(("name", "kind"), [("m.vtu", None), ("m.vtk", None), ("m.xdmf", None), ("m.msh", "gmsh22")])
def test_each_mesh_format(name, kind, capsys):
    mesh = elements(3)
    meshio.write(name, mesh, kind)
    capsys.readouterr()
    assert on_square(name, tol=1e-3).error == pytest.approx(on_square(mesh, tol=1e-3).error)
    assert capsys.readouterr() == ("", "")


def test_cell_data_converges_at_the_centroids_with_the_size_of_the_cells():
    reports = [on_square(elements(level), quantity="gradient", tol=0.1) for level in (3, 4, 5)]
    assert reports[0].taken.startswith("the arrays 'grad:0', 'grad:1' as u_x, u_y at the centroids")
    study = ce.convergence(reports)
    assert study.resolutions == pytest.approx(4 * np.array([8, 16, 32]) / np.sqrt(2), rel=1e-4)
    assert study.order == pytest.approx(1, abs=0.05)


def test_the_centroid_of_a_trapezoid_is_that_of_its_area():
    """Its sides 1 and 1/2 put that at 4/9 of its height."""
    mesh = meshio.Mesh([[0, 0], [1, 0], [0.75, 1], [0.25, 1]], [("quad", [[0, 1, 2, 3]])], cell_data={"u": [[4 / 9]]})
    assert ce.check_solution(mesh, "square", dirichlet="y").error < 1e-12


def test_the_last_time_step_is_taken_with_a_note():
    mesh = elements(2)
    with meshio.xdmf.TimeSeriesWriter("t.xdmf") as writer:
        writer.write_points_cells(mesh.points, mesh.cells)
        writer.write_data(0, point_data={"u": 0 * mesh.point_data["u"]})
        writer.write_data(1, point_data=mesh.point_data)
    report = on_square("t.xdmf", tol=1e-2)
    assert (report.verdict, report.notes) == ("pass", ["the last of its 2 time steps was taken, at t = 1"])


def test_a_damaged_mesh_gets_one_line(capsys):
    meshio.write("m.vtu", elements(1))
    Path("m.vtu").write_text(Path("m.vtu").read_text()[:400])
    assert run(["check-solution", "m.vtu", "square", "--dirichlet", "x"]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert err.startswith("error: cannot read 'm.vtu': meshio cannot read it as .vtu")
    assert err.count("\n") == 1


def test_an_xdmf_may_not_lead_out_of_its_folder():
    meshio.write("m.xdmf", elements(1))
    Path("inner").mkdir()
    Path("inner/m.xdmf").write_text(Path("m.xdmf").read_text().replace("m.h5", "../m.h5"))
    with pytest.raises(InputError, match="outside its own folder"):
        on_square("inner/m.xdmf")
    with h5py.File("m.h5", "a") as file:
        file["link"] = h5py.ExternalLink("other.h5", "/")
    with pytest.raises(InputError, match="other files"):
        on_square("m.xdmf")


def test_a_mesh_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    meshio.write("m.vtu", meshio.Mesh(np.zeros((10**5, 3)), [("triangle", [[0, 1, 2]])]))
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    with pytest.raises(LimitError, match="unpacks to"):
        on_square("m.vtu")


def test_without_meshio_the_message_names_the_format_and_the_extra(monkeypatch):
    meshio.write("m.vtk", elements(1))
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(MissingExtraError, match=r"a \.vtk file needs meshio.*pip install '\.\[mesh\]'"):
        on_square("m.vtk")


# The command line.


@pytest.mark.parametrize("command", [[], ["check-solution"]])
def test_the_short_option_for_help(command, capsys):
    assert run([*command, "-h"]) == 0
    assert capsys.readouterr().out.startswith("Usage:")


def test_the_domain_as_a_second_argument():
    assert run(["check-solution", table("a,b,T", "yxu"), "disk", "--dirichlet", "x^2-y^2", "--columns", "b,a,T"]) == 0
    Path("e").write_text("0 0.5 0.5")
    assert run(["check", "e", "disk(2)"]) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dtn"], "the domain is missing"),
        (["check", "t", "missing.csv"], "needs --domain"),
        (["dtn", "triangle"], "polygon(...), sector(...), rectangle(...), regular(...), annulus(...)"),
    ],
)
def test_the_messages_for_a_domain(arguments, message, capsys):
    assert run(arguments) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("text", ["square(2)", "polygon((0,0),(2,0),(2,2),2i)", "polygon([[0,0],[2,0],[2,2],[0,2]])"])
def test_the_ways_to_write_a_square(text):
    assert ce.domain(text) == ce.domain("rectangle(2, 2)")
