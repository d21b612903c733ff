"""The pictures of domains, of eigenfunctions on them, and of their reconstructions."""

import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgb
from PIL import Image

import calderon_exact as ce
from calderon_exact.domains.pictures import shade


def with_inclusions(*conductivities):
    shape = ce.Disk()
    for k, conductivity in enumerate(conductivities):
        centre = f"0.6*exp(2*pi*i*{k}/{len(conductivities)})"
        shape = shape.with_inclusion(ce.Disk(0.1).moved(centre), conductivity)
    return shape


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def eigenfunctions(shape, count=3, **places):
    return ce.plots.eigenfunctions(ce.steklov(shape, count, digits="double", **places))


@pytest.mark.parametrize("pair", [(100, "inf"), (0.95, 1.05), (0, 0.001), (100, 101)])
def test_conductivities_differ_plainly_in_colour(pair):
    _, first, second = ce.plots.domain(with_inclusions(*pair)).axes[0].patches
    assert np.linalg.norm(np.subtract(first.get_facecolor(), second.get_facecolor())) > 0.5


def test_only_the_limits_are_hatched():
    patches = ce.plots.domain(with_inclusions(0, 100, "inf")).axes[0].patches
    assert [bool(patch.get_hatch()) for patch in patches] == [False, True, False, True]


def test_each_inclusion_bears_a_number_that_tells_it_apart():
    texts = ce.plots.domain(with_inclusions("1.0000001", "inf")).axes[0].texts
    assert [text.get_text() for text in texts] == ["1.0000001", "∞"]


def test_the_legend_has_every_conductivity():
    assert legend(ce.plots.domain(with_inclusions(*range(2, 10))))[:9] == [f"conductivity {k}" for k in range(1, 10)]


def test_a_long_legend_fits_the_figure():
    figure = ce.plots.domain(with_inclusions("1.0000001", "1.0000002", "1.0000003"))
    assert figure.legends[0].get_window_extent().width <= figure.bbox.width


def test_strokes_follow_an_anisotropy_as_it_is_turned():
    shape = ce.Disk().with_conductivity([[2, 0], [0, "1/2"]]).moved(angle=1)
    x, y = np.diff(ce.plots.domain(shape).axes[0].lines[-1].get_data()).ravel()
    assert np.arctan2(y, x) == pytest.approx(1)


def test_a_constant_density_has_one_tick():
    _, bar = ce.plots.domain(ce.Disk().with_conductivity([[2, 0], [0, "1/2"]])).axes
    assert [label.get_text() for label in bar.get_yticklabels()] == ["1"]


def test_eigenfunctions_shade_an_exterior():
    axes = eigenfunctions("disk.exterior()").axes[0]
    assert axes.axison
    assert to_hex(axes.get_facecolor()) == shade(1)


def test_eigenfunctions_name_an_exterior():
    assert legend(eigenfunctions("disk.exterior()")) == ["exterior domain", "obstacle"]


def test_a_grounded_problem_shows_its_first_eigenfunction():
    assert eigenfunctions("square", 2, dirichlet=0).axes[0].get_title().startswith("σ0")


def test_an_arbitrary_basis_is_pointed_out():
    assert "repeated eigenvalue" in eigenfunctions("disk").get_suptitle()


@pytest.mark.parametrize(("angle", "turn"), [(0, ""), ("pi/6", " and turned by -30°")])
def test_the_legend_says_how_the_original_was_turned(angle, turn):
    shape = ce.Ellipse(3, 2)
    curve = ce.reconstruct(ce.dtn(shape, 8, digits="double"))
    assert legend(ce.plots.shapes(curve, shape.moved(5, angle)))[0] == f"original, shifted{turn}"


def test_the_titles_of_an_animation_are_within_its_frame():
    curve = ce.reconstruct(ce.dtn("example1"), "newton", start=[1])
    ce.plots.animation(curve, "steps.gif", "example1")
    with Image.open("steps.gif") as frames:
        top_row = np.asarray(frames.convert("L"))[0]
    assert top_row.min() > 250


@pytest.mark.parametrize("pair", [(100, "inf"), (0.95, 1.05), (0, 0.01), (2, 2.01)])
def test_the_picture_in_a_notebook_tells_conductivities_apart_too(pair):
    shape = ce.Disk()
    for conductivity, centre in zip(pair, (-0.5, 0.5)):
        shape = shape.with_inclusion(ce.Disk(0.2).moved(centre), conductivity)
    fills = [to_rgb(fill) for fill in re.findall(r'<polygon [^>]*fill="(#\w+)"', shape._repr_html_())]
    assert min(np.abs(np.subtract(*two)).max() for two in combinations(fills, 2)) > 0.15
