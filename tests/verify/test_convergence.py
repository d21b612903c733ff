"""The law that a study of several meshes names."""

import numpy as np
import pytest

import calderon_exact as ce
from calderon_exact.errors import InputError

N = np.array([8, 16, 24, 32, 200, 300])


def test_an_algebraic_order():
    assert ce.convergence(3 * N[:4] ** -1.5, N[:4]).order == pytest.approx(1.5)


def test_a_geometric_rate_that_ends_in_rounding():
    assert ce.convergence(np.maximum(0.6**N, 1e-15), N).rate == pytest.approx(0.6)


def test_resolutions_below_one_are_mesh_sizes():
    assert ce.convergence([0.01, 0.04], [0.1, 0.2]).order == pytest.approx(2)


def test_mesh_sizes_may_start_at_one():
    assert ce.convergence([0.16, 0.04, 0.01], [1, 0.5, 0.25]).order == pytest.approx(2)


def test_errors_that_do_not_fall():
    assert ce.convergence([0.1, 0.11, 0.1], [8, 16, 32]).kind == "none"


def test_three_meshes_of_order_three_are_not_called_geometric():
    assert ce.convergence([1e-2, 1.5e-3, 1.7e-4], [8, 16, 32]).kind in ("algebraic", "undecided")


def test_one_rise_of_the_order_is_undecided():
    assert ce.convergence([1e-2, 3e-3, 2e-4], [8, 16, 32]).kind == "undecided"


def study(points_of, counts):
    """Errors 1/n² for the data x."""
    return ce.convergence([ce.check_solution(points_of(n).real + n**-2, "disk", points_of(n), "x") for n in counts])


def on_circle(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


def test_midpoints_of_chords_count_along_the_boundary():
    found = study(lambda n: on_circle(n) * np.cos(np.pi / n), (8, 16, 32, 64))
    assert found.order == pytest.approx(2)
    assert "along the boundary" in str(found)


def test_points_that_fill_an_area_count_by_their_root():
    found = study(lambda n: np.add.outer(np.linspace(-0.7, 0.7, n), np.linspace(-0.3j, 0.3j, n)), (4, 8, 16))
    assert found.order == pytest.approx(2)
    assert "square root" in str(found)


@pytest.mark.parametrize("points_of", [lambda n: on_circle(n) / 2, lambda n: np.linspace(-0.9, 0.9, n)])
def test_points_on_an_inner_curve_do_not_show_the_mesh(points_of):
    with pytest.raises(InputError, match="give resolutions="):
        study(points_of, (16, 32, 64))
