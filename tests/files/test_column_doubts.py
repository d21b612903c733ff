"""No column is dropped, or taken against its name. The solution is x² − y² on the unit disk."""

from pathlib import Path

import numpy as np
import pandas
import pytest
import scipy.io

import calderon_exact as ce
from calderon_exact.errors import InputError, Note

X = np.array([0.1, 0.2, 0.3, 0.4, -0.5])
Y = np.array([0.5, 0.1, 0.2, 0.3, 0.25])
U = X**2 - Y**2
IDS = np.array([3, 4, 8, 9, 12])
SHUFFLE = [2, 0, 1, 4, 3]


def table(header, *columns, name="t", separator=","):
    rows = [separator.join(map(str, row)) for row in zip(*columns)]
    Path(name).write_text("\n".join([header, *rows]), encoding="utf-8")
    return name


def judged(source, **keywords):
    return ce.check_solution(source, "disk", dirichlet="x^2 - y^2", **keywords)


# Eigenvalues.

SPECTRUM = [0, 1, 1, 2, 2]


@pytest.mark.parametrize("header", ["sigma,exact", "re,im", "mine,exact", "sigma,mult"])
@pytest.mark.parametrize("kind", [int, float])
def test_results_that_happen_to_count_are_no_index(header, kind):
    with pytest.raises(InputError, match="could be the eigenvalues"):
        ce.check(table(header, map(kind, range(5)), SPECTRUM), "disk")


@pytest.mark.parametrize(
    ("header", "taken"),
    [
        ("k,sigma", "the column 'sigma' as the eigenvalues; not 'k'"),
        ("rank,mine", "the column 'mine' as the eigenvalues; not 'rank'"),
        ("eigenvalue,value", "the column 'value' as the eigenvalues; not 'eigenvalue'"),
        ("", "the column 1 as the eigenvalues; not 0"),
    ],
)
def test_an_index_beside_eigenvalues_is_reported(header, taken):
    assert ce.check(table(header, range(5), map(float, SPECTRUM)), "disk").taken == taken


def test_eigenvalues_beside_a_column_of_words():
    assert ce.check(table("k,sigma,parity", range(5), SPECTRUM, ["even"] * 5), "disk").verdict == "pass"


# Values and points from two sources.


def test_values_are_paired_with_points_by_id():
    points = table("id,x,y", IDS[::-1], X[::-1], Y[::-1], name="p")
    report = judged(table("id,u", IDS[SHUFFLE], U[SHUFFLE]), points=points)
    assert (report.verdict, report.notes) == ("pass", ["the values were paired with the points by 'id'"])


def test_right_values_under_wrong_ids_fail():
    assert judged(table("id,u", IDS[SHUFFLE], U), points=table("id,x,y", IDS, X, Y, name="p")).verdict == "fail"


@pytest.mark.parametrize(("header", "ids"), [("id,u", 2 * IDS), ("cell,u", IDS[SHUFFLE])])
def test_other_ids_are_refused(header, ids):
    with pytest.raises(InputError, match="in row 0, from 0, the values have the id . and the points 3"):
        judged(table(header, ids, U), points=table("node,x,y", IDS, X, Y, name="p"))


@pytest.mark.parametrize(("header", "ids"), [("id,u", IDS - 1), (",u", range(5))])
def test_ids_may_count_from_another_start(header, ids):
    assert judged(table(header, ids, U), points=table("id,x,y", IDS, X, Y, name="p")).verdict == "pass"


def test_shuffled_ids_without_a_match_draw_a_note():
    assert "paired row by row" in judged(table("id,u", IDS[SHUFFLE], U), points=X + 1j * Y).notes[0]


def test_own_coordinates_must_be_the_points():
    np.savez("a.npz", x=Y, y=X, u=U)
    for source, var in ((table("x,y,u", Y, X, U), None), ("a.npz", "u")):
        with pytest.raises(InputError, match=r"point 0 is \(0.5, 0.1\) there but \(0.1, 0.5\)"):
            judged(source, var=var, points=X + 1j * Y)


def test_own_coordinates_may_be_rounded():
    assert judged(table("x,y,u", X + 1e-6, Y, U), points=X + 1j * Y).verdict == "pass"


# A damaged solution beside a sound column.


@pytest.mark.parametrize(("name", "cell"), [("mine", ""), ("mine", "np.float64(0.5)"), ("u", "diverged")])
def test_a_column_without_numbers_does_not_give_way(name, cell):
    frame = pandas.DataFrame({"x": X, "y": Y, name: [cell] * 5, "exact": U})
    for source in (table(f"x,y,{name},exact", X, Y, [cell] * 5, U), frame):
        with pytest.raises(InputError, match=f"any of '{name}', 'exact'"):
            judged(source)


@pytest.mark.parametrize(("name", "array"), [("u", U[:4]), ("u", U[:0]), ("mine", U[:4])])
def test_a_short_array_does_not_give_way(name, array):
    np.savez("a.npz", x=X, y=Y, **{name: array}, exact=U)
    with pytest.raises(InputError, match=f"any of '{name}', 'exact'"):
        judged("a.npz")


def test_indices_and_parameters_are_no_candidates():
    np.savez("a.npz", x=X, y=Y, u=U, boundary=[0, 1, 2, 4], centre=[0.5, 0.5])
    assert judged("a.npz").verdict == "pass"


def test_an_empty_last_column_need_not_be_chosen():
    path = table("x,y,u,note", X, Y, U, [""] * 5)
    assert judged(path, columns="u").verdict == "pass"
    with pytest.raises(InputError, match="any of 'u', 'note'"):
        judged(path)


def test_an_empty_last_column_is_no_solution():
    with pytest.raises(InputError, match="line 2, cell 3: it is empty"):
        judged(table("x,y,u", X, Y, [""] * 5))


# The known answer beside a wrong result.

GRADIENT = (2 * X, -2 * Y)


@pytest.mark.parametrize("mine", ["u_x,u_y", "qx,qy", "sigma:0,sigma:1", "p,q"])
@pytest.mark.parametrize("known", ["grad_exact_x,grad_exact_y", "du_ref:0,du_ref:1", "ux (exact),uy (exact)"])
def test_the_known_gradient_is_not_taken_for_the_result(mine, known):
    path = table(f"x,y,{mine},{known}", X, Y, X, Y, *GRADIENT)
    with pytest.raises(InputError, match="choose with columns="):
        judged(path, quantity="gradient")
    assert judged(path, quantity="gradient", columns=mine).verdict == "fail"
    assert judged(path, quantity="gradient", columns=known).verdict == "pass"


def test_a_vector_named_gradient_does_not_outrank_another():
    with pytest.raises(InputError, match="u_x and u_y is not plain"):
        judged(table("x,y,ux,uy,grad:0,grad:1", X, Y, X, Y, *GRADIENT), quantity="gradient")


@pytest.mark.parametrize(
    ("header", "quantity"),
    [("x,y,ux,uy,ux_h,uy_h", "gradient"), ("x,y,value,a,uh,b", "value"), ("x,y,flux,a,flux_h,b", "flux")],
)
def test_a_plain_name_does_not_outrank_its_discrete_form(header, quantity):
    with pytest.raises(InputError, match="choose with columns="):
        judged(table(header, X, Y, *GRADIENT, X, Y), quantity=quantity)


@pytest.mark.parametrize(
    ("header", "columns", "separator", "points"),
    [
        ("u,u_exact", ([""] * 5, U), ",", X + 1j * Y),
        ("u,x,y,u_exact", ([""] * 5, X, Y, U), ",", None),
        ("x,y,u_exact,u", (X, Y, U), ",", None),
        ("# x y u_exact u", (X, Y, U), " ", None),
    ],
)
def test_a_missing_column_does_not_give_way(header, columns, separator, points):
    with pytest.raises(InputError, match="with a known answer among them"):
        judged(table(header, *columns, separator=separator), points=points)


def test_missing_eigenvalues_do_not_give_way():
    scipy.io.savemat("a.mat", {"sigma": [], "exact": SPECTRUM})
    for path in ("a.mat", table("sigma,exact", [""] * 5, SPECTRUM)):
        with pytest.raises(InputError, match="known answer"):
            ce.check(path, "disk")


@pytest.mark.parametrize("title", ["# exact eigenvalues of the disk", "Exact values, 30 digits", "exact"])
def test_a_title_may_say_exact(title):
    assert ce.check(table(title, map(float, SPECTRUM)), "disk").verdict == "pass"


@pytest.mark.parametrize("mine", [{"u": np.nan}, {"T": []}, {"fem": np.ones((5, 3))}])
def test_an_array_of_another_shape_does_not_give_way(mine):
    np.savez("a.npz", **mine, u_exact=U)
    np.savez("b.npz", **mine, u_exact=U, x=X, y=Y)
    for path, points in (("a.npz", X + 1j * Y), ("b.npz", None)):
        with pytest.raises(InputError, match="choose with var="):
            judged(path, points=points)
        assert judged(path, points=points, var="u_exact").verdict == "pass"


def test_the_known_answer_beside_points_and_parameters():
    np.savez("a.npz", x=X, y=Y, u_exact=U, h=0.1)
    assert judged("a.npz").verdict == "pass"


def test_the_known_gradient_in_one_array():
    np.savez("a.npz", x=X, y=Y, first=X, second=Y, grad_exact=np.transpose(GRADIENT))
    with pytest.raises(InputError, match="'grad_exact' may be the known answer"):
        judged("a.npz", quantity="gradient")


@pytest.mark.parametrize("header", ["x,y,ux,uy,exact", "x,y,mine,other,value (exact)"])
def test_the_known_value_is_not_taken_for_the_result(header):
    with pytest.raises(InputError, match="may be the known answer"):
        judged(table(header, X, Y, X, Y, U))


@pytest.mark.parametrize(("header", "columns"), [("x,y,exact", [U]), ("x,y,nx,ny,u_exact", [X, Y, U])])
def test_the_known_answer_alone_is_judged(header, columns):
    assert judged(table(header, X, Y, *columns)).verdict == "pass"


@pytest.mark.parametrize("header", ["x,y,u_exact,u_x", "x,y,u_h,value"])
def test_two_results_are_no_gradient(header):
    with pytest.raises(InputError, match="u_x and u_y is not plain"):
        judged(table(header, X, Y, U, U), quantity="gradient")


@pytest.mark.parametrize("header", ["x,y,u,v", "x,y,p,q"])
def test_two_other_columns_are_the_gradient(header):
    assert judged(table(header, X, Y, *GRADIENT), quantity="gradient").verdict == "pass"


# Vertices.


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r,theta\n1,0\n2,1\n1,2", "polar coordinates"),
        ("im,re\n1,0\n2,1\n1,2", "x and y are not plain"),
        ("id,x,y\n1,0,0\n2,2,0\n3,0,1\nTotal,2,1", "line 5.* a row of totals"),
        ("id,x,y\n1,0,0\n2,2,0\n3,0,1\nSumme,2,1", "line 5.* a row of totals"),
        ("name,x,y\nA,0,0\nB,2,0\nC,0,1\nMean,2,1", "line 5.* a row of totals"),
    ],
)
def test_what_is_no_vertex_is_refused(text, message):
    Path("v").write_text(text)
    with pytest.raises(InputError, match=message):
        ce.Polygon("v")


def test_a_column_beside_the_vertices_draws_a_note():
    with pytest.warns(Note, match="not 'angle'"):
        ce.Polygon(table("x,y,angle", [0, 2, 0], [0, 0, 1], [0, 0.5, 0]))


# Headers.


def test_a_header_without_rows():
    with pytest.raises(InputError, match="no row of data follows this header"):
        judged(table("x,y,u"))


@pytest.mark.parametrize(
    "header",
    [
        "# y x u\n# step 1",
        "# y x u\n# my second run",
        "# 1:y 2:x 3:u",
        "# columns: y x u",
        "y x Electric potential",
        'VARIABLES = "Y", "X", "U"\nZONE I=5, F=POINT',
    ],
)
def test_names_in_a_remark_are_followed(header):
    assert judged(table(header, Y, X, U, separator=" ")).verdict == "pass"


@pytest.mark.parametrize("header", ["# u = x^2 - y^2", "# x + y", "# u at the points x, y", "# u(x,y) on the disk"])
def test_prose_about_x_and_y_is_no_header(header):
    assert judged(table(header, X, Y, U, separator=" ")).verdict == "pass"


@pytest.mark.parametrize("header", ["Results x y", "u,v,w"])
def test_words_that_leave_the_order_standing(header):
    assert judged(table(header, X, Y, U)).verdict == "pass"


@pytest.mark.parametrize("index", [[], [range(5)]], ids=["nothing", "an index"])
def test_a_header_may_end_with_a_comma(index):
    assert judged(table("u,x,y,", U, X, Y, *index)).verdict == "pass"


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("r,theta,u", (X, Y, U), "polar coordinates"),
        ("u,a,b", (U, X, Y), "x and y are not plain"),
        (",a,b", (range(5), X, Y), "x and y"),
        (",x,y", (range(5), X, Y), "no column or array for the value"),
        ("# Electric potential y x", (U, Y, X), "names y before x"),
        ("x,y,value,imag", (X, Y, U, X), "any of 'value', 'imag'"),
        ("x,y,u,u", (X, Y, U, X), r"'u' \(number 2\), 'u' \(number 3\)"),
    ],
)
def test_the_order_does_not_override_a_name(header, columns, message):
    with pytest.raises(InputError, match=message):
        judged(table(header, *columns))


@pytest.mark.parametrize(("name", "columns"), [("u(x,y)", "u(x,y)"), ("u(x,y)", "x,y,u(x,y)"), ("u, mine", "u, mine")])
def test_a_name_may_hold_a_comma(name, columns):
    assert f"'{name}' as the value" in judged(table(f'x,y,"{name}",e', X, Y, U, X), columns=columns).taken


def test_the_magnitude_of_the_points_is_no_candidate():
    assert judged(table("Points_0,Points_1,Points_Magnitude,u", X, Y, np.hypot(X, Y), U)).verdict == "pass"


@pytest.mark.parametrize("quantity", ["value", "flux"])
def test_dudn_is_the_flux(quantity):
    path = table("x,y,u,dudn", [1, 0, -1], [0, 1, 0], [1, -1, 1], [2, -2, 2])
    assert judged(path, quantity=quantity).verdict == "pass"


def test_the_plural_of_flux():
    with pytest.raises(InputError, match="could be the fluxes"):
        judged(table("x,y,a,b", X, Y, U, U), quantity="flux")


def test_the_index_of_a_frame_may_hold_the_points():
    assert judged(pandas.DataFrame({"x": X, "y": Y, "u": U}).set_index(["x", "y"])).verdict == "pass"


@pytest.mark.parametrize("var", [None, "u", "s.u"])
def test_the_fields_of_a_struct(var):
    scipy.io.savemat("a.mat", {"s": {"x": X, "y": Y, "u": U}})
    assert judged("a.mat", var=var).verdict == "pass"


@pytest.mark.parametrize("rows", [4, 5])
def test_the_axes_of_a_grid_are_named_as_such(rows):
    np.savez("a.npz", x=X, y=Y[:rows], u=X**2 - Y[:rows, None] ** 2)
    with pytest.raises(InputError, match="axes of the grid 'u'.*meshgrid"):
        judged("a.npz")
