from functools import cache

import numpy as np
import pytest

import calderon_exact as ce

PROBLEMS = {
    "re-entrant": ("lshape", "x^2"),
    "smooth at a re-entrant corner": ("lshape", "x y"),
    "faint": ("lshape", "x y + x^2/1000"),
    "blunt": ("regular(12)", "x^2"),
    "junction": ("disk", {"y > 0": "x"}, 0),
    "harmless junctions": ("square", {1: 1, 3: 0}, 0),
    "jump": ("disk", {"y > 0": 1, None: 0}),
    "kink": ("disk", {"y > 0": "y", None: 0}),
    "arc": ("sector(3pi/2)", "x^2"),
    "exterior": ("square.exterior()", "x"),
    "hole": ("disk(3).with_hole(square)", [0, 1]),
    "obstacles": ("disk.exterior().with_hole(disk.moved(3))", [0, 1]),
    "complex": ("lshape", "x y + i x^2"),
    "constant": ("disk", 1),
}
SQUARE = [0, 1, 1 + 1j, 1j]


@cache
def picture(name):
    return ce.plots.solution(ce.solve(*PROBLEMS[name], digits="double"))


def stars(axes):
    return [complex(*point) for line in axes.lines if line.get_marker() == "*" for point in line.get_xydata()]


def arrows(axes):
    """Each as t/π and its marker."""
    lines = [line for line in axes.lines if line.get_marker() in ("^", "v")]
    return {(round(line.get_xdata()[0] / np.pi, 6), line.get_marker()) for line in lines}


def graph(axes):
    return axes.lines[0].get_ydata()


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("re-entrant", [1 + 1j]),
        ("faint", [1 + 1j]),
        ("junction", [1, -1]),
        ("jump", [1, -1]),
        ("kink", [1, -1]),
        ("arc", [0]),
        ("exterior", SQUARE),
        ("hole", SQUARE),
    ],
)
def test_a_star_marks_each_infinite_flux(name, points):
    assert stars(picture(name).axes[0]) == pytest.approx(points)


@pytest.mark.parametrize("name", ["smooth at a re-entrant corner", "blunt", "harmless junctions"])
def test_a_finite_flux_has_no_arrow(name):
    assert arrows(picture(name).axes[1]) == set()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("re-entrant", {(1, "v")}),
        ("junction", {(0, "^"), (1, "v")}),  # and none at 2π, where the flux is given
        ("jump", {(0, "^"), (1, "^"), (1, "v"), (2, "v")}),
    ],
)
def test_arrows_give_the_sign_on_each_side(name, expected):
    assert arrows(picture(name).axes[1]) == expected


def test_an_infinite_flux_runs_out_of_the_axes():
    axes = picture("re-entrant").axes[1]
    assert np.nanmin(graph(axes)) < axes.get_ylim()[0]


def test_a_truncated_axis_says_so():
    assert "truncated" in picture("re-entrant").axes[1].get_ylabel()


def test_the_axis_of_a_finite_flux_names_it():
    assert picture("blunt").axes[1].get_ylabel() == "∂u/∂ν, with ν out of the domain"


def test_the_graph_is_broken_after_each_side():
    assert np.isnan(graph(picture("re-entrant").axes[1])).sum() == 6


def test_a_line_marks_each_corner():
    lines = [line for line in picture("re-entrant").axes[1].lines if line.get_linestyle() == ":"]
    assert sorted(line.get_xdata()[0] * 4 / np.pi for line in lines) == pytest.approx([0, 2, 3, 4, 5, 6, 8])


def test_both_parts_of_a_complex_solution_are_named():
    titles = [axes.get_title() for axes in picture("complex").axes[:4]]
    assert titles == ["real part of u", "real part of flux", "imaginary part of u", "imaginary part of flux"]


@pytest.mark.parametrize(("panel", "alone"), [(1, "smooth at a re-entrant corner"), (3, "re-entrant")])
def test_each_part_has_its_own_flux(panel, alone):
    assert graph(picture("complex").axes[panel]) == pytest.approx(graph(picture(alone).axes[1]), abs=1e-4, nan_ok=True)


def test_each_part_has_its_own_stars():
    assert [len(stars(picture("complex").axes[panel])) for panel in (0, 2)] == [0, 1]


def test_a_constant_has_one_colour():
    assert picture("constant").axes[0].collections[0].levels == pytest.approx([0.5, 1.5])


def test_the_flux_of_a_constant_shows_no_noise():
    assert np.nanmax(np.abs(graph(picture("constant").axes[1]))) == 0


def test_obstacles_are_not_called_outer_and_inner():
    assert [line.get_label() for line in picture("obstacles").axes[1].lines] == ["obstacle 0", "obstacle 1"]


def test_the_colour_of_an_exterior_fills_its_frame():
    figure = picture("exterior")
    figure.draw_without_rendering()
    assert figure.axes[0].get_xlim() == pytest.approx((-(0.5**0.5), 1 + 0.5**0.5))


def test_the_start_of_each_curve_is_marked():
    (starts,) = [line for line in picture("obstacles").axes[0].lines if line.get_label() == "t = 0"]
    assert starts.get_xdata() == pytest.approx([1, 4])
