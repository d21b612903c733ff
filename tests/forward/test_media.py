"""Smooth conductivities and surfaces, against closed forms, the planar methods and the series."""

import pickle

import numpy as np
import pytest
import sympy
from helpers import gap
from mpmath import mp

import calderon_exact as ce
from calderon_exact.arithmetic.accuracy import DOUBLE
from calderon_exact.arithmetic.backends import DOUBLES
from calderon_exact.errors import InputError, LimitError, Note
from calderon_exact.forward.zernike.basis import Basis, Grid
from calderon_exact.forward.zernike.setting import Setting
from calderon_exact.forward.zernike.solver import Solver

SADDLE = "disk.with_height((x^2 - y^2)/2)"
LIOUVILLE = "disk.with_conductivity((2 + x)^2)"  # with h = 2 + x, the solutions are harmonic functions over h
# The flat metric pulled back by (x + 0.3y², y + 0.2x³), and the image of the circle.
PULLED_BACK = "disk.with_metric([[1 + 0.36x^4, 0.6y + 0.6x^2], [0.6y + 0.6x^2, 1 + 0.36y^2]])"
IMAGE = "cos(t) + 0.3sin(t)^2 + i(sin(t) + 0.2cos(t)^3)"


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(50):
        yield


def liouville_matrix(modes):
    """h·Λ(hf) − h·(∂h/∂ν)·f. The entries are multiples of 1/4, so doubles hold them exactly."""
    n = np.arange(-modes - 1, modes + 2)
    cosine = (np.eye(len(n), k=1) + np.eye(len(n), k=-1)) / 2
    h = 2 * np.eye(len(n)) + cosine
    return (h @ np.diag(abs(n)) @ h - h @ cosine)[1:-1, 1:-1]


# The basis and the solver.


def test_the_quadrature_keeps_the_polynomials_orthonormal():
    with DOUBLE.working():
        grid = Grid(Basis(DOUBLES, 9), exact=18)
    identity = np.eye(grid.basis.size, dtype=complex)
    assert np.abs(grid.analyze(grid.synthesize(identity)) - identity).max() < 1e-14


def test_the_projected_fields_are_gradients_of_functions_that_vanish_on_the_circle():
    basis = Basis(DOUBLES, 7)
    field = basis.interior_part(np.random.default_rng(0).normal(size=(1, basis.size, 2)) @ [1, 1j])
    right, left, above, below = basis.potential_at(field, 0.3 + 0.4j + 1e-6 * np.array([1, -1, 1j, -1j]))[0]
    assert abs((right - left + 1j * (above - below)) / 2e-6 - basis.at(field, np.array([0.3 + 0.4j]))[0, 0]) < 1e-7
    assert np.abs(basis.potential_at(field, np.exp(1j * np.arange(9)))).max() < 1e-13


def solved_at(text, degree, goal):
    with DOUBLE.working():
        conductivity = Setting(ce.domain(text), DOUBLE, DOUBLES).conductivity(0)
        return Solver(DOUBLES, conductivity, degree).solve(np.array([[0.5, 0, 0.5 + 0j]]), goal)


@pytest.mark.parametrize("degree", [2, 5, 9])
def test_the_hypercircle_bounds_the_error_of_the_energy(degree):
    """It is too large by at most twice the contrast, which is 9."""
    solved = solved_at(LIOUVILLE, degree, goal=0)
    truth = liouville_matrix(1)[2, [0, 2]].sum() / 2  # of cos t
    assert 0.05 < (solved.form[0, 0] - truth) / solved.bounds[0] ** 2 <= 1


def test_the_steps_do_not_grow_with_the_degree():
    low, high = (solved_at(SADDLE, degree, goal=1e-10).steps for degree in (24, 96))
    assert 5 < high <= low + 1


# Matrices and eigenvalues.


@pytest.mark.parametrize(("digits", "tolerance"), [("double", 1e-12), (None, 1e-12), (20, 1e-20)])
def test_a_conductivity_with_a_closed_form(digits, tolerance):
    matrix = ce.dtn(LIOUVILLE, 2, digits=digits)
    assert gap(matrix, liouville_matrix(2)) <= matrix.error < tolerance


def test_the_default_is_twelve_estimated_digits():
    matrix = ce.dtn(SADDLE, 1)
    assert (matrix.digits, matrix.grade) == (12, "estimated")


@pytest.mark.parametrize("digits", [3, "double"])
def test_a_flat_metric_has_the_matrix_of_its_image(digits):
    matrix = ce.dtn(PULLED_BACK, 6, digits=digits)
    assert gap(matrix, ce.dtn(IMAGE, 6, digits=17)) <= matrix.error


def test_a_flat_metric_has_the_eigenvalues_of_its_image():
    sigma = ce.steklov(PULLED_BACK, 8)
    assert gap(sigma, ce.steklov(IMAGE, 8, digits=17)) <= sigma.error < 1e-12


def test_a_flat_metric_has_the_eigenfunctions_of_its_image():
    ours, true = (ce.steklov(text, 4, digits="double").eigenfunctions(50) for text in (PULLED_BACK, IMAGE))
    assert np.abs(ours - true).max() < 1e-7


@pytest.mark.parametrize("text", ["ellipse(2, 1).moved(3, angle=1)", "(z + 0.2i z^3).moved(scale=5)"])
def test_a_constant_conductivity_multiplies_the_matrix(text):
    matrix = ce.dtn(ce.domain(text).with_conductivity(4), 3)
    assert gap(matrix, 4 * np.asarray(ce.dtn(text, 3), dtype=object)) <= matrix.error


def test_a_spherical_cap_to_twenty_digits():
    sigma = ce.steklov("disk(1/2).with_height(sqrt(1 - x^2 - y^2))", 5, digits=20)
    assert gap(sigma, [0, 2, 2, 4, 4]) <= sigma.error < 1e-19


def test_kellers_duality():
    tensor = sympy.Matrix([[2 + sympy.Symbol("x") / 4, sympy.Symbol("y") / 8], [sympy.Symbol("y") / 8, 1]])
    shapes = (ce.Disk().with_conductivity(each) for each in (tensor, tensor / tensor.det()))
    one, dual = (np.asarray(ce.dtn(shape, 16, digits="double").hilbert()) for shape in shapes)
    assert np.abs((one @ dual)[17:20, 17:20] - np.eye(3)).max() < 1e-10


def test_a_field_moves_with_its_shape():
    shape = ce.Disk().with_conductivity([["2 + x", "y/2"], ["y/2", 1]])
    assert gap(ce.dtn(shape.moved(5, angle=1, scale=2), 2), np.asarray(ce.dtn(shape, 2)) / 2) < 1e-12


def test_a_faint_narrow_bump_is_resolved():
    matrix = ce.dtn("disk.with_conductivity(1 + 1e-8exp(-1000((x - 0.31)^2 + (y - 0.17)^2)))", 1)
    assert abs(matrix[1, 1] - 1 - mp.mpf("1e-11")) <= matrix.error < 1e-12  # its mass over π, to first order


@pytest.mark.parametrize("height", ["1", "1e-9"])
def test_a_bump_between_all_nodes_is_refused_with_its_place(height):
    with pytest.raises(LimitError, match=r"near z = 0\.3[01]\d*\+0\.1[67]"):
        ce.dtn(f"disk.with_conductivity(1 + {height}exp(-1e7((x - 0.31)^2 + (y - 0.17)^2)))", 1)


def test_too_great_a_contrast_is_refused():
    with pytest.raises(LimitError, match="contrast"):
        ce.dtn("disk.with_conductivity(exp(10x))", 1)


def test_too_many_modes_are_refused_at_once():
    with pytest.raises(LimitError, match="fewer modes"):
        ce.dtn(SADDLE, 500)


# Single solutions.


@pytest.fixture(scope="module", params=["double", None, 18])
def quotient(request):
    return ce.solve("ellipse(1, 0.8).with_conductivity((4 + x)^2)", "y/(4 + x)", digits=request.param)


def test_values(quotient):
    found = quotient.values(["0.5 + 0.25i", "0.8i"])
    assert gap(found, [mp.mpf(1) / 18, mp.mpf(1) / 5]) <= found.error < 1e-11


def test_the_gradient(quotient):
    found = quotient.gradient(["0.5 + 0.25i"])
    assert gap(found, [[-mp.mpf(1) / 81, mp.mpf(2) / 9]]) <= found.error < 1e-10


def test_the_flux_holds_the_conductivity(quotient):
    found = quotient.flux(["0.8i"])
    assert gap(found, [4]) <= found.error < 1e-9


def test_the_energy():
    found = ce.solve(LIOUVILLE, "cos(t)").energy()
    assert gap(found, [mp.pi * liouville_matrix(1)[2, [0, 2]].sum()]) <= found.error < 1e-11


def test_neumann_data():
    found = ce.solve(LIOUVILLE, neumann="(2 + x)ny - y nx").values(["0.5 + 0.5i"])
    assert gap(found, [mp.mpf(1) / 5]) <= found.error < 1e-11  # y/(2 + x) has mean 0


def test_neumann_data_with_a_mean_is_refused():
    with pytest.raises(InputError, match="mean 1"):
        ce.solve(SADDLE, neumann="1 + x")


def test_a_moved_solution_turns_its_gradient():
    found = ce.solve(f"{LIOUVILLE}.moved(100, angle=pi/2, scale=2)", "sin(t)/(2 + cos(t))").gradient([100])
    assert gap(found, [[-0.25, 0]]) <= found.error < 1e-10


@pytest.mark.parametrize("operator", ["dtn", "hilbert"])
def test_data_in_the_arc_length_of_the_metric(operator):
    ours, true = (ce.apply(text, "exp(2i s)", operator=operator, digits="double") for text in (PULLED_BACK, IMAGE))
    assert gap(ours, true) <= ours.error + true.error < 1e-8


def test_a_table_of_values():
    t = 2 * np.pi * np.arange(64) / 64
    found = ce.apply(LIOUVILLE, np.sin(t) / (2 + np.cos(t)))
    assert gap(found, 2 * np.sin(t)) <= found.error < 1e-8


def test_the_checker_names_the_sign():
    assert ce.check(-liouville_matrix(3), LIOUVILLE).causes == ["sign"]


def test_the_checker_knows_the_inverse_of_a_conductivitys_map():
    whole = np.linalg.pinv(liouville_matrix(40))[37:44, 37:44]
    assert ce.check(whole, LIOUVILLE, operator="ntd", tol=1e-9).verdict == "pass"


def test_the_checker_knows_a_surfaces_own_parameter():
    t = 2 * np.pi * np.arange(128) / 128
    images = [np.asarray(ce.apply(IMAGE, np.exp(1j * n * t))) for n in range(-2, 3)]
    matrix = np.exp(-1j * np.outer(np.arange(-2, 3), t)) @ np.transpose(images) / 128
    assert ce.check(matrix, PULLED_BACK, parameter="own", tol=1e-9).verdict == "pass"


@pytest.mark.parametrize(("shape", "verdict"), [(LIOUVILLE, "pass"), ("disk.with_conductivity(2 + x)", "fail")])
def test_a_solution_is_judged(shape, verdict):
    z = np.linspace(0.1, 0.9, 20) * np.exp(1j * np.arange(20))
    assert ce.check_solution(z.imag / (2 + z.real), shape, z, dirichlet="y/(2 + x)").verdict == verdict


# Flattening.


def test_a_flat_metric_flattens_to_its_image():
    flat = ce.domain(PULLED_BACK).flattened()
    assert ce.distance(flat, IMAGE) <= flat.error < 1e-11


def test_the_matrix_of_a_surface_gives_back_its_flattening():
    curve = ce.reconstruct(ce.dtn(SADDLE, 10, digits="double"), "fit")
    assert ce.distance(curve, f"{SADDLE}.flattened()") <= curve.error < 1e-6


def test_the_flattening_has_the_surfaces_matrix():
    surface = ce.domain("ellipse(1, 0.7).with_height(sin(x + y^2)/2).normalized()")
    assert gap(ce.dtn(surface, 3), ce.dtn(surface.flattened(), 3, digits="double")) < 1e-11


def test_the_flattening_is_placed_as_a_reconstruction():
    flat = ce.domain(SADDLE).moved(3, angle=1).flattened()
    curve = ce.reconstruct(ce.dtn(SADDLE, 30, digits="double"))
    assert abs(flat.points(1)[0] - curve.points(1)[0]) < curve.error < 1e-3


@pytest.fixture(scope="module")
def overlapping():
    with pytest.warns(Note, match="overlaps itself"):
        return ce.Disk().with_metric("exp(8x)").flattened()


def test_an_overlap_survives_a_pickle(overlapping):
    assert pickle.loads(pickle.dumps(overlapping)).overlaps


def test_nothing_is_computed_on_an_overlapping_curve(overlapping):
    with pytest.raises(InputError, match="compute on the surface"):
        ce.dtn(overlapping)


def test_a_conductivity_has_no_flattening():
    with pytest.raises(InputError, match="only a surface"):
        ce.domain(LIOUVILLE).flattened()


def test_the_rounding_of_a_formula_counts_where_the_conductivity_is_least():
    matrix = ce.dtn("disk.with_conductivity(1.001 - tanh(5(x^2 + y^2)))", 1, digits="double")
    assert abs(matrix[1, 1] - mp.mpf("0.0064182469417618587")) <= matrix.error  # by radial collocation at 200 bits


@pytest.mark.parametrize("digits", [1, 6, None])
@pytest.mark.parametrize("a", ["-0.99", "1", "99"])
def test_a_polynomial_conductivity_whose_inverse_has_a_pole_nearby(a, digits):
    """For σ = 1 + ar², the mode 1 is r·F(p, q; 2; −ar²) with p + q = 2 and pq = 1/2."""
    p, q = 1 + mp.sqrt(0.5), 1 - mp.sqrt(0.5)
    slope = mp.diff(lambda r: mp.log(r * mp.hyp2f1(p, q, 2, -mp.mpf(a) * r**2)), 1)
    matrix = ce.dtn(f"disk.with_conductivity(1 + ({a})(x^2 + y^2))", 1, digits=digits)
    assert abs(matrix[1, 1] - (1 + mp.mpf(a)) * slope) <= matrix.error


def test_neumann_data_on_a_thin_ellipse():
    found = ce.solve("ellipse(5, 1).with_conductivity((20 + x)^2)", neumann="(20 + x)ny - y nx").values(["0.5i"])
    assert gap(found, [mp.mpf(1) / 40]) <= found.error < 1e-9
