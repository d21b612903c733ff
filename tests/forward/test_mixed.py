"""Mixed conditions, jumps, arcs and holes, against published answers and closed forms."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy
from helpers import gap

import calderon_exact as ce
from benchmarks.standard_problems import PROBLEMS, motz, solve
from calderon_exact import limits
from calderon_exact.errors import InputError, LimitError
from calderon_exact.forward.rational_fit import conditions, fitting


def assert_right(found, truth, claim):
    assert gap(found, truth) <= found.error + 4e-16 * np.abs(truth).max()  # the truth is in doubles
    assert found.error < claim


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_standard_problem_has_its_known_answer(name):
    problem = PROBLEMS[name]
    found = problem.compute()
    assert gap(found, problem.answer) <= found.error + problem.answer_error
    assert found.error < 1e-10 * problem.size
    assert found.grade == "estimated"


@pytest.fixture(scope="module")
def motz_solution():
    return motz()


def test_motz_has_its_published_singular_coefficient(motz_solution):
    """u = A·√r·cos(θ/2) + O(r^(3/2))."""
    assert float(motz_solution.values([1e-12])) / 1e-6 == pytest.approx(401.16245374523442, abs=2e-3)
    assert float(motz_solution.gradient([1e-8])[0, 0]) * 2e-4 == pytest.approx(401.16245374523442, rel=1e-7)


def test_motz_has_its_energy_and_the_flux_that_carries_it(motz_solution):
    assert_right(motz_solution.energy(), [170158.543264978], 1e-5)
    assert_right(motz_solution.total_flux("x = 1"), [170158.543264978 / 500], 1e-7)
    assert_right(motz_solution.total_flux("y = 0"), [-170158.543264978 / 500], 1e-7)


def test_the_gradient_at_a_junction_is_refused(motz_solution):
    with pytest.raises(InputError, match="infinite at 0, where the condition changes"):
        motz_solution.gradient([0])


def test_a_pickle_keeps_the_places(motz_solution):
    assert pickle.loads(pickle.dumps(motz_solution)).values([0.5j])[0] == motz_solution.values([0.5j])[0]


@pytest.fixture(scope="module")
def with_jumps():
    """The angle under which a point sees the upper arc, over π, less a half."""
    return solve("disk", {"y > 0": 1, "y < 0": 0})


def test_values_next_to_a_jump(with_jumps):
    z = np.array([0, 0.3 + 0.4j, -0.9j, 1 - 2.0**-30 + 2.0**-31 * 1j])
    assert_right(with_jumps.values(z), 0.5 + np.angle((1 + z) / (1 - z)) / np.pi, 1e-6)


def test_total_flux_short_of_a_jump(with_jumps):
    assert_right(with_jumps.total_flux("y > 1/2"), [2 / np.pi * np.log(1 / np.tan(np.pi / 12))], 1e-10)


@pytest.mark.parametrize("ask", [lambda u: u.energy(), lambda u: u.values([1]), lambda u: u.total_flux("y > 0")])
def test_what_a_jump_makes_infinite_is_refused(with_jumps, ask):
    with pytest.raises(InputError, match="jumps at 1"):
        ask(with_jumps)


def test_robin_data_on_a_smooth_curve_with_a_varying_coefficient():
    """u = x² − y², complex by a factor, on a large ellipse far from the origin."""
    a = "1 + (x - 1000)^2/400"
    u = "(1 + 2i)((x - 1000)^2 - y^2)"
    data = f"(1 + 2i)(2(x - 1000)nx - 2y*ny) + ({a}){u}"
    found = solve("ellipse(30, 20).moved(1000)", robin=(a, data))
    assert_right(found.values([1010 + 5j]), [75 + 150j], 1e-7)
    assert_right(found.flux([1030]), [60 + 120j], 1e-4)


def test_a_list_gives_each_curve_its_own_condition():
    """u = log r, whose flux into the hole is −1/r."""
    u = solve("annulus(0.5, 1)", [0, None], [None, -2])
    assert_right(u.values([0.5, 0.7j]), np.log([0.5, 0.7]), 1e-11)
    assert_right(u.total_flux(0), [2 * np.pi], 1e-10)


def test_a_point_just_beyond_a_curved_side_is_served():
    """The centres of a mesh's cells may lie there."""
    assert_right(solve("sector(pi/2, 2, 1)", "x*y").values([0.7 + 0.71j]), [0.497], 1e-8)


def test_a_narrow_gap_has_its_capacity():
    """Two circles of radii 1 and r whose centres are d apart."""
    u = solve("polygon(1, arc(pi), -1, arc(pi)).with_hole(disk(0.5).moved(0.49i))", [0, 1])
    with mpmath.workdps(30):
        r, d = mpmath.mpf("0.5"), mpmath.mpf("0.49")
        capacity = float(2 * mpmath.pi / mpmath.acosh((1 + r**2 - d**2) / (2 * r)))
    assert_right(u.energy(), [capacity], 1e-8)


def test_the_barrier_counts_how_weakly_a_robin_condition_holds_the_solution(monkeypatch):
    """With a = 1e-6, a residual in the flux is a million times as large in u."""
    heights = []
    make = conditions.Barrier.__init__

    def recording(self, fitter):
        make(self, fitter)
        heights.append(self.height)

    monkeypatch.setattr(conditions.Barrier, "__init__", recording)
    found = solve("disk", robin=("1e-6", "nx + 1e-6 x")).values([0.5])
    assert gap(found, [0.5]) <= found.error
    assert heights == pytest.approx([1e6] * len(heights), rel=0.01)


@pytest.mark.parametrize("shape", ["ellipse(3, 2)", "ellipse(3, 2).with_inclusion(disk, 1)"])
def test_total_flux_on_a_smooth_domain_has_all_its_digits(shape):
    """The flux of x through an arc is its extent in y."""
    found = ce.solve(shape, "x", digits=20).total_flux(["x > 0 and y > 1", "x < 0 and -1/3 < y < 0"])
    with mpmath.workdps(30):
        assert abs(found[0] - mpmath.mpf(2) / 3) <= found.error < 1e-20


def test_total_flux_with_a_smooth_conductivity():
    """u = 1/(2 + x) solves it for σ = (2 + x)², and σ∇u is (−1, 0)."""
    assert_right(solve("disk.with_conductivity((2 + x)^2)", "1/(2 + x)").total_flux("x > 0"), [-2], 1e-8)


@pytest.mark.parametrize(
    "place",
    [
        "0 < x < 1/2 and y = 0",
        "not (x >= 0.5 or y != 0)",
        "(ny < 0) & (abs(z - 0.2) ≤ 0.3)",
        "t < pi/4",
        sympy.Eq(sympy.Symbol("y"), 0) & (sympy.Symbol("x") < 0.5),
    ],
)
def test_the_ways_to_write_a_place(place, linear_on_square):
    assert_right(linear_on_square.total_flux(place), [-0.5], 1e-11)


@pytest.mark.parametrize("square", ["(x - 0.3)^2", "x^2 - 0.6x + 0.09"])
def test_a_very_short_place_is_found(square, linear_on_square):
    assert_right(linear_on_square.total_flux(f"y = 1 and {square} < 1e-14"), [2e-7], 1e-11)


def test_the_places_of_one_tuple_may_overlap():
    assert_right(solve("square", {("x < 1/2", "y = 0"): "y", None: "y"}).values([0.5j]), [0.5], 1e-11)


@pytest.mark.parametrize("degrees", [88, 89.9])
def test_the_gradient_vanishes_at_a_vertex_whose_exponent_is_just_above_1(degrees):
    u = solve(f"sector({degrees}pi/180)", {0: 0, 1: f"im(z^(90/{degrees}))"}, 0)
    assert_right(u.gradient([0]), [[0, 0]], 1e-2)


def test_a_gradient_that_the_data_makes_infinite_is_refused():
    with pytest.raises(InputError, match="may be infinite"):
        solve("square", "re(z^(3/5))").gradient([0])


def test_a_jump_below_the_rounding_of_vertices_counts_in_the_gradient():
    found = solve("square", {0: "1 + 1e-13", None: 1}).gradient([1e-9 + 1e-9j])
    assert_right(found, np.array([[1, -1]]) * 1e-13 / (np.pi * 1e-9), 1e-3)


def test_an_exact_point_next_to_a_jump_has_a_value():
    assert_right(solve("square", {0: 1, None: 0}).values(["1e-20(1 + i)"]), [0.5], 1e-11)


@pytest.mark.parametrize(
    "spot",
    ["abs(y-0.5) < 1e-13", "abs(y-0.3) < 1e-28", "(y-0.3)^2 < 1e-28", "0.3 < y < 0.3 + 1e-25", "abs(y-0.3) > 1e-15"],
)
def test_a_tiny_piece_or_gap_of_a_place_is_not_dropped(spot):
    place = f"x = 0 or (x = 1 and {spot})"
    with pytest.raises(InputError, match="starts and ends again on a very short part of side 1"):
        solve("square", {place: "x"}, neumann=0)
    with pytest.raises(InputError, match="starts and ends again"):
        ce.steklov("square", 1, dirichlet=place, digits="double")


@pytest.mark.parametrize(
    ("shape", "place"),
    [
        ("square", "x < 1e-14 or x = 1"),
        ("square", "x = 0 or x > 1 - 3e-16"),
        ("square", "abs(x) < 1e-14"),
        ("square", "not x >= 1e-14 or x = 1"),
        ("square(1000)", "x < 1e-10 or x = 1000"),
        ("annulus(0.5, 1)", "abs(z) < 0.5 + 1e-14 or abs(z) = 1"),
    ],
)
def test_a_side_within_a_tiny_margin_is_not_dropped(shape, place):
    with pytest.raises(InputError, match="margin too fine to tell from rounding"):
        solve(shape, {place: "x"}, neumann=0)


@pytest.mark.parametrize("place", ["x <= 1e-14 or x = 1", "x = 1e-14 or x >= 1", "x <= 0 or x = 1", "not 0 < x < 1"])
def test_a_rounded_side_lies_on_its_line(place):
    rounded = ce.Polygon([0, 1, 1 + 1j, np.exp(0.5j * np.pi)])
    assert_right(solve(rounded, {place: "x"}, neumann=0).energy(), [1], 1e-9)


@pytest.mark.parametrize("all_but_a_point", ["y != 0.3", "(y < 0.3 or 3y > 0.9)", "(y - 0.3)^2 > 0"])
def test_a_single_point_is_no_gap(all_but_a_point):
    assert_right(solve("square", {f"x = 0 or (x = 1 and {all_but_a_point})": "x"}, neumann=0).energy(), [1], 1e-9)


@pytest.fixture(scope="module")
def linear_on_square():
    return solve("square", "y")


@pytest.mark.parametrize(
    ("shape", "arguments", "message"),
    [
        ("square", {"dirichlet": {"x < 1/2": 0}}, "side 0 from 0.5 to 1 has no condition"),
        ("disk", {"dirichlet": {"x < 0": 0}, "neumann": {"y < 2": 0}}, "has two conditions"),
        ("square", {"dirichlet": 0, "neumann": 0}, "has two conditions"),
        ("square", {"dirichlet": {"x = 0.5": 0}, "neumann": 0}, "'x = 0.5' matches no part"),
        ("square", {"dirichlet": {(): 1}, "neumann": 0}, "is empty"),
        ("square", {"dirichlet": {4: 0}, "neumann": 0}, "numbered from 0 to 3"),
        ("square", {"dirichlet": {"left": 0}, "neumann": 0}, "compares nothing"),
        ("square", {"dirichlet": {"z < 1": 0}, "neumann": 0}, "not real"),
        ("square", {"dirichlet": {"x < 2": 0}, "neumann": 1}, "leave no part of the boundary to neumann="),
        ("square", {"dirichlet": [0, 1, 0, 1]}, "is a dict"),
        ("square", {"robin": 2}, r"a pair \(a, g\)"),
        ("square", {"robin": ("x - 0.01", 1)}, "negative or not real at"),
        ("square", {"robin": (lambda x, y: 0 * x, 0)}, "0 everywhere"),
        ("square", {"dirichlet": "nx"}, "jumps at 0"),
        ("square", {"dirichlet": {0: "abs(x - 0.3)/(x - 0.3)"}, "neumann": 0}, "jumps at 0.3"),
        ("disk", {"dirichlet": {"x > 0": "t"}, "neumann": 0}, "jumps at 1"),
        ("square.exterior()", {"neumann": {0: 1, None: 0}}, "grow like log r"),
        ("disk.exterior()", {"neumann": 1}, "grow like log r"),
        ("chest", {"robin": (1, 1)}, "do not combine with inclusions"),
        ("disk.with_height(x*y)", {"dirichlet": {"x < 0": 0}, "neumann": 0}, "do not combine with a smooth height"),
        ("square", {}, "give the boundary data"),
    ],
)
def test_a_problem_that_is_not_well_posed_is_refused(shape, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(shape, **arguments)


def test_a_huge_robin_coefficient_is_refused():
    with pytest.raises(LimitError, match="give Dirichlet data"):
        solve("square", robin=(1e15, 0))


def test_a_grounded_place_lifts_the_first_eigenvalue():
    """r^β·sin βθ, with β = (k + ½)π/α."""
    assert_right(ce.steklov("sector(3pi/2)", 4, dirichlet=0, neumann=2), (np.arange(4) + 0.5) * 2 / 3, 1e-10)


def test_eigenfunctions_are_orthonormal_on_the_free_part():
    sloshing = pickle.loads(pickle.dumps(ce.steklov("square", 3, neumann="y < 1")))
    on_top = sloshing.eigenfunctions(400)[:, 200:301]
    x = np.linspace(1, 0, 101)
    assert np.abs(on_top[1:]) == pytest.approx(np.abs(np.sqrt(2) * np.cos(np.pi * np.outer([1, 2], x))), abs=1e-7)


@pytest.mark.parametrize(
    ("places", "message"),
    [({"neumann": "x < 2"}, "leave a part free"), ({"neumann": 0, "dirichlet": "y = 0"}, "insulated and grounded")],
)
def test_places_that_leave_no_eigenvalue_problem_are_refused(places, message):
    with pytest.raises(InputError, match=message):
        ce.steklov("square", **places)


def test_a_circle_of_arcs_has_the_matrix_of_the_disk():
    matrix = ce.dtn("polygon(1, arc(1), exp(i), arc(2pi - 1))", 4)
    assert gap(matrix, np.diag(np.abs(np.arange(-4, 5)))) <= matrix.error < 1e-11
    assert matrix.grade == "estimated"


def test_the_matrix_of_a_sector_gives_its_eigenvalues():
    """Truncated at N modes, its eigenvalues exceed the true ones by a multiple of 1/N², because of the corners."""
    matrix = np.asarray(ce.dtn("sector(pi)", 80, digits="double"))
    coarse, fine = (np.linalg.eigvalsh(part)[1:3] for part in (matrix[40:-40, 40:-40], matrix))
    true = np.array([0.64985307468659, 1.55142976273107])
    assert np.log2((coarse - true) / (fine - true)) == pytest.approx([2, 2], abs=0.1)


def test_a_matrix_with_arcs_is_saved_in_version_3():
    matrix = ce.dtn("sector(1).exterior()", 1, digits=6)
    matrix.save("arcs.json")
    assert '"version": 3' in matrix.to_json()
    assert ce.load("arcs.json") == matrix


def test_a_circle_of_two_arcs_has_one_fourier_coefficient():
    series = ce.coefficients("polygon(2, arc(pi/2), 2i, arc(3pi/2))", 3, digits=25)
    assert gap(list(series), [0, 0, 0, 0, 2, 0, 0]) <= series.error < 1e-25


def test_the_coefficients_of_a_sector_are_those_of_its_points():
    sampled = np.fft.fft(ce.domain("sector(pi/2, 2, 1)").points(2**14))[[1, 2, -1]] / 2**14
    series = ce.coefficients("sector(pi/2, 2, 1)", 2, digits="double")
    assert np.abs(sampled) == pytest.approx([float(abs(series[n])) for n in (1, 2, -1)], abs=1e-7)


@pytest.mark.parametrize("place", ["-1 < t < 1", "abs(t) < 1", "5 < s < 7"])
def test_a_range_across_the_starting_point_is_refused(place):
    with pytest.raises(ce.errors.InputError, match="in two parts"):
        ce.solve("disk", {place: 1}, 0)


@pytest.mark.parametrize("place", ["t < 1", "t > 5", "0 <= t <= 1", "3 < t < 6.3", "cos(t) > 0", "t < 1 or t > 5"])
def test_other_ranges_of_the_parameter_are_places(place):
    assert float(ce.solve("disk", neumann=1, source=-2, digits="double").total_flux(place)) > 0.99


def test_a_right_angle_at_an_arc_is_no_narrow_gap():
    gradient = ce.solve("sector(pi/2, 2, 1)", dirichlet={0: "x"}, neumann="nx").gradient([1 + 1j])
    assert np.abs(np.asarray(gradient) - [1, 0]).max() <= gradient.error < 1e-10


@pytest.mark.parametrize("ratio", [60, 200])
def test_mixed_conditions_on_an_ellipse_with_sharp_tips(ratio):
    data = {"dirichlet": {"x > 0": f"x*y/{ratio}"}, "neumann": f"(nx*y + ny*x)/{ratio}"}
    found = ce.solve(f"ellipse({ratio}, 1)", **data, digits=4).values([-ratio / 2 + 0.5j])
    assert_right(found, [-0.25], claim=1e-3)


def test_a_basis_that_is_too_large_is_refused_before_its_panels_are_chosen(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 10**5)
    monkeypatch.delattr(fitting, "choose_panels")
    with pytest.raises(LimitError, match="GB"):
        ce.solve("lshape", dirichlet="x^2", digits="double")


def test_a_jump_on_a_smooth_curve_is_refused_with_its_place():
    with pytest.raises(InputError, match=r"near t = (1\.26|5\.01).*end a place"):  # where cos t = 0.3
        ce.solve("disk", dirichlet=lambda x, y: 1.0 * (x > 0.3)).values([0])


def test_a_very_short_part_with_no_condition_is_named_so():
    with pytest.raises(InputError, match="a very short part of side 0, at 1, has no condition"):
        ce.solve("disk", dirichlet={"y > 1e-7": 1}, neumann={"y < 0": 0})
