"""Polygons against separation of variables, published values, identities and known solutions."""

import re

import mpmath
import numpy as np
import pytest
from helpers import gap, miss_of_entries, quick, reference, unit
from hypothesis import given, settings

import calderon_exact as ce
from calderon_exact.errors import InputError, LimitError
from calderon_exact.forward.rational_fit import data_fits


@pytest.fixture(scope="module", params=["square", "lshape"])
def name(request):
    """A polygon for which a separate program has given values."""
    return request.param


@pytest.fixture(scope="module")
def certified_matrix(name):
    return ce.dtn(unit(name), reference(name)["modes"], digits=15)


def test_the_matrix_is_certified_to_the_digits_asked_for(certified_matrix):
    assert certified_matrix.grade == "certified"
    assert certified_matrix.error < 1e-15


def test_the_matrix_has_a_separate_programs_values(name, certified_matrix):
    assert miss_of_entries(certified_matrix, reference(name)["entries"]) < 1e-15 + certified_matrix.error


def test_the_matrix_in_doubles_is_within_its_error(name, certified_matrix):
    in_doubles = ce.dtn(unit(name), reference(name)["modes"], digits="double")
    assert gap(in_doubles, certified_matrix) <= in_doubles.error
    assert in_doubles.error < 1e-10


def test_certified_eigenvalues_have_a_separate_programs_values(name):
    sigma = ce.steklov(unit(name), 9, digits=13)
    assert sigma.grade == "certified"
    assert gap(sigma[1:], [float(x) for x in reference(name)["steklov"]]) < 1e-13 + sigma.error


@pytest.mark.parametrize(("text", "digits"), [("square", 15), ("rectangle(1, 3).moved(i, angle=1)", "double")])
def test_rectangles_have_the_eigenvalues_of_separated_variables(text, digits):
    sigma = ce.steklov(text, 10, digits=digits)
    separated = [x.evalf(40) for x in ce.exact.steklov(text, 10)]
    assert gap(sigma, separated) <= sigma.error
    assert sigma.error < 1e-11


def test_the_published_eigenvalue_of_the_right_isosceles_triangle():
    """Davies, github.com/jasondavies/steklov-triangles."""
    triangle = ce.domain("polygon(0, 1, i)")
    with mpmath.workdps(30):
        product = ce.steklov(triangle, 2, digits=15)[1] * triangle.perimeter()
        assert abs(product - mpmath.mpf("2.4960723700475387464")) < 1e-14


def test_the_published_eigenvalues_of_the_heptagon():
    """Girouard, Laugesen and Siudeja."""
    sigma = np.asarray(ce.steklov("regular(7)", 7, digits="double"))
    published = np.repeat([1.0208704035, 1.9968602238, 2.8156803287], 2)
    assert np.abs(sigma[1:] - published).max() < 3e-8


@settings(max_examples=4)
@given(ce.strategies.polygons(difficulty="easy") | ce.strategies.polygons())
def test_the_matrix_obeys_what_holomorphic_functions_demand(shape):
    """Hγ = γ, and Λ ≥ ±D. As γ̂_n falls only like 1/n², the truncation at 40 leaves about 1e-3 of the first."""
    modes = 40
    n = np.arange(-modes, modes + 1)
    matrix = quick(shape.normalized(), modes)
    gamma = np.asarray(ce.coefficients(shape.normalized(), modes, digits="double"))

    def residual(truncation):
        image = matrix @ np.where(np.abs(n) <= truncation, gamma, 0)
        return np.abs(image - n * gamma)[np.abs(n) <= 2].max()

    assert residual(modes) < max(residual(5) / 3, 1e-10)
    assert residual(modes) < 3e-3
    assert np.linalg.eigvalsh(matrix + np.diag(n)).min() > -1e-8
    assert np.linalg.eigvalsh(matrix - np.diag(n)).min() > -1e-8


def test_an_outline_of_fifty_points_is_near_its_curve():
    outline = ce.Polygon(ce.Ellipse(3, 2).points(50).round(6))
    matrix = ce.dtn(outline.normalized(), 3, digits="double")
    assert matrix.error < 1e-8
    assert 1e-5 < gap(matrix, quick(unit("example1"), 3)) < 2e-2


def test_outside_a_polygon_the_real_part_of_a_pole_is_a_solution():
    u = ce.solve("lshape.exterior()", dirichlet="re(1/(z - 0.5 - 0.5i))", digits="double")
    points = np.array([3 + 1j, 1.2 + 1.2j, -5])
    values = u.values(points)
    assert gap(values, (1 / (points - 0.5 - 0.5j)).real) <= values.error
    assert values.error < 1e-8


def test_the_gradient_of_a_singular_neumann_solution_next_to_its_corner():
    """Re z^β has no flux through the two sides at 0, if β is 2π over the angle there. Here β is about 2.5."""
    beta = "pi/atan(3)"
    flux = f"re({beta} * z^({beta} - 1) * (nx + i*ny))"
    u = ce.solve("polygon(0, 1 - 3i, 1 + 3i)", neumann=flux, digits="double")
    distances = np.array([1e-2, 1e-6, 1e-13])
    power = np.pi / np.arctan(3)
    found = u.gradient(distances)
    assert gap(found, [[power * x ** (power - 1), 0] for x in distances]) <= found.error
    assert found.error < 1e-6


@pytest.mark.parametrize("data", [{"dirichlet": "re(z^1.02)"}, {"neumann": "re(1.02 z^0.02 (nx + i*ny))"}])
def test_the_gradient_next_to_a_vertex_where_the_data_has_its_own_power(data, monkeypatch):
    """The basis lacks z^1.02, so its gradient is far off within the innermost pole."""
    monkeypatch.setattr(data_fits, "_MOST_REFINEMENTS", 0)  # larger bases would only take longer
    found = ce.solve("polygon(0, 2 - i, 2 + i)", digits="double", **data).gradient([1e-13])
    assert gap(found, [[1.02 * 1e-13**0.02, 0]]) <= found.error


def test_a_finer_fit_is_made_only_when_a_result_needs_it(monkeypatch):
    efforts = []
    make = data_fits.DataFitter.__init__

    def recording(self, sides, data, problem, effort):
        efforts.append(effort.digits)
        make(self, sides, data, problem, effort)

    monkeypatch.setattr(data_fits.DataFitter, "__init__", recording)
    u = ce.solve("lshape", "re(exp(z))", digits=7)
    assert gap(u.values([0.5]), [np.exp(0.5)]) < 1e-7
    assert len(efforts) == 1
    assert gap(u.gradient([0.99 + 0.99j])[0, 0], np.exp(0.99) * np.cos(0.99)) < 1e-7
    assert len(efforts) > 1


def test_noise_in_a_table_counts_alike_in_the_real_and_the_imaginary_part():
    t = 2 * np.pi * np.arange(200) / 200
    noisy = np.cos(t) + 1e-4 * np.random.default_rng(0).standard_normal(len(t))
    real, imaginary = (ce.apply("square", values, operator="hilbert") for values in (noisy, 1j * noisy))
    assert float(imaginary.error) == pytest.approx(float(real.error), rel=0.01)


def test_digits_beyond_reach_are_refused_with_the_most_that_can_be_had():
    with pytest.raises(ce.ConvergenceError, match=r"at most \d+ digits") as refusal:
        ce.dtn("square", 2, digits=40)
    most = int(re.search(r"at most (\d+)", str(refusal.value))[1])
    assert most >= 15
    assert ce.dtn("square", 2, digits=most).grade == "certified"


def test_too_many_vertices_for_a_certificate_are_refused():
    with pytest.raises(LimitError, match="vertices"):
        ce.dtn("regular(30)", digits=12)


def test_by_default_they_get_an_estimate():
    matrix = ce.dtn("regular(30)", 2)
    assert matrix.grade == "estimated"
    assert abs(matrix[1, 2]) <= matrix.error < 1e-7  # the entry vanishes by symmetry


def test_too_sharp_a_corner_is_refused():
    with pytest.raises(LimitError, match="degrees"):
        ce.dtn("polygon(0, 1, 1 + 0.05i)")


def test_the_flux_at_a_reentrant_corner_is_refused():
    with pytest.raises(InputError, match="infinite"):
        ce.apply("lshape", "x*y^2", points=[1 + 1j], digits="double")


def test_an_unproved_count_is_graded_estimated(monkeypatch):
    monkeypatch.setattr("calderon_exact.limits.COUNTED_MODES", 5)
    sigma = ce.steklov("square", 6, digits=6)
    assert sigma.grade == "estimated"
    assert "could not be proved" in str(sigma)


def test_a_short_side_does_not_stall_the_count():
    """A vertex on a straight side changes nothing."""
    found = ce.steklov("polygon(0, 2, 2 + i, 1.999 + i, i)", 4, digits=4)
    truth = [float(value.evalf(20)) for value in ce.exact.steklov("rectangle(2, 1)", count=4)]
    assert found.grade == "certified"
    assert np.abs(np.asarray(found) - truth).max() <= found.error + 1e-15
